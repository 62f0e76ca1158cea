//! The entry node: the one that says which cluster is meant.

mod lan;
mod resolve;

use std::net::SocketAddr;

use anyhow::{Context, Result, bail};
use spore_base::settings::Settings;

pub use self::lan::Choice;
use crate::address::Address;
use crate::client::Client;
use crate::node::Node;
use crate::sim_record;

#[derive(Clone, Debug)]
pub enum Entry {
    /// `--node`.
    Flag(Address),
    /// `API_NODE`, and where that was set.
    Setting(Address, String),
    Simulator(SocketAddr),
    /// None was named.
    Lan,
}

impl Entry {
    /// Contacts no node.
    pub fn choose(flag: Option<&Address>, settings: &Settings, client: &Client) -> Result<Self> {
        if let Some(address) = flag {
            return Ok(Self::Flag(address.clone()));
        }
        if let Some((address, setting)) =
            settings.parsed("API_NODE")?.zip(settings.get("API_NODE")?)
        {
            return Ok(Self::Setting(address, setting.origin));
        }
        if let Some(nodes) = sim_record::running(client.discovery.home()) {
            return Ok(Self::Simulator(nodes[0]));
        }
        if !client.discovery.is_on()? {
            bail!(
                "no node was named, and SPORE_DISCOVERY is off; give --node HOST, or set API_NODE"
            );
        }
        Ok(Self::Lan)
    }

    /// The node, for reading. On the LAN, that is the first to answer.
    pub async fn any_node(&self, client: &Client) -> Result<Node> {
        match self {
            Self::Flag(address) => client.resolve(address).await,
            Self::Setting(address, _) => {
                client.resolve(address).await.context("cannot use API_NODE")
            }
            Self::Simulator(address) => Ok(client.node(*address)),
            Self::Lan => lan::first_to_answer(client).await,
        }
    }

    /// The nodes that a change to one node could be meant for. Never empty.
    pub async fn nodes(&self, client: &Client) -> Result<Vec<Choice>> {
        match self {
            Self::Lan => lan::nodes(client).await,
            _ => self.any_node(client).await.map(only),
        }
    }

    /// A node of each cluster that a change to several nodes could be meant for. Never empty.
    pub async fn clusters(&self, client: &Client) -> Result<Vec<Choice>> {
        match self {
            Self::Lan => lan::clusters(client).await,
            _ => self.any_node(client).await.map(only),
        }
    }

    /// Names the setting that chose the node, since a forgotten one is a likely fault.
    pub fn describe(&self, node: &Node) -> String {
        match self {
            Self::Setting(_, origin) => format!("{node}, the API_NODE of {origin}"),
            _ => node.to_string(),
        }
    }
}

fn only(node: Node) -> Vec<Choice> {
    vec![Choice { node, detail: String::new() }]
}
