//! From a name to a node, or from nothing at all.

use std::collections::HashSet;
use std::net::{IpAddr, SocketAddr};
use std::pin::pin;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use futures_util::{StreamExt, future};

use crate::address::HTTP_PORT;
use crate::discovery::ADVICE;
use crate::{Address, Client, Node};

/// A name that the system knows causes no broadcast.
const RESOLVER_HEAD_START: Duration = Duration::from_millis(300);
const SEARCH_TIME: Duration = Duration::from_secs(3);
/// How long a second node of the same name has to speak up.
const NAMESAKE_TIME: Duration = Duration::from_millis(200);
const MAX_CANDIDATES: usize = 64;

impl Client {
    /// A name is looked up by the system and, failing that, among the nodes' own hostnames.
    pub async fn resolve(&self, address: &Address) -> Result<Node> {
        if let Ok(ip) = address.host.trim_matches(['[', ']']).parse::<IpAddr>() {
            return Ok(self.node((ip, address.port).into()));
        }
        let mut by_system = pin!(self.look_up(address));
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
        found.map(|found| self.node(found)).with_context(|| {
            format!(
                "cannot find a host named '{}'; check the name, or give the node's IP address \
                 (`spore cluster discover` lists them)",
                address.host
            )
        })
    }

    /// The first node to answer a search, and then a request.
    pub async fn first_to_answer(&self) -> Result<Node> {
        if !self.discovery.is_on()? {
            bail!(
                "no node was named, and SPORE_DISCOVERY is off; give --node HOST, or set API_NODE"
            );
        }
        let mut tried = HashSet::new();
        let candidates = self.discovery.search(SEARCH_TIME)?;
        let candidates = candidates.filter(|it| future::ready(tried.insert(it.address)));
        let checks = candidates.take(MAX_CANDIDATES).map(|sighting| async move {
            let node = self.node(sighting.address).named(&sighting.hostname);
            node.status().await.map(|_| node.clone()).with_context(|| format!("found only {node}"))
        });
        let mut checks = checks.buffer_unordered(4);
        let mut failure = None;
        while let Some(checked) = checks.next().await {
            match checked {
                Ok(node) => return Ok(node),
                Err(error) => failure = Some(error),
            }
        }
        Err(failure.unwrap_or_else(|| {
            anyhow::anyhow!(
                "no node answered on the LAN; {ADVICE}, or try `spore sim up` without a board"
            )
        }))
    }

    async fn look_up(&self, address: &Address) -> Option<SocketAddr> {
        let lookup = tokio::net::lookup_host((address.host.as_str(), address.port));
        // Nodes speak IPv4, though `localhost` often resolves to ::1 first.
        tokio::time::timeout(self.timeout, lookup).await.ok()?.ok()?.min_by_key(SocketAddr::is_ipv6)
    }

    async fn search_for(&self, address: &Address) -> Result<Option<SocketAddr>> {
        let name = address.host.trim_end_matches('.').trim_end_matches(".local");
        if name.contains('.') {
            return Ok(None);
        }
        let search = self.discovery.search(SEARCH_TIME)?;
        let named = search.filter(|it| future::ready(it.hostname.eq_ignore_ascii_case(name)));
        let mut named = named.map(|it| it.address);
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
