//! Finds out who is in a cluster. Where the entry node's list is complete, that takes one request.

mod details;
mod disputes;
mod lists;

use std::time::{Duration, SystemTime};

use spore_base::units;
use spore_protocol::api::{MemberStatus, Resources};

pub(super) use self::lists::aside;
use super::filter::Filter;
use super::merge::{Details, Entry, Merged};
use super::model::{Completeness, Fleet, Peer};
use crate::client::Client;
use crate::error::NodeError;
use crate::known::{KnownNode, Remembered, Seen, Trouble};
use crate::node::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Each member comes with its routes.
    List,
    Read,
    /// Waits for a cluster that is still forming, and takes only a node's own word that it is chosen.
    Change,
}

pub async fn survey(
    client: &Client,
    entry: &Node,
    filter: &Filter,
    purpose: Purpose,
) -> Result<Fleet, NodeError> {
    let found =
        lists::gather(client, entry, purpose == Purpose::List, purpose == Purpose::Change).await?;
    client.locator.meet(found.merged.entries.iter().filter_map(Entry::address));
    let mut filter = filter.clone();
    let members: Vec<_> = found.merged.entries.iter().map(|entry| &entry.member).collect();
    filter.resolve_names(&members, client.transport.timeout).await;

    let has_hearsay = found.merged.entries.iter().any(|entry| entry.details == Details::ByAddress);
    let known = if has_hearsay {
        client.known.around(&found.merged.ids(), found.udp_port)
    } else {
        Vec::new()
    };
    let is_as_remembered = |entry: &Entry| {
        let own = known.iter().find(|known| entry.id.is_some_and(|id| id.matches(known.id)));
        own.is_some_and(|own| own.firmware.is_none() && own.hostname == entry.member.hostname)
    };
    let needs_asking = |entry: &Entry| match entry.details {
        Details::Lacking => true,
        Details::ByAddress if !is_as_remembered(entry) => true,
        Details::ByAddress | Details::Unmarked if filter.needs_labels() => {
            filter.matches_host(&entry.member)
        }
        Details::ByAddress | Details::Unmarked | Details::Marked => {
            purpose == Purpose::Change && filter.narrows() && filter.matches(&entry.member)
        }
        Details::FirstHand => false,
    };
    let Merged { mut entries, disputed } = found.merged;
    details::complete(client, &mut entries, &known, needs_asking).await;
    disputes::settle(client, &mut entries, disputed).await;
    for entry in &mut entries {
        // A classic peer does not know a native member's firmware, and so cannot say that it has none.
        let is_native = |own: &KnownNode| {
            own.firmware.is_some() && entry.id.is_some_and(|id| id.matches(own.id))
        };
        entry.member.incomplete = entry.details == Details::Lacking
            || (entry.details == Details::ByAddress && known.iter().any(is_native));
    }

    let (listed, unaddressed): (Vec<_>, Vec<_>) =
        entries.into_iter().partition(|it| it.address().is_some());
    let (remembered, trouble) = remember(client, &listed, found.udp_port);
    let doubt = found.doubt.or_else(|| unread_labels(&listed, &filter));
    let (doubt, warning) = match trouble {
        Some(Trouble::CannotRead(cause)) => (doubt.or(Some(cause)), None),
        trouble => (doubt, trouble.map(|trouble| trouble.to_string())),
    };
    let forgotten = remembered.listed.iter().filter(|known| known.is_forgotten());
    let forgotten: Vec<_> = forgotten.map(|known| known.name.clone()).collect();
    let mut members = peers(client, listed, remembered.listed, found.clock);
    // Its peers list it for a while yet, but the user has said that nothing is to wait for it.
    members.retain(|peer| purpose != Purpose::Change || !forgotten.contains(&peer.name));
    Ok(Fleet {
        members,
        missing: remembered
            .missing
            .into_iter()
            .map(|known| remembered_peer(client, known))
            .collect(),
        unaddressed: unaddressed.into_iter().map(|entry| entry.member).collect(),
        completeness: doubt.map_or(Completeness::Complete, Completeness::Uncertain),
        filter,
        clock: found.clock,
        udp_port: found.udp_port,
        warning,
    })
}

fn remember(client: &Client, listed: &[Entry], port: Option<u16>) -> (Remembered, Option<Trouble>) {
    let now = SystemTime::now();
    let seen = listed.iter().filter_map(|entry| {
        let silence = Duration::from_millis(entry.silence);
        Some(Seen {
            id: entry.id?,
            address: entry.address()?,
            member: &entry.member,
            last_seen: now.checked_sub(silence).unwrap_or(SystemTime::UNIX_EPOCH),
        })
    });
    let (mut remembered, trouble) = client.known.update(&seen.collect::<Vec<_>>(), port);
    // A silent member may be listed without its id, and is then not missing yet.
    let is_listed = |known: &KnownNode| {
        listed.iter().any(|entry| entry.id.is_none() && entry.address() == Some(known.address))
    };
    remembered.missing.retain(|known| !is_listed(known));
    (remembered, trouble)
}

/// A member whose labels nobody could tell may be one of those that were asked for.
fn unread_labels(listed: &[Entry], filter: &Filter) -> Option<String> {
    let mut unread = listed.iter().filter(|entry| {
        entry.details == Details::Lacking
            && filter.needs_labels()
            && filter.matches_host(&entry.member)
            && !filter.matches(&entry.member)
    });
    let first = &unread.next()?.member.hostname;
    Some(match unread.count() {
        0 => format!("the labels of {first} could not be read"),
        more => format!(
            "the labels of {first} and {} could not be read",
            units::count(more, "other member")
        ),
    })
}

/// `known` has an item for each entry that has an id.
fn peers(client: &Client, listed: Vec<Entry>, known: Vec<KnownNode>, clock: u64) -> Vec<Peer> {
    let ids: Vec<_> = listed.iter().filter_map(|entry| entry.id).collect();
    let mut names: Vec<_> = known.iter().map(|known| known.name.clone()).collect();
    let mut known = known.into_iter();
    let peer = |Entry { mut member, id, silence, .. }: Entry| {
        let node = client.member(&member)?;
        node.bind(id);
        node.set_pinned(id.is_some_and(|id| ids.iter().filter(|it| it.matches(id)).count() > 1));
        let name = match id.and_then(|_| known.next()) {
            Some(known) => known.name,
            None if names.contains(&node.name()) => format!("{}@{}", node.name(), node.label()),
            None => {
                names.push(node.name());
                node.name()
            }
        };
        member.last_seen = clock.saturating_sub(silence);
        Some(Peer { name, node, member, missing: None })
    };
    listed.into_iter().filter_map(peer).collect()
}

/// As a missing node.
pub(crate) fn remembered_peer(client: &Client, known: KnownNode) -> Peer {
    let node = client.node(known.address).named(&known.hostname);
    node.bind(Some(known.id));
    let missing = Some(known.last_seen());
    let mut member = Entry::at(known.address).member;
    member.hostname = known.hostname;
    member.status = MemberStatus::Dead;
    member.resources.insert(Resources::default()).chip_id = known.id.chip_id;
    member.mac = known.id.mac.map(String::from);
    member.labels = known.labels;
    member.firmware = known.firmware;
    Peer { name: known.name, node, member, missing }
}
