//! Running Cargo for the chip's CPU.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::project::Project;
use crate::files::write_atomically;
use crate::tools::Tools;

const TARGET: &str = "xtensa-esp8266-none-elf";
const TARGET_JSON: &str =
    include_str!("../../../../firmware/esp8266/link/xtensa-esp8266-none-elf.json");
const KEEP_ASSEMBLY: &str = include_str!("../../../../firmware/esp8266/link/keep-assembly");

/// These replace the user's own, so that the same source gives the same bytes.
const RUSTFLAGS: &[&str] = &[
    "-Zunstable-options",
    "-Cpanic=immediate-abort",
    "-Zlocation-detail=none",
    "--cfg=sha2_backend_soft=\"compact\"",
];
const PROFILE: &[&str] = &[
    "inherits='release'",
    "opt-level='z'",
    "lto='fat'",
    "codegen-units=1",
    "debug=false",
    "debug-assertions=false",
    "overflow-checks=false",
    "incremental=false",
    "strip=false",
];

pub(super) struct Compiled {
    /// The whole program.
    pub assembly: String,
    /// The folder of the spore-esp8266 that the app depends on, with its linker script.
    pub board: PathBuf,
}

#[derive(Deserialize)]
struct Artifact {
    manifest_path: PathBuf,
    target: Named,
    executable: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Named {
    name: String,
}

pub(super) fn compile(
    project: &Project,
    tools: &Tools,
    messages: Stdio,
    quiet: bool,
) -> Result<Compiled> {
    let cache = project.cache.join("spore-build");
    let target = write_if_changed(&cache.join(format!("{TARGET}.json")), TARGET_JSON)?;
    let linker = write_if_changed(&cache.join("keep-assembly"), KEEP_ASSEMBLY)?;

    let mut cargo = tools.cargo("rustc", &project.manifest);
    cargo.args(["--bin", &project.binary, "--profile=chip", "--target"]).arg(target);
    cargo.arg("--target-dir").arg(&cache).arg("--message-format=json-render-diagnostics");
    cargo.args([
        "-Zbuild-std=core",
        "-Zbuild-std-features=optimize_for_size",
        "-Zjson-target-spec",
    ]);
    cargo.args(PROFILE.iter().map(|setting| format!("--config=profile.chip.{setting}")));
    if quiet {
        cargo.arg("--quiet");
    }
    cargo.args(["--", "--emit=asm", "-Zemit-stack-sizes", "-Zexport-executable-symbols"]);
    // Building `core` is still unstable.
    cargo.env("RUSTC_BOOTSTRAP", "1").env("CARGO_ENCODED_RUSTFLAGS", RUSTFLAGS.join("\x1f"));
    cargo.env("CARGO_TARGET_XTENSA_ESP8266_NONE_ELF_LINKER", linker);
    let output =
        cargo.stdin(Stdio::null()).stderr(messages).output().context("cannot run cargo")?;
    ensure!(
        output.status.success(),
        "{} does not compile for the chip, and no bundle was written. Cargo's messages are above",
        project.name
    );

    let lines = output.stdout.split(|byte| *byte == b'\n');
    let artifacts: Vec<Artifact> = lines.flat_map(serde_json::from_slice).collect();
    let board = artifacts.iter().find(|artifact| artifact.target.name == "spore_esp8266");
    let board = board.and_then(|artifact| artifact.manifest_path.parent());
    let program = artifacts.iter().rev().find_map(|artifact| artifact.executable.as_ref());
    let program = program.context("cargo named no program")?;
    Ok(Compiled {
        assembly: fs::read_to_string(program)
            .with_context(|| format!("cannot read {}", program.display()))?,
        board: board.context("the app's spore-app is one without the chip's board")?.to_owned(),
    })
}

/// Leaves a file that is already right untouched, so that Cargo sees no reason to rebuild.
fn write_if_changed(path: &Path, text: &str) -> Result<PathBuf> {
    if fs::read(path).ok().as_deref() != Some(text.as_bytes()) {
        write_atomically(path, text.as_bytes())?;
    }
    #[cfg(unix)]
    if text.starts_with("#!") {
        use std::os::unix::fs::PermissionsExt;
        fs::set_permissions(path, fs::Permissions::from_mode(0o755))
            .with_context(|| format!("cannot make {} executable", path.display()))?;
    }
    Ok(path.to_owned())
}
