//! Ends the wait for a node that is gone for good.

use std::time::Duration;

use anyhow::{Result, bail};

use super::filter::Filter;
use super::model::{Fleet, Peer};
use super::survey::remembered_peer;
use crate::client::Client;
use crate::known::KnownNode;

const TIMEOUT: Duration = Duration::from_secs(1);

/// Forgets the one absent node that has this name, hostname, address, MAC or chip id.
///
/// With a `fleet`, only that cluster's nodes are meant. Without one, when no node answers, any are.
pub async fn forget(client: &Client, fleet: Option<&Fleet>, name: &str) -> Result<Peer> {
    let as_host = Filter::new(&[], &[name.to_owned()]);
    let is_named = |(known, peer): &(KnownNode, Peer)| {
        let is_host = !name.contains(['*', '?']) && as_host.matches(&peer.member);
        is_host || known.name == name || known.id.is_called(name)
    };
    let in_fleet = |(known, _): &(KnownNode, Peer)| {
        let is_it = |peer: &Peer| peer.node.id().is_some_and(|id| id.matches(known.id));
        fleet.is_none_or(|fleet| fleet.members.iter().chain(&fleet.missing).any(is_it))
    };
    let everyone =
        client.known.everyone()?.into_iter().map(|it| (it.clone(), remembered_peer(client, it)));
    let named: Vec<_> = everyone.filter(is_named).filter(in_fleet).collect();

    let (mut absent, mut present) = (Vec::new(), None);
    for (known, peer) in named {
        let is_missing = fleet.is_some_and(|it| it.missing.iter().any(|it| it.name == known.name));
        // A node that was unplugged a moment ago is still listed.
        let node = peer.node.quickly(TIMEOUT);
        match !is_missing && node.status().await.is_ok() {
            true => present = Some(node),
            false => absent.push((known, peer)),
        }
    }
    match (&absent[..], present) {
        ([(known, peer)], _) => client.known.forget(known).map(|()| peer.clone()),
        ([], Some(node)) => bail!("{node} still answers, so it stays; switch it off first"),
        ([], None) => bail!(
            "no known node is called '{name}'; `spore cluster members` lists those that are missing"
        ),
        (several, _) => {
            let describe = |(known, peer): &(KnownNode, Peer)| {
                let (id, when) = (known.id.header(), peer.last_seen_in_words().unwrap_or_default());
                format!("\n  spore cluster forget {id}   {}, last seen {when}", peer.node)
            };
            let choices: String = several.iter().map(describe).collect();
            bail!("several nodes are called '{name}', and none was forgotten; choose one:{choices}")
        }
    }
}
