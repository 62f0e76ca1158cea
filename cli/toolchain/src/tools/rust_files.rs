//! Telling from its files, without running it, whether a Rust compiler can build for the chip.

use std::env;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::programs::{on_path, output_of};
use super::rust;

/// How much of a library is in memory at a time.
const CHUNK: usize = 64 * 1024;

/// Considers the same compilers as [`rust::find`].
pub(super) fn is_installed() -> bool {
    let mut sysroots = Vec::new();
    let mut wrappers = Vec::new();
    for rustc in rust::compilers() {
        match sysroot_of(&rustc) {
            Some(sysroot) => sysroots.push(sysroot),
            None if rustc.with_file_name("rustup").exists() => {}
            None => wrappers.push(rustc),
        }
    }
    sysroots.extend(rustup_sysroots());
    sysroots.iter().any(|sysroot| rust::has_source_and_cargo(sysroot) && knows_the_cpu(sysroot))
        // Only running a wrapper script shows which compiler is behind it.
        || wrappers.iter().any(|rustc| rust::ask(rustc, Path::new(".")).is_some())
}

/// `None` if this is not the compiler itself, but rustup's proxy or another wrapper.
fn sysroot_of(rustc: &Path) -> Option<PathBuf> {
    let rustc = rustc.canonicalize().ok().filter(|path| path.ends_with("bin/rustc"))?;
    let sysroot = rustc.parent()?.parent()?;
    sysroot.join("lib/rustlib").is_dir().then(|| sysroot.to_owned())
}

fn rustup_sysroots() -> Vec<PathBuf> {
    let usual = || Some(env::home_dir()?.join(".rustup"));
    match env::var_os("RUSTUP_HOME").map(PathBuf::from).or_else(usual) {
        Some(home) if on_path("rustup").next().is_some() => entries(&home.join("toolchains")),
        _ => Vec::new(),
    }
}

/// The version does not settle this, since a distribution may build LLVM without Xtensa. LLVM's
/// table of CPUs holds their names as text, in its own library or linked into the compiler's.
fn knows_the_cpu(sysroot: &Path) -> bool {
    let libraries = linked_libraries(sysroot).unwrap_or_else(|| entries(&sysroot.join("lib")));
    let name_starts_with = |path: &Path, start: &str| {
        path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(start))
    };
    ["libLLVM", "librustc_driver"].into_iter().any(|start| {
        libraries.iter().any(|path| name_starts_with(path, start) && contains(path, rust::CPU))
    })
}

/// A distribution keeps them among those of other programs, perhaps beside another LLVM.
fn linked_libraries(sysroot: &Path) -> Option<Vec<PathBuf>> {
    let list = output_of("ldd", &["bin/rustc"], sysroot)?;
    let paths = list.lines().filter_map(|line| line.split_once(" => ")?.1.rsplit_once(" ("));
    Some(paths.map(|(path, _address)| sysroot.join(path)).collect())
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

fn contains(path: &Path, text: &str) -> bool {
    let Ok(file) = File::open(path) else { return false };
    let mut window = Vec::with_capacity(CHUNK + text.len());
    while (&file).take(CHUNK as u64).read_to_end(&mut window).is_ok_and(|count| count > 0) {
        if memmem::find(&window, text.as_bytes()).is_some() {
            return true;
        }
        // The text may begin in this chunk and end in the next.
        window.drain(..window.len().saturating_sub(text.len()));
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_found_across_the_end_of_a_chunk() {
        let file = tempfile::NamedTempFile::new().unwrap();
        for before in CHUNK - 8..=CHUNK {
            fs::write(&file, [&vec![0; before][..], b"esp8266"].concat()).unwrap();
            assert!(contains(file.path(), "esp8266"), "after {before} bytes");
            assert!(!contains(file.path(), "esp32"));
        }
    }
}
