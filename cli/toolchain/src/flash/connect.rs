//! Getting the chip into its loader, by its reset lines or with the user's help.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::loader::Loader;
use super::progress::{FlashProgress, OnProgress};

const SYNCS_PER_ROUND: usize = 5;
/// One with each of the two timings that boards need.
const RESET_ROUNDS: usize = 2;

/// Whether the reset lines did it, so that they will also restart the board.
pub(super) fn connect(
    loader: &mut Loader,
    port: &str,
    may_reset: bool,
    wait: Duration,
    on_progress: OnProgress<'_>,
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
            on_progress(FlashProgress::WaitingForLoader { port, timeout: wait });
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
