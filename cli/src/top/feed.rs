//! The latest events, with one line for an event that crossed the cluster.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use spore_client::Event;

const KEPT: usize = 200;
/// The same event on another node within this time is the same broadcast.
const TOGETHER: Duration = Duration::from_secs(1);
/// The table shows what these say, and they would drown the rest.
const ROUTINE: [&str; 2] = ["resource_update", "cluster_updated"];

#[derive(Default)]
pub(super) struct Feed {
    /// Oldest first.
    pub(super) entries: VecDeque<Entry>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) time: Instant,
    pub(super) nodes: Vec<String>,
    pub(super) event: Event,
}

impl Feed {
    pub(super) fn add(&mut self, node: &str, event: Event, now: Instant) {
        if ROUTINE.contains(&event.name.as_str()) {
            return;
        }
        let mut recent = self.entries.iter_mut().filter(|entry| now - entry.time < TOGETHER);
        match recent.find(|entry| entry.event == event && entry.nodes.iter().all(|it| it != node)) {
            Some(entry) => entry.nodes.push(node.to_owned()),
            None => {
                self.entries.push_back(Entry { time: now, nodes: vec![node.to_owned()], event })
            }
        }
        if self.entries.len() > KEPT {
            self.entries.pop_front();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broadcast_is_one_entry_and_a_repeat_is_another() {
        let (mut feed, start) = (Feed::default(), Instant::now());
        for (node, millis) in [("a", 0), ("b", 5), ("a", 10), ("c", 15), ("b", 5000)] {
            let event = Event { name: "ping".into(), payload: String::new() };
            feed.add(node, event, start + Duration::from_millis(millis));
        }
        let nodes: Vec<_> = feed.entries.iter().map(|entry| entry.nodes.concat()).collect();
        assert_eq!(nodes, ["abc", "a", "b"]);
    }
}
