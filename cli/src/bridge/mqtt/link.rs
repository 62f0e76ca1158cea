//! The bridge's side of one node: its events go to the outbox, and commands go to it.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::sync::mpsc;
use tokio::time::Instant;

use super::Bridge;
use super::home_assistant::Device;
use crate::follow::Backoff;
use spore_client::{Event, EventSocket, Node, NodeError};

const MAX_WAITING_COMMANDS: usize = 64;
/// A command waits this long for a node that is restarting. Later it would be a surprise.
const COMMAND_LIFE: Duration = Duration::from_secs(5);
const ECHO_LIFE: Duration = Duration::from_secs(2);
/// A node closes the socket on a larger message.
const MAX_FRAME: usize = 2048;
/// Keeps a topic within what MQTT can carry, however it is escaped.
const MAX_EVENT_NAME: usize = 1024;

#[derive(Clone)]
pub(super) struct Command {
    /// `None` for a light command from Home Assistant.
    event: Option<Arc<str>>,
    payload: Arc<str>,
    arrived: Instant,
}

impl Command {
    pub(super) fn new(
        event: Option<String>,
        payload: &str,
        arrived: Instant,
    ) -> Result<Self, String> {
        match json!({ "event": event, "payload": payload }).to_string().len() {
            ..=MAX_FRAME => {
                Ok(Self { event: event.map(Into::into), payload: payload.into(), arrived })
            }
            size => Err(format!("it takes {size} bytes, and a node reads at most {MAX_FRAME}")),
        }
    }
}

pub(super) struct Link {
    bridge: Arc<Bridge>,
    name: String,
    node: Node,
    commands: mpsc::Receiver<Command>,
    device: Device,
    classic: bool,
    /// What a classic node is about to send back to us.
    echoes: VecDeque<(Event, Instant)>,
    complained: bool,
}

impl Link {
    pub(super) fn start(
        bridge: Arc<Bridge>,
        name: &str,
        node: Node,
    ) -> (mpsc::Sender<Command>, impl Future<Output = ()> + use<>) {
        let (sender, commands) = mpsc::channel(MAX_WAITING_COMMANDS);
        let (name, (device, classic, echoes, complained)) = (name.to_owned(), Default::default());
        (sender, Self { bridge, name, node, commands, device, classic, echoes, complained }.run())
    }

    async fn run(mut self) {
        let mut backoff = Backoff::new();
        loop {
            let Err(error) = self.relay().await;
            if !std::mem::replace(&mut self.complained, true) {
                self.bridge.out.warn(format_args!("{}: {error}. Still trying", self.node));
            }
            backoff.wait().await;
        }
    }

    async fn relay(&mut self) -> Result<Infallible, NodeError> {
        let mut socket = self.connect().await?;
        if std::mem::take(&mut self.complained) {
            self.bridge.out.note(format_args!("{} is back", self.node));
        }
        loop {
            tokio::select! {
                // Events first: a burst of commands must not crowd out what the node says to them.
                biased;
                event = socket.next() => self.publish(event?),
                Some(command) = self.commands.recv() => self.deliver(&mut socket, command).await?,
            }
        }
    }

    /// The socket comes first, so that no change is missed between a state's reading and its events.
    async fn connect(&mut self) -> Result<EventSocket, NodeError> {
        let socket = self.node.events().await?;
        let status = self.node.status().await?.value;
        self.classic = status.firmware.is_none();
        if let Some(home_assistant) = &self.bridge.home_assistant {
            let (bridge, name, node) = (&self.bridge, &self.name, &self.node);
            home_assistant.announce(bridge, name, node, &status, &mut self.device).await?;
        }
        Ok(socket)
    }

    fn publish(&mut self, event: Event) {
        self.echoes.retain(|(_, sent)| sent.elapsed() < ECHO_LIFE);
        if let Some(echo) = self.echoes.iter().position(|(sent, _)| *sent == event) {
            self.echoes.remove(echo);
        } else if event.name.len() > MAX_EVENT_NAME {
            self.bridge.outbox.add_dropped(1);
        } else {
            self.device.observe(&self.bridge, &self.name, &event);
            let topic = self.bridge.topics.event(&self.name, &event.name);
            self.bridge.outbox.event(topic, event.payload);
        }
    }

    /// At most once: a toggle that may have arrived is not repeated.
    async fn deliver(
        &mut self,
        socket: &mut EventSocket,
        command: Command,
    ) -> Result<(), NodeError> {
        let event = match (command.event, &*command.payload) {
            _ if command.arrived.elapsed() > COMMAND_LIFE => Err("the node was away".to_owned()),
            (Some(name), payload) => {
                Ok(Event { name: name.to_string(), payload: payload.to_owned() })
            }
            (None, payload) => self.device.light_event(payload),
        };
        let event = match event {
            Ok(event) => event,
            Err(cause) => {
                self.bridge.undeliverable(format!("{}: {cause}", self.name));
                return Ok(());
            }
        };
        let outcome = socket.fire(&event.name, &event.payload).await;
        if let Err(error) = &outcome {
            self.bridge.undeliverable(format!("{}: {error}", self.name));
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
