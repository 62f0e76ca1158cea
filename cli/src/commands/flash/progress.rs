//! Shows the progress of flashing: a bar on a terminal, and a line for each step elsewhere.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use spore_base::units;
use spore_toolchain::flash::{FlashProgress, FlashRegion};

use crate::output::Output;

const LOADER_STEPS: &str = "To put the chip into its loader:
  1. Connect GPIO0 to GND, or hold the FLASH button.
  2. Reset the board, or power it off and on.
Flashing then starts by itself.";

pub(super) struct ProgressDisplay {
    out: Output,
    /// Hidden until the writing starts.
    bar: ProgressBar,
}

impl ProgressDisplay {
    pub fn new(out: Output) -> Result<Self> {
        let template = "{msg:26} {wide_bar} {bytes}/{total_bytes} {eta:>4}";
        let bar = ProgressBar::hidden().with_style(ProgressStyle::with_template(template)?);
        Ok(Self { out, bar })
    }

    pub fn show(&mut self, progress: FlashProgress<'_>) {
        let out = self.out;
        match progress {
            FlashProgress::WaitingForLoader { port, timeout } => {
                let timeout = units::span(timeout);
                out.note(format_args!("Waiting {timeout} for a board on {port}. {LOADER_STEPS}"));
            }
            FlashProgress::FoundBoard { flash_size } => {
                let size = units::size(flash_size.into());
                out.note(format_args!("Found an ESP8266 with {size} of flash"));
            }
            FlashProgress::UnpatchedFlash => out.warn(format_args!(
                "this board's flash is a TH25Q16HB, which Espressif's SDK patches at start-up and \
                 SPORE does not. Flashing goes on, but use another board where a failure would matter"
            )),
            FlashProgress::KeepingUnknownKey(key) => out.warn(format_args!(
                "the node stays locked with key {key}, which you do not have. If that key is lost, \
                 flash again with --unlock, or after `spore key new`"
            )),
            FlashProgress::RemovingKey(key) => {
                out.note(format_args!("Removing the node's key {key}"))
            }
            FlashProgress::Starting { total_bytes } => {
                self.bar.set_length(total_bytes);
                self.bar.reset();
                if out.animates() {
                    self.bar.set_draw_target(ProgressDrawTarget::stderr());
                }
            }
            FlashProgress::Erasing(region) => self.show_step("Erasing", region),
            FlashProgress::Writing(region) => self.show_step("Writing", region),
            FlashProgress::Written { bytes } => self.bar.inc(bytes),
        }
    }

    pub fn clear(self) {
        self.bar.finish_and_clear();
    }

    fn show_step(&self, verb: &str, region: FlashRegion) {
        let FlashRegion { name, address, length } = region;
        if !self.out.animates() {
            let size = units::size(length.into());
            self.out.note(format_args!("{verb} the {name} ({size} at {address:#x})"));
        }
        self.bar.set_message(format!("{verb} {name}"));
    }
}
