//! What ends up in the flash.

use std::time::Duration;

use serde_json::json;
use spore_protocol::layout::{Layout, SECTOR, Slot};
use spore_testkit::classic::arduino_image;
use spore_testkit::rom::{Board, Chip, Flash};

use crate::bench::{MB, RADIO_DATA, bootloader, bundle, flash, flash_chip, port, user};

#[test]
fn a_bundle_makes_a_bootable_board_and_leaves_nothing_that_would_mislead_it() {
    for (target, layout) in [("esp01_1m", &Layout::ONE_MB), ("d1_mini", &Layout::FOUR_MB)] {
        let (spore, bundle) = (user(), bundle(target, "2.0.0", 300_000));
        spore.write(&format!("target/spore/{target}.spore"), bundle.as_bytes());
        let mut chip = Flash::used(layout.flash_size as usize);
        flash(&spore, &mut chip, &["target", target]).ok().prints("Flashed lamp 2.0.0");

        let mut boot = bootloader();
        (boot[2], boot[3]) = (3, layout.map << 4);
        assert_eq!(chip.read(0, boot.len()), boot, "DOUT, and the layout's map");
        let image = bundle.image(Slot::A);
        assert!(chip.read(0x1000, image.len()) == image);

        let end = layout.flash_size;
        assert_eq!(chip.read(end - 4 * SECTOR, 128), RADIO_DATA);
        assert!(chip.is_erased(end - 5 * SECTOR, SECTOR), "the radio's calibration");
        assert!(chip.is_erased(end - 3 * SECTOR, 3 * SECTOR), "the system parameters");
        assert!(chip.is_erased(layout.journal_sectors()[0], 2 * SECTOR));
        assert!(chip.is_erased(layout.slot_address(Slot::B), SECTOR));
        assert_eq!(chip.rewrites, 0);
    }
}

#[test]
fn the_result_names_the_node_and_says_that_it_needs_a_reset() {
    let board = Board::plug(Chip::new(Flash::used(4 * MB)));
    let result = user().run(&["flash", "--no-reset", "--json", "--port", port(&board)]).ok().json();
    let expected = json!({
        "ok": true,
        "port": port(&board),
        "mac": "5C:CF:7F:12:34:56",
        "flashSize": 4 * MB,
        "flashSlowed": false,
        "firmware": "lamp 1.0.0 for esp01_1m",
        "config": { "kept": false, "hostname": "esp-5CCF7F123456", "ssid": null, "keyId": null },
        "restarted": false,
    });
    assert_eq!(result, expected);
    assert!(!board.chip().in_loader, "the firmware was started");
}

#[test]
fn in_a_platformio_project_its_image_is_written_as_it_is() {
    let (spore, image) = (user(), arduino_image(70_001, 4 << 20, 1));
    std::fs::remove_dir_all(spore.folder().join("sdk")).unwrap();
    spore.write(".pio/build/d1_mini/firmware.bin", &image);
    let mut chip = Flash::used(4 * MB);
    flash(&spore, &mut chip, &["target", "d1_mini"]).ok();
    assert!(chip.read(0, image.len()) == image);
    let rest = image.len().next_multiple_of(2 * SECTOR as usize);
    assert!(chip.bytes[rest..].iter().all(|&byte| byte == 0x5A), "its file system is spared");
}

#[test]
fn without_reset_lines_it_explains_the_steps_and_starts_by_itself() {
    let board = Board::plug(Chip::new(Flash::used(MB)));
    board.chip().in_loader = false;
    let spore = user();
    let flashing = spore.spawn(&["flash", "--port", port(&board)]);
    flashing.wait_for_stderr("Connect GPIO0 to GND");
    // The boot banner, as it reads at the wrong baud rate.
    board.print(b"rl\0l\x9c\x9e|\0\x8cl\xe0|\x02\xdb\x0c\xc0\x8c\x0cl\xec\x0cb|\x8e\x82");
    board.chip().in_loader = true;
    flashing.finish().ok().says("Waiting 30s").prints("power the board off and on");
}

#[test]
fn a_damaged_block_is_sent_again() {
    let mut clean = Flash::used(MB);
    flash(&user(), &mut clean, &[]).ok();
    for (blocks, headers) in [(1, 0), (2, 0), (0, 2), (1, 1)] {
        let mut chip = Chip::new(Flash::used(MB));
        (chip.damaged_blocks, chip.damaged_headers) = (blocks, headers);
        let (finished, noisy) = flash_chip(&user(), chip, &[]);
        finished.ok();
        assert!(noisy == clean, "{blocks} damaged blocks and {headers} damaged headers");
    }
}

#[test]
fn a_line_that_damages_every_block_is_given_up() {
    let mut chip = Chip::new(Flash::used(MB));
    chip.damaged_blocks = usize::MAX;
    flash_chip(&user(), chip, &[]).0.exits(1).says("lower --baud").says("arrived damaged");
}

#[test]
fn a_busy_flash_is_waited_for_at_any_baud_rate() {
    for (baud, milliseconds) in [(460_800, 10), (921_600, 10), (115_200, 200)] {
        let mut chip = Chip::new(Flash::used(MB));
        (chip.baud, chip.status_write) = (baud, Duration::from_millis(milliseconds));
        flash_chip(&user(), chip, &["--baud", &baud.to_string()]).0.ok().prints("1.0 MB of flash");
    }
}

#[test]
fn a_flash_that_stays_busy_is_left_as_it_is() {
    let mut chip = Chip::new(Flash::used(MB));
    chip.status_write = Duration::MAX;
    let (finished, after) = flash_chip(&user(), chip, &[]);
    finished.exits(1).says("nothing was changed").says("3.3 V supply");
    assert!(after == Flash::used(MB));
}

#[test]
fn one_bad_bit_stops_the_flashing_and_its_block_is_not_written_twice() {
    let mut chip = Chip::new(Flash::used(MB));
    chip.bad_bits = vec![0x1523];
    let (finished, after) = flash_chip(&user(), chip, &[]);
    finished.exits(1).says("does not hold what was written at 0x1400");
    assert_eq!(after.rewrites, 0);
}

#[test]
fn bad_bits_that_cancel_in_the_checksum_are_found_at_the_start_of_a_part() {
    let mut chip = Chip::new(Flash::used(MB));
    chip.bad_bits = vec![4, 5];
    flash_chip(&user(), chip, &[]).0.exits(1).says("does not hold what was written at 0x0");
}

#[test]
fn an_xmc_flash_is_slowed_in_the_header_at_0_and_nowhere_else() {
    let (spore, mut usual, mut xmc) = (user(), Flash::used(MB), Flash::used(MB));
    xmc.maker_and_type = [0x20, 0x40];
    flash(&spore, &mut usual, &[]).ok();
    flash(&spore, &mut xmc.clone(), &[]).ok().prints("26.7 MHz");
    assert_eq!(flash(&spore, &mut xmc, &["--json"]).ok().json()["flashSlowed"], true);
    assert_eq!(xmc.bytes[3], Layout::ONE_MB.map << 4 | 1);
    xmc.bytes[3] = usual.bytes[3];
    assert!(xmc.bytes == usual.bytes);
}

#[test]
fn another_image_keeps_its_speed_on_an_xmc_flash() {
    let (spore, image, mut xmc) = (user(), arduino_image(9000, 1 << 20, 1), Flash::used(MB));
    xmc.maker_and_type = [0x20, 0x40];
    spore.write("sketch.bin", &image);
    let result = flash(&spore, &mut xmc, &["--image", "sketch.bin", "--json"]).ok().json();
    assert_eq!(result["flashSlowed"], false);
    assert!(xmc.bytes.starts_with(&image));
}

#[test]
fn only_the_flash_that_the_sdk_would_patch_gets_a_warning() {
    for (size, is_patched) in [(2 * MB, true), (MB, false)] {
        let mut chip = Flash::used(size);
        chip.maker_and_type = [0xEB, 0x60];
        let finished = flash(&user(), &mut chip, &[]).ok();
        assert_eq!(finished.stderr.contains("TH25Q16HB"), is_patched);
    }
}

#[test]
fn a_flash_that_takes_nothing_is_not_called_flashed() {
    let mut chip = Chip::new(Flash::used(MB));
    chip.write_protected = true;
    flash_chip(&user(), chip, &[]).0.exits(1).says("does not hold what was written");
}

#[test]
fn a_board_that_dies_midway_gets_a_message_and_a_second_run_mends_it() {
    let mut chip = Chip::new(Flash::used(MB));
    chip.operations_left = Some(11);
    let (finished, mut chip) = flash_chip(&user(), chip, &[]);
    finished.exits(1).says("flashing stopped at the firmware").says("flashed again");
    flash(&user(), &mut chip, &[]).ok();
    let bundle = bundle("esp01_1m", "1.0.0", 5000);
    assert!(chip.read(0x1000, bundle.image(Slot::A).len()) == bundle.image(Slot::A));
}
