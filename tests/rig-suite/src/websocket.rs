//! A client of a node's `/ws`.

use std::error::Error;
use std::net::{Ipv4Addr, TcpStream};
use std::time::Instant;

use serde_json::Value;
use spore_testkit::wait::PATIENCE;
use tungstenite::Message;

use crate::http;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub struct WebSocket(tungstenite::WebSocket<TcpStream>);

impl WebSocket {
    pub fn open(ip: Ipv4Addr) -> Result<Self> {
        let mut socket = Self(tungstenite::client(format!("ws://{ip}/ws"), http::connect(ip)?)?.0);
        socket.read_until(|frame| frame["hello"] == "ws connected")?;
        Ok(socket)
    }

    /// Returns once the node has accepted the event.
    pub fn fire(&mut self, event: &Value) -> Result<()> {
        self.0.send(Message::text(event.to_string()))?;
        match self.read_until(|frame| frame["event"].is_null())? {
            answer if answer["ok"] == true => Ok(()),
            answer => Err(format!("{event} was answered with {answer}").into()),
        }
    }

    /// The next event whose name starts with `prefix`.
    #[track_caller]
    pub fn event(&mut self, prefix: &str) -> Value {
        self.read_until(|frame| frame["event"].as_str().is_some_and(|it| it.starts_with(prefix)))
            .expect("the node should send the event")
    }

    fn read_until(&mut self, wanted: impl Fn(&Value) -> bool) -> Result<Value> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            if let Message::Text(text) = self.0.read()? {
                let frame = serde_json::from_str(&text)?;
                if wanted(&frame) {
                    return Ok(frame);
                }
            }
        }
        Err("gave up waiting for a frame".into())
    }
}
