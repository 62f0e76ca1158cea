//! `spore flash` against the ROM's own loader.

use std::fs;

use spore_protocol::layout::Slot;

use crate::noisy_line::damage_block;
use crate::site::{FAST, Site};
use crate::target::App;
use crate::workshop::AT_HOME;

const BAUD_RATES: [&str; 4] = ["115200", "230400", "460800", "921600"];

/// The rig keeps step with the host, since the faster lines race the flash chip.
pub fn at_each_speed(site: &Site<'_>) {
    let folder = site.spore.folder();
    for baud in BAUD_RATES {
        let speed = ["--baud", baud];
        let rig = site.workshop.loader(&folder, &speed);
        let arguments = [&speed[..], &AT_HOME].concat();
        site.workshop.write(&site.spore, &folder.join("tty"), App::Full, &arguments);
        drop(rig);
        assert_flashed(site);
    }
}

pub fn over_a_noisy_line(site: &Site<'_>) {
    let (folder, speed) = (site.spore.folder(), ["--baud", "921600"]);
    let rig = site.workshop.loader(&folder, &speed);
    let damaged = damage_block(&folder.join("tty"), 50, |port| {
        site.workshop.write(&site.spore, port, App::Full, &[&speed[..], &AT_HOME].concat());
    });
    assert!(damaged, "no block was damaged");
    drop(rig);
    assert_flashed(site);
}

/// Each byte of the image is in its slot, and the board boots with its config.
fn assert_flashed(site: &Site<'_>) {
    let flash = fs::read(site.spore.folder().join("flash")).unwrap();
    let bundle = site.workshop.bundle(App::Full);
    let slot = site.workshop.target.layout().slot_address(Slot::A) as usize;
    assert!(flash[slot..].starts_with(bundle.image(Slot::A)), "the flash differs from the image");
    assert_eq!(site.node_with(&flash, FAST).status()["labels"]["room"], "attic");
}
