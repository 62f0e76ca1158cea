//! Finding a Rust compiler for the chip by asking each one that is installed.

use std::env;
use std::path::{Path, PathBuf};

use super::programs::{on_path, output_of};

/// LLVM's name for the chip's CPU.
pub(super) const CPU: &str = "esp8266";

/// Tries `RUSTC`, each `rustc` on the path, and then rustup's other toolchains. Returns the folder
/// that holds the compiler and its Cargo.
pub(super) fn find(project: &Path) -> Option<PathBuf> {
    let toolchains = std::iter::once_with(|| {
        let list = output_of("rustup", &["toolchain", "list"], project).unwrap_or_default();
        let names = list.lines().filter_map(|line| line.split(' ').next());
        let paths = names.filter_map(|name| {
            output_of("rustup", &["which", "--toolchain", name, "rustc"], project)
        });
        paths.map(PathBuf::from).collect::<Vec<_>>()
    });
    compilers().chain(toolchains.flatten()).find_map(|rustc| ask(&rustc, project))
}

/// `RUSTC`, and each `rustc` on the path.
pub(super) fn compilers() -> impl Iterator<Item = PathBuf> {
    env::var_os("RUSTC").map(PathBuf::from).into_iter().chain(on_path("rustc"))
}

/// Runs this compiler. If it can build for the chip, returns the folder that holds it and its Cargo.
pub(super) fn ask(rustc: &Path, project: &Path) -> Option<PathBuf> {
    let sysroot = PathBuf::from(output_of(rustc, &["--print", "sysroot"], project)?);
    if !has_source_and_cargo(&sysroot) {
        return None;
    }
    let question = ["--print", "target-cpus", "--target", "xtensa-esp32-none-elf"];
    output_of(rustc, &question, project)?.contains(CPU).then(|| sysroot.join("bin"))
}

pub(super) fn has_source_and_cargo(sysroot: &Path) -> bool {
    ["lib/rustlib/src/rust/library/core", "bin/cargo"]
        .iter()
        .all(|part| sysroot.join(part).exists())
}
