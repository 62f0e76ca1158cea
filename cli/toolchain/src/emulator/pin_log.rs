//! Which changes of pins are worth a line in the log.

use std::collections::BTreeMap;

/// More changes than this between two sleeps of the chip mark the pin of a bus.
const MOST_CHANGES: u32 = 8;

#[derive(Default)]
pub(super) struct PinLog {
    changes: BTreeMap<u32, u32>,
    levels: BTreeMap<u32, bool>,
}

impl PinLog {
    /// Nothing for the pin of a bus, which would bury the serial log.
    pub fn line(&mut self, pin: u32, is_high: bool) -> Option<String> {
        // An open-drain pin reports only its lows, so its level repeats.
        if self.levels.insert(pin, is_high) == Some(is_high) {
            return None;
        }
        let changes = self.changes.entry(pin).or_default();
        if *changes > MOST_CHANGES {
            return None;
        }
        *changes += 1;
        Some(if *changes > MOST_CHANGES {
            format!("pin {pin} changes as fast as a bus, and is no longer logged")
        } else {
            format!("pin {pin} {}", if is_high { "high" } else { "low" })
        })
    }

    pub fn chip_sleeps(&mut self) {
        self.changes.retain(|_, changes| *changes > MOST_CHANGES);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bus_is_named_once_and_a_relay_is_always_logged() {
        let (mut log, mut bus) = (PinLog::default(), Vec::new());
        for _ in 0..20 {
            bus.extend((0..50).filter_map(|edge| log.line(5, edge % 2 == 0)));
            assert_eq!(log.line(12, true).as_deref(), Some("pin 12 high"));
            assert_eq!(log.line(12, false).as_deref(), Some("pin 12 low"));
            assert_eq!(log.line(12, false), None);
            log.chip_sleeps();
        }
        assert_eq!(bus.len(), 9);
        assert!(bus[8].contains("no longer logged"));
    }
}
