//! What `doctor` says about the build tools, and that it starts no compiler to find out.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use spore_testkit::spore::Spore;

const WITH_CPU: &str = "esp32\0esp8266\0generic";

/// A machine on which `spore` finds only the programs in `bin`.
fn machine() -> Spore {
    let spore = Spore::new(env!("CARGO_BIN_EXE_spore"));
    let folder = spore.folder();
    script(&spore, "bin/xtensa-lx106-elf-gcc", "");
    spore.env("PATH", folder.join("bin")).env("RUSTUP_HOME", folder.join("rustup"))
}

fn script(spore: &Spore, name: &str, body: &str) -> PathBuf {
    let path = spore.write(name, format!("#!/bin/sh\n{body}\n"));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
    path
}

/// Lays out a Rust installation, and returns its compiler, which leaves a file if it is run.
fn install_rust(spore: &Spore, sysroot: &str, llvm: &str) -> PathBuf {
    spore.write(&format!("{sysroot}/lib/rustlib/src/rust/library/core/Cargo.toml"), "");
    spore.write(&format!("{sysroot}/lib/libLLVM.so.22"), llvm);
    script(spore, &format!("{sysroot}/bin/cargo"), "");
    script(spore, &format!("{sysroot}/bin/rustc"), ": > compiler-ran")
}

fn put_on_path(spore: &Spore, rustc: &Path) {
    symlink(rustc, spore.folder().join("bin/rustc")).unwrap();
}

fn missing(spore: &Spore) -> String {
    let mut doctor = spore.command(&["doctor", "--json"]);
    let output = doctor.env_remove("RUSTC").output().unwrap();
    assert!(!spore.folder().join("compiler-ran").exists());
    let diagnosis: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let problems = diagnosis["problems"].as_array().unwrap().iter();
    let about_tools = problems.filter(|problem| problem["kind"] == "build_tool");
    about_tools.map(|problem| problem["message"].as_str().unwrap()).collect()
}

#[test]
fn each_part_that_a_build_needs_is_missed() {
    for (part, advice) in [
        ("rust/lib/rustlib/src/rust/library/core", "rust-src"),
        ("rust/bin/cargo", "rust-src"),
        ("rust/bin/rustc", "rust-src"),
        ("bin/xtensa-lx106-elf-gcc", "gcc-xtensa-lx106"),
    ] {
        let spore = machine();
        put_on_path(&spore, &install_rust(&spore, "rust", WITH_CPU));
        assert_eq!(missing(&spore), "");
        fs::rename(spore.folder().join(part), spore.folder().join("removed")).unwrap();
        assert!(missing(&spore).contains(advice), "without {part}");
    }
}

#[test]
fn a_compiler_without_the_cpu_does_not_count_and_another_of_rustups_does() {
    let spore = machine();
    script(&spore, "bin/rustup", ": > compiler-ran");
    put_on_path(&spore, Path::new("rustup"));
    install_rust(&spore, "rustup/toolchains/old", "esp32\0generic");
    assert!(missing(&spore).contains("esp8266 CPU"));
    install_rust(&spore, "rustup/toolchains/new", WITH_CPU);
    assert_eq!(missing(&spore), "");
}

#[test]
fn a_compiler_behind_a_wrapper_script_is_found() {
    let spore = machine();
    install_rust(&spore, "rust", WITH_CPU);
    assert!(missing(&spore).contains("Rust compiler"));
    script(&spore, "bin/rustc", r#"if [ "$2" = sysroot ]; then echo rust; else echo esp8266; fi"#);
    assert_eq!(missing(&spore), "");
}

#[test]
#[ignore = "needs the chip's compilers"]
fn the_real_tools_are_found() {
    assert_eq!(missing(&Spore::new(env!("CARGO_BIN_EXE_spore"))), "");
}
