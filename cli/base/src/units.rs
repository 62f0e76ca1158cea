//! Figures as people read them.

use std::time::Duration;

/// `512 B`, `41.3 KB`, `1.0 MB`, in steps of 1,024 as flash and RAM are.
pub fn size(bytes: u64) -> String {
    match bytes {
        0..1024 => format!("{bytes} B"),
        1024..1_048_525 => format!("{:.1} KB", bytes as f64 / 1024.0),
        _ => format!("{:.1} MB", bytes as f64 / 1_048_576.0),
    }
}

/// A length of time in at most two units: `250ms`, `2.5s`, `3m 20s`, `4d 2h`.
pub fn span(time: Duration) -> String {
    let pair = |large: u64, large_unit: &str, small: u64, small_unit: &str| match small {
        0 => format!("{large}{large_unit}"),
        _ => format!("{large}{large_unit} {small}{small_unit}"),
    };
    let seconds = time.as_secs();
    match seconds {
        0 => format!("{}ms", time.as_millis()),
        1..10 if time.subsec_millis() >= 100 => {
            format!("{seconds}.{}s", time.subsec_millis() / 100)
        }
        1..60 => format!("{seconds}s"),
        60..3600 => pair(seconds / 60, "m", seconds % 60, "s"),
        3600..86_400 => pair(seconds / 3600, "h", seconds / 60 % 60, "m"),
        _ => pair(seconds / 86_400, "d", seconds / 3600 % 24, "h"),
    }
}

/// [`span`], for the milliseconds that nodes count in.
pub fn millis(ms: u64) -> String {
    span(Duration::from_millis(ms))
}

/// [`span`], for the microseconds that tasks are timed in.
pub fn micros(us: u64) -> String {
    if us < 1000 { format!("{us}µs") } else { span(Duration::from_micros(us)) }
}

/// `1 node`, `3 nodes`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_change_unit_where_they_would_round_up_to_it() {
        let sizes = [1023, 1024, 1_048_524, 1_048_525].map(size);
        assert_eq!(sizes, ["1023 B", "1.0 KB", "1023.9 KB", "1.0 MB"]);
    }

    #[test]
    fn spans_have_at_most_two_units() {
        let spans = [0, 250, 2500, 5000, 59_999, 200_000, 3_600_000, 352_800_000].map(millis);
        assert_eq!(spans, ["0ms", "250ms", "2.5s", "5s", "59s", "3m 20s", "1h", "4d 2h"]);
        assert_eq!([0, 999, 1000].map(micros), ["0µs", "999µs", "1ms"]);
    }
}
