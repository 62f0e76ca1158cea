//! Finding the programs that a build needs, and naming those that are missing.

mod programs;
mod rust;
mod rust_files;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, bail};

use self::programs::on_path;
pub(crate) use self::programs::run;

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
///
/// This looks at files, because starting the compiler takes up to 80 MB of memory.
pub fn missing_tools() -> Vec<String> {
    describe_missing(rust_files::is_installed())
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
        let rust = rust::find(manifest.parent().unwrap_or(manifest));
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
