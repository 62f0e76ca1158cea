//! One id at two addresses: either a board has just moved, or two boards share that id.

use std::collections::BTreeSet;
use std::net::SocketAddr;

use futures_util::future::join_all;

use super::details::identify;
use crate::client::Client;
use crate::fleet::merge::Entry;

/// More disputes than this are a flood of invented ones.
const MOST_DISPUTES: usize = 32;

/// Leaves one entry for each board. Two with one id stay only if both answer at the same moment.
pub(super) async fn settle(
    client: &Client,
    entries: &mut Vec<Entry>,
    mut disputed: BTreeSet<SocketAddr>,
) {
    let is_repeated = |entry: &&Entry| entries.iter().filter(|it| it.has_id_of(entry)).count() > 1;
    disputed.extend(entries.iter().filter(is_repeated).filter_map(Entry::address));
    if disputed.is_empty() {
        return;
    }

    // The first round shows which boards are concerned, and the second asks all their addresses at once.
    let concerned = identify_all(client, disputed).await;
    let concerned =
        concerned.iter().filter(|found| entries.iter().any(|it| chip(it) == chip(found)));
    let addresses = concerned.flat_map(|found| {
        let listed = entries.iter().filter(|it| chip(it) == chip(found));
        listed.chain([found]).filter_map(Entry::address)
    });
    let mut found = identify_all(client, addresses.collect()).await;
    found.retain(|found| entries.iter().any(|listed| chip(listed) == chip(found)));

    let mut settled = Vec::<Entry>::new();
    let answered = found.clone();
    for entry in entries.drain(..) {
        if answered.iter().any(|found| found.has_id_of(&entry)) {
            settled.extend(found.extract_if(.., |found| found.has_id_of(&entry)));
        } else if let Some(earlier) = settled.iter_mut().find(|earlier| earlier.has_id_of(&entry)) {
            if entry.is_better_than(earlier) {
                *earlier = entry;
            }
        } else {
            settled.push(entry);
        }
    }
    settled.extend(found);
    *entries = settled;
}

fn chip(entry: &Entry) -> Option<u32> {
    entry.id.map(|id| id.chip_id)
}

async fn identify_all(client: &Client, addresses: BTreeSet<SocketAddr>) -> Vec<Entry> {
    let addresses = addresses.into_iter().take(MOST_DISPUTES);
    let questions: Vec<_> = addresses.map(|address| identify(client, address)).collect();
    join_all(questions).await.into_iter().flatten().collect()
}
