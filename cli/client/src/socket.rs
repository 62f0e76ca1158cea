//! A node's WebSocket, which carries its events.

use std::collections::VecDeque;
use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use reqwest::Upgraded;
use spore_protocol::api::{ClientFrame, NodeFrame};
use tokio::time::{Instant, timeout_at};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};

use crate::error::NodeError;

const MAX_MESSAGE_BYTES: usize = 64 << 10;
/// Events that arrive while `fire` waits for its answer are kept, up to this many.
const MAX_WAITING_EVENTS: usize = 256;
/// A node that loses power closes nothing, so a quiet one is pinged.
const PING_AFTER: Duration = Duration::from_secs(3);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub name: String,
    pub payload: String,
}

pub struct EventSocket {
    stream: WebSocketStream<Upgraded>,
    waiting: VecDeque<Event>,
    timeout: Duration,
    /// When the silence so far calls for a ping or, after one, for giving up.
    deadline: Instant,
    pinged: bool,
}

impl EventSocket {
    pub(crate) async fn new(connection: Upgraded, timeout: Duration) -> Self {
        // Small buffers, because a bridge holds a socket to each of hundreds of nodes.
        let config = WebSocketConfig::default()
            .read_buffer_size(4096)
            .write_buffer_size(0)
            .max_frame_size(Some(MAX_MESSAGE_BYTES))
            .max_message_size(Some(MAX_MESSAGE_BYTES));
        Self {
            stream: WebSocketStream::from_raw_socket(connection, Role::Client, Some(config)).await,
            waiting: VecDeque::new(),
            timeout,
            deadline: Instant::now() + PING_AFTER,
            pinged: false,
        }
    }

    /// The next event. After an error, connect again. Safe to cancel, as in `select!`.
    pub async fn next(&mut self) -> Result<Event, NodeError> {
        if let Some(event) = self.waiting.pop_front() {
            return Ok(event);
        }
        loop {
            if let NodeFrame::Event { event, payload } = self.frame().await? {
                return Ok(Event { name: event, payload });
            }
        }
    }

    /// Fires an event on the node, which does not send it back on this socket.
    pub async fn fire(&mut self, event: &str, payload: &str) -> Result<(), NodeError> {
        let frame = ClientFrame::new(event, (!payload.is_empty()).then(|| payload.into()));
        let limit = self.timeout;
        let exchange = async {
            self.send(Message::text(serde_json::json!(frame).to_string())).await?;
            loop {
                match self.frame().await? {
                    NodeFrame::Ok { .. } => return Ok(()),
                    NodeFrame::Error { error } => {
                        return Err(NodeError::Refused { status: 400, cause: error });
                    }
                    NodeFrame::Event { event, payload }
                        if self.waiting.len() < MAX_WAITING_EVENTS =>
                    {
                        self.waiting.push_back(Event { name: event, payload });
                    }
                    _ => {}
                }
            }
        };
        tokio::time::timeout(limit, exchange).await.map_err(|_| NodeError::Timeout(limit))?
    }

    /// Frees the node's connection now, where dropping the socket may leave that to a timeout.
    pub async fn close(mut self) {
        let _ = self.send(Message::Close(None)).await;
    }

    async fn frame(&mut self) -> Result<NodeFrame, NodeError> {
        loop {
            let Ok(message) = timeout_at(self.deadline, self.stream.next()).await else {
                if self.pinged {
                    return Err(NodeError::Timeout(self.timeout));
                }
                (self.pinged, self.deadline) = (true, Instant::now() + self.timeout);
                self.send(Message::Ping(Default::default())).await?;
                continue;
            };
            (self.pinged, self.deadline) = (false, Instant::now() + PING_AFTER);
            match message {
                Some(Ok(Message::Text(text))) => {
                    if let Ok(frame) = serde_json::from_str(&text) {
                        return Ok(frame);
                    }
                }
                Some(Ok(Message::Close(_))) | None => {
                    return Err(NodeError::Dropped("closed by the node".into()));
                }
                Some(Ok(_)) => {}
                Some(Err(error)) => return Err(NodeError::Dropped(error.to_string())),
            }
        }
    }

    async fn send(&mut self, message: Message) -> Result<(), NodeError> {
        let sent = tokio::time::timeout(self.timeout, self.stream.send(message)).await;
        sent.map_err(|_| NodeError::Timeout(self.timeout))?
            .map_err(|error| NodeError::Dropped(error.to_string()))
    }
}
