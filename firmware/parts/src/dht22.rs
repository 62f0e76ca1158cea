//! Aosong's DHT22, or AM2302: temperature and humidity, as pulse widths on one wire.

use std::collections::VecDeque;

use crate::{MS, Part, US, Wires};

const WARM_UP: u64 = 1000 * MS;
const BETWEEN_READINGS: u64 = 2000 * MS;
const SHORTEST_START: u64 = 800 * US;
const LONGEST_START: u64 = 20 * MS;

/// A DHT22 with the data sheet's typical timing.
///
/// Like the real one, it sends what it measured after the reading before, and is silent for a
/// second after it gets power.
#[derive(Debug)]
pub struct Dht22 {
    /// In °C.
    pub temperature: f64,
    /// In percent.
    pub humidity: f64,
    /// A fault: a bit of the temperature is flipped on its way, so the checksum is wrong.
    pub corrupts: bool,
    pin: u8,
    measured: [u8; 4],
    awake_at: u64,
    last_reading: Option<u64>,
    low_since: Option<u64>,
    /// When the line is yet to change. The last change lets go of it.
    edges: VecDeque<u64>,
}

impl Dht22 {
    pub fn new(pin: u8) -> Self {
        Self {
            temperature: 12.5,
            humidity: 70.0,
            corrupts: false,
            pin,
            measured: [0; 4],
            awake_at: 0,
            last_reading: None,
            low_since: None,
            edges: VecDeque::new(),
        }
    }

    /// In tenths. The temperature is a sign and a magnitude, not two's complement.
    fn measure(&mut self) {
        let tenths = |value: f64| (value.abs() * 10.0).round() as u32 & 0x7FFF;
        let sign = u32::from(self.temperature < 0.0) << 15;
        self.measured =
            (tenths(self.humidity) << 16 | sign | tenths(self.temperature)).to_be_bytes();
    }

    fn answer(&mut self, low_since: u64, wires: &mut Wires) {
        let (now, low_for) = (wires.now(), wires.now() - low_since);
        if now < self.awake_at {
            return;
        }
        if !(SHORTEST_START..=LONGEST_START).contains(&low_for) {
            return wires.violation(format_args!("a start of {low_for} ns is not 0.8 to 20 ms"));
        }
        if let Some(last) = self.last_reading.filter(|last| now - last < BETWEEN_READINGS) {
            return wires.require("the pause between readings", last, BETWEEN_READINGS);
        }
        let [a, b, c, d] = self.measured;
        let sum = a.wrapping_add(b).wrapping_add(c).wrapping_add(d);
        let frame = u64::from_be_bytes([0, 0, 0, a, b, c ^ u8::from(self.corrupts), d, sum]);
        let bits = (0..40).rev().flat_map(|bit| [50, if frame >> bit & 1 != 0 { 70 } else { 26 }]);
        let mut time = now;
        for microseconds in [30, 80, 80].into_iter().chain(bits).chain([50]) {
            time += microseconds * US;
            self.edges.push_back(time);
        }
        self.last_reading = Some(now);
        self.measure();
    }
}

impl Part for Dht22 {
    fn update(&mut self, wires: &mut Wires) {
        let now = wires.now();
        match (self.low_since, wires.chip_pulls_low(self.pin)) {
            (None, true) => {
                if !self.edges.is_empty() {
                    wires.violation("the chip pulled the line low during the answer");
                }
                self.low_since = Some(now);
            }
            (Some(since), false) => {
                self.low_since = None;
                self.answer(since, wires);
            }
            _ => {}
        }
        while self.edges.pop_front_if(|edge| *edge <= now).is_some() {}
        wires.pull_low(self.pin, self.edges.len() % 2 == 1);
        if let Some(&edge) = self.edges.front() {
            wires.wake_at(edge);
        }
    }

    fn power_on(&mut self, now: u64) {
        (self.awake_at, self.last_reading, self.low_since) = (now + WARM_UP, None, None);
        self.edges.clear();
        self.measure();
    }
}
