//! Without its supplies the suite fails, and says which are lacking.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::Command;

use spore_protocol::bundle::synthetic;
use spore_testkit::process::{Finished, Process};

fn suite(folder: &Path, arguments: &str) -> Finished {
    let mut suite = Command::new(env!("CARGO_BIN_EXE_spore-rig-suite"));
    suite.args(arguments.split_whitespace()).current_dir(folder);
    suite.env_remove("ESP8266_SDK").env_remove("SPORE_RELEASE_BINARY");
    Process::start(suite, b"").finish()
}

#[test]
fn with_nothing_it_names_each_supply() {
    let folder = tempfile::tempdir().unwrap();
    let mut run = suite(folder.path(), "").exits(2).says("Nothing was run");
    run = run.says("--rom").says("--sdk").says("--bundles");
    for target in ["d1_mini", "esp01_1m"] {
        for app in ["full", "probe", "released", "pixelstream"] {
            run = run
                .says(&format!("{target}-{app}.spore: make it with `spore build target {target}"));
        }
    }
    assert_eq!(run.stdout, "");
}

#[test]
fn it_names_what_is_wrong_with_a_supply_and_no_supply_that_is_right() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    let bundle = |app, board| synthetic(app, "1.0.0", board, 4096, false).unwrap();
    write("rom.bin", &[0; 100]);
    write("d1_mini-full.spore", bundle("full", "d1_mini").as_bytes());
    write("d1_mini-probe.spore", bundle("probe", "emulator-4m").as_bytes());
    write("d1_mini-released.spore", b"text");
    let run = suite(folder.path(), "--rom rom.bin --sdk . --bundles . --target d1_mini --rig gone")
        .exits(2)
        .says("rom.bin has 100 bytes, not 65536")
        .says("has no bin/boot_v1.7.bin")
        .says("d1_mini-probe.spore holds probe for emulator-4m")
        .says("d1_mini-released.spore is no bundle")
        .says("the program gone");
    assert!(!run.stderr.contains("d1_mini-full") && !run.stderr.contains("esp01"), "{run:?}");
}

#[test]
fn a_filter_that_matches_nothing_is_no_pass() {
    let folder = tempfile::tempdir().unwrap();
    suite(folder.path(), "soak nonsense").exits(2).says("No scenario's name contains 'nonsense'");
}
