//! Finds a node that has moved: by asking its peers, and then by discovery.
//!
//! Whatever those say is only a lead. An address counts once the board itself has answered there.

use std::collections::{BTreeSet, VecDeque};
use std::net::SocketAddr;
use std::time::Duration;

use futures_util::{StreamExt, future, stream};
use spore_protocol::api::{Member, MemberStatus};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep};

use crate::discovery::Discovery;
use crate::host::{Host, Transport};
use crate::identity::NodeId;
use crate::known::KnownNodes;
use crate::reply::{BRIEF_MEMBERS, MOST_MEMBERS};
use crate::shared::Shared;

const ASK_TIMEOUT: Duration = Duration::from_secs(1);
const DISCOVERY_TIME: Duration = Duration::from_secs(1);
/// When a whole fleet reboots, each of its nodes is looked for. They share one search this often.
const ASK_PEERS_EVERY: Duration = Duration::from_millis(500);
const DISCOVER_EVERY: Duration = Duration::from_secs(3);
/// A node sends a heartbeat every 5 s, and is probed after 7 s.
const HEARD_WITHIN: Duration = Duration::from_secs(9);
/// One list may be out of date.
const LISTS: usize = 2;
const PARALLEL: usize = 4;

pub(crate) struct Locator {
    transport: Transport,
    discovery: Discovery,
    known: KnownNodes,
    /// Where nodes of the cluster were seen, the next to ask first.
    peers: Shared<VecDeque<SocketAddr>>,
    listed: Mutex<Leads>,
    discovered: Mutex<Leads>,
}

/// The node to find.
pub(crate) struct Lost {
    pub id: NodeId,
    pub hostname: Option<String>,
    pub last_address: SocketAddr,
}

#[derive(Default)]
struct Leads {
    gathered: Option<Instant>,
    all: Vec<Lead>,
}

#[derive(Clone)]
struct Lead {
    id: Option<NodeId>,
    hostname: String,
    address: SocketAddr,
    /// A classic member is listed by its address, and its chip id there may be 10 s old.
    id_may_lag: bool,
    /// When a peer last heard it, at the earliest.
    heard: Option<Instant>,
}

impl Lead {
    /// `clock` is that of the listing node, at `asked` or later.
    fn of(member: &Member, clock: u64, asked: Instant) -> Option<Self> {
        Some(Self {
            id: NodeId::of_member(member),
            hostname: member.hostname.clone(),
            address: member.address().filter(|_| member.status == MemberStatus::Active)?.into(),
            id_may_lag: member.firmware.is_none(),
            heard: asked.checked_sub(Duration::from_millis(clock - member.last_seen)),
        })
    }

    fn could_be(&self, lost: &Lost) -> bool {
        let has_id = self.id.is_some_and(|id| id.matches(lost.id));
        let has_name = lost.hostname.as_ref().is_none_or(|name| *name == self.hostname);
        match lost.id.mac {
            Some(_) => has_id || (self.id_may_lag && has_name),
            // The chip id alone could lead to another board that has the same.
            None => has_name && (has_id || self.id_may_lag),
        }
    }
}

impl Leads {
    fn is_older_than(&self, age: Duration) -> bool {
        self.gathered.is_none_or(|gathered| gathered.elapsed() > age)
    }

    fn new(all: Vec<Lead>) -> Self {
        Self { gathered: Some(Instant::now()), all }
    }
}

impl Locator {
    pub fn new(transport: Transport, discovery: Discovery, known: KnownNodes) -> Self {
        let (peers, listed, discovered) = Default::default();
        Self { transport, discovery, known, peers, listed, discovered }
    }

    /// Notes whom to ask later.
    pub fn meet(&self, addresses: impl IntoIterator<Item = SocketAddr>) {
        self.peers.with(|peers| {
            let mut met: BTreeSet<_> = peers.iter().copied().collect();
            addresses.into_iter().filter(|new| met.insert(*new)).for_each(|new| {
                peers.push_front(new);
            });
            peers.truncate(MOST_MEMBERS);
        });
    }

    /// The node's new address, if it answers at one.
    pub async fn find(&self, lost: &Lost) -> Option<SocketAddr> {
        let listed = self.ask_peers(lost.id).await;
        match self.follow(&listed, lost).await {
            None => self.follow(&self.discover(lost, &listed).await, lost).await,
            found => found,
        }
    }

    /// For a node that cannot say who it is: whether a peer hears this board at this address from now
    /// on. An older sighting would not do, since the address may have changed hands since.
    pub async fn is_heard_at(&self, id: NodeId, address: SocketAddr) -> bool {
        let asked = Instant::now();
        while asked.elapsed() < HEARD_WITHIN {
            let listed = self.ask_peers(id).await;
            let is_it = |lead: &&Lead| {
                lead.address == address
                    && !lead.id_may_lag
                    && lead.id.is_some_and(|it| it.matches(id))
            };
            match listed.iter().filter(is_it).map(|lead| lead.heard).max() {
                None => return false,
                Some(heard) if heard > Some(asked) => return true,
                Some(_) => sleep(ASK_PEERS_EVERY).await,
            }
        }
        false
    }

    async fn follow(&self, leads: &[Lead], lost: &Lost) -> Option<SocketAddr> {
        let likely = leads.iter().filter(|lead| lead.could_be(lost)).map(|lead| lead.address);
        let likely: BTreeSet<_> = likely.filter(|address| *address != lost.last_address).collect();
        let checks = stream::iter(likely).map(|address| {
            let host = self.host(address, Some(lost.id));
            async move { host.check().await.ok().map(|_| address) }
        });
        checks.buffer_unordered(PARALLEL).filter_map(future::ready).next().await
    }

    async fn ask_peers(&self, lost: NodeId) -> Vec<Lead> {
        let mut listed = self.listed.lock().await;
        if listed.is_older_than(ASK_PEERS_EVERY) {
            if self.peers.with(|peers| peers.is_empty()) {
                self.meet(self.known.addresses_around(lost));
            }
            let (peers, asked) = (self.peers.with(|peers| peers.clone()), Instant::now());
            let lists = stream::iter(peers).map(|address| {
                let host = self.host(address, None);
                self.peers.with(|peers| peers.rotate_left(1));
                async move { host.get(BRIEF_MEMBERS).await.ok()?.into_members().ok() }
            });
            let lists = lists.buffer_unordered(PARALLEL).filter_map(future::ready).take(LISTS);
            let lists: Vec<_> = lists.take_until(sleep(ASK_TIMEOUT * 3 / 2)).collect().await;
            let mut leads = Vec::new();
            for members in lists.iter().map(|list| &list.members) {
                let clock = members.iter().map(|member| member.last_seen).max().unwrap_or(0);
                leads.extend(members.iter().filter_map(|member| Lead::of(member, clock, asked)));
            }
            *listed = Leads::new(leads);
            self.meet(listed.all.iter().map(|lead| lead.address));
        }
        listed.all.clone()
    }

    async fn discover(&self, lost: &Lost, listed: &[Lead]) -> Vec<Lead> {
        let mut discovered = self.discovered.lock().await;
        if discovered.is_older_than(DISCOVER_EVERY) {
            // A node on loopback is a simulated one, which no broadcast reaches.
            let search = match lost.last_address.ip().is_loopback() {
                true => Ok(self.discovery.search_simulator(DISCOVERY_TIME)),
                false => self.discovery.search(DISCOVERY_TIME),
            };
            let mut asked: BTreeSet<_> =
                listed.iter().map(|lead| (lead.address, lead.hostname.clone())).collect();
            let news = stream::iter(search).flatten().filter(move |sighting| {
                future::ready(asked.insert((sighting.address, sighting.hostname.clone())))
            });
            let leads = news.take(MOST_MEMBERS).map(|sighting| {
                let (hostname, address) = (sighting.hostname, sighting.address);
                let host = self.host(address, None);
                async move {
                    let status = host.status().await.ok()?;
                    Some(Lead {
                        id: NodeId::of_status(&status),
                        hostname,
                        address,
                        id_may_lag: false,
                        heard: None,
                    })
                }
            });
            let leads = leads.buffer_unordered(4 * PARALLEL).filter_map(future::ready);
            *discovered = Leads::new(leads.collect().await);
        }
        discovered.all.clone()
    }

    fn host(&self, address: SocketAddr, expected: Option<NodeId>) -> Host {
        self.transport.host(address, expected).at_most(ASK_TIMEOUT)
    }
}
