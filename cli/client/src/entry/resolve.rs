//! From a name to a node.

use std::net::SocketAddr;
use std::pin::pin;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use futures_util::{StreamExt, future};

use super::lan::{self, SEARCH_TIME};
use crate::address::{Address, HTTP_PORT};
use crate::client::Client;
use crate::fleet::{self, Filter, Purpose};
use crate::node::Node;

/// A name that the system knows causes no broadcast.
const RESOLVER_HEAD_START: Duration = Duration::from_millis(300);
/// How long a second node of the same name has to speak up.
const NAMESAKE_TIME: Duration = Duration::from_millis(200);

impl Client {
    /// A name is looked up by the system and, failing that, among the nodes' own hostnames.
    pub async fn resolve(&self, address: &Address) -> Result<Node> {
        if let Some(address) = address.as_socket() {
            return Ok(self.node(address));
        }
        let mut by_system = pin!(address.look_up(self.transport.timeout));
        let found = match tokio::time::timeout(RESOLVER_HEAD_START, &mut by_system).await {
            Ok(Some(found)) => Some(found),
            Ok(None) => self.search_for(address).await?,
            Err(_) => {
                let mut by_search = pin!(self.search_for(address));
                tokio::select! {
                    found = &mut by_system => if found.is_some() { found } else { by_search.await? },
                    found = &mut by_search => match found? {
                        None => by_system.await,
                        found => found,
                    },
                }
            }
        };
        let node = found.map(|found| self.node(found)).with_context(|| {
            format!(
                "cannot find a host named '{}'; check the name, or give the node's IP address \
                 (`spore cluster discover` lists them)",
                address.host
            )
        })?;
        if let Some(hostname) = address.hostname() {
            self.check_for_namesakes(&node, hostname).await?;
        }
        Ok(node)
    }

    /// While a board is off, only its namesake answers to the name.
    async fn check_for_namesakes(&self, node: &Node, hostname: &str) -> Result<()> {
        let mut known = self.known.everyone().unwrap_or_default();
        known.retain(|known| known.hostname.eq_ignore_ascii_case(hostname));
        if known.is_empty() {
            return Ok(());
        }
        let is_another = |id| node.id().is_some_and(|own| !own.matches(id));
        if node.identify().await.is_err() || !known.iter().any(|known| is_another(known.id)) {
            return Ok(());
        }
        let named = Filter::new(&[], &[format!("{hostname}.local")]);
        match fleet::survey(self, node, &named, Purpose::Read).await {
            Ok(fleet) => fleet.chosen().map(drop),
            Err(_) => Ok(()),
        }
    }

    async fn search_for(&self, address: &Address) -> Result<Option<SocketAddr>> {
        let Some(name) = address.hostname() else { return Ok(None) };
        let search = self.discovery.search(SEARCH_TIME)?;
        let named = search.filter(|it| future::ready(it.hostname.eq_ignore_ascii_case(name)));
        // A name alone may be any cluster's, unless the user has asked for one.
        let port = self.discovery.chosen_port()?;
        let named = named.filter_map(|sighting| async move {
            let is_ours = match port {
                Some(port) => lan::cluster_port(self, &sighting, port).await == Some(port),
                None => true,
            };
            is_ours.then_some(sighting.address)
        });
        let mut named = pin!(named);
        let Some(found) = named.next().await else { return Ok(None) };
        // UDP does not tell a node's HTTP port, so only on loopback does the port tell nodes apart.
        let is_other =
            |it: &SocketAddr| it.ip() != found.ip() || (it.ip().is_loopback() && *it != found);
        let mut others = named.filter(|it| future::ready(is_other(it)));
        if let Ok(Some(other)) = tokio::time::timeout(NAMESAKE_TIME, others.next()).await {
            bail!(
                "both {} and {} are named '{name}'; give the address of one",
                self.node(found),
                self.node(other)
            );
        }
        Ok(Some(match address.port {
            HTTP_PORT => found,
            port => (found.ip(), port).into(),
        }))
    }
}
