//! Pauses between attempts to connect.

use std::time::Duration;

use tokio::time::Instant;

const FIRST: Duration = Duration::from_millis(250);
const LONGEST: Duration = Duration::from_secs(15);

/// Waits between attempts to connect: twice as long each time, and afresh after one that lasted.
pub struct Backoff {
    pause: Duration,
    attempt_began: Instant,
}

impl Default for Backoff {
    fn default() -> Self {
        Self::new()
    }
}

impl Backoff {
    pub fn new() -> Self {
        Self { pause: FIRST, attempt_began: Instant::now() }
    }

    pub async fn wait(&mut self) {
        let pause = self.next(self.attempt_began.elapsed());
        // Spreads out connections that broke together.
        let share = f64::from(getrandom::u32().unwrap_or(0)) / f64::from(u32::MAX);
        tokio::time::sleep(pause.mul_f64(1.0 - share / 4.0)).await;
        self.attempt_began = Instant::now();
    }

    fn next(&mut self, attempt_lasted: Duration) -> Duration {
        let pause = if attempt_lasted > LONGEST { FIRST } else { self.pause };
        self.pause = (pause * 2).min(LONGEST);
        pause
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_up_to_a_limit_and_start_again_after_a_lasting_connection() {
        let mut backoff = Backoff::new();
        let pauses = [0, 0, 5, 0, 0, 0, 0, 0, 60, 0]
            .map(|lasted| backoff.next(Duration::from_secs(lasted)).as_millis());
        assert_eq!(pauses, [250, 500, 1000, 2000, 4000, 8000, 15_000, 15_000, 250, 500]);
    }
}
