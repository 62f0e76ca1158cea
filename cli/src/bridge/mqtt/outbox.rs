//! What waits for the broker: the latest value of each retained topic, and a bounded run of events.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::sync::Notify;

pub(super) const MAX_EVENTS: usize = 1000;
const MAX_EVENT_BYTES: usize = 1 << 20;

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Message {
    pub(super) topic: String,
    pub(super) payload: String,
    pub(super) retain: bool,
}

impl Message {
    fn size(&self) -> usize {
        self.topic.len() + self.payload.len()
    }
}

#[derive(Default)]
pub(super) struct Outbox {
    queues: Mutex<Queues>,
    filled: Notify,
}

#[derive(Default)]
struct Queues {
    first: Option<Message>,
    retained: BTreeMap<String, String>,
    /// Topics whose value the broker may not have. One that is not in `retained` is to be cleared.
    unsent: BTreeSet<String>,
    events: VecDeque<Message>,
    event_bytes: usize,
    dropped: usize,
}

impl Outbox {
    /// Publishes only a change.
    pub(super) fn retain(&self, topic: String, payload: String) {
        let mut queues = self.queues();
        if queues.retained.get(&topic) != Some(&payload) {
            queues.retained.insert(topic.clone(), payload);
            queues.unsent.insert(topic);
            self.filled.notify_one();
        }
    }

    pub(super) fn retained(&self, topic: &str) -> Option<String> {
        self.queues().retained.get(topic).cloned()
    }

    pub(super) fn clear(&self, topic: String) {
        let mut queues = self.queues();
        queues.retained.remove(&topic);
        queues.unsent.insert(topic);
        self.filled.notify_one();
    }

    /// Leaves a retained topic to another bridge, without clearing it.
    pub(super) fn abandon(&self, topic: &str) {
        let mut queues = self.queues();
        queues.retained.remove(topic);
        queues.unsent.remove(topic);
    }

    /// Sends a message ahead of all others. It replaces one that was given so and still waits.
    pub(super) fn send_first(&self, topic: String, payload: String) {
        self.queues().first = Some(Message { topic, payload, retain: false });
        self.filled.notify_one();
    }

    /// Publishes a retained topic again.
    pub(super) fn repeat(&self, topic: String) {
        self.queues().unsent.insert(topic);
        self.filled.notify_one();
    }

    /// For a broker that may have lost its retained messages.
    pub(super) fn repeat_all(&self) {
        let queues = &mut *self.queues();
        queues.unsent.extend(queues.retained.keys().cloned());
        self.filled.notify_one();
    }

    /// When the queue is full, the oldest events make room.
    pub(super) fn event(&self, topic: String, payload: String) {
        let mut queues = self.queues();
        let message = Message { topic, payload, retain: false };
        queues.event_bytes += message.size();
        queues.events.push_back(message);
        while queues.events.len() > MAX_EVENTS || queues.event_bytes > MAX_EVENT_BYTES {
            queues.pop_event();
            queues.dropped += 1;
        }
        self.filled.notify_one();
    }

    /// Counts events that a broken connection took with it.
    pub(super) fn add_dropped(&self, count: usize) {
        self.queues().dropped += count;
    }

    /// How many events were dropped since the last call.
    pub(super) fn take_dropped(&self) -> usize {
        std::mem::take(&mut self.queues().dropped)
    }

    pub(super) async fn next(&self) -> Message {
        loop {
            if let Some(message) = self.pop() {
                return message;
            }
            self.filled.notified().await;
        }
    }

    fn pop(&self) -> Option<Message> {
        let mut queues = self.queues();
        if let Some(message) = queues.first.take() {
            return Some(message);
        }
        let Some(topic) = queues.unsent.pop_first() else { return queues.pop_event() };
        let payload = queues.retained.get(&topic).cloned().unwrap_or_default();
        Some(Message { topic, payload, retain: true })
    }

    fn queues(&self) -> MutexGuard<'_, Queues> {
        self.queues.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queues {
    fn pop_event(&mut self) -> Option<Message> {
        self.events.pop_front().inspect(|message| self.event_bytes -= message.size())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn payloads(outbox: &Outbox) -> Vec<String> {
        std::iter::from_fn(|| outbox.pop()).map(|message| message.payload).collect()
    }

    #[test]
    fn a_full_queue_drops_the_oldest_events_and_no_retained_value() {
        let outbox = Outbox::default();
        outbox.retain("status".into(), "active".into());
        (0..MAX_EVENTS + 7).for_each(|n| outbox.event("event".into(), n.to_string()));
        assert_eq!(payloads(&outbox)[..2], ["active", "7"]);
        assert_eq!([outbox.take_dropped(), outbox.take_dropped()], [7, 0]);
    }

    #[test]
    fn large_events_fill_the_queue_sooner() {
        let outbox = Outbox::default();
        (0..5).for_each(|_| outbox.event("event".into(), "x".repeat(MAX_EVENT_BYTES / 3)));
        assert_eq!((payloads(&outbox).len(), outbox.take_dropped()), (2, 3));
    }

    #[test]
    fn a_retained_topic_sends_its_latest_value_once_per_connection() {
        let outbox = Outbox::default();
        outbox.retain("a".into(), "1".into());
        outbox.retain("a".into(), "2".into());
        outbox.retain("b".into(), "3".into());
        outbox.clear("b".into());
        assert_eq!(payloads(&outbox), ["2", ""]);
        outbox.retain("a".into(), "2".into());
        assert!(payloads(&outbox).is_empty());
        outbox.repeat_all();
        assert_eq!(payloads(&outbox), ["2"]);
    }
}
