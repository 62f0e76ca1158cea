//! The figures that are the same on every run.

use std::fs;

use crate::firmware::{BASE, Build, FULL, repository, spore};

/// What SDK v3.0.6 adds to an image, rounded up. `spore build --sdk` shows it.
const SDK_BYTES: u64 = 221_000;
/// The chip's interrupt and exception handlers run on the same stack. The emulator has none.
const STACK_MARGIN: u64 = 1_200;

fn ram(build: &Build) -> u64 {
    build.size("statics") + build.size("stack")
}

#[test]
#[ignore = "needs the Xtensa toolchain"]
fn every_example_fits_28_kb_of_ram_on_both_targets() {
    let folders = fs::read_dir(repository().join("examples")).unwrap().map(|it| it.unwrap().path());
    let apps: Vec<_> = folders.filter(|folder| folder.join("Cargo.toml").exists()).collect();
    assert!(apps.iter().any(|app| app.ends_with("full")), "{apps:?}");
    for app in apps {
        // An app is compiled once, for both targets and for the other tests.
        for target in ["esp01_1m", "d1_mini"] {
            let bytes = ram(&Build::with(&spore(), &app, target));
            assert!(bytes <= 28 * 1024, "{} takes {bytes} bytes on {target}", app.display());
        }
    }
}

#[test]
#[ignore = "needs the Xtensa toolchain"]
fn every_service_at_once_fits_430_kb_of_flash() {
    let image = FULL.size("code") + SDK_BYTES;
    assert!(image <= 430 * 1024, "an image of {image} bytes");
}

#[test]
#[ignore = "needs the Xtensa toolchain"]
fn an_app_without_services_fits_25_kb_of_ram() {
    assert!(ram(&BASE) <= 25 * 1024, "{} bytes of RAM", ram(&BASE));
}

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn the_heaviest_work_leaves_a_margin_of_stack() {
    for build in [&*BASE, &*FULL] {
        let output = spore().command(&["sim", "measure", "--json", build.file()]).output().unwrap();
        let measured: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        let used = measured["stackHighWater"].as_u64().unwrap_or_else(|| panic!("{measured}"));
        let stack = build.size("stack");
        assert_eq!(measured["stack"], stack);
        assert!(measured["lowestFreeHeap"].as_u64() > Some(8192), "{measured}");
        assert!(used > stack / 2, "the workload misses the deep calls: {measured}");
        assert!(used + STACK_MARGIN <= stack, "{}: {measured}", build.file());
    }
}
