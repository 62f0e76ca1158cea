//! The steps of a waveform, and PWM as two of them.

/// In hertz. Each edge costs the chip an interrupt.
pub const FASTEST_PWM: u32 = 10_000;
/// The chip compares times by their difference, in 32 bits.
const LONGEST_HOLD_US: u32 = 1_000_000_000;

/// Levels for some of a waveform's pins, and how long until the next step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step {
    high: u16,
    low: u16,
    hold_us: u32,
}

impl Step {
    /// Changes no pin, and is followed by the next step within about a microsecond.
    pub const fn new() -> Self {
        Self { high: 0, low: 0, hold_us: 0 }
    }

    #[must_use]
    pub const fn high(self, pin: u8) -> Self {
        self.set(pin, true)
    }

    #[must_use]
    pub const fn low(self, pin: u8) -> Self {
        self.set(pin, false)
    }

    #[must_use]
    pub const fn set(mut self, pin: u8, high: bool) -> Self {
        let bit = if pin < 16 { 1 << pin } else { 0 };
        self.high = if high { self.high | bit } else { self.high & !bit };
        self.low = if high { self.low & !bit } else { self.low | bit };
        self
    }

    /// At most 1,000 s.
    #[must_use]
    pub const fn hold_us(mut self, us: u32) -> Self {
        self.hold_us = if us < LONGEST_HOLD_US { us } else { LONGEST_HOLD_US };
        self
    }

    /// For the boards: the pins that go high, those that go low, and the hold.
    #[doc(hidden)]
    #[inline(always)]
    pub const fn parts(&self) -> (u32, u32, u32) {
        (self.high as u32, self.low as u32, self.hold_us)
    }
}

/// One period, where `duty` is a share of `u16::MAX`. Only the two extremes give a steady level.
pub fn pwm_steps(pin: u8, period_us: u32, duty: u16) -> [Step; 2] {
    let (high, low) = (Step::new().high(pin), Step::new().low(pin));
    match duty {
        0 => [low; 2],
        u16::MAX => [high; 2],
        _ => {
            let high_us = ((u64::from(period_us) * u64::from(duty) + 0x8000) >> 16) as u32;
            let high_us = high_us.min(period_us.saturating_sub(1)).max(1);
            [high.hold_us(high_us), low.hold_us(period_us.saturating_sub(high_us))]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_word_on_a_pin_counts() {
        let step = Step::new().high(4).low(4).high(15).high(16).hold_us(u32::MAX);
        assert_eq!(step.parts(), (1 << 15, 1 << 4, LONGEST_HOLD_US));
    }

    #[test]
    fn pwm_keeps_its_period_and_is_steady_only_at_the_extremes() {
        let holds = |period_us, duty| pwm_steps(0, period_us, duty).map(|step| step.parts().2);
        assert_eq!(holds(1000, u16::MAX / 4), [250, 750]);
        assert_eq!(holds(1_000_000, 0x8000), [500_000, 500_000]);
        assert_eq!(holds(100, 1), [1, 99]);
        assert_eq!(holds(100, u16::MAX - 1), [99, 1]);
        assert_eq!(pwm_steps(0, 100, 0), [Step::new().low(0); 2]);
        assert_eq!(pwm_steps(0, 100, u16::MAX), [Step::new().high(0); 2]);
    }
}
