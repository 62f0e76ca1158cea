use std::collections::BTreeMap;
use std::convert::Infallible;
use std::time::Duration;

use anyhow::{Result, anyhow};
use spore_protocol::api::{Member, MemberStatus};

use crate::context::Context;
use crate::output::Output;
use crate::select::Selection;
use spore_client::{Address, Client, Node};

/// A node that has just restarted lists nobody but itself, so one list is not believed.
const MISSES_TO_FORGET: u8 = 3;
/// Bounds the time that one refresh spends on nodes that do not answer.
const SOURCES_PER_REFRESH: usize = 4;
/// A long interval is for sparing nodes that answer.
const RETRY: Duration = Duration::from_secs(15);

/// By name: the hostname, and where that is missing or taken, the address too.
pub(crate) type Peers = BTreeMap<String, Peer>;

#[derive(Clone)]
pub(crate) struct Peer {
    pub node: Node,
    /// Without its `api`, which is most of its size.
    pub member: Member,
    misses: u8,
}

/// The members of a cluster. It outlives the entry node, since any member can be asked.
pub(crate) struct Roster {
    client: Client,
    selection: Selection,
    entry: Node,
    /// What the user called the entry node.
    entry_name: Option<Address>,
    source: Node,
    /// Where the search for another source goes on.
    turn: usize,
    everyone: Peers,
}

impl Roster {
    /// Contacts no node yet, unless the entry node has to be discovered.
    pub(crate) async fn new(cx: &Context, selection: Selection) -> Result<Self> {
        let entry = cx.entry().await?;
        let entry_name = match &cx.node {
            Some(name) => Some(name.clone()),
            None => cx.settings.parsed("API_NODE")?,
        };
        let (client, source) = (cx.client.clone(), entry.clone());
        Ok(Self { client, selection, entry, entry_name, source, turn: 0, everyone: Peers::new() })
    }

    /// The members that were selected.
    pub(crate) fn peers(&self) -> Peers {
        let chosen = self.everyone.iter().filter(|(_, peer)| self.selection.matches(&peer.member));
        chosen.map(|(name, peer)| (name.clone(), peer.clone())).collect()
    }

    /// When nobody answers, the members stay, and none of them counts as active.
    pub(crate) async fn refresh(&mut self) -> Result<()> {
        let mut failure = None;
        for node in self.sources() {
            let is_native = self.peer_at(&node).is_some_and(|peer| peer.member.firmware.is_some());
            match node.members_in_brief(is_native).await {
                Ok(members) => {
                    self.source = node;
                    self.merge(members);
                    return Ok(());
                }
                Err(error) => failure = failure.or(Some(anyhow!(error).context(node.to_string()))),
            }
        }
        // After a power cut, every node may have a new address.
        if let Some(name) = &self.entry_name
            && let Ok(entry) = self.client.resolve(name).await
        {
            self.entry = entry;
        }
        self.turn += SOURCES_PER_REFRESH - 2;
        self.everyone.values_mut().for_each(Peer::doubt);
        failure.map_or(Ok(()), Err)
    }

    /// Refreshes for ever, says when the cluster goes and comes, and passes on each outcome with
    /// whether a node answered.
    pub(crate) async fn follow(
        &mut self,
        out: Output,
        interval: Duration,
        mut changed: impl FnMut(&Peers, bool),
    ) -> Infallible {
        let mut answering = true;
        loop {
            let outcome = self.refresh().await;
            match (&outcome, answering) {
                (Err(error), true) => out.warn(format_args!("{error:#}. Still trying")),
                (Ok(()), false) => out.note("The cluster answers again"),
                _ => {}
            }
            answering = outcome.is_ok();
            changed(&self.peers(), answering);
            tokio::time::sleep(if answering { interval } else { interval.min(RETRY) }).await;
        }
    }

    /// The entry node and the last one that answered, and then others: active and native ones first.
    fn sources(&self) -> Vec<Node> {
        let mut sources = vec![self.source.clone(), self.entry.clone()];
        // The entry node says which cluster is meant, so a stand-in serves only while it is away.
        if self.peer_at(&self.entry).is_some_and(Peer::is_active) {
            sources.reverse();
        }
        let known = |peer: &&Peer| sources.iter().any(|node| node.address() == peer.node.address());
        let mut others: Vec<_> = self.everyone.values().filter(|peer| !known(peer)).collect();
        let turn = self.turn % others.len().max(1);
        others.rotate_left(turn);
        others.sort_by_key(|peer| (!peer.is_active(), peer.member.firmware.is_none()));
        sources.dedup_by_key(|node| node.address());
        sources.extend(others.into_iter().map(|peer| peer.node.clone()));
        sources.truncate(SOURCES_PER_REFRESH);
        sources
    }

    fn peer_at(&self, node: &Node) -> Option<&Peer> {
        self.everyone.values().find(|peer| peer.node.address() == node.address())
    }

    fn merge(&mut self, members: Vec<Member>) {
        let mut listed: Vec<_> = members
            .into_iter()
            .filter_map(|mut member| {
                member.api = Vec::new();
                Some(Peer { node: self.client.member(&member)?, member, misses: 0 })
            })
            .collect();
        listed.sort_by_key(|peer| (!peer.is_active(), peer.node.address()));

        let before = std::mem::take(&mut self.everyone);
        for peer in listed {
            let mut name = peer.node.name();
            if self.everyone.contains_key(&name) {
                name = format!("{name}@{}", peer.node.label());
            }
            self.everyone.insert(name, peer);
        }
        for (name, mut peer) in before {
            peer.misses += 1;
            let renamed =
                self.everyone.values().any(|new| new.node.address() == peer.node.address());
            if peer.misses < MISSES_TO_FORGET && !renamed {
                self.everyone.entry(name).or_insert(peer);
            }
        }
    }
}

impl Peer {
    pub(crate) fn is_active(&self) -> bool {
        self.member.status == MemberStatus::Active
    }

    fn doubt(&mut self) {
        if self.is_active() {
            self.member.status = MemberStatus::Inactive;
        }
    }
}
