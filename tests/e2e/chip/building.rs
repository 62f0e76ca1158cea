//! `spore new` and `spore build`, as a user meets them.

use std::fs;

use crate::firmware::{Build, FULL, repository, spore};

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn a_new_app_runs_and_gives_the_same_bytes_from_any_folder() {
    // The workspace's cache saves compiling `core` again. Each app is still compiled afresh.
    let spore = spore().env("CARGO_TARGET_DIR", repository().join("target"));
    let [first, second] = ["lamp", "somewhere/else/lamp"].map(|folder| {
        spore.run(&["new", folder]).ok().prints("spore build");
        Build::with(&spore, &spore.folder().join(folder), "esp01_1m")
    });
    assert!(first.file().ends_with("lamp/target/spore/emulator.spore"), "{}", first.file());
    assert_ne!(first.file(), second.file());
    assert!(first.bundle() == second.bundle(), "the two builds differ");

    let status = first.run().status().unwrap();
    assert_eq!(status["firmware"]["app"], "lamp");
    assert_eq!(status["firmware"]["id"], first.0["id"]);
}

#[test]
#[ignore = "needs the Xtensa toolchain"]
fn an_sdk_whose_headers_disagree_is_refused() {
    // An SDK of empty files, but for the stand-in's header with one struct changed.
    let (spore, board) = (spore(), repository().join("firmware/esp8266"));
    let libraries = ["main", "pp", "net80211", "phy", "wpa", "crypto", "lwip", "gcc"];
    libraries.iter().for_each(|name| _ = spore.write(&format!("sdk/lib/lib{name}.a"), ""));
    spore.write("sdk/ld/eagle.rom.addr.v6.ld", "");
    let includes = fs::read_to_string(board.join("link/sdk-headers.h")).unwrap();
    let headers = includes.lines().filter_map(|line| line.strip_prefix("#include "));
    for name in headers.map(|name| name.trim_matches('"')).chain(["version.h", "lwip/tcp.h"]) {
        let folder = if name.contains('/') { "third_party/include" } else { "include" };
        if name != "prototypes.h" {
            spore.write(&format!("sdk/{folder}/{name}"), "");
        }
    }
    let types = fs::read_to_string(board.join("stand-in/sdk.h")).unwrap();
    let types = types.replace("#include \"../link/prototypes.h\"", "");
    spore.write("sdk/include/c_types.h", types.replace("padding_62[52]", "padding_62[56]"));

    assert!(FULL.size("image") > 0, "the app is compiled by now");
    let app = repository().join("examples/full");
    let mut build = spore.command(&["build", "--sdk", "sdk", "-o", "out.spore", "--app"]);
    let output = build.arg(app).output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(complaint.contains("offsetof(struct tcp_pcb, snd_buf) is 114 in Rust"), "{complaint}");
    assert_eq!(output.status.code(), Some(1));
    assert!(!spore.folder().join("out.spore").exists());
}

#[test]
fn missing_tools_are_named_with_the_commands_that_install_them() {
    let spore = spore().env("PATH", "").env("RUSTC", "no-such-rustc");
    spore.run(&["new", "lamp"]).ok();
    let build = spore.run(&["build", "--emulator", "--app", "lamp"]).exits(1);
    build.says("rustup component add rust-src").says("apt install gcc-xtensa-lx106");
}

#[test]
fn a_build_says_what_it_lacks() {
    let spore = spore().env("ESP8266_SDK", "");
    spore.run(&["build", "--emulator"]).exits(1).says("spore new");
    spore.run(&["build"]).exits(1).says("v3.0.6").says("--sdk");
    spore.run(&["build", "--sdk", "."]).exits(1).says("lib/libmain.a");
    spore.run(&["build", "target", "uno"]).exits(2).says("esp01_1m or d1_mini");
    spore.run(&["build", "target"]).exits(2);
}

#[test]
fn a_tilde_in_the_env_file_is_the_home_folder() {
    let spore = spore().env("ESP8266_SDK", "");
    let home = spore.folder().join("someone");
    spore.write("someone/sdk/README", "");
    spore.write(".env", "ESP8266_SDK=~/sdk\n");
    spore.env("HOME", home).run(&["build"]).exits(1).says("someone/sdk has no lib/libmain.a");
}

#[test]
fn new_leaves_what_exists_alone_and_refuses_bad_names() {
    let spore = spore();
    let notes = spore.write("lamp/notes.txt", "mine");
    spore.run(&["new", "lamp"]).exits(1).says("exists");
    assert_eq!(fs::read_dir(notes.parent().unwrap()).unwrap().count(), 1);
    for name in ["9lives", "two words", "test", &"x".repeat(33)] {
        spore.run(&["new", name]).exits(2);
    }
    spore.run(&["new", "fan", "--path", "lamp"]).exits(1).says("not a checkout");
    assert_eq!(fs::read_dir(spore.folder()).unwrap().count(), 1);

    spore.run(&["new", "fan", "--git", "file:///srv/spore", "--rev", "v1"]).ok();
    let manifest = fs::read_to_string(spore.folder().join("fan/Cargo.toml")).unwrap();
    assert!(manifest.contains(r#"spore-app = { git = "file:///srv/spore", rev = "v1" }"#));
}
