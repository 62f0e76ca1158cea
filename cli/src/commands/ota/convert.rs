//! `spore ota convert`.

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use spore_base::firmware::{Content, FirmwareFile, last_bundle};
use spore_base::units;
use spore_client::fleet::{Purpose, Trust};
use spore_protocol::config::settings::{WIFI_PASSWORD, WIFI_SSID};
use spore_rollout::{Conversion, NodeReport, Outcome, Scope};
use spore_toolchain::flash::Converter;

use super::rollout::{Flags, members, roll_out};
use crate::context::Context;
use crate::error::Usage;
use crate::provision::ConfigArgs;
use crate::select::Selection;

const WHAT_IT_COSTS: &str = "a conversion cannot be undone over the air: only a serial flash brings \
    classic firmware back. The node's files, and all its settings but its hostname and labels, are \
    lost. A power cut in the seconds while its bootloader copies the file needs a serial flash too, \
    as in any Arduino update";

/// Move classic nodes to native firmware, with no cable
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:
  spore ota convert --all --image app.spore --dry-run   Show a plan
  spore ota convert --host 'lamp-*' d1_mini             Use the last build for d1_mini",
    // The bootloader copies the whole image before the node starts.
    mut_arg("boot_timeout", |arg| arg.default_value("60s")),
    mut_arg("force", |arg| arg.help(
        "Also convert nodes of several apps, on an unknown network, or that may have no room"
    ))
)]
pub(crate) struct Args {
    /// The board whose last build to install
    target: Option<String>,
    /// A bundle; repeat it for boards of both flash sizes [default: the last build]
    #[arg(long = "image", value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// The SDK, whose bootloader and radio data go with a bundle [default: ESP8266_SDK]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    sdk: Option<PathBuf>,
    /// Do not ask first
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    flags: Flags,
    #[command(flatten)]
    config: ConfigArgs,
    #[command(flatten)]
    selection: Selection,
}

pub(super) async fn run(args: Args, cx: &Context) -> Result<()> {
    let (target, mut paths) = (args.target.as_deref(), args.paths);
    if paths.is_empty() {
        let is_for_a_board = |target: &str| !target.starts_with("emulator");
        paths.push(last_bundle(&std::env::current_dir()?, target, is_for_a_board)?);
        cx.out.note(format_args!("Using {}", paths[0].display()));
    }
    let files: Vec<_> = paths.iter().map(|path| FirmwareFile::load(path)).collect::<Result<_>>()?;
    let sdk = match args.sdk {
        None => cx.settings.get("ESP8266_SDK")?.map(|found| found.path()),
        given => given,
    };
    // Empty input is more often a script's mistake, and leaves a node with no setup network.
    let may_be_open = args.config.sets(WIFI_PASSWORD.key);
    let provision = args.config.provision(cx)?;
    let password = provision.get(WIFI_PASSWORD.key).filter(|it| may_be_open || !it.is_empty());
    let ssid = provision.get(WIFI_SSID.key).filter(|ssid| !ssid.is_empty());
    let (Some(ssid), Some(_)) = (ssid, password) else {
        bail!(
            "a converted node needs its network's name and password, which a classic node does \
             not give out; nothing was sent. Set WIFI_SSID and WIFI_PASSWORD, or give --ssid and \
             --password-stdin. For an open network, add --set wifi.password="
        );
    };
    let converters = files.iter().map(|file| {
        let refusal =
            || format!("{} cannot convert a node, and nothing was sent", file.path.display());
        match &file.content {
            Content::Bundle(bundle) => Converter::new(bundle, target, sdk.as_deref(), &provision),
            Content::Image(..) => Err(anyhow::anyhow!("it is no bundle; `spore build` makes one")),
        }
        .with_context(refusal)
    });
    let converters: Vec<_> = converters.collect::<Result<_>>()?;

    let (scope, coverage, trust) = if args.selection.selects_members() {
        let (scope, fleet) = members(&args.selection, cx).await?;
        (scope, Some(fleet.coverage()), Trust::of(&fleet))
    } else {
        let entry = cx.targets(&args.selection, Purpose::Change).await?.nodes.remove(0);
        (Scope::Named(entry.node), None, Trust::default())
    };
    let conversion = Conversion {
        ssid,
        trust: &trust,
        make_file: &|index, settings| converters[index].file(settings),
        is_replaced: &|key| provision.get(key).is_some(),
        approve: &|plan| approve(plan, args.yes, cx),
    };
    if args.flags.dry_run {
        cx.out.warn(WHAT_IT_COSTS);
    }
    roll_out(scope, coverage, &files, Some(&conversion), args.flags, cx).await
}

fn approve(plan: &[NodeReport], yes: bool, cx: &Context) -> Result<()> {
    let (planned, others): (Vec<_>, Vec<_>) =
        plan.iter().partition(|it| it.verdict.outcome == Outcome::Planned);
    for NodeReport { node, verdict, .. } in others.iter().filter(|it| !it.verdict.outcome.is_ok()) {
        cx.out
            .note(format_args!("Left out {node}: {}", verdict.why.as_deref().unwrap_or_default()));
    }
    let names: Vec<_> = planned.iter().map(|it| it.node.to_string()).collect();
    cx.out.note(format_args!("To convert: {}", names.join(", ")));
    cx.out.warn(WHAT_IT_COSTS);
    let nodes = units::count(planned.len(), "node");
    match if yes { Some(true) } else { cx.out.confirm(&format!("Convert {nodes}?")) } {
        Some(true) => Ok(()),
        Some(false) => bail!("the answer was not yes, so nothing was sent"),
        None => bail!(Usage(format!(
            "this would convert {nodes}, and there is no one to ask, so nothing was sent; see the \
             plan with --dry-run, and then give --yes"
        ))),
    }
}
