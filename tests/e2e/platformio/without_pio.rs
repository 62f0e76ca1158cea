//! What works where PlatformIO is not installed, and what is said of the rest.

use spore_testkit::spore::Spore;

use crate::project::{BOTH, configure, image, run, sent};

fn user() -> Spore {
    let spore = Spore::new(env!("CARGO_BIN_EXE_spore"));
    let home = spore.home();
    spore.env("PATH", "").env("HOME", &home).env("PLATFORMIO_CORE_DIR", home)
}

#[test]
fn a_project_with_no_record_of_its_builds_is_installed_unless_there_is_a_doubt() {
    let spore = user();
    configure(&spore, BOTH);
    spore.write(".pio/build/lamp/firmware.bin", image("lamp"));
    assert!(sent(&spore, "") == image("lamp"));

    spore.write(".pio/build/pump/firmware.bin", image("pump"));
    for command in ["ota all", "flash"] {
        run(&spore, command).exits(1).says("lamp or pump");
    }
    assert!(sent(&spore, "lamp") == image("lamp"));

    configure(&spore, "[env:lamp]\n[platformio]\nbuild_dir = out\n");
    run(&spore, "ota all lamp").exits(1).says("cannot tell where the builds are");
}

#[test]
fn commands_that_need_pio_say_how_to_install_it() {
    let spore = user();
    run(&spore, "mkfs").exits(1).says("not in a PlatformIO project");
    configure(&spore, BOTH);
    for command in ["build", "mkfs", "flashfs"] {
        run(&spore, command).exits(1).says("pipx install platformio");
    }
    let diagnosis = run(&spore, "doctor --json").json();
    let problems = diagnosis["problems"].as_array().unwrap();
    let tools: Vec<_> = problems.iter().filter(|it| it["kind"] == "build_tool").collect();
    assert!(matches!(tools[..], [only] if only.to_string().contains("pipx")), "{tools:?}");
}
