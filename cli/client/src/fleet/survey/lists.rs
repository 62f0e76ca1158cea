//! Reads member lists until they are known to hold everyone, or there is nobody left to ask.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::time::Duration;

use futures_util::{StreamExt, future, stream};

use crate::client::Client;
use crate::error::NodeError;
use crate::fleet::listing::{Extent, Listing, address_of, is_desktop};
use crate::fleet::merge::{Entry, Merged};
use crate::identity::NodeId;
use crate::node::Node;
use crate::reply::MOST_MEMBERS;

const LISTS_AT_ONCE: usize = 4;
/// Nodes that are still meeting each other tell much the same, so a few of their lists are enough.
const UNSETTLED_LISTS: usize = 9;
/// Each full list may lack other nodes, but the work must have an end.
const FULL_LISTS: usize = 128;
const MOST_LOOKS: usize = 10;
const DISCOVERY_TIME: Duration = Duration::from_secs(1);

pub(super) struct Found {
    pub merged: Merged,
    /// The entry node's.
    pub clock: u64,
    pub udp_port: Option<u16>,
    /// Why there may be more nodes.
    pub doubt: Option<String>,
}

struct Gathering<'a> {
    client: &'a Client,
    with_routes: bool,
    merged: Merged,
    clock: u64,
    udp_port: Option<u16>,
    is_entry_native: bool,
    asked: BTreeSet<SocketAddr>,
    /// The extent of each list that was read, and its number of active members.
    read: Vec<(Extent, usize)>,
}

/// With `settle`, it looks again for as long as a cluster that has just started keeps growing.
pub(super) async fn gather(
    client: &Client,
    entry: &Node,
    with_routes: bool,
    settle: bool,
) -> Result<Found, NodeError> {
    let mut last_count = None;
    let mut looks = 0;
    let (gathering, is_stable) = loop {
        let gathering = Gathering::look(client, entry, with_routes).await?;
        let count = Some(gathering.merged.active_count());
        let is_stable = std::mem::replace(&mut last_count, count) == count;
        looks += 1;
        let is_final = gathering.has(Extent::Complete) || !gathering.has(Extent::Unsettled);
        if !settle || is_final || is_stable || looks == MOST_LOOKS {
            break (gathering, is_stable);
        }
        // Classic nodes look for each other once a second; native ones answer a newcomer at once.
        let pause = if gathering.is_entry_native { 300 } else { 1200 };
        tokio::time::sleep(Duration::from_millis(pause)).await;
    };
    let doubt = match gathering.is_sure() || (is_stable && gathering.agreeing_lists() > 0) {
        true => None,
        false if gathering.has(Extent::Full) => Some(
            "the member lists are full, and no node has room for the whole cluster. A desktop \
             node, such as one from `spore sim up --interface NAME`, lists up to 255",
        ),
        false => Some("the nodes are still finding each other. Try again in a few seconds"),
    };
    let Gathering { mut merged, clock, mut udp_port, is_entry_native, .. } = gathering;
    // An older native node does not say which port it uses, or that two boards have one chip id.
    if udp_port.is_none() && is_entry_native {
        let ids = merged.ids();
        if !client.known.knows_in_full(&ids) {
            udp_port = aside(entry).configured_udp_port().await;
        }
        merged.dispute_moves(
            client.known.around(&ids, udp_port).iter().map(|it| (it.id, it.address)),
        );
    }
    Ok(Found { merged, clock, udp_port, doubt: doubt.map(str::to_owned) })
}

impl<'a> Gathering<'a> {
    async fn look(client: &'a Client, entry: &Node, with_routes: bool) -> Result<Self, NodeError> {
        let first = match entry.member_list(with_routes).await {
            Ok(list) => Listing { list, source: entry.address() },
            Err(error) if error.is_short_of_memory() => {
                list_of_a_peer(client, entry, with_routes).await.ok_or(error)?
            }
            Err(error) => return Err(error),
        };
        if let Some(own) = first.own_index().filter(|_| first.source == entry.address()) {
            entry.bind(NodeId::of_member(&first.list.members[own]));
        }
        let mut this = Self {
            client,
            with_routes,
            merged: Merged::default(),
            clock: first.clock(),
            udp_port: first.list.udp_port,
            is_entry_native: first.is_from_a_native_node(),
            asked: BTreeSet::new(),
            read: Vec::new(),
        };
        this.add(first);
        if this.is_sure() {
            return Ok(this);
        }
        this.ask_members().await;
        if !this.has(Extent::Complete) {
            this.ask_remembered().await;
        }
        if !this.is_sure() && this.has(Extent::Full) {
            this.ask_discovered().await;
        }
        Ok(this)
    }

    fn add(&mut self, listing: Listing) {
        let own = listing.own_index().and_then(|own| listing.list.members[own].address());
        self.asked.extend([listing.source].into_iter().chain(own.map(SocketAddr::from)));
        self.read.push((listing.extent(), listing.active_count()));
        self.udp_port = self.udp_port.or(listing.list.udp_port);
        if self.merged.entries.len() < MOST_MEMBERS {
            self.merged.add(listing);
        }
    }

    fn has(&self, extent: Extent) -> bool {
        self.read.iter().any(|(read, _)| *read == extent)
    }

    /// How many lists have room to spare, and hold every node that any list has.
    fn agreeing_lists(&self) -> usize {
        let everyone = self.merged.active_count();
        self.read
            .iter()
            .filter(|(extent, count)| *extent != Extent::Full && *count >= everyone)
            .count()
    }

    fn is_sure(&self) -> bool {
        self.has(Extent::Complete) || self.agreeing_lists() > 1
    }

    async fn ask_members(&mut self) {
        while !self.is_sure() {
            let limit = if self.has(Extent::Full) { FULL_LISTS } else { UNSETTLED_LISTS };
            let is_new =
                |entry: &&Entry| entry.address().is_some_and(|it| !self.asked.contains(&it));
            let mut next: Vec<_> =
                self.merged.entries.iter().filter(|it| it.is_active()).filter(is_new).collect();
            if next.is_empty() || self.asked.len() >= limit {
                return;
            }
            // A desktop node has the longest list.
            next.sort_by_key(|it| !is_desktop(&it.member));
            let next =
                next.iter().take(LISTS_AT_ONCE).filter_map(|it| Some((it.address()?, it.id)));
            let next: Vec<_> = next.collect();
            for listing in self.read_lists(next).await {
                self.add(listing);
            }
        }
    }

    /// A node that has just started lists nobody yet, and a full list has no room.
    async fn ask_remembered(&mut self) {
        let known = self.client.known.around(&self.merged.ids(), self.udp_port);
        let mut waiting: Vec<_> = known.iter().map(|known| (known.address, known.id)).collect();
        // One list often names all the others.
        for count in [LISTS_AT_ONCE, usize::MAX] {
            waiting.retain(|(_, id)| !self.merged.has(*id));
            let next = waiting.drain(..count.min(waiting.len()));
            self.ask_outsiders(next.map(|(address, id)| (address, Some(id))).collect()).await;
        }
    }

    /// A node that came when every list was full is in none of them.
    async fn ask_discovered(&mut self) {
        let discovery = &self.client.discovery;
        let search = match self.asked.iter().all(|address| address.ip().is_loopback()) {
            true => Ok(discovery.search_simulator(DISCOVERY_TIME)),
            false => discovery.search(DISCOVERY_TIME),
        };
        let mut found: BTreeSet<_> =
            stream::iter(search).flatten().map(|it| it.address).collect().await;
        self.merged.entries.iter().filter_map(Entry::address).for_each(|it| _ = found.remove(&it));
        self.ask_outsiders(found.into_iter().take(FULL_LISTS).map(|it| (it, None)).collect()).await;
    }

    /// Takes in each of these unlisted nodes whose own list shows it to be of this cluster.
    async fn ask_outsiders(&mut self, outsiders: Vec<(SocketAddr, Option<NodeId>)>) {
        for mut listing in self.read_lists(outsiders).await {
            let ports = self.udp_port.zip(listing.list.udp_port);
            if ports.is_some_and(|(ours, theirs)| ours != theirs) || !self.merged.overlaps(&listing)
            {
                continue;
            }
            if listing.is_from_a_native_node() || !self.is_entry_native {
                self.add(listing);
            } else if let Some(own) = listing.own_index() {
                // A classic node lists whoever answers it, nodes with other keys too.
                listing.list.members = vec![listing.list.members.swap_remove(own)];
                self.merged.add(listing);
            }
        }
    }

    async fn read_lists(&mut self, nodes: Vec<(SocketAddr, Option<NodeId>)>) -> Vec<Listing> {
        self.asked.extend(nodes.iter().map(|(address, _)| *address));
        read_lists(self.client, nodes, self.with_routes).await
    }
}

/// For an entry node that cannot give its own: the list of a remembered node that hears it.
async fn list_of_a_peer(client: &Client, entry: &Node, with_routes: bool) -> Option<Listing> {
    let here = entry.address();
    let peers = client.known.around_one(|known| known.address == here).into_iter();
    let peers =
        peers.filter(|known| known.address != here).map(|known| (known.address, Some(known.id)));
    let lists = read_lists(client, peers.take(UNSETTLED_LISTS).collect(), with_routes).await;
    lists
        .into_iter()
        .find(|listing| listing.list.members.iter().any(|it| address_of(it) == Some(here)))
}

async fn read_lists(
    client: &Client,
    nodes: Vec<(SocketAddr, Option<NodeId>)>,
    with_routes: bool,
) -> Vec<Listing> {
    let lists = stream::iter(nodes).map(|(source, id)| {
        let node = aside(&client.node(source));
        node.bind(id);
        async move { Some(Listing { source, list: node.member_list(with_routes).await.ok()? }) }
    });
    lists.buffer_unordered(4 * LISTS_AT_ONCE).filter_map(future::ready).collect().await
}

/// For a request that is only made in order to be sure, and must not hold up the command.
pub(in crate::fleet) fn aside(node: &Node) -> Node {
    node.quickly(Duration::from_secs(2))
}
