//! Which environment is built, and whose image goes to a node.

use std::fs;

use spore_testkit::process::Process;
use spore_testkit::rom::{Board, Chip, Flash};
use spore_testkit::terminal::Terminal;

use crate::project::{BOTH, configure, image, in_project, pio, run, sent};

#[test]
#[ignore = "needs PlatformIO and SCons, root and iproute2"]
fn the_image_is_that_of_the_environment_last_asked_for() {
    in_project(BOTH, |spore| {
        for environment in ["lamp", "pump", "lamp"] {
            run(&spore, &format!("build target {environment}")).ok();
        }
        assert!(sent(&spore, "") == image("lamp"));
        assert!(sent(&spore, "pump") == image("pump"));
        let board = Board::plug(Chip::new(Flash::used(4 << 20)));
        run(&spore, &format!("flash --port {}", board.port().display())).ok();
        assert!(board.unplug().read(0, image("lamp").len()) == image("lamp"));

        fs::remove_file(spore.folder().join("src/pump.bin")).unwrap();
        run(&spore, "build pump").exits(1).says("`pio run -e pump` failed");
        run(&spore, "ota all").exits(1).says("the last build was for pump");
        run(&spore, "build fan").exits(1).says("choose lamp or pump");
    });
}

#[test]
#[ignore = "needs PlatformIO and SCons, tmux, root and iproute2"]
fn after_a_build_of_several_or_one_by_pio_itself_the_user_is_asked() {
    in_project(BOTH, |spore| {
        let built = run(&spore, "build --json").ok().json();
        assert_eq!([&built["builds"][0]["board"], &built["builds"][1]["board"]], ["lamp", "pump"]);
        run(&spore, "ota all").exits(1).says("lamp or pump");
        let terminal = Terminal::run(&spore, &["ota", "all"]);
        terminal.shows(&["1  lamp", "2  pump", "Its number"]);
        terminal.tmux(&["send-keys", "2", "Enter"]);
        terminal.shows(&["Using", "/pump/firmware.bin"]);

        run(&spore, "build lamp -o copy.bin").ok();
        assert!(fs::read(spore.folder().join("copy.bin")).unwrap() == image("lamp"));
        spore.write("src/pump.bin", image("other"));
        let mut editor = spore.other("pio");
        editor.args(["run", "-e", "pump"]);
        Process::start(editor, b"").finish().ok();
        run(&spore, "flash").exits(1).says("lamp or pump");
    });
}

#[test]
#[ignore = "needs PlatformIO and SCons, root and iproute2"]
fn the_build_folder_is_where_the_project_or_a_variable_puts_it() {
    in_project(
        "[platformio]\nbuild_dir = out\ndefault_envs = pump\n[env:lamp]\n[env:pump]\n",
        |spore| {
            spore.write(".pio/build/pump/firmware.bin", image("stale"));
            run(&spore, "ota all").exits(1).says("there is no build");
            run(&spore, "build").ok().prints("/out/pump/firmware.bin");
            assert!(!spore.folder().join("out/lamp").exists());
            assert!(sent(&spore, "") == image("pump"));

            configure(&spore, BOTH);
            spore.write(".pio/build/lamp/firmware.bin", image("stale"));
            let spore = spore.env("PLATFORMIO_BUILD_DIR", "elsewhere");
            run(&spore, "build lamp").ok().prints("/elsewhere/lamp/firmware.bin");
            assert!(sent(&spore, "") == image("lamp"));
            assert!(sent(&spore.env("PLATFORMIO_BUILD_DIR", ""), "") == image("lamp"));
        },
    );
}

#[test]
#[ignore = "needs PlatformIO and SCons, root and iproute2"]
fn a_sole_environment_is_built_from_a_subfolder_by_a_pio_that_is_not_on_the_path() {
    in_project("[env:d1_mini]\nextra_scripts = pre:name.py\n", |spore| {
        spore.write("name.py", "");
        let (home, private) = (spore.home(), spore.home().join(".platformio/penv/bin"));
        fs::create_dir_all(&private).unwrap();
        std::os::unix::fs::symlink(pio(), private.join("pio")).unwrap();
        let spore = spore.env("HOME", home).env("PATH", "");
        let mut build = spore.command(&["build", "--json"]);
        build.current_dir(spore.folder().join("src"));
        let built = Process::start(build, b"").finish().ok().json();
        assert_eq!(built["board"], "d1_mini");
        assert!(fs::read(built["file"].as_str().unwrap()).unwrap() == image("d1_mini"));

        spore.write("name.py", "Import('env')\nenv.Replace(PROGNAME='renamed')\n");
        run(&spore, "build").exits(1).says("left no").says("--image");
    });
}
