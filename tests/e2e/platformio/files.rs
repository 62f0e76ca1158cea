//! `spore mkfs` and `spore flashfs`.

use std::fs;

use crate::project::{in_project, run};
use crate::validate::assert_valid;

#[test]
#[ignore = "needs PlatformIO and SCons, root and iproute2"]
fn the_data_folder_is_packed_and_written_for_one_environment() {
    let sections = "[env:lamp]\nupload_port = usual\n[env:pump]\nboard_build.filesystem = own\n";
    in_project(sections, |spore| {
        let read = |name: &str| fs::read_to_string(spore.folder().join(name)).unwrap();
        spore.write("data/index.html", "hello");
        run(&spore, "flashfs --port board").exits(1).says("lamp or pump");
        let packed = run(&spore, "mkfs target pump --json").ok().json();
        assert_valid("cli-file-system", &packed);
        assert_eq!(read(packed["file"].as_str().unwrap()), "pump hello");
        assert_eq!(packed["flashed"], false);

        spore.write("data/index.html", "again");
        let flashed = run(&spore, "flashfs --port board --json").ok().json();
        assert_valid("cli-file-system", &flashed);
        assert_eq!((read("board").as_str(), &flashed["port"]), ("pump again", &"board".into()));

        run(&spore, "build lamp").ok();
        run(&spore, "flashfs").ok().prints("lamp on usual").prints("littlefs.bin");
        assert_eq!(read("usual"), "lamp again");
        run(&spore, "flashfs --port no/board")
            .exits(1)
            .says("uploadfs --upload-port no/board` failed");
    });
}
