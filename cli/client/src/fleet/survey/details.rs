//! Asks members themselves for what the lists lack, or may have mixed up.

use std::net::SocketAddr;

use futures_util::{StreamExt, future, stream};
use spore_protocol::api::{MemberStatus, NodeStatus};

use super::lists::aside;
use crate::client::Client;
use crate::fleet::merge::{Details, Entry};
use crate::fleet::results::PARALLEL;
use crate::identity::NodeId;
use crate::known::KnownNode;

/// What the node at an address says of itself.
struct OwnWord {
    id: Option<NodeId>,
    hostname: Option<String>,
    status: NodeStatus,
}

/// Replaces each entry that `needs_asking` by its node's own word, where the node answers.
pub(super) async fn complete(
    client: &Client,
    entries: &mut Vec<Entry>,
    known: &[KnownNode],
    needs_asking: impl Fn(&Entry) -> bool,
) {
    let wanted = entries.iter().enumerate();
    let wanted =
        wanted.filter(|(_, it)| it.member.status != MemberStatus::Dead && needs_asking(it));
    let wanted: Vec<_> = wanted
        .filter_map(|(index, it)| Some((index, it.address()?, it.member.hostname.clone())))
        .collect();
    let answers = stream::iter(wanted).map(|(index, address, hostname)| async move {
        Some((index, ask(client, address, &hostname).await?))
    });
    let answers: Vec<_> =
        answers.buffer_unordered(PARALLEL).filter_map(future::ready).collect().await;

    let listed: Vec<_> = entries.iter().filter_map(|entry| entry.id).collect();
    let mut displaced = Vec::new();
    for (index, word) in answers {
        let entry = &mut entries[index];
        let has_name = word.hostname.as_ref().is_none_or(|name| *name == entry.member.hostname);
        if entry.id.zip(word.id).is_some_and(|(listed, own)| listed.matches(own)) {
            describe(entry, word);
        } else if (has_name && entry.details <= Details::ByAddress)
            || word.id.is_some_and(|own| listed.iter().any(|id| id.matches(own)))
        {
            // Another member has this address now. A stranger who has it is no member.
            let mut former = entry.clone();
            if has_name && former.details == Details::ByAddress {
                former.member.hostname.clear();
            }
            displaced.push(former);
            entry.id = None;
            entry.member.mac = None;
            entry.member.status = MemberStatus::Active;
            describe(entry, word);
        }
    }
    let is_listed =
        |id: NodeId| entries.iter().any(|it| it.id.is_some_and(|listed| listed.matches(id)));
    displaced.retain(|former| former.id.is_some_and(|id| !is_listed(id)));
    entries.extend(displaced);
    entries
        .iter_mut()
        .filter(|it| it.details == Details::ByAddress)
        .for_each(|it| correct_name(it, known));
}

/// For a silent member, whose list may pair one board's name with the id of another.
fn correct_name(entry: &mut Entry, known: &[KnownNode]) {
    let Some(own) = entry.id.and_then(|id| known.iter().find(|it| it.id.matches(id))) else {
        return;
    };
    let hostname = &mut entry.member.hostname;
    if hostname.is_empty() || known.iter().any(|other| other.hostname == *hostname) {
        hostname.clone_from(&own.hostname);
    }
}

/// An entry for whoever answers at this address.
pub(super) async fn identify(client: &Client, address: SocketAddr) -> Option<Entry> {
    let mut entry = Entry::at(address);
    describe(&mut entry, ask(client, address, "").await?);
    Some(entry).filter(|entry| entry.id.is_some())
}

async fn ask(client: &Client, address: SocketAddr, listed_name: &str) -> Option<OwnWord> {
    let node = aside(&client.node(address));
    let status = node.identify().await.ok()?.value;
    let hostname = match &status.hostname {
        Some(hostname) => Some(hostname.clone()),
        None => node.classic_hostname(listed_name).await,
    };
    Some(OwnWord { id: node.id(), hostname, status })
}

fn describe(entry: &mut Entry, OwnWord { id, hostname, status }: OwnWord) {
    entry.id = id.map(|id| id.or_mac(entry.id.and_then(|it| it.mac)));
    entry.details = Details::FirstHand;
    let member = &mut entry.member;
    if let Some(hostname) = hostname {
        member.hostname = hostname;
    }
    member.mac = status.mac.or(member.mac.take());
    member.resources = Some(status.resources);
    member.labels = status.labels;
    member.firmware = status.firmware;
    member.uptime = status.uptime;
    member.api = status.api;
}
