//! A user with a build, an SDK and a board.

use spore_protocol::bundle::{Bundle, synthetic};
use spore_protocol::config::{RECORD_LEN, Store};
use spore_protocol::layout::Layout;
use spore_testkit::process::Finished;
use spore_testkit::rom::{Board, Chip, Flash};
use spore_testkit::sdk;
pub use spore_testkit::sdk::{RADIO_DATA, bootloader};
use spore_testkit::spore::Spore;

pub const MB: usize = 1 << 20;

pub fn bundle(board: &str, version: &str, size: usize) -> Bundle {
    synthetic("lamp", version, board, size, false).unwrap()
}

/// Has two files of our own in place of the SDK, and a last build for the ESP-01.
pub fn user() -> Spore {
    let spore = Spore::new(env!("CARGO_BIN_EXE_spore")).env("ESP8266_SDK", "sdk");
    sdk::write(&spore);
    spore.write("target/spore/esp01_1m.spore", bundle("esp01_1m", "1.0.0", 5000).as_bytes());
    spore
}

/// Plugs the chip in, runs `spore flash`, and unplugs it.
#[track_caller]
pub fn flash_chip(spore: &Spore, chip: Chip, args: &[&str]) -> (Finished, Flash) {
    let board = Board::plug(chip);
    let finished = spore.run(&[&["flash"], args, &["--port", port(&board)]].concat());
    (finished, board.unplug())
}

#[track_caller]
pub fn flash(spore: &Spore, flash: &mut Flash, args: &[&str]) -> Finished {
    let (finished, after) = flash_chip(spore, Chip::new(flash.clone()), args);
    *flash = after;
    finished
}

pub fn port(board: &Board) -> &str {
    board.port().to_str().unwrap()
}

/// The config that a node would start with.
pub fn stored(flash: &Flash, layout: &Layout) -> Option<Store> {
    let [first, second] =
        layout.config_sectors().map(|at| flash.read(at, RECORD_LEN).try_into().unwrap());
    Store::load([&first, &second]).map(|(store, _)| store)
}
