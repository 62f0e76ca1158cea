//! The bridge's side of one node: its events go to the outbox, and commands go to it.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use spore_client::entities::Entities;
use spore_client::follow::{Backoff, Reporter, Shared};
use spore_client::{Event, EventSocket, Node, NodeError};
use tokio::sync::{Notify, mpsc};
use tokio::time::{Instant, sleep_until};

use super::command::{Command, Target};
use super::common::Common;
use super::entities::NodeEntities;
use super::home_assistant::Device;

const MAX_WAITING_COMMANDS: usize = 64;
/// A command waits this long for a node that is restarting. Later it would be a surprise.
const COMMAND_LIFE: Duration = Duration::from_secs(5);
const ECHO_LIFE: Duration = Duration::from_secs(2);
/// Entities are read again this often, since a node drops events for a slow reader, and a classic
/// one has none for its relay.
const REREAD_EVERY: Duration = Duration::from_secs(60);
/// It doubles with each further failure.
const REREAD_AFTER_FAILURE: Duration = Duration::from_secs(1);
/// Keeps a topic within what MQTT can carry, however it is escaped.
const MAX_EVENT_NAME: usize = 1024;

/// Why commands do not reach a node, as its status says it.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Trouble {
    pub status: &'static str,
    pub cause: String,
}

/// A handle on the task that talks to one node.
pub(super) struct Link {
    commands: mpsc::Sender<Command>,
    trouble: Shared<Option<Trouble>>,
    device_id: Option<String>,
    retry: Arc<Notify>,
}

impl Link {
    /// Returns false if too many commands are waiting.
    pub(super) fn send(&self, command: Command) -> bool {
        self.commands.try_send(command).is_ok()
    }

    /// Cuts short the pause between two attempts to connect.
    pub(super) fn retry_now(&self) {
        self.retry.notify_one();
    }

    pub(super) fn trouble(&self) -> Option<Trouble> {
        self.trouble.with(|trouble| trouble.clone())
    }

    pub(super) fn device_id(&self) -> Option<&str> {
        self.device_id.as_deref()
    }
}

/// The handle, and the task for the caller to run.
pub(super) fn start(
    common: Arc<Common>,
    name: &str,
    node: Node,
    device: Option<Device>,
) -> (Link, impl Future<Output = ()> + use<>) {
    let (sender, commands) = mpsc::channel(MAX_WAITING_COMMANDS);
    let trouble = Shared::default();
    let device_id = device.as_ref().map(|device| device.id().to_owned());
    let retry = Arc::new(Notify::new());
    let link =
        Link { commands: sender, trouble: trouble.clone(), device_id, retry: Arc::clone(&retry) };
    let task = LinkTask {
        entities: NodeEntities::new(Arc::clone(&common), name),
        common,
        name: name.to_owned(),
        node,
        commands,
        device,
        next_reading: None,
        pause_after_failure: None,
        classic: false,
        echoes: VecDeque::new(),
        failing_since: None,
        trouble,
    };
    (link, task.run(retry))
}

struct LinkTask {
    common: Arc<Common>,
    name: String,
    node: Node,
    commands: mpsc::Receiver<Command>,
    entities: NodeEntities,
    /// `None` if there are no entities to read.
    next_reading: Option<Instant>,
    /// `None` unless the last reading failed.
    pause_after_failure: Option<Duration>,
    /// `None` without `--home-assistant`.
    device: Option<Device>,
    classic: bool,
    /// What a classic node is about to send back to us.
    echoes: VecDeque<(Event, Instant)>,
    failing_since: Option<Instant>,
    trouble: Shared<Option<Trouble>>,
}

impl LinkTask {
    async fn run(mut self, retry: Arc<Notify>) {
        let mut backoff = Backoff::new();
        loop {
            let Err(error) = self.relay().await;
            self.report(&error);
            tokio::select! {
                () = backoff.wait() => {}
                () = retry.notified() => backoff = Backoff::new(),
            }
        }
    }

    fn report(&mut self, error: &NodeError) {
        let is_first = self.failing_since.is_none();
        let since = *self.failing_since.get_or_insert_with(Instant::now);
        let status = match error {
            NodeError::Locked(_) => Some("locked"),
            // An older classic node never has a socket, and is well without one.
            NodeError::Unsupported(_) => None,
            // Until then commands wait for the node, which may only be restarting.
            _ => (since.elapsed() > COMMAND_LIFE).then_some("unreachable"),
        };
        let is_news =
            self.set_trouble(status.map(|it| Trouble { status: it, cause: error.to_string() }));
        if is_first || (is_news && !error.is_transient()) {
            self.common.out.warn(format_args!("{}: {error}. Still trying", self.node));
        }
    }

    /// Returns whether it has changed.
    fn set_trouble(&self, trouble: Option<Trouble>) -> bool {
        let changed = self.trouble.with(|last| std::mem::replace(last, trouble.clone())) != trouble;
        if changed {
            self.common.wake_router.notify_one();
        }
        changed
    }

    async fn relay(&mut self) -> Result<Infallible, NodeError> {
        let mut socket = self.connect().await?;
        self.set_trouble(None);
        if self.failing_since.take().is_some() {
            self.common.out.note(format_args!("{} is back", self.node));
        }
        let reporter = self.common.repeats.reporter();
        loop {
            tokio::select! {
                // Events first: a burst of commands must not crowd out what the node says to them.
                biased;
                event = socket.next() => self.publish(event?, &reporter),
                Some(command) = self.commands.recv() => self.deliver(&mut socket, command).await?,
                () = sleep_until(self.next_reading.unwrap_or_else(Instant::now)),
                    if self.next_reading.is_some() => {
                    let entities = match self.pause_after_failure {
                        // What was announced without them may lack something.
                        Some(_) => self.read_and_announce().await.flatten(),
                        None => self.node.entities().await,
                    };
                    self.take_entities(entities);
                }
            }
        }
    }

    /// A failure to read them does not hold up events and commands.
    fn take_entities(&mut self, entities: Result<Entities, NodeError>) {
        let pause = match entities {
            Ok(entities) => {
                self.pause_after_failure = None;
                let pause = (!entities.is_empty()).then_some(REREAD_EVERY);
                self.entities.replace(entities, self.device.as_ref());
                pause
            }
            Err(error) => {
                // The status of a locked node says so.
                if self.pause_after_failure.is_none() && !matches!(error, NodeError::Locked(_)) {
                    self.common.out.warn(format_args!(
                        "{}: cannot read its entities: {error}. Still trying",
                        self.node
                    ));
                }
                let pause = self.pause_after_failure.map_or(REREAD_AFTER_FAILURE, |it| it * 2);
                self.pause_after_failure = Some(pause.min(REREAD_EVERY));
                self.pause_after_failure
            }
        };
        self.next_reading = pause.map(|pause| Instant::now() + pause);
    }

    /// The socket comes first, so that no change is missed between a state's reading and its events.
    async fn connect(&mut self) -> Result<EventSocket, NodeError> {
        let socket = match self.node.events().await {
            // Its entities can be read without the key, and are shown as unavailable.
            locked @ Err(NodeError::Locked(_)) => locked,
            socket => Ok(socket?),
        };
        let entities = self.read_and_announce().await?;
        self.take_entities(entities);
        socket
    }

    /// The inner error concerns only the entities: the stock services are announced without them.
    async fn read_and_announce(&mut self) -> Result<Result<Entities, NodeError>, NodeError> {
        let status = self.node.status().await?.value;
        self.classic = status.firmware.is_none();
        let entities = self.node.entities_by(&status).await;
        if let Some(device) = &mut self.device {
            device.announce(&self.node, &status, entities.as_deref().unwrap_or_default()).await?;
        }
        Ok(entities)
    }

    fn publish(&mut self, event: Event, reporter: &Reporter) {
        self.echoes.retain(|(_, sent)| sent.elapsed() < ECHO_LIFE);
        if let Some(echo) = self.echoes.iter().position(|(sent, _)| *sent == event) {
            self.echoes.remove(echo);
        } else if event.name.len() > MAX_EVENT_NAME {
            self.common.outbox.add_dropped(1);
        } else if reporter.is_news(&event) {
            self.device.iter_mut().for_each(|device| device.observe(&event));
            self.entities.observe(&event);
            let topic = self.common.topics.event(&self.name, &event.name);
            self.common.outbox.event(topic, event.payload);
        }
    }

    /// At most once: a toggle that may have arrived is not repeated.
    async fn deliver(
        &mut self,
        socket: &mut EventSocket,
        command: Command,
    ) -> Result<(), NodeError> {
        let event = match (command.target, &*command.payload) {
            (Target::Entity(name) | Target::EntityIfAny(name), _)
                if self.pause_after_failure.is_some() && !self.entities.has(&name) =>
            {
                Err("its entities could not be read".to_owned())
            }
            (Target::EntityIfAny(name), _) if !self.entities.has(&name) => return Ok(()),
            _ if command.arrived.elapsed() > COMMAND_LIFE => Err("the node was away".to_owned()),
            (Target::Event(name), payload) => {
                Ok(Event { name: name.to_string(), payload: payload.to_owned() })
            }
            // A request, unlike an event, says why it was refused.
            (Target::Entity(name) | Target::EntityIfAny(name), value) => {
                match self.entities.set(&self.node, &name, value).await {
                    Ok(()) => return Ok(()),
                    Err(cause) => Err(cause),
                }
            }
            (Target::Light, payload) => match self.device.as_mut().and_then(Device::light) {
                Some(light) => light.event_for(payload),
                None => Err("no light of this node was announced".to_owned()),
            },
        };
        let event = match event {
            Ok(event) => event,
            Err(cause) => {
                self.common.count_undelivered(format!("{}: {cause}", self.name));
                return Ok(());
            }
        };
        let outcome = socket.fire(&event.name, &event.payload).await;
        if let Err(error) = &outcome {
            self.common.count_undelivered(format!("{}: {error}", self.name));
        } else if self.classic
            && !matches!(serde_json::from_str(&event.payload), Ok(Value::Object(_)))
        {
            self.echoes.retain(|(_, sent)| sent.elapsed() < ECHO_LIFE);
            self.echoes.push_back((event, Instant::now()));
        }
        match outcome {
            Err(NodeError::Refused { .. }) => Ok(()),
            outcome => outcome,
        }
    }
}
