//! Takes the steps of waveforms as the clock of the node's wiring moves on.

use spore_hal::Step;
use spore_parts::{Circuit, Drive, US};

/// About what a step takes on the chip.
const STEP_NS: u64 = 500;

#[derive(Debug, Default)]
struct Player {
    is_taken: bool,
    pins: Vec<u8>,
    steps: Vec<Step>,
    news: Option<Vec<Step>>,
    next: usize,
    /// When the next step is taken, in nanoseconds.
    due: Option<u64>,
}

impl Player {
    fn step(&mut self, now: u64, circuit: &mut Circuit) {
        if self.next == self.steps.len() {
            match self.news.take() {
                Some(news) => self.steps = news,
                None if self.steps.iter().any(|step| step.parts().2 > 0) => {}
                None => return self.due = None,
            }
            self.next = 0;
        }
        let (high, low, hold_us) = self.steps[self.next].parts();
        for (set, drive) in [(high, Drive::High), (low, Drive::Low)] {
            let pins = self.pins.iter().filter(|&&pin| set >> pin & 1 != 0);
            pins.for_each(|&pin| circuit.drive(pin, drive));
        }
        self.next += 1;
        self.due = Some(now + STEP_NS.max(u64::from(hold_us) * US));
    }
}

/// All of a node's waveforms.
#[derive(Debug, Default)]
pub(crate) struct Players(Vec<Player>);

impl Players {
    pub fn add(&mut self, pins: &[u8]) -> usize {
        let place = self.0.iter().position(|player| !player.is_taken).unwrap_or_else(|| {
            self.0.push(Player::default());
            self.0.len() - 1
        });
        self.0[place] = Player { is_taken: true, pins: pins.to_vec(), ..Player::default() };
        place
    }

    /// The steps begin at `now`, or when the current round ends.
    pub fn repeat(&mut self, place: usize, steps: &[Step], now: u64) {
        self.0[place].news = Some(steps.to_vec());
        self.0[place].due.get_or_insert(now);
    }

    pub fn remove(&mut self, place: usize, circuit: &mut Circuit) {
        for pin in std::mem::take(&mut self.0[place]).pins {
            circuit.drive(pin, Drive::Released);
        }
    }

    /// Moves the circuit on to `time`, and takes each step on the way.
    pub fn play_until(&mut self, time: u64, circuit: &mut Circuit) {
        loop {
            let waiting = self.0.iter_mut().filter_map(|player| Some((player.due?, player)));
            let first = waiting.min_by_key(|(due, _)| *due).filter(|(due, _)| *due <= time);
            let Some((due, player)) = first else { return circuit.advance_to(time) };
            circuit.advance_to(due);
            player.step(due, circuit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn new_steps_wait_for_the_round_and_those_without_a_hold_are_taken_once() {
        let (players, circuit) = (&mut Players::default(), &mut Circuit::new());
        let (low, high) = (Step::new().low(4).low(5), Step::new().high(4));
        let place = players.add(&[4]);
        players.0[place].news = Some(vec![low.hold_us(10), high.hold_us(90)]);
        players.0[place].due = Some(0);
        players.play_until(250 * US, circuit);
        assert_eq!((circuit.falls(4), circuit.falls(5)), (3, 0));
        players.0[place].news = Some(vec![high, low]);
        players.play_until(299 * US, circuit);
        assert!(circuit.is_high(4));
        players.play_until(1000 * US, circuit);
        assert_eq!((circuit.falls(4), circuit.is_high(4)), (4, false));
    }
}
