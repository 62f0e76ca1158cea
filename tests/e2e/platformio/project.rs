//! A project on the platform beside this file, and a PlatformIO that has no network.

use std::path::{Path, PathBuf};
use std::{env, fs};

use serde_json::json;
use spore_testkit::classic::{ClassicNode, ClassicOptions, arduino_image};
use spore_testkit::lan::Namespace;
use spore_testkit::process::{Finished, Process};
use spore_testkit::spore::Spore;

pub const BOTH: &str = "[env:lamp]\n[env:pump]\n";

/// Each environment's firmware is different.
pub fn image(environment: &str) -> Vec<u8> {
    arduino_image(20_000 + usize::from(environment.as_bytes()[0]) * 16, 4 << 20, 1)
}

#[track_caller]
pub fn run(spore: &Spore, command: &str) -> Finished {
    spore.run(&command.split(' ').collect::<Vec<_>>())
}

/// What a new classic node is sent by `ota update`, with these further words.
#[track_caller]
pub fn sent(spore: &Spore, words: &str) -> Vec<u8> {
    let node = ClassicNode::start(ClassicOptions::default());
    run(spore, format!("ota update {} --soak 0s {words}", node.address()).trim()).ok();
    node.installed().remove(0)
}

pub fn pio() -> PathBuf {
    let path = env::var_os("PATH").unwrap();
    let found = env::split_paths(&path).map(|folder| folder.join("pio")).find(|it| it.is_file());
    found.expect("pio on the PATH").canonicalize().unwrap()
}

pub fn configure(spore: &Spore, sections: &str) {
    let common = "[env]\nplatform = copying\nboard_build.filesystem = littlefs\n";
    spore.write("platformio.ini", format!("{common}{sections}"));
}

/// Runs `test` in a network namespace, and fails if anything tried to leave it.
pub fn in_project(sections: &str, test: impl FnOnce(Spore) + Send) {
    Namespace::new().unwrap().enter(|| {
        let spore = Spore::new(env!("CARGO_BIN_EXE_spore"));
        let core = spore.home().join("core");
        let spore = spore
            .env("PLATFORMIO_CORE_DIR", &core)
            .env("PLATFORMIO_SETTING_ENABLE_TELEMETRY", "no")
            .env("PLATFORMIO_DISABLE_UPGRADE_CHECK", "true")
            .env("no_proxy", "*");
        install(&spore, &core);
        configure(&spore, sections);
        for environment in ["lamp", "pump", "d1_mini"] {
            spore.write(&format!("src/{environment}.bin"), image(environment));
        }
        test(spore);
        assert_eq!(packets_without_a_route(), 0, "something tried to reach the network");
    });
}

/// Puts in place what PlatformIO would fetch from its registry: a platform, and SCons.
fn install(spore: &Spore, core: &Path) {
    let write = |name: &str, contents: &str| {
        let path = core.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    };
    write("platforms/copying/platform.json", include_str!("platform/platform.json"));
    write("platforms/copying/builder/main.py", include_str!("platform/builder/main.py"));

    let mut python = spore.other(pio().with_file_name("python"));
    let script = "import SCons, platformio.dependencies as d\n\
                  print(d.get_core_dependencies()['tool-scons'])";
    python.args(["-c", script]);
    let wanted = Process::start(python, b"").finish().ok().stdout;
    let package = json!({
        "type": "tool",
        "name": "tool-scons",
        "version": wanted.trim().trim_start_matches(['~', '^']),
        "spec": {"owner": "platformio", "name": "tool-scons"},
    });
    write("packages/tool-scons/.piopm", &package.to_string());
    write("packages/tool-scons/scons.py", "import SCons.Script\nSCons.Script.main()\n");
}

fn packets_without_a_route() -> u64 {
    let counters = fs::read_to_string("/proc/thread-self/net/snmp").unwrap();
    let mut lines = counters.lines().map(str::split_whitespace);
    let mut named = lines.next().unwrap().zip(lines.next().unwrap());
    named.find(|(name, _)| *name == "OutNoRoutes").unwrap().1.parse().unwrap()
}
