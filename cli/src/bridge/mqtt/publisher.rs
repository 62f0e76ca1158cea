//! Keeps the nodes' retained topics true: it publishes their statuses, and clears up after those
//! that are renamed or gone.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use spore_base::home::Home;
use spore_client::follow::{Peer, Peers};

use super::common::Common;
use super::entities::List;
use super::home_assistant::{self, Device, DeviceIds, Owner, Record};
use super::ledger::Holder;
use super::link::Trouble;
use super::status::{self, Stored};
use super::topic::Topics;

pub(super) struct Publisher {
    common: Arc<Common>,
    /// `None` without `--home-assistant`.
    home_assistant: Option<HomeAssistant>,
    /// The names whose status we publish, each with its device id.
    published: BTreeMap<String, Option<String>>,
    /// Statuses on the broker of nodes that may be gone, each with its device id.
    leftovers: BTreeMap<String, (Stored, Option<String>)>,
}

struct HomeAssistant {
    discovery: Topics,
    ids: DeviceIds,
    /// By name.
    devices: BTreeMap<String, Record>,
}

impl Publisher {
    pub(super) fn new(common: Arc<Common>, discovery: Option<Topics>, home: &Home) -> Self {
        let home_assistant = discovery.map(|discovery| {
            let mut ids = DeviceIds::new(common.topics.prefix());
            ids.open(home).unwrap_or_else(|error| warn_of_ids(&common, &error));
            HomeAssistant { discovery, ids, devices: BTreeMap::new() }
        });
        Self { common, home_assistant, published: BTreeMap::new(), leftovers: BTreeMap::new() }
    }

    /// Takes note of a status that the broker sent us.
    pub(super) fn hear(&mut self, name: String, payload: &[u8], was_retained: bool) {
        if payload.is_empty() || self.published.contains_key(&name) {
            return;
        }
        let stored = Stored::read(&name, payload);
        let id =
            self.home_assistant.as_mut().map(|it| it.ids.learn(stored.device_id(), stored.owner()));
        if was_retained {
            self.leftovers.insert(name, (stored, id));
        }
    }

    /// Takes note of a list of entities on the broker, which may have some that are gone by now.
    pub(super) fn hear_entities(&self, name: &str, payload: &[u8]) {
        let Common { topics, outbox, ledger, .. } = &*self.common;
        let list = List::read(payload);
        ledger.found(outbox, Holder::Node(name.to_owned()), list.topics(topics, name));
        if let Some((HomeAssistant { discovery, ids, .. }, id)) =
            self.home_assistant.as_ref().zip(list.device.as_ref())
            && ids.is_ours(id)
        {
            let config =
                |(name, kind)| home_assistant::entity_config_topic(discovery, id, name, kind);
            ledger.found(outbox, Holder::Device(id.clone()), list.announced().filter_map(config));
        }
    }

    pub(super) fn assign_ids(&mut self, peers: &Peers) {
        let Some(HomeAssistant { ids, devices, .. }) = &mut self.home_assistant else { return };
        let owner = |(name, peer): (&String, &Peer)| Owner::new(name, &peer.member, peer.node.id());
        *devices = ids.assign(peers.iter().map(owner).collect());
        ids.save().unwrap_or_else(|error| warn_of_ids(&self.common, &error));
    }

    pub(super) fn device_id(&self, name: &str) -> Option<&str> {
        self.record(name).map(|record| record.id.as_str())
    }

    pub(super) fn device(&self, name: &str) -> Option<Device> {
        let discovery = self.home_assistant.as_ref()?.discovery.clone();
        Some(Device::new(Arc::clone(&self.common), discovery, self.device_id(name)?, name))
    }

    /// Publishes the statuses of `served`, and clears what is left of other nodes, unless another
    /// bridge serves them. Only a list that `is_complete` shows that a node is gone.
    pub(super) fn publish(
        &mut self,
        served: &Peers,
        trouble: impl Fn(&str) -> Option<Trouble>,
        is_served_elsewhere: impl Fn(&str) -> bool,
        is_complete: bool,
    ) {
        let Common { topics, outbox, .. } = &*self.common;
        let now = served.keys().map(|name| (name.clone(), self.device_id(name).map(str::to_owned)));
        let now = now.collect();
        let mut before = Vec::new();
        for (name, id) in std::mem::replace(&mut self.published, now) {
            if served.contains_key(&name) {
                before.push((name, id));
            } else {
                let status = outbox.retained(&topics.status(&name)).unwrap_or_default();
                let stored = Stored::read(&name, status.as_bytes());
                // A missing node leaves the list when the user forgets it, so nothing is in doubt.
                match stored.is_missing() {
                    true => before.push((name, id)),
                    false => _ = self.leftovers.insert(name, (stored, id)),
                }
            }
        }
        let is_decided =
            |name: &String| is_complete || served.contains_key(name) || is_served_elsewhere(name);
        let decided = self.leftovers.extract_if(.., |name, _| is_decided(name));
        before.extend(decided.map(|(name, (_, id))| (name, id)));

        let devices = self.home_assistant.iter().flat_map(|it| it.devices.values());
        let ids_in_use: BTreeSet<_> = devices.map(|device| &device.id).collect();
        let ids_served: BTreeSet<_> = self.published.values().flatten().collect();
        for (name, id) in &before {
            let is_handed_over = !served.contains_key(name) && is_served_elsewhere(name);
            if is_handed_over {
                self.give_up_node(name).for_each(|topic| outbox.abandon(&topic));
            } else if !served.contains_key(name) {
                self.give_up_node(name).for_each(|topic| outbox.clear(topic));
            }
            let Some(id) = id.as_ref().filter(|id| !ids_served.contains(id)) else { continue };
            if is_handed_over || ids_in_use.contains(id) {
                self.give_up_device(id).for_each(|topic| outbox.abandon(&topic));
            } else {
                self.give_up_device(id).for_each(|topic| outbox.clear(topic));
            }
        }

        // No command would reach these nodes, so they must not look available.
        for (name, (stored, _)) in &self.leftovers {
            stored.doubted().into_iter().for_each(|it| outbox.retain(topics.status(name), it));
        }
        for (name, peer) in served {
            let status = status::payload(peer, trouble(name), self.record(name));
            outbox.retain(topics.status(name), status);
        }
    }

    fn record(&self, name: &str) -> Option<&Record> {
        self.home_assistant.as_ref()?.devices.get(name)
    }

    /// The retained topics of a name that this bridge gives up.
    fn give_up_node(&self, name: &str) -> impl Iterator<Item = String> {
        let topics = &self.common.topics;
        let states =
            self.home_assistant.as_ref().map(|_| home_assistant::state_topics(topics, name));
        let entities = self.common.ledger.take(&Holder::Node(name.to_owned()));
        states.into_iter().flatten().chain(entities).chain([topics.status(name)])
    }

    /// The same for a device's announcements.
    fn give_up_device(&self, id: &str) -> impl Iterator<Item = String> {
        let stock = |it: &HomeAssistant| home_assistant::config_topics(&it.discovery, id);
        let entities = self.common.ledger.take(&Holder::Device(id.to_owned()));
        self.home_assistant.iter().flat_map(stock).chain(entities)
    }
}

fn warn_of_ids(common: &Common, error: &anyhow::Error) {
    common.out.warn(format_args!(
        "{error:#}. For now, only the broker's retained statuses keep Home Assistant's ids"
    ));
}
