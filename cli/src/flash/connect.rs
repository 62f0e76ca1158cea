//! Getting the chip into its loader, by its reset lines or with the user's help.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::loader::Loader;
use crate::output::Output;
use spore_base::units;

const SYNCS_PER_ROUND: usize = 5;
/// One with each of the two timings that boards need.
const RESET_ROUNDS: usize = 2;
const STEPS: &str = "To put the chip into its loader:
  1. Connect GPIO0 to GND, or hold the FLASH button.
  2. Reset the board, or power it off and on.
Flashing then starts by itself.";

/// Whether the reset lines did it, so that they will also restart the board.
pub(super) fn connect(
    loader: &mut Loader,
    port: &str,
    may_reset: bool,
    wait: Duration,
    out: Output,
) -> Result<bool> {
    let start = Instant::now();
    // Then someone has grounded GPIO0 by hand, and the reset lines may lead nowhere.
    if may_reset && loader.sync() {
        return Ok(false);
    }
    let mut explained = false;
    for round in 0.. {
        let was_reset = may_reset
            && round < RESET_ROUNDS
            && loader.connection.reset_to_flash(round > 0).is_ok();
        let round_began = Instant::now();
        if (0..SYNCS_PER_ROUND).any(|_| loader.sync()) {
            return Ok(was_reset);
        }
        if !was_reset && !std::mem::replace(&mut explained, true) {
            out.note(format_args!("Waiting {} for a board on {port}. {STEPS}", units::span(wait)));
        }
        if explained && start.elapsed() >= wait {
            break;
        }
        // A port that has gone fails at once.
        std::thread::sleep(Duration::from_millis(100).saturating_sub(round_began.elapsed()));
    }
    bail!(
        "no loader answered on {port}, and nothing was changed; check that GPIO0 is grounded at \
         reset, that TX goes to RX and RX to TX, and that CH_PD has 3.3 V"
    )
}
