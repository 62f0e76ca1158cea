//! Which retained topics each node and device has, so that none outlasts its entity.

use std::collections::{BTreeMap, BTreeSet};

use spore_client::follow::Shared;

use super::outbox::Outbox;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Holder {
    /// By its name in the topics.
    Node(String),
    /// By its id in Home Assistant, which outlasts a name.
    Device(String),
}

#[derive(Default)]
pub(super) struct Ledger(Shared<BTreeMap<Holder, Entry>>);

#[derive(Default)]
struct Entry {
    topics: BTreeSet<String>,
    /// They follow from the node's own answer, and not from what the broker holds.
    is_current: bool,
}

impl Ledger {
    /// From now on `holder` has these topics. Those that it had besides are cleared.
    pub(super) fn set(&self, outbox: &Outbox, holder: Holder, topics: BTreeSet<String>) {
        self.0.with(|entries| {
            let entry = entries.entry(holder).or_default();
            entry.topics.difference(&topics).for_each(|topic| outbox.clear(topic.clone()));
            *entry = Entry { topics, is_current: true };
        });
    }

    /// The broker has these topics, from an earlier run or another bridge.
    pub(super) fn found(
        &self,
        outbox: &Outbox,
        holder: Holder,
        topics: impl IntoIterator<Item = String>,
    ) {
        let topics = BTreeSet::from_iter(topics);
        self.0.with(|entries| match entries.get(&holder).filter(|it| it.is_current) {
            Some(entry) => topics.difference(&entry.topics).for_each(|it| outbox.clear(it.clone())),
            None if topics.is_empty() => _ = entries.remove(&holder),
            None => _ = entries.insert(holder, Entry { topics, is_current: false }),
        });
    }

    pub(super) fn take(&self, holder: &Holder) -> BTreeSet<String> {
        self.0.with(|entries| entries.remove(holder)).unwrap_or_default().topics
    }
}
