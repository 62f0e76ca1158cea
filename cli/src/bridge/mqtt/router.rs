//! Decides which nodes this bridge serves, and sends each message from the broker to its place.

use std::sync::Arc;

use rumqttc::Publish;
use serde_json::json;
use spore_base::units;
use spore_client::follow::{Peer, Peers, Workers};
use tokio::time::Instant;

use super::command::{Command, MAX_FRAME, Target};
use super::common::Common;
use super::link::{self, Link};
use super::others::{ANSWER_TIME, Announcement, Others};
use super::publisher::Publisher;
use super::topic::{OFFLINE, ONLINE, Subject};

/// Far above any status or announcement.
const MAX_MESSAGE: usize = 1 << 20;
const MAX_EARLY_COMMANDS: usize = 64;
/// Some brokers hang up on a message that they forbid. After this many such ends, we stop announcing.
const MAX_REFUSALS: u8 = 3;

pub(super) struct Router {
    common: Arc<Common>,
    publisher: Publisher,
    peers: Peers,
    /// Whether a node that `peers` lacks is known not to be a member.
    is_complete: bool,
    links: Workers<Link>,
    own: Announcement,
    others: Others,
    /// `None` once we know what the broker holds, and which other bridges there are.
    startup: Option<Startup>,
    /// Until this time, or our announcement's return, another bridge may be standing in for us.
    rejoining: Option<Instant>,
    /// Whether this connection's first announcement has yet to come back.
    awaits_echo: bool,
    /// How many connections in a row have ended before it did.
    refusals: u8,
}

#[derive(Default)]
struct Startup {
    /// `None` while there is no connection.
    ends: Option<Instant>,
    /// The broker was away, so events are collected for it.
    is_delayed: bool,
    /// The bridge's state was `online` before we came.
    found_online: bool,
    early_commands: Vec<(Option<String>, Command)>,
}

impl Router {
    pub(super) fn new(common: Arc<Common>, publisher: Publisher, id: &str) -> Self {
        Self {
            common,
            publisher,
            peers: Peers::new(),
            is_complete: false,
            links: Workers::default(),
            own: Announcement { id: id.to_owned(), ..Announcement::default() },
            others: Others::default(),
            startup: Some(Startup::default()),
            rejoining: None,
            awaits_echo: false,
            refusals: 0,
        }
    }

    pub(super) fn set_peers(&mut self, peers: &Peers, is_complete: bool) {
        for (name, link) in self.links.iter() {
            if let Some((old, new)) = self.peers.get(name).zip(peers.get(name))
                && new.is_active()
                && (!old.is_active() || old.member.address() != new.member.address())
            {
                link.retry_now();
            }
        }
        self.peers = peers.clone();
        self.is_complete = is_complete;
        self.update();
    }

    pub(super) fn connected(&mut self) {
        let now = Instant::now();
        match &mut self.startup {
            Some(startup) => startup.ends = Some(now + ANSWER_TIME),
            None => self.rejoining = Some(now + ANSWER_TIME).filter(|_| !self.others.is_empty()),
        }
        self.others.doubt(now);
        self.awaits_echo = self.refusals < MAX_REFUSALS;
        self.announce(true);
        self.common.wake_router.notify_one();
    }

    pub(super) fn disconnected(&mut self) {
        if std::mem::take(&mut self.awaits_echo) {
            self.refusals += 1;
            if self.refusals == MAX_REFUSALS {
                self.common.out.warn(format_args!(
                    "the broker seems to forbid {}, so a second bridge with this prefix would \
                     not be noticed; let this user read and write that topic",
                    self.common.topics.announcement()
                ));
            }
        }
        if let Some(startup) = &mut self.startup {
            *startup = Startup { is_delayed: true, ..Startup::default() };
        }
        self.update();
    }

    /// When `update` is next due.
    pub(super) fn deadline(&self) -> Option<Instant> {
        let startup = self.startup.as_ref().and_then(|startup| startup.ends);
        startup.into_iter().chain(self.others.next_expiry()).min()
    }

    /// Brings the links and the retained topics into line with what is known.
    pub(super) fn update(&mut self) {
        let now = Instant::now();
        if self.others.expire(now) {
            self.common.out.note("Another bridge with this prefix has gone");
        }
        let ended = self.startup.take_if(|startup| startup.ends.is_some_and(|end| end <= now));
        if let Some(startup) = &self.startup {
            if startup.is_delayed {
                self.sync_links(&self.peers.clone());
            }
            return;
        }

        self.publisher.assign_ids(&self.peers);
        let mut served = self.peers.clone();
        served.retain(|name, peer| !self.others.come_first(&self.own, name, peer.node.id()));
        self.sync_links(&served);
        let trouble = |name: &str| self.links.get(name)?.trouble();
        self.publisher.publish(&served, trouble, |name| self.others.serve(name), self.is_complete);

        let nodes = served.iter().map(|(name, peer)| (name.clone(), peer.node.id())).collect();
        if self.own.nodes != nodes || ended.is_some() {
            self.own.nodes = nodes;
            self.announce(false);
        }
        if let Some(startup) = ended {
            self.go_online(startup);
        }
    }

    pub(super) fn receive(&mut self, message: &Publish) {
        let Publish { topic, payload, retain, .. } = message;
        let Some(subject) = self.common.topics.subject(topic) else { return };
        let (node, target) = match subject {
            Subject::Send { node, event } => (node, Target::Event(event.into())),
            Subject::SetLight { node } => (Some(node), Target::Light),
            Subject::SetEntity { node: Some(node), entity } => {
                (Some(node), Target::Entity(entity.into()))
            }
            Subject::SetEntity { node: None, entity } => (None, Target::EntityIfAny(entity.into())),
            _ if payload.len() > MAX_MESSAGE => return self.warn_of_size(message),
            Subject::BridgeState => return self.hear_state(message),
            Subject::Announcement if *retain => return,
            Subject::Announcement => return self.hear_announcement(payload),
            // An older bridge has taken our nodes for its leftovers.
            Subject::Status { .. }
                if payload.is_empty() && self.common.outbox.retained(topic).is_some() =>
            {
                return self.common.outbox.repeat_all();
            }
            Subject::Status { node } => return self.publisher.hear(node, payload, *retain),
            Subject::Entities { node } => return self.publisher.hear_entities(&node, payload),
        };
        // The flag is set only on what the broker stored before we subscribed.
        if *retain {
            if payload.len() > MAX_FRAME {
                self.warn_of_size(message);
            }
            return;
        }
        match (Command::new(target, payload), &mut self.startup) {
            (Err(cause), _) => self.common.count_undelivered(format!("{topic}: {cause}")),
            (Ok(command), None) => self.dispatch(node.as_deref(), &command),
            (Ok(command), Some(startup)) if startup.early_commands.len() < MAX_EARLY_COMMANDS => {
                startup.early_commands.push((node, command));
            }
            (Ok(_), Some(_)) => {
                self.common.count_undelivered(format!("{topic}: too many are waiting"));
            }
        }
    }

    fn go_online(&mut self, startup: Startup) {
        let state = self.common.topics.bridge_state();
        if startup.found_online && self.others.is_empty() {
            self.common.out.warn(format_args!(
                "{state} was already online. If another bridge, of an older version, has this \
                 prefix, each command will run twice; stop it, or give it its own --prefix"
            ));
        }
        self.common.outbox.retain(state, ONLINE.to_owned());
        for (node, command) in startup.early_commands {
            self.dispatch(node.as_deref(), &command);
        }
    }

    fn sync_links(&mut self, served: &Peers) {
        let start = |name: &str, peer: &Peer| {
            let device = self.publisher.device(name);
            link::start(Arc::clone(&self.common), name, peer.node.clone(), device)
        };
        let mut present = served.clone();
        present.retain(|_, peer| peer.missing.is_none());
        // A link that announces another device than its node now is has to start again.
        let mut unchanged = present.clone();
        unchanged.retain(|name, _| {
            self.links.get(name).is_some_and(|it| it.device_id() == self.publisher.device_id(name))
        });
        self.links.sync(&unchanged, start);
        self.links.sync(&present, start);
    }

    fn hear_state(&mut self, message: &Publish) {
        if let Some(startup) = &mut self.startup {
            startup.found_online |= message.payload == ONLINE;
        }
        // Another bridge has gone, or the last will of our own earlier connection is late.
        if !message.retain && message.payload == OFFLINE {
            if self.startup.is_none() {
                self.common.outbox.repeat(message.topic.clone());
            }
            self.others.doubt(Instant::now());
            self.announce(false);
            self.common.wake_router.notify_one();
        }
    }

    fn hear_announcement(&mut self, payload: &[u8]) {
        let Ok(heard) = serde_json::from_slice::<Announcement>(payload) else { return };
        self.refusals = 0;
        if heard.id == self.own.id {
            self.awaits_echo = false;
            self.rejoining = None;
            // It follows the retained messages. Unless they show a bridge, none is waited for.
            if let Some(startup) = self.startup.as_mut().filter(|it| !it.found_online) {
                startup.ends = Some(Instant::now());
                self.update();
            }
            return;
        }
        if self.startup.is_some() {
            self.own.rank = self.own.rank.max(heard.rank.saturating_add(1));
        }
        if heard.asks {
            self.announce(false);
        }
        if self.others.hear(heard) {
            self.common.out.warn(format_args!(
                "another bridge has the prefix {}. A node that both know is left to the one that \
                 started first, so each command runs once; stop one, or give it its own --prefix",
                self.common.topics.prefix()
            ));
        }
        self.update();
    }

    fn announce(&self, asks: bool) {
        if self.refusals >= MAX_REFUSALS {
            return;
        }
        let announcement = json!(Announcement { asks, ..self.own.clone() }).to_string();
        self.common.outbox.send_first(self.common.topics.announcement(), announcement);
    }

    /// Each node gets a command for all of them on its own socket, so that it fires once on each,
    /// and is not published back.
    fn dispatch(&self, node: Option<&str>, command: &Command) {
        let undelivered = |name: &str, cause| {
            self.common.count_undelivered(format!("{name}: {cause}"));
        };
        if self.rejoining.is_some_and(|until| Instant::now() < until) {
            return undelivered(node.unwrap_or("all"), "another bridge may have taken it");
        }
        let send = |name: &str, link: &Link| {
            if !link.send(command.clone()) {
                undelivered(name, "too many are waiting");
            }
        };
        match node.map(|name| (name, self.links.get(name))) {
            None => self.links.iter().for_each(|(name, link)| send(name, link)),
            Some((name, Some(link))) => send(name, link),
            Some((name, None)) if self.others.serve(name) => {}
            Some((name, None)) if self.peers.contains_key(name) => {
                undelivered(name, "it is missing")
            }
            Some((name, None)) => undelivered(name, "no member has this name"),
        }
    }

    fn warn_of_size(&self, message: &Publish) {
        let (topic, size) = (&message.topic, units::size(message.payload.len() as u64));
        let remedy = match message.retain {
            true => "; it is retained, so remove it with `mosquitto_pub -r -n -t TOPIC`",
            false => "",
        };
        self.common.out.warn(format_args!("ignored a message of {size} on {topic}{remedy}"));
    }
}
