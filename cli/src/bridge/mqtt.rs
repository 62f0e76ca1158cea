//! The MQTT bridge: one connection to the broker, one WebSocket to each node, and an outbox between.

mod broker;
mod home_assistant;
mod link;
mod outbox;
mod session;
mod topic;

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use rumqttc::Publish;
use serde_json::json;
use tokio::sync::{Notify, mpsc};
use tokio::time::Instant;

pub(crate) use self::broker::Broker;
pub(crate) use self::home_assistant::HomeAssistant;
use self::link::{Command, Link};
use self::outbox::Outbox;
use self::topic::Subject;
pub(crate) use self::topic::Topics;
use crate::follow::{Peer, Peers, Roster, Shared, Workers};
use crate::output::Output;
use spore_base::units;

const ONLINE: &str = "online";
const OFFLINE: &str = "offline";
const REPORT_EVERY: Duration = Duration::from_secs(2);

pub(crate) struct Bridge {
    topics: Topics,
    home_assistant: Option<HomeAssistant>,
    outbox: Outbox,
    links: Shared<Workers<mpsc::Sender<Command>>>,
    /// Nodes for which the broker holds a status, perhaps from before this bridge started.
    leftovers: Shared<BTreeSet<String>>,
    /// How many commands were not delivered since the last report, and why the last one was not.
    undelivered: Shared<(usize, String)>,
    out: Output,
}

impl Bridge {
    pub(crate) fn new(
        topics: Topics,
        home_assistant: Option<HomeAssistant>,
        out: Output,
    ) -> Arc<Self> {
        let (outbox, links, leftovers, undelivered) = Default::default();
        Arc::new(Self { topics, home_assistant, outbox, links, leftovers, undelivered, out })
    }

    pub(crate) async fn run(
        self: Arc<Self>,
        broker: &Broker,
        mut roster: Roster,
        interval: Duration,
        stop: impl Future<Output = ()>,
    ) -> Result<()> {
        let listed = Notify::new();
        let following = roster.follow(self.out, interval, |peers, answered| {
            self.update(peers, answered);
            listed.notify_one();
        });
        tokio::select! {
            never = following => match never {},
            never = self.report_drops() => match never {},
            // Once the bridge says that it is online, it knows where to send a command.
            ended = session::run(&self, broker, listed.notified(), stop) => ended,
        }
    }

    fn update(self: &Arc<Self>, peers: &Peers, answered: bool) {
        let mut gone = self.links.with(|links| {
            links.sync(peers, |name, peer| Link::start(Arc::clone(self), name, peer.node.clone()))
        });
        if answered {
            gone.extend(self.leftovers.with(std::mem::take));
        }
        for name in gone.iter().filter(|name| !peers.contains_key(*name)) {
            self.outbox.clear(self.topics.status(name));
            if let Some(home_assistant) = &self.home_assistant {
                home_assistant.withdraw(self, name);
            }
        }
        for (name, peer) in peers {
            self.outbox.retain(self.topics.status(name), status(peer));
        }
    }

    fn receive(&self, message: &Publish) {
        let Some(subject) = self.topics.subject(&message.topic) else { return };
        let (node, event) = match subject {
            Subject::BridgeState => {
                // The last will of an earlier connection can arrive late.
                if !message.retain && message.payload == OFFLINE {
                    self.outbox.repeat(message.topic.clone());
                }
                return;
            }
            Subject::Status { node } => {
                if message.retain {
                    self.leftovers.with(|leftovers| leftovers.insert(node));
                } else if message.payload.is_empty() && self.outbox.holds(&message.topic) {
                    // Another bridge took our nodes for its leftovers.
                    self.outbox.repeat_all();
                }
                return;
            }
            Subject::Send { node, event } => (node, Some(event)),
            Subject::SetLight { node } => (Some(node), None),
        };
        // The flag is set only on what the broker stored before we subscribed.
        if message.retain {
            return;
        }
        let Ok(payload) = std::str::from_utf8(&message.payload) else {
            return self.undeliverable(format!("{}: the payload is not UTF-8", message.topic));
        };
        match Command::new(event, payload, Instant::now()) {
            Ok(command) => self.dispatch(node.as_deref(), &command),
            Err(cause) => self.undeliverable(format!("{}: {cause}", message.topic)),
        }
    }

    /// Each node gets a command for all of them on its own socket, so that it fires once on each,
    /// and is not published back.
    fn dispatch(&self, node: Option<&str>, command: &Command) {
        let send = |name: &str, link: Option<&mpsc::Sender<Command>>| match link
            .map(|link| link.try_send(command.clone()))
        {
            Some(Ok(())) => {}
            Some(Err(_)) => self.undeliverable(format!("{name}: too many are waiting")),
            None => self.undeliverable(format!("{name}: no member has this name")),
        };
        self.links.with(|links| match node {
            Some(name) => send(name, links.get(name)),
            None => links.iter().for_each(|(name, link)| send(name, Some(link))),
        });
    }

    fn undeliverable(&self, cause: String) {
        self.undelivered.with(|undelivered| *undelivered = (undelivered.0 + 1, cause));
    }

    /// In batches, since a stream of colours to a dead lamp would fill the log.
    async fn report_drops(&self) -> Infallible {
        loop {
            tokio::time::sleep(REPORT_EVERY).await;
            if let count @ 1.. = self.outbox.take_dropped() {
                let events = units::count(count, "event");
                self.out
                    .warn(format_args!("dropped {events} that the broker did not take in time"));
            }
            if let (count @ 1.., cause) = self.undelivered.with(std::mem::take) {
                let commands = units::count(count, "command");
                self.out.warn(format_args!("dropped {commands}; the last was for {cause}"));
            }
        }
    }
}

/// Without the figures that change at every poll, so that a message means news.
fn status(peer: &Peer) -> String {
    let mut status = json!(peer.member);
    if let Some(fields) = status.as_object_mut() {
        let kept = ["hostname", "ip", "port", "status", "labels", "firmware"];
        fields.retain(|field, _| kept.contains(&field.as_str()));
    }
    status.to_string()
}
