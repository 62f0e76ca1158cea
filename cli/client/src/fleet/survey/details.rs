//! Asks members themselves for what the lists lack, or disagree on.

use std::net::SocketAddr;

use futures_util::{StreamExt, future, stream};
use spore_protocol::api::{Member, MemberStatus, NodeStatus};

use super::lists::aside;
use crate::client::Client;
use crate::fleet::merge::{Details, Entry, Merged};
use crate::fleet::results::PARALLEL;
use crate::identity::NodeId;

/// More disputes than this are a flood of invented ones.
const MOST_DISPUTES: usize = 32;

pub(super) async fn complete(
    client: &Client,
    merged: Merged,
    needs_asking: impl Fn(&Entry) -> bool,
) -> Vec<Entry> {
    let Merged { mut entries, disputed } = merged;
    let wanted = entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.member.status != MemberStatus::Dead && needs_asking(entry));
    let wanted: Vec<_> =
        wanted.filter_map(|(index, it)| Some((index, it.address()?, it.id))).collect();
    let answers = stream::iter(wanted).map(|(index, address, id)| {
        let node = aside(&client.node(address));
        node.bind(id);
        async move { Some((index, node.status().await.ok()?.value)) }
    });
    let answers: Vec<_> =
        answers.buffer_unordered(PARALLEL).filter_map(future::ready).collect().await;
    let learnt_an_id = answers.iter().any(|(index, _)| entries[*index].id.is_none());
    for (index, status) in answers {
        describe(&mut entries[index], status);
    }

    // An entry that had no id may turn out to be a board that is listed elsewhere too.
    let mut merged = Merged { entries: Vec::new(), disputed };
    match learnt_an_id {
        true => entries.into_iter().for_each(|entry| merged.add_entry(entry)),
        false => merged.entries = entries,
    }
    settle_disputes(client, &mut merged).await;
    for entry in &mut merged.entries {
        entry.member.incomplete = entry.details == Details::Lacking;
    }
    merged.entries
}

/// Whoever answers at a disputed address is a member there. Two that answer are two boards, even if
/// they have one id.
async fn settle_disputes(client: &Client, merged: &mut Merged) {
    if merged.disputed.is_empty() {
        return;
    }
    let mut found = identify(client, merged.disputed.iter().copied().take(MOST_DISPUTES)).await;
    let chip = |entry: &Entry| entry.id.map(|id| id.chip_id);
    found.retain(|new| merged.entries.iter().any(|listed| chip(listed) == chip(new)));
    let rivals =
        merged.entries.iter().filter(|listed| found.iter().any(|new| chip(new) == chip(listed)));
    let rivals: Vec<_> =
        rivals.filter_map(Entry::address).filter(|it| !merged.disputed.contains(it)).collect();
    let chips: Vec<_> = found.iter().map(chip).collect();
    let rivals = identify(client, rivals.into_iter()).await;
    found.extend(rivals.into_iter().filter(|rival| chips.contains(&chip(rival))));

    // Those that are still at their listed address go first, so that no other takes their entry.
    let is_here = |listed: &Entry, new: &Entry| {
        chip(listed) == chip(new) && listed.address() == new.address()
    };
    found.sort_by_key(|new| !merged.entries.iter().any(|listed| is_here(listed, new)));
    let mut settled = Vec::new();
    for mut new in found {
        let has_moved = |(index, listed): &(usize, &Entry)| {
            !settled.contains(index) && listed.id.zip(new.id).is_some_and(|(a, b)| a.matches(b))
        };
        let place = merged.entries.iter().position(|listed| is_here(listed, &new));
        match place.or_else(|| Some(merged.entries.iter().enumerate().find(has_moved)?.0)) {
            Some(index) => {
                if new.member.hostname.is_empty() {
                    new.member.hostname =
                        std::mem::take(&mut merged.entries[index].member.hostname);
                }
                merged.entries[index] = new;
                settled.push(index);
            }
            None => {
                settled.push(merged.entries.len());
                merged.entries.push(new);
            }
        }
    }
}

/// All at once, so that a board which is just moving does not answer twice.
async fn identify(client: &Client, addresses: impl Iterator<Item = SocketAddr>) -> Vec<Entry> {
    let ask = |address: SocketAddr| {
        let node = aside(&client.node(address));
        async move {
            let status = node.identify().await.ok()?.value;
            let mut member = Member::default();
            member.ip = address.ip().to_string();
            member.port = Some(address.port()).filter(|port| *port != 80);
            member.mac = node.id()?.mac.map(String::from);
            let mut entry = Entry { member, id: node.id(), silence: 0, details: Details::Lacking };
            describe(&mut entry, status);
            Some(entry)
        }
    };
    let questions: Vec<_> = addresses.map(ask).collect();
    future::join_all(questions).await.into_iter().flatten().collect()
}

fn describe(entry: &mut Entry, status: NodeStatus) {
    entry.id = NodeId::of_status(&status).map(|id| id.or_mac(entry.id.and_then(|it| it.mac)));
    entry.details = Details::FirstHand;
    let member = &mut entry.member;
    if member.status == MemberStatus::Unknown {
        member.status = MemberStatus::Active;
    }
    // A classic node's status has no hostname.
    member.hostname = status.hostname.unwrap_or(std::mem::take(&mut member.hostname));
    member.mac = status.mac.or(member.mac.take());
    member.resources = Some(status.resources);
    member.labels = status.labels;
    member.firmware = status.firmware;
    member.uptime = status.uptime;
    member.api = status.api;
}
