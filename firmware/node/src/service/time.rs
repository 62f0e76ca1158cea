//! Wall-clock time. The engine keeps only when it booted, so an app that never asks links none of this.

use core::fmt;

use jiff_core::Timestamp;
use jiff_core::civil::DateTime;
use jiff_core::tz::Offset;
use jiff_core::tz::posix::TimeZone;
use spore_protocol::bytes::{decimal, split_once};
use spore_protocol::config::Setting;

use super::context::Context;
use crate::base::BootTime;

/// A moment, in the node's time zone. It displays as `2031-03-30T03:00:00+02:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    unix_ms: u64,
    local: DateTime,
    offset: i32,
    /// The latest time of day that the clock has shown: after it is set back, this stands still.
    reached: TimeOfDay,
}

/// An hour and a minute. It displays as `07:30`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TimeOfDay(u16);

impl Context<'_> {
    /// The date and time, or `None` while they are not known. A service such as the stock `Clock`
    /// must find them out anew after each boot.
    pub fn time(&self) -> Option<Time> {
        Time::new(self.env.base.boot_time.get()? + self.now(), self.setting(&Time::ZONE))
    }

    /// Tells every service the time, in milliseconds since 1970 began in UTC.
    pub fn set_time(&mut self, unix_ms: u64) {
        self.env.base.boot_time = BootTime::new(unix_ms.saturating_sub(self.now()));
    }
}

impl Time {
    /// A POSIX TZ rule. Empty means UTC. The service that sets the time lists it as its own.
    pub const ZONE: Setting = Setting::checked(
        "time.zone",
        64,
        |rule| zone(rule.as_bytes()).is_some(),
        "a POSIX rule like CET-1CEST,M3.5.0,M10.5.0/3",
    );

    fn new(unix_ms: u64, rule: &[u8]) -> Option<Self> {
        let (second, zone) = (i64::try_from(unix_ms / 1000).ok()?, zone(rule));
        let offset_at = |second| {
            let stamp = Timestamp::from_second(second).ok()?;
            Some((stamp, zone.as_ref().map_or(Offset::UTC, |zone| zone.to_offset(stamp))))
        };
        let (stamp, offset) = offset_at(second)?;
        let local = stamp.to_datetime(offset);
        let mut reached = local;
        // A change at this very second counts too.
        let (next, _) = offset_at(second + 1)?;
        if let Some(change) = zone.as_ref().and_then(|zone| zone.previous_transition(next)) {
            let (last, old_offset) = offset_at(change.timestamp().as_second() - 1)?;
            reached = reached.max(last.to_datetime(old_offset));
        }
        Some(Self { unix_ms, local, offset: offset.seconds(), reached: TimeOfDay::of(reached) })
    }

    /// Milliseconds since 1970 began in UTC.
    pub fn unix_ms(&self) -> u64 {
        self.unix_ms
    }

    /// The year, the month from 1 and the day from 1.
    pub fn date(&self) -> (u16, u8, u8) {
        let date = self.local.date();
        (date.year() as u16, date.month() as u8, date.day() as u8)
    }

    /// From 1 for Monday to 7 for Sunday.
    pub fn weekday(&self) -> u8 {
        self.local.date().weekday().to_monday_one_offset() as u8
    }

    pub fn hour(&self) -> u8 {
        self.local.time().hour() as u8
    }

    pub fn minute(&self) -> u8 {
        self.local.time().minute() as u8
    }

    pub fn second(&self) -> u8 {
        self.local.time().second() as u8
    }

    /// Seconds ahead of UTC, with daylight saving.
    pub fn utc_offset(&self) -> i32 {
        self.offset
    }

    /// Whether `from` has come and `until` has not, which may be on the next day.
    ///
    /// A time that daylight saving skips comes at the change. One that it repeats comes only the
    /// first time, so a daily span starts and ends once.
    pub fn is_between(&self, from: TimeOfDay, until: TimeOfDay) -> bool {
        let (has_begun, has_ended) = (self.reached >= from, self.reached >= until);
        if from <= until { has_begun && !has_ended } else { has_begun || !has_ended }
    }
}

#[inline(never)]
fn zone(rule: &[u8]) -> Option<TimeZone> {
    TimeZone::parse(rule).ok()
}

impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, month, day) = self.date();
        let [year, month, day, second] =
            [year.into(), month.into(), day.into(), u32::from(self.second())];
        let (clock, sign) = (TimeOfDay::of(self.local), if self.offset < 0 { "-" } else { "+" });
        let offset = TimeOfDay((self.offset.unsigned_abs() / 60) as u16);
        write!(formatter, "{year}-{month:02}-{day:02}T{clock}:{second:02}{sign}{offset}")
    }
}

impl TimeOfDay {
    /// `None` past 23:59.
    pub const fn new(hour: u8, minute: u8) -> Option<Self> {
        if hour < 24 && minute < 60 { Some(Self(hour as u16 * 60 + minute as u16)) } else { None }
    }

    /// Reads `7:30` or `07:30`.
    pub fn parse(text: impl AsRef<[u8]>) -> Option<Self> {
        let (hour, minute) = split_once(text.as_ref(), b":")?;
        let number = |digits| u8::try_from(decimal(digits)?).ok();
        Self::new(number(hour)?, number(minute)?).filter(|_| hour.len() <= 2 && minute.len() == 2)
    }

    /// A setting that is empty or holds a time of day.
    pub const fn setting(key: &'static str) -> Setting {
        Setting::checked(key, 5, |text| Self::parse(text).is_some(), "a time of day like 07:30")
    }

    fn of(local: DateTime) -> Self {
        Self(local.time().hour() as u16 * 60 + local.time().minute() as u16)
    }
}

impl fmt::Display for TimeOfDay {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:02}:{:02}", u32::from(self.0 / 60), u32::from(self.0 % 60))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const BERLIN: &str = "CET-1CEST,M3.5.0,M10.5.0/3";
    /// 01:00 UTC on 30 March and 26 October 2031.
    const SPRING: u64 = 1_932_598_800;
    const AUTUMN: u64 = 1_950_742_800;

    fn at(second: u64, rule: &str) -> Time {
        Time::new(second * 1000, rule.as_bytes()).unwrap()
    }

    /// When the span starts and ends, within three hours of `change`.
    fn switches(rule: &str, change: u64, from: &str, until: &str) -> Vec<String> {
        let [from, until] = [from, until].map(|text| TimeOfDay::parse(text).unwrap());
        let is_on = |second| at(second, rule).is_between(from, until);
        let seconds = (change - 10_800..change + 10_800).step_by(60);
        let changes = seconds.filter(|second| is_on(*second) != is_on(second - 1));
        changes.map(|second| at(second, rule).to_string()[11..].to_owned()).collect()
    }

    #[test]
    fn follows_the_rule_of_the_zone() {
        for (second, rule, expected) in [
            (SPRING - 1, BERLIN, "2031-03-30T01:59:59+01:00"),
            (SPRING, BERLIN, "2031-03-30T03:00:00+02:00"),
            (AUTUMN - 1, BERLIN, "2031-10-26T02:59:59+02:00"),
            (AUTUMN, BERLIN, "2031-10-26T02:00:00+01:00"),
            (SPRING, "", "2031-03-30T01:00:00+00:00"),
            (SPRING, "NST3:30NDT,M3.2.0,M11.1.0", "2031-03-29T22:30:00-02:30"),
            (SPRING, "AEST-10AEDT,M10.1.0,M4.1.0/3", "2031-03-30T12:00:00+11:00"),
            (SPRING, "<+0545>-5:45", "2031-03-30T06:45:00+05:45"),
            (1 << 32, "UTC0", "2106-02-07T06:28:16+00:00"),
        ] {
            assert_eq!(at(second, rule).to_string(), expected);
        }
        assert_eq!(at(SPRING, BERLIN).weekday(), 7);
        assert_eq!(Time::new(u64::MAX, b""), None);
    }

    #[test]
    fn a_span_starts_and_ends_once_whatever_the_clock_does() {
        let switches = |change, from, until| switches(BERLIN, change, from, until);
        assert_eq!(switches(SPRING, "23:30", "00:30"), ["23:30:00+01:00", "00:30:00+01:00"]);
        assert_eq!(switches(SPRING, "02:30", "04:00"), ["03:00:00+02:00", "04:00:00+02:00"]);
        assert_eq!(switches(SPRING, "01:00", "02:30"), ["01:00:00+01:00", "03:00:00+02:00"]);
        assert_eq!(switches(AUTUMN, "01:00", "02:30"), ["01:00:00+02:00", "02:30:00+02:00"]);
        assert_eq!(switches(AUTUMN, "02:30", "03:00"), ["02:30:00+02:00", "03:00:00+01:00"]);
        assert_eq!(switches(AUTUMN, "02:30", "02:30"), [""; 0]);
    }

    #[test]
    fn so_it_does_where_the_clocks_change_at_midnight_in_the_south() {
        let switches = |change, from, until| {
            switches("<-04>4<-03>,M9.1.6/24,M4.1.6/24", change, from, until).join(" ")
        };
        // Santiago in 2031: 6 April at 03:00 UTC, and 7 September at 04:00.
        let (back, forward) = (1_933_210_800, 1_946_520_000);
        assert_eq!(switches(back, "23:30", "00:00"), "23:30:00-03:00 00:00:00-04:00");
        assert_eq!(switches(back, "22:00", "23:15"), "22:00:00-03:00 23:15:00-03:00");
        assert_eq!(switches(forward, "23:30", "00:30"), "23:30:00-04:00 01:00:00-03:00");
        assert_eq!(switches(forward, "00:00", "02:00"), "01:00:00-03:00 02:00:00-03:00");
    }

    /// Near enough to a rule that many are taken, with each number up to its limit and past it.
    fn rule() -> impl Strategy<Value = String> {
        let offset = "[+-]?(0|1|12|24|25)(:(00|59)(:59)?)?";
        let day = "(J(0|1|59|60|365|366)|0|59|365|366|M(1|2|12|13)[.][1-5][.][0-6])";
        let change = format!(",{day}(/-?(0|2|24|167|168)(:59:59)?)?");
        let name = "([A-Z]{3,4}|<[-+0-9A-Z]{2,36}>)";
        let pattern = format!("{name}{offset}({name}({offset})?{change}{change})?|[ -~]{{0,64}}");
        proptest::string::string_regex(&pattern).unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000,
            rng_seed: RngSeed::Fixed(4210),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_rule_gives_a_time_even_around_new_year(
            rule in rule(),
            year in 50..130_u64,
            from_new_year in prop_oneof![-700_000..700_000_i64, 0..31_556_952_i64],
            anything in 0..1_u64 << 56,
        ) {
            let time = at((year * 31_556_952).strict_add_signed(from_new_year), &rule);
            prop_assert!(time.utc_offset().abs() <= 26 * 3600);
            prop_assert_eq!(time.to_string().len(), "2031-03-30T03:00:00+02:00".len());
            // The first moment, the last that has a date, and whatever a service may set.
            for unix_ms in [0, Timestamp::MAX.as_second() as u64 * 1000 - 1000, anything] {
                let time = Time::new(unix_ms, rule.as_bytes());
                prop_assert!(time.is_none_or(|time| time.date().0 <= 9999));
            }
        }
    }

    #[test]
    fn wrong_zones_and_times_of_day_are_refused() {
        for rule in ["Europe/Berlin", "CET", "CET-1CEST", "CET-1CEST,M13.5.0,M10.5.0", "CET-25"] {
            assert!(!Time::ZONE.kind.allows(rule.as_bytes()), "{rule}");
        }
        assert!(Time::ZONE.kind.allows(BERLIN.as_bytes()));
        for text in ["24:00", "7:60", "7:3", "7", ":30", "007:30", "7:30:00", "-1:30"] {
            assert_eq!(TimeOfDay::parse(text), None, "{text}");
        }
        assert_eq!(TimeOfDay::parse("7:05").unwrap().to_string(), "07:05");
    }
}
