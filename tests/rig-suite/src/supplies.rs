//! What the suite is given, checked before anything runs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, path};

use serde_json::Value;
use spore_protocol::bundle::Bundle;
use spore_testkit::lan::Namespace;

use crate::options::Options;
use crate::target::{App, Target};

const ROM_SIZE: u64 = 0x1_0000;
/// What `spore flash` takes from the SDK.
const SDK_FILES: [&str; 2] = ["bin/boot_v1.7.bin", "bin/esp_init_data_default_v08.bin"];

/// Each path is absolute, since `spore` runs in a folder of its own.
pub struct Supplies {
    pub rom: PathBuf,
    pub sdk: PathBuf,
    pub bundles: PathBuf,
    pub rig: PathBuf,
    pub spore: PathBuf,
    /// There if a scenario needs [`App::Released`].
    pub released_spore: Option<PathBuf>,
}

impl Supplies {
    /// The error lists all that is lacking.
    pub fn gather(options: &Options, apps: &[App], converts: bool) -> Result<Self, String> {
        let mut lacking = Vec::new();
        lacking.extend(check_rom(options.rom.as_deref()).err());
        lacking.extend(check_sdk(options.sdk.as_deref()).err());
        if options.bundles.is_none() {
            lacking.push("a folder of bundles: name it with --bundles".into());
        }
        for target in options.targets() {
            let folder = options.bundles.as_deref();
            lacking.extend(apps.iter().filter_map(|&it| check_bundle(folder, target, it).err()));
        }
        for program in [&options.rig, &options.spore, &options.released_spore].into_iter().flatten()
        {
            if !program.is_file() {
                lacking.push(format!("the program {}: there is no such file", program.display()));
            }
        }
        if converts && !options.arduino.as_deref().is_some_and(Path::is_file) {
            lacking
                .push("esp-linker's Arduino image, for `convert`: name it with --arduino".into());
        }
        lacking.extend(check_network().err());
        let (Some(rom), Some(sdk), Some(bundles), []) =
            (&options.rom, &options.sdk, &options.bundles, &lacking[..])
        else {
            return Err(format!(
                "The suite lacks:\n- {}\nSee docs/rig-suite.md.",
                lacking.join("\n- ")
            ));
        };
        let absolute = |path: &PathBuf| path::absolute(path).map_err(|error| error.to_string());
        let program = |given: &Option<PathBuf>, name, profile| {
            given.as_ref().map_or_else(|| build(name, profile), absolute)
        };
        let released = || options.released_spore.as_ref().map_or_else(build_release, absolute);
        Ok(Self {
            rom: absolute(rom)?,
            sdk: absolute(sdk)?,
            bundles: absolute(bundles)?,
            rig: program(&options.rig, "spore-rig", "release")?,
            spore: program(&options.spore, "spore", "dev")?,
            released_spore: apps.contains(&App::Released).then(released).transpose()?,
        })
    }
}

fn check_rom(rom: Option<&Path>) -> Result<(), String> {
    let rom = rom.ok_or("a dump of the chip's ROM: name it with --rom")?;
    let cause = match fs::metadata(rom).map(|file| file.len()) {
        Ok(ROM_SIZE) => return Ok(()),
        Ok(size) => format!("has {size} bytes, not {ROM_SIZE}"),
        Err(error) => format!("cannot be read: {error}"),
    };
    Err(format!("a dump of the chip's ROM: {} {cause}", rom.display()))
}

fn check_sdk(sdk: Option<&Path>) -> Result<(), String> {
    let sdk = sdk.ok_or("ESP8266_NONOS_SDK v3.0.6: name its folder with --sdk or ESP8266_SDK")?;
    match SDK_FILES.iter().find(|file| !sdk.join(file).is_file()) {
        Some(file) => Err(format!("ESP8266_NONOS_SDK v3.0.6: {} has no {file}", sdk.display())),
        None => Ok(()),
    }
}

fn check_bundle(folder: Option<&Path>, target: Target, app: App) -> Result<(), String> {
    let name = app.file_name(target);
    let lack = |cause: String| format!("{name}{cause}: make it with {}", app.how_to_build(target));
    let file = folder.ok_or_else(|| lack(String::new()))?.join(&name);
    let bytes = fs::read(file).map_err(|error| lack(format!(" cannot be read ({error})")))?;
    let bundle = Bundle::parse(bytes).map_err(|error| lack(format!(" is no bundle ({error})")))?;
    let found = bundle.manifest().identity;
    if (found.app, found.board) != (app.package(), target.name()) {
        return Err(lack(format!(" holds {} for {}", found.app, found.board)));
    }
    Ok(())
}

fn check_network() -> Result<(), String> {
    Command::new("ip").arg("-V").output().map_err(|_| "the `ip` command: install iproute2")?;
    let tun = fs::File::options().read(true).write(true).open("/dev/net/tun");
    tun.map_err(|error| format!("tap devices: /dev/net/tun cannot be opened: {error}"))?;
    let namespace = Namespace::new().map(drop);
    namespace.map_err(|error| format!("network namespaces ({error}): run it under `unshare -r`"))
}

/// Has Cargo build one of this workspace's programs.
fn build(name: &str, profile: &str) -> Result<PathBuf, String> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args(["build", "--workspace", "--bin", name, "--profile", profile]);
    cargo.arg("--message-format=json-render-diagnostics").stderr(Stdio::inherit());
    let output = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output();
    let output = output.map_err(|error| format!("Cargo cannot be run to build {name}: {error}"))?;
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let program = messages.flatten().find_map(|it| it["executable"].as_str().map(PathBuf::from));
    program.ok_or_else(|| format!("Cargo did not build {name}, and has said why above."))
}

/// Builds the `spore` of 8c1e92d from git's history.
fn build_release() -> Result<PathBuf, String> {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../.ci/build-release");
    match Command::new(script).stderr(Stdio::inherit()).output() {
        Ok(output) if output.status.success() => {
            Ok(String::from_utf8_lossy(&output.stdout).trim().into())
        }
        _ => Err("`.ci/build-release` failed: name that `spore` with --released-spore.".into()),
    }
}
