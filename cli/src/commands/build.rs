//! `spore build`.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::{fs, io};

use anyhow::{Context as _, Result, bail};
use serde::Serialize;
use spore_toolchain::build::{self, BuildRequest, BuiltBundle, RAM_BUDGET, Sdk};
use spore_toolchain::files::write_atomically;
use spore_toolchain::platformio::{self, Project};
use spore_toolchain::target::Target;

use crate::context::Context;
use crate::error::Usage;
use crate::last_build::choose_environment;
use crate::output::{Page, Report, Table, Tone};

const IRAM: u32 = 32 * 1024;

/// Build an app into a bundle; in a PlatformIO project, run `pio run`
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore build --sdk ~/ESP8266_NONOS_SDK
  spore build target d1_mini
  spore build --emulator --app examples/relay")]
pub(crate) struct Args {
    /// `target esp01_1m` (the default) or `target d1_mini`, or a PlatformIO environment; the word `target` is optional
    #[arg(value_name = "TARGET", num_args = 0..=2)]
    words: Vec<String>,
    /// The app's folder
    #[arg(long, value_name = "DIR", default_value = ".")]
    app: PathBuf,
    /// The folder of ESP8266_NONOS_SDK v3.0.6 [default: ESP8266_SDK]
    #[arg(long, value_name = "DIR")]
    sdk: Option<PathBuf>,
    /// Build for `spore sim up --emulate`, which needs no SDK
    #[arg(long, conflicts_with = "sdk")]
    emulator: bool,
    /// Where to write the bundle [default: target/spore/TARGET.spore in the app's folder]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let name = target_name(&args.words)?;
    if let Some(folder) = platformio::locate(&args.app) {
        return cx.out.print(&run_platformio(&args, &folder, name, cx)?);
    }
    let name = name.unwrap_or(Target::ALL[0].name);
    let Some(target) = Target::ALL.iter().find(|target| target.name == name) else {
        let known: Vec<_> = Target::ALL.iter().map(|target| target.name).collect();
        bail!(Usage(format!("there is no target {name}: choose {}", known.join(" or "))));
    };
    let sdk = if args.emulator { None } else { Some(find_sdk(&args, cx)?) };
    let request = BuildRequest {
        app: &args.app,
        target,
        sdk,
        output: args.output.as_deref(),
        cargo_messages: Stdio::inherit(),
        quiet: cx.out.is_json(),
    };
    let built = build::build(request)?;
    if built.sizes.statics + built.sizes.stack > RAM_BUDGET {
        cx.out.warn("the app is over its RAM budget: expect 503 replies when the node is busy");
    }
    cx.out.print(&built)
}

/// Reads `[target] TARGET`, as `ctl.sh` spells it.
pub(super) fn target_name(words: &[String]) -> Result<Option<&str>> {
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => Ok(None),
        ["target", name] => Ok(Some(name)),
        [name] if name != "target" => Ok(Some(name)),
        _ => bail!(Usage("name one target, as in `target d1_mini`".to_owned())),
    }
}

fn find_sdk(args: &Args, cx: &Context) -> Result<Sdk> {
    if let Some(folder) = &args.sdk {
        return Sdk::open(folder);
    }
    let setting = cx.settings.get("ESP8266_SDK")?.context(
        "firmware for a board needs Espressif's ESP8266_NONOS_SDK v3.0.6, from \
         https://github.com/espressif/ESP8266_NONOS_SDK. Name its folder with --sdk or \
         ESP8266_SDK, or build with --emulator",
    )?;
    Sdk::open(&setting.path()).context(setting.origin)
}

impl Report for BuiltBundle {
    fn render(&self, page: &mut Page) {
        let Self { app, version, board, sizes, .. } = self;
        page.line(format!("Built {app} {version} for {board}: {}", self.file.display()));
        let mut table = Table::new(&["", "BYTES", "OF", "OF WHICH"]).right(&["BYTES", "OF"]);
        let (statics, stack) = (sizes.statics, sizes.stack);
        for (name, used, limit, parts) in [
            ("Image", sizes.image, sizes.slot, format!("{} app and engine", sizes.code)),
            ("IRAM", sizes.iram, IRAM, String::new()),
            ("RAM", statics + stack, RAM_BUDGET, format!("{statics} statics, {stack} stack")),
        ] {
            let tone = if used > limit { Tone::Warning } else { Tone::Plain };
            table.row([name.into(), tone.cell(used), limit.into(), parts.into()]);
        }
        page.table(table);
        page.line(format!("That leaves Wi-Fi and TCP a heap of {} bytes.", sizes.heap));
    }
}

#[derive(Serialize)]
struct PlatformioBuild {
    /// One of `builds`, for scripts that expect one.
    #[serde(flatten)]
    main: BuiltImage,
    builds: Vec<BuiltImage>,
}

#[derive(Clone, Serialize)]
struct BuiltImage {
    file: PathBuf,
    board: String,
}

fn run_platformio(
    args: &Args,
    folder: &Path,
    name: Option<&str>,
    cx: &Context,
) -> Result<PlatformioBuild> {
    if args.emulator || args.sdk.is_some() {
        bail!(Usage("--emulator and --sdk do not apply to a PlatformIO project".to_owned()));
    }
    let project = Project::open(folder)?;
    let mut names = name.map_or_else(|| project.defaults(), |name| vec![name.to_owned()]);
    // Where only one result fits, it is the default target's if the project has that.
    let usual = names.iter().position(|name| name == Target::ALL[0].name);
    if args.output.is_some() && names.len() > 1 {
        let chosen = usual.map_or_else(|| choose_environment(cx.out, &names), Ok)?;
        names = vec![names.remove(chosen)];
    }
    let mut builds = Vec::new();
    // Standard output is for our own result.
    for built in project.build(&names, io::stderr().into())? {
        let mut file = built.path;
        if let Some(copy) = &args.output {
            let image =
                fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
            write_atomically(copy, &image)?;
            file.clone_from(copy);
        }
        builds.push(BuiltImage { file, board: built.target });
    }
    let main = builds.iter().find(|it| it.board == Target::ALL[0].name).or(builds.first());
    Ok(PlatformioBuild { main: main.context("the project has no environment")?.clone(), builds })
}

impl Report for PlatformioBuild {
    fn render(&self, page: &mut Page) {
        for BuiltImage { file, board } in &self.builds {
            page.line(format!("Built {board} with PlatformIO: {}", file.display()));
        }
    }
}
