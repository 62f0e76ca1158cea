//! Finding the programs that a build needs, and naming those that are missing.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

pub(crate) const GCC: &str = "xtensa-lx106-elf-gcc";
pub const QEMU: &str = "qemu-system-xtensa";
const RUST: &str = "a Rust compiler with the esp8266 CPU (1.95 or later) and its library source";

/// The command that installs [`GCC`], [`QEMU`] or Rust.
pub fn install_hint(tool: &str) -> &'static str {
    match tool {
        GCC => "`sudo apt install gcc-xtensa-lx106 picolibc-xtensa-lx106-elf`",
        QEMU => "`sudo apt install qemu-system-misc`",
        _ => {
            "`rustup component add rust-src`, or `sudo apt install rustc-web cargo-web rust-web-src`"
        }
    }
}

/// For each tool that building firmware lacks here, what it is and how to install it.
pub fn missing_tools() -> Vec<String> {
    describe_missing(find_rust(Path::new(".")).is_some())
}

fn describe_missing(has_rust: bool) -> Vec<String> {
    let found = [(RUST, has_rust), (GCC, on_path(GCC).next().is_some())];
    let missing = found.into_iter().filter(|(_, found)| !found);
    missing.map(|(tool, _)| format!("{tool} is missing: run {}", install_hint(tool))).collect()
}

pub(crate) struct Tools {
    /// Holds `rustc` and the `cargo` of the same version.
    rust: PathBuf,
}

impl Tools {
    pub fn find(manifest: &Path) -> Result<Self> {
        let rust = find_rust(manifest.parent().unwrap_or(manifest));
        let missing = describe_missing(rust.is_some());
        match rust {
            Some(rust) if missing.is_empty() => Ok(Self { rust }),
            _ => bail!("nothing was built:\n  {}", missing.join("\n  ")),
        }
    }

    pub fn cargo(&self, subcommand: &str, manifest: &Path) -> Command {
        let mut cargo = Command::new(self.rust.join("cargo"));
        cargo.arg(subcommand).arg("--manifest-path").arg(manifest);
        cargo.current_dir(manifest.parent().unwrap_or(manifest));
        cargo.env("RUSTC", self.rust.join("rustc"));
        cargo
    }
}

/// Tries `RUSTC`, each `rustc` on the path, and then rustup's other toolchains.
fn find_rust(folder: &Path) -> Option<PathBuf> {
    let toolchains = std::iter::once_with(|| {
        let list = ask("rustup", &["toolchain", "list"], folder).unwrap_or_default();
        let names = list.lines().filter_map(|line| line.split(' ').next());
        let paths = names
            .filter_map(|name| ask("rustup", &["which", "--toolchain", name, "rustc"], folder));
        paths.map(PathBuf::from).collect::<Vec<_>>()
    });
    let named = env::var_os("RUSTC").map(PathBuf::from);
    named.into_iter().chain(on_path("rustc")).chain(toolchains.flatten()).find_map(|rustc| {
        let sysroot = PathBuf::from(ask(&rustc, &["--print", "sysroot"], folder)?);
        let complete = ["lib/rustlib/src/rust/library/core", "bin/cargo"];
        complete.iter().all(|part| sysroot.join(part).exists()).then_some(())?;
        let question = ["--print", "target-cpus", "--target", "xtensa-esp32-none-elf"];
        ask(&rustc, &question, folder)?.contains("esp8266").then(|| sysroot.join("bin"))
    })
}

fn on_path(program: &'static str) -> impl Iterator<Item = PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    folders.into_iter().map(move |folder| folder.join(program)).filter(|path| path.is_file())
}

fn ask(program: impl AsRef<OsStr>, arguments: &[&str], folder: &Path) -> Option<String> {
    let answer = run(Command::new(program).args(arguments).current_dir(folder)).ok()?;
    Some(answer.trim().to_owned())
}

/// Returns what the program printed, or fails with what it complained of.
pub(crate) fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output =
        command.stdin(Stdio::null()).output().with_context(|| format!("cannot run {program}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed:\n{}", complaint.trim_end());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
