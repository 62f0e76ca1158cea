//! The app's end of a waveform.

use spore_hal::Step;

use crate::world::World;

/// Pins that repeat `N` steps, whatever else the node is doing.
#[derive(Debug)]
pub struct Waveform<const N: usize> {
    world: World,
    place: usize,
}

impl<const N: usize> Waveform<N> {
    pub(crate) fn new(world: World, pins: &[u8]) -> Self {
        const { assert!(N > 0, "a waveform needs a step") };
        assert!(pins.iter().all(|&pin| pin < 16), "only pins 0 to 15 can have a waveform");
        let place = world.state().wiring.players.add(pins);
        Self { world, place }
    }

    /// Repeats these steps from the end of the current round. If none of them holds, they are taken
    /// once. They change only this waveform's pins.
    pub fn repeat(&mut self, steps: &[Step; N]) {
        let wiring = &mut self.world.state().wiring;
        wiring.players.repeat(self.place, steps, wiring.circuit.now());
    }
}

/// The pins float again.
impl<const N: usize> Drop for Waveform<N> {
    fn drop(&mut self) {
        let wiring = &mut self.world.state().wiring;
        wiring.players.remove(self.place, &mut wiring.circuit);
    }
}
