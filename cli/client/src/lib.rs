//! Talks to nodes, native and classic alike. Every wait has a deadline and every reply a limit.

mod address;
mod api;
pub mod discovery;
mod error;
pub mod keys;
mod login;
mod reboot;
mod request;
mod resolve;
pub mod sim_record;
mod socket;
mod upload;

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::Context;
use spore_protocol::api::Member;

pub use self::address::Address;
pub use self::error::NodeError;
use self::login::Logins;
pub use self::request::Reply;
pub use self::socket::{Event, EventSocket};
pub use self::upload::UploadEnd;
use crate::discovery::Discovery;
use crate::keys::Keys;

/// Cheap to clone.
#[derive(Clone)]
pub struct Client {
    http: reqwest::Client,
    timeout: Duration,
    logins: Logins,
    discovery: Discovery,
    proxied: bool,
}

impl Client {
    pub fn new(
        timeout: Duration,
        proxy: Option<reqwest::Url>,
        keys: Keys,
        discovery: Discovery,
    ) -> anyhow::Result<Self> {
        let mut builder = reqwest::Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            // A node has few connections, and closes each after one reply.
            .pool_max_idle_per_host(0)
            .http1_title_case_headers()
            .user_agent(concat!("spore/", env!("CARGO_PKG_VERSION")));
        let proxied = proxy.is_some();
        if let Some(proxy) = proxy {
            builder = builder.proxy(reqwest::Proxy::all(proxy).context("cannot use --proxy")?);
        }
        let http = builder.build().context("cannot start the HTTP client")?;
        Ok(Self { http, timeout, proxied, logins: Logins::new(keys), discovery })
    }

    pub fn node(&self, address: SocketAddr) -> Node {
        Node { client: self.clone(), address, hostname: None }
    }

    /// `None` if the member has no usable address.
    pub fn member(&self, member: &Member) -> Option<Node> {
        Some(self.node(member.address()?.into()).named(&member.hostname))
    }
}

/// A handle on one node. It holds no connection, and is cheap to clone.
#[derive(Clone)]
pub struct Node {
    client: Client,
    address: SocketAddr,
    hostname: Option<String>,
}

impl Node {
    pub fn named(mut self, hostname: &str) -> Self {
        self.hostname = Some(hostname.to_owned()).filter(|hostname| !hostname.is_empty());
        self
    }

    /// The same node with another deadline, in place of `--timeout`.
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        let mut node = self.clone();
        node.client.timeout = timeout;
        node
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn hostname(&self) -> Option<&str> {
        self.hostname.as_deref()
    }

    /// `IP[:PORT]`, as results show it.
    pub fn label(&self) -> String {
        address::label(self.address)
    }

    /// The hostname, or else the label.
    pub fn name(&self) -> String {
        self.hostname.clone().unwrap_or_else(|| self.label())
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.hostname {
            Some(hostname) => write!(f, "{hostname} ({})", self.label()),
            None => f.write_str(&self.label()),
        }
    }
}
