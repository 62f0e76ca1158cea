//! A rig whose chip is on the LAN.

use std::net::Ipv4Addr;
use std::time::Duration;

use serde_json::Value;
use spore_testkit::wait::wait_for;

use crate::http;
use crate::rig::Rig;

/// What the firmware logs once it has an address.
pub const JOINED: &str = "joined Wi-Fi as";
/// As long as `spore ota` waits for a node, unless it is told otherwise.
pub const BOOT_LIMIT: Duration = Duration::from_secs(30);

pub struct Node {
    pub rig: Rig,
    pub ip: Ipv4Addr,
}

impl Node {
    /// Waits until the node has joined, after `since`, and answers. Gives its status.
    #[track_caller]
    pub fn comes_up(&self, since: Duration) -> Value {
        self.rig.line(since, JOINED, BOOT_LIMIT);
        wait_for("the node to answer", || {
            self.rig.now();
            http::json(self.ip, "GET /api/node/status", b"").ok()
        })
    }

    /// `request` is a method and a path, and must succeed at the first try.
    #[track_caller]
    pub fn call(&self, request: &str) -> Value {
        match http::json(self.ip, request, b"") {
            Ok(reply) => reply,
            Err(error) => panic!("{request} failed: {error}"),
        }
    }

    #[track_caller]
    pub fn status(&self) -> Value {
        self.call("GET /api/node/status")
    }

    /// Makes a request after which the node restarts. Gives its status once it is back.
    #[track_caller]
    pub fn restart_by(&self, request: &str) -> Value {
        let since = self.rig.now();
        self.call(request);
        self.comes_up(since)
    }
}
