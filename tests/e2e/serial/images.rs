//! Images that are not SPORE's: what `image info` says of them, and what `flash` and `ota` do.

use serde_json::json;
use spore_testkit::classic::{ClassicNode, ClassicOptions, arduino_image};
use spore_testkit::rom::Flash;

use crate::bench::{MB, bootloader, flash, user};

fn with_settings(settings: [u8; 2]) -> Vec<u8> {
    let mut image = arduino_image(20_000, 4 << 20, 1);
    image[2..4].copy_from_slice(&settings);
    image
}

#[test]
fn an_image_with_a_changed_header_and_a_file_system_is_written_as_it_is() {
    let spore = user();
    let mut image = with_settings([3, 0x20]);
    let app_size = image.len();
    image.resize(0x8000, 0xFF);
    image.extend(b"littlefs");
    spore.write("merged.bin", &image);

    let info = spore.run(&["image", "info", "merged.bin", "--json"]).ok().json();
    assert_eq!([&info["flashMode"], &info["original"]["flashMode"]], ["DOUT", "DIO"]);
    assert_eq!(info["checked"], json!([{ "by": "CRC-32", "offset": 0, "size": app_size }]));
    assert_eq!(info["unchecked"], json!([{ "offset": app_size, "size": image.len() - app_size }]));
    assert_eq!([&info["hasCrc"], &info["fullyChecked"]], [true, false]);

    let mut board = Flash::used(MB);
    flash(&spore, &mut board, &["--image", "merged.bin"]).ok();
    assert!(board.bytes.starts_with(&image));
}

#[test]
fn a_file_that_may_have_been_cut_is_not_called_intact() {
    let spore = user();
    spore.write("other.bin", [&bootloader()[..], b"code that runs from flash"].concat());
    let info = spore.run(&["image", "info", "other.bin"]).ok();
    let info = info.prints("32 bytes at 0x0, by their 8-bit checksum").prints("25 bytes at 0x20");
    assert!(!info.prints("cut short").prints("unknown").stdout.contains("yes"));

    spore.write("arduino.bin", with_settings([3, 0x40]));
    spore.run(&["image", "info", "arduino.bin"]).ok().prints("yes, by its CRC-32");
}

#[test]
fn a_classic_node_is_sent_a_changed_flash_mode_and_never_a_changed_size() {
    let spore = user();
    let node = ClassicNode::start(ClassicOptions::default());
    let address = node.address().to_string();
    let update = ["ota", "update", &address, "--image", "image.bin"];

    let mut resized = arduino_image(20_000, 1 << 20, 1);
    resized[3] = 0x40;
    spore.write("image.bin", resized);
    spore.run(&update).exits(1).says("flash size in its header was changed");
    assert_eq!(node.uploaded(), 0);

    spore.write("image.bin", with_settings([3, 0x40]));
    spore.run(&update).ok();
    assert_eq!(node.installed().len(), 1);
}
