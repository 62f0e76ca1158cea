//! All of a run's chance, from one seed.

/// A linear congruential generator, whose stream the seed chooses.
#[derive(Default)]
pub struct Random {
    state: u64,
    seed: u32,
}

impl Random {
    pub fn new(seed: u32) -> Self {
        Self { state: 0, seed }
    }

    pub fn word(&mut self) -> u32 {
        let increment = 1_442_695_040_888_963_407 + 2 * u64::from(self.seed);
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(increment);
        (self.state >> 32) as u32
    }

    pub fn byte(&mut self) -> u8 {
        (self.word() >> 24) as u8
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        bytes.fill_with(|| self.byte());
    }
}
