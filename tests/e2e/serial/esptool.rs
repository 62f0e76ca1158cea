//! The vendor's own flasher judges the model, and our use of it.

use spore_testkit::process::{Finished, Process};
use spore_testkit::rom::{Board, Chip, Flash};
use spore_testkit::spore::Spore;

use crate::bench::{MB, flash, port, user};

fn esptool(spore: &Spore, board: &Board, args: &[&str]) -> Finished {
    let mut command = spore.other("esptool");
    command.args(["--chip", "esp8266", "--port", port(board), "--no-stub"]);
    command.args(["--before", "no-reset", "--after", "no-reset"]).args(args);
    Process::start(command, b"").finish().ok()
}

#[test]
#[ignore = "needs esptool"]
fn esptool_reads_the_same_mac_and_flash_size() {
    let board = Board::plug(Chip::new(Flash::used(4 * MB)));
    esptool(&user(), &board, &["flash-id"]).prints("5c:cf:7f:12:34:56").prints("flash size: 4MB");
}

#[test]
#[ignore = "needs esptool and SPORE_TEST_IMAGES"]
fn esptool_leaves_the_same_flash_from_a_real_arduino_image() {
    let folder = std::env::var("SPORE_TEST_IMAGES").expect("SPORE_TEST_IMAGES is set");
    let image = format!("{folder}/esp-linker-esp8266.bin");
    let (spore, board) = (user(), Board::plug(Chip::new(Flash::used(4 * MB))));
    esptool(&spore, &board, &["write-flash", "0", &image]);

    let mut ours = Flash::used(4 * MB);
    flash(&spore, &mut ours, &["--image", &image]).ok();
    assert!(ours.bytes.starts_with(&std::fs::read(&image).unwrap()));
    assert!(ours == board.unplug());
}

#[test]
#[ignore = "needs esptool and SPORE_TEST_IMAGES"]
fn what_esptool_merges_from_a_real_arduino_image_is_flashed() {
    let folder = std::env::var("SPORE_TEST_IMAGES").expect("SPORE_TEST_IMAGES is set");
    let image = format!("{folder}/esp-linker-esp8266.bin");
    let spore = user();
    spore.write("files.bin", b"littlefs".repeat(1000));
    for (options, is_fully_checked) in [
        ("--flash-mode dout", true),
        ("--flash-mode qio --flash-freq 80m --flash-size 1MB --pad-to-size 1MB", true),
        ("--flash-size 2MB-c1 0x70000 files.bin", false),
    ] {
        let mut merge = spore.other("esptool");
        merge.args(["--chip", "esp8266", "merge-bin", "-o", "merged.bin"]);
        merge.args(options.split(' ')).args(["0", &image]);
        Process::start(merge, b"").finish().ok();

        let info = spore.run(&["image", "info", "merged.bin", "--json"]).ok().json();
        assert_eq!(info["original"]["flashMode"], "DIO", "{options}");
        assert_eq!(info["fullyChecked"], is_fully_checked, "{options}");
        let mut board = Flash::used(4 * MB);
        flash(&spore, &mut board, &["--image", "merged.bin"]).ok();
        assert!(
            board.bytes.starts_with(&std::fs::read(spore.folder().join("merged.bin")).unwrap())
        );
    }
}
