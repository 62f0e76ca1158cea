//! A fleet that is surveyed again and again.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};
use spore_protocol::api::MemberStatus;

use crate::client::Client;
use crate::entry::{Choice, Entry};
use crate::fleet::{self, Completeness, Filter, Fleet, Peer, Purpose};
use crate::node::Node;

/// Bounds the time that one refresh spends on nodes that do not answer.
const SOURCES_PER_REFRESH: usize = 4;

/// By [name](Peer::name), missing nodes included.
pub type Peers = BTreeMap<String, Peer>;

/// The nodes of a cluster. It outlives the entry node, since any member can be asked.
///
/// Each board keeps one [`Node`] for as long as the roster lives, and that follows it.
pub struct Roster {
    client: Client,
    entry: Entry,
    filter: Filter,
    entry_node: Option<Node>,
    /// The node that answered last.
    source: Option<Node>,
    /// Where the search for another source goes on.
    turn: usize,
    everyone: Vec<Peer>,
    completeness: Completeness,
    /// What the user has been told about, and is still so.
    told: Vec<String>,
    warnings: Vec<String>,
}

impl Roster {
    /// Contacts no node yet.
    pub fn new(client: &Client, entry: Entry, filter: Filter) -> Self {
        Self {
            client: client.clone(),
            entry,
            filter,
            entry_node: None,
            source: None,
            turn: 0,
            everyone: Vec::new(),
            completeness: Completeness::Uncertain("no node has answered yet".to_owned()),
            told: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Starts from a survey that was made through this entry node.
    pub fn starting_with(client: &Client, entry: Entry, node: Node, fleet: Fleet) -> Self {
        let mut roster = Self::new(client, entry, fleet.filter.clone());
        roster.entry_node = Some(node.clone());
        roster.adopt(node, fleet);
        // Whoever made that survey has told the user what it found.
        roster.warnings.clear();
        roster
    }

    /// The nodes that pass the filter.
    pub fn peers(&self) -> Peers {
        let chosen = self.everyone.iter().filter(|peer| peer.passes(&self.filter));
        chosen.map(|peer| (peer.name.clone(), peer.clone())).collect()
    }

    pub fn completeness(&self) -> &Completeness {
        &self.completeness
    }

    /// When nobody answers, the nodes stay, and none of them counts as active.
    pub async fn refresh(&mut self) -> Result<()> {
        let mut failure = None;
        for source in self.sources() {
            match self.survey(source).await {
                Ok(()) => return Ok(()),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        // A power cut may have given every node a new address.
        for source in self.sources() {
            if source.search().await && self.survey(source).await.is_ok() {
                return Ok(());
            }
        }
        let Err(error) = self.start_afresh().await else { return Ok(()) };
        if self.everyone.is_empty() {
            self.everyone = self.remembered();
            for source in self.sources() {
                if self.survey(source).await.is_ok() {
                    return Ok(());
                }
            }
        }
        self.turn += SOURCES_PER_REFRESH - 2;
        for peer in self.everyone.iter_mut().filter(|peer| peer.is_active()) {
            peer.member.status = MemberStatus::Inactive;
        }
        Err(failure.unwrap_or(error))
    }

    /// What the last refresh found that the one before did not: missing nodes, and doubts.
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    async fn start_afresh(&mut self) -> Result<()> {
        let clusters = self.entry.clusters(&self.client).await?;
        let [Choice { node, .. }] = &clusters[..] else {
            let nodes: Vec<_> = clusters.iter().map(|it| it.node.to_string()).collect();
            bail!("several clusters answer, at {}; choose one with --node", nodes.join(", "));
        };
        // Whoever answers on the LAN while the cluster is off is no stand-in for it.
        if matches!(self.entry, Entry::Lan)
            && !self.everyone.is_empty()
            && !self.everyone.iter().any(|peer| peer.node.is(node))
        {
            bail!("only {node} answers, which is not of this cluster");
        }
        self.survey(node.clone()).await?;
        self.entry_node = Some(node.clone());
        Ok(())
    }

    /// The cluster that the entry node was in when it was last seen, for when it is off at the start.
    fn remembered(&self) -> Vec<Peer> {
        let (Entry::Flag(name) | Entry::Setting(name, _)) = &self.entry else { return Vec::new() };
        let cluster = self.client.known.around_one(|known| {
            name.as_socket() == Some(known.address)
                || name.hostname().is_some_and(|it| it.eq_ignore_ascii_case(&known.hostname))
        });
        let unheard = |known| {
            let mut peer = fleet::remembered_peer(&self.client, known);
            peer.node = peer.node.without_search();
            peer.member.status = MemberStatus::Inactive;
            Peer { missing: None, ..peer }
        };
        cluster.into_iter().map(unheard).collect()
    }

    async fn survey(&mut self, source: Node) -> Result<()> {
        let quick = source.without_search();
        let fleet = fleet::survey(&self.client, &quick, &self.filter, Purpose::Read).await;
        let is_entry = self.entry_node.as_ref().is_none_or(|entry| entry.is(&source));
        let name = || if is_entry { self.entry.describe(&source) } else { source.to_string() };
        let fleet = fleet.with_context(name)?;
        self.adopt(source, fleet);
        Ok(())
    }

    /// The entry node and the last one that answered, and then others: active and native ones first.
    fn sources(&self) -> Vec<Node> {
        let mut sources: Vec<Node> = self.source.iter().chain(&self.entry_node).cloned().collect();
        // The entry node says which cluster is meant, so another serves only while it is away.
        let is_entry = |peer: &Peer| self.entry_node.as_ref().is_some_and(|it| it.is(&peer.node));
        if self.everyone.iter().any(|peer| is_entry(peer) && peer.is_active()) {
            sources.reverse();
        }
        sources.dedup_by(|a, b| a.is(b));
        let is_new = |peer: &&Peer| !sources.iter().any(|node| node.is(&peer.node));
        let mut others: Vec<_> = self.everyone.iter().filter(is_new).collect();
        // One that has left for another cluster would bring that cluster's list.
        others.retain(|peer| peer.missing.is_none());
        let turn = self.turn % others.len().max(1);
        others.rotate_left(turn);
        others.sort_by_key(|peer| (!peer.is_active(), peer.member.firmware.is_none()));
        sources.extend(others.into_iter().map(|peer| peer.node.clone()));
        sources.truncate(SOURCES_PER_REFRESH);
        sources
    }

    fn adopt(&mut self, source: Node, fleet: Fleet) {
        self.note_news(&fleet);
        let mut before = std::mem::take(&mut self.everyone);
        for mut peer in fleet.members.into_iter().chain(fleet.missing) {
            // The routes are most of a member's size.
            peer.member.api = Vec::new();
            // The lists tell where it goes, and a search for a node that is off would never end.
            peer.node = peer.node.without_search();
            if let Some(index) = before.iter().position(|old| old.node.is(&peer.node)) {
                let old = before.swap_remove(index);
                // The handle may have found the board before any list did.
                if old.member.address() != peer.member.address() {
                    old.node.set_address(peer.node.address());
                }
                old.node.set_hostname(&peer.member.hostname);
                old.node.set_pinned(peer.node.is_pinned());
                old.node.bind(peer.node.id());
                peer.node = old.node;
            }
            self.everyone.push(peer);
        }
        // Another node had to answer, perhaps because the entry node has moved.
        if let Some(entry) = self.entry_node.as_ref().filter(|entry| !entry.is(&source))
            && let Some(listed) = self.everyone.iter().find(|peer| peer.node.is(entry))
        {
            entry.set_address(listed.node.address());
        }
        self.source = Some(source);
        self.filter = fleet.filter;
        self.completeness = fleet.completeness;
    }

    fn note_news(&mut self, fleet: &Fleet) {
        let coverage = fleet.coverage();
        // A remark about a missing node changes with the time, so it is recognised by its name.
        let subjects = coverage.missing.iter().map(|peer| peer.name.clone());
        let subjects = subjects.chain(coverage.completeness.doubt().map(str::to_owned));
        let warning = fleet.warning.iter().map(|warning| (warning.clone(), warning.clone()));
        let current: Vec<_> = subjects.zip(coverage.remarks()).chain(warning).collect();
        let news = current.iter().filter(|(subject, _)| !self.told.contains(subject));
        self.warnings = news.map(|(_, remark)| remark.clone()).collect();
        self.told = current.into_iter().map(|(subject, _)| subject).collect();
    }
}
