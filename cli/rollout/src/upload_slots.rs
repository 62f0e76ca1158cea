//! Shares the network between uploads.
//!
//! Native nodes take turns piece by piece, so the network stays full until the last byte. While a
//! canary uploads, the others get as many turns as leave its speed near the best that it has had.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::future::poll_fn;
use std::task::{Poll, Waker};

/// A canary that is slower than this share of its best speed is being crowded out.
const CROWDED: f64 = 0.85;
/// How many uploads join a canary first.
const FIRST_PARALLEL: usize = 8;

/// Earlier waves first, then in order of arrival.
type Place = (usize, u64);

pub(crate) struct UploadSlots(RefCell<State>);

struct State {
    most: usize,
    in_use: usize,
    tickets: u64,
    queue: BTreeMap<Place, Option<Waker>>,
    /// The best speed so far of each canary that has yet to finish its upload.
    canaries: BTreeMap<usize, f64>,
    /// How many uploads may run beside the canaries.
    parallel: usize,
    was_crowded: bool,
}

/// The right to upload, or a place in the queue for it.
pub(crate) struct UploadTurn<'a> {
    slots: &'a UploadSlots,
    waiting: Option<Place>,
}

impl UploadSlots {
    /// The `canaries` are the nodes of wave 0. Each must be reported [finished](Self::finished).
    pub fn new(most: usize, canaries: &[usize]) -> Self {
        Self(RefCell::new(State {
            most,
            in_use: 0,
            tickets: 0,
            queue: BTreeMap::new(),
            canaries: canaries.iter().map(|node| (*node, 0.0)).collect(),
            parallel: 0,
            was_crowded: false,
        }))
    }

    pub async fn turn(&self, wave: usize) -> UploadTurn<'_> {
        let place = self.change(|state| {
            state.tickets += 1;
            state.queue.insert((wave, state.tickets), None);
            (wave, state.tickets)
        });
        let mut turn = UploadTurn { slots: self, waiting: Some(place) };
        poll_fn(|context| match self.0.borrow_mut().queue.get_mut(&place) {
            Some(waker) => {
                *waker = Some(context.waker().clone());
                Poll::Pending
            }
            None => Poll::Ready(()),
        })
        .await;
        turn.waiting = None;
        turn
    }

    /// Notes the bytes a second at which `node` has just taken a piece.
    pub fn measured(&self, node: usize, speed: f64) {
        self.change(|state| {
            let Some(best) = state.canaries.get_mut(&node) else { return };
            *best = best.max(speed);
            let crowded = speed < *best * CROWDED;
            state.was_crowded |= crowded;
            state.parallel = match state.parallel {
                parallel if crowded => parallel * 7 / 8,
                parallel if state.was_crowded => parallel + 1,
                parallel => (parallel * 2).max(FIRST_PARALLEL),
            }
            .min(state.most);
        });
    }

    /// `node` has nothing more to upload.
    pub fn finished(&self, node: usize) {
        self.change(|state| state.canaries.remove(&node));
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let state = &mut *self.0.borrow_mut();
        let result = change(state);
        while let Some(next) = state.queue.first_entry() {
            let limit = match (next.key().0, state.canaries.len()) {
                (0, _) | (_, 0) => state.most,
                (_, canaries) => state.most.min(state.parallel + canaries),
            };
            // A canary between two pieces keeps its place.
            let reserved = usize::from(next.key().0 > 0 && !state.canaries.is_empty());
            if state.in_use + reserved >= limit {
                break;
            }
            state.in_use += 1;
            next.remove().into_iter().for_each(Waker::wake);
        }
        result
    }
}

impl Drop for UploadTurn<'_> {
    fn drop(&mut self) {
        self.slots.change(|state| {
            if self.waiting.and_then(|place| state.queue.remove(&place)).is_none() {
                state.in_use -= 1;
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    /// Takes every turn that is free now.
    fn take_all(slots: &UploadSlots, wave: usize) -> Vec<UploadTurn<'_>> {
        std::iter::from_fn(|| slots.turn(wave).now_or_never()).take(100).collect()
    }

    #[test]
    fn others_get_only_the_turns_that_do_not_slow_the_canary() {
        let slots = UploadSlots::new(32, &[7]);
        assert_eq!(take_all(&slots, 1).len(), 0);
        slots.measured(7, 70_000.0);
        assert_eq!(take_all(&slots, 1).len(), 8);
        slots.measured(7, 69_000.0);
        assert_eq!(take_all(&slots, 1).len(), 16);
        slots.measured(7, 40_000.0);
        slots.measured(3, 1e9);
        assert_eq!(take_all(&slots, 1).len(), 14);
        slots.finished(7);
        assert_eq!(take_all(&slots, 1).len(), 32);
    }

    #[test]
    fn a_canary_always_finds_a_turn() {
        let slots = UploadSlots::new(4, &[7]);
        slots.measured(7, 70_000.0);
        let others = take_all(&slots, 1);
        assert_eq!((others.len(), take_all(&slots, 0).len()), (3, 1));
    }

    #[test]
    fn an_earlier_wave_goes_first() {
        let slots = UploadSlots::new(1, &[]);
        let held = take_all(&slots, 1);
        let (mut late, mut early) = (Box::pin(slots.turn(3)), Box::pin(slots.turn(2)));
        assert!((&mut late).now_or_never().is_none() && (&mut early).now_or_never().is_none());
        drop(held);
        assert!((&mut late).now_or_never().is_none());
        assert!(early.now_or_never().is_some());
        assert!(late.now_or_never().is_some());
    }
}
