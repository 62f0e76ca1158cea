//! The order in which nodes switch to their new image. Pure.

use std::collections::BTreeMap;

/// Nodes that switch together.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Wave {
    pub nodes: Vec<usize>,
    pub canary: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// Each node with its file, in order.
    waiting: Vec<(usize, usize)>,
    /// For each file, how many more canaries must pass.
    unproven: BTreeMap<usize, usize>,
    batch: usize,
}

impl Schedule {
    pub fn new(waiting: Vec<(usize, usize)>, canaries: usize, batch: Option<usize>) -> Self {
        let unproven = waiting.iter().map(|(_, file)| (*file, canaries)).collect();
        Self { waiting, unproven, batch: batch.unwrap_or(usize::MAX).max(1) }
    }

    /// Canaries until each file has had enough [that passed](Self::passed), then batches.
    pub fn next_wave(&mut self) -> Option<Wave> {
        let mut wanted = self.unproven.clone();
        let is_wanted = |(_, file): &mut (usize, usize)| {
            let count = wanted.entry(*file).or_default();
            std::mem::replace(count, count.saturating_sub(1)) > 0
        };
        let mut nodes: Vec<_> = self.waiting.extract_if(.., is_wanted).collect();
        let canary = !nodes.is_empty();
        if !canary {
            nodes.extend(self.waiting.drain(..self.batch.min(self.waiting.len())));
        }
        let nodes: Vec<usize> = nodes.into_iter().map(|(node, _)| node).collect();
        (!nodes.is_empty()).then_some(Wave { nodes, canary })
    }

    /// A node has come back with this file, and stayed up.
    pub fn passed(&mut self, file: usize) {
        self.unproven.entry(file).and_modify(|count| *count = count.saturating_sub(1));
    }

    pub fn waiting(&self) -> &[(usize, usize)] {
        &self.waiting
    }

    pub fn is_finished(&self) -> bool {
        self.waiting.is_empty()
    }

    /// The waves if nothing fails.
    pub fn forecast(mut self) -> Vec<Wave> {
        let first = self.next_wave();
        self.unproven.clear();
        first.into_iter().chain(std::iter::from_fn(|| self.next_wave())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wave(nodes: &[usize], canary: bool) -> Wave {
        Wave { nodes: nodes.to_vec(), canary }
    }

    #[test]
    fn each_file_has_its_own_canary_before_the_batches() {
        let waiting = vec![(0, 0), (1, 0), (2, 1), (3, 0), (4, 1)];
        assert_eq!(
            Schedule::new(waiting.clone(), 1, Some(2)).forecast(),
            [wave(&[0, 2], true), wave(&[1, 3], false), wave(&[4], false)]
        );
        assert_eq!(Schedule::new(waiting, 0, None).forecast(), [wave(&[0, 1, 2, 3, 4], false)]);
    }

    #[test]
    fn a_canary_that_did_not_pass_is_replaced() {
        let mut schedule = Schedule::new((0..4).map(|node| (node, 0)).collect(), 1, None);
        assert_eq!(schedule.next_wave(), Some(wave(&[0], true)));
        assert_eq!(schedule.next_wave(), Some(wave(&[1], true)));
        schedule.passed(0);
        assert_eq!(schedule.next_wave(), Some(wave(&[2, 3], false)));
        assert_eq!(schedule.next_wave(), None);
    }
}
