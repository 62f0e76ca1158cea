//! Gathers what the checks look at.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::rc::Rc;
use std::time::Duration;

use anyhow::Result;
use futures_util::future::join_all;
use spore_client::fleet::{self, Fleet, NodeResult, Purpose, Results};
use spore_client::{Node, NodeError, Reply, sim_record};
use spore_protocol::api::{MemberStatus, NetworkStatus, NodeStatus, path};
use tokio::sync::OnceCell;

use crate::commands::cluster::discover;
use crate::context::Context;
use crate::select::Selection;

const SEARCH_TIME: Duration = Duration::from_secs(1);
const OUTSIDERS_ASKED: usize = 32;

pub(super) struct Survey {
    pub views: Results<View>,
    /// Nodes that are not in the fleet, but that some member lists or that answer on the LAN.
    pub outsiders: Vec<Node>,
    /// Boards that share a chip id, where that keeps a peer from listing both.
    pub clashing: Vec<Node>,
}

pub(super) struct View {
    pub status: Reply<NodeStatus>,
    pub rssi: Option<i32>,
    /// `None` if it cannot say, or has no room for everyone.
    pub hears: Option<Heard>,
    /// It is too short of memory to list its members.
    pub sheds_load: bool,
}

/// The members that a node holds to be active, itself included.
type Heard = Rc<BTreeSet<SocketAddr>>;
/// By the digest and the count in a node's status. Nodes that agree on those have the same list, so
/// only one of them is asked for it, and the work grows with the nodes and not with their square.
type Lists = RefCell<BTreeMap<(u32, u32), Rc<OnceCell<Option<Heard>>>>>;

pub(super) async fn take(selection: &Selection, cx: &Context) -> Result<Survey> {
    let entry = cx.cluster_entry(Purpose::Read).await?;
    let fleet = cx.fleet_of(&entry, selection, Purpose::Read).await?;
    let nodes =
        fleet.chosen()?.into_iter().map(|peer| NodeResult { node: peer.node, outcome: Ok(()) });
    let nodes = Results { nodes: nodes.collect(), coverage: Some(fleet.coverage()), failure: None };
    let lists = Lists::default();
    let views = nodes.then(async |node, ()| view(node, &lists).await);
    let nearby = async {
        if selection.narrows() { Ok(Vec::new()) } else { nearby(&entry.node, &fleet, cx).await }
    };
    let (views, nearby) = tokio::join!(views, nearby);

    let mut others = BTreeMap::new();
    if !selection.narrows() {
        let mut lists: Vec<_> =
            views.succeeded().filter_map(|(_, view)| view.hears.as_ref()).collect();
        lists.sort_by_key(|list| Rc::as_ptr(list));
        lists.dedup_by_key(|list| Rc::as_ptr(list));
        others
            .extend(lists.into_iter().flat_map(|list| list.iter()).map(|it| (*it, String::new())));
        others.extend(nearby?);
        views.nodes.iter().for_each(|result| _ = others.remove(&result.node.address()));
    }
    let outsiders: Vec<_> =
        others.iter().map(|(&address, name)| cx.client.node(address).named(name)).collect();
    let clashing = clashing(&fleet, &outsiders).await;
    Ok(Survey { views, outsiders, clashing })
}

/// The addresses and hostnames of the nodes that can be found without the cluster's help.
async fn nearby(entry: &Node, fleet: &Fleet, cx: &Context) -> Result<Vec<(SocketAddr, String)>> {
    if entry.address().ip().is_loopback() {
        let simulated =
            sim_record::running(&cx.home).filter(|nodes| nodes.contains(&entry.address()));
        return Ok(simulated
            .into_iter()
            .flatten()
            .map(|address| (address, String::new()))
            .collect());
    }
    // A node that mDNS missed is found at port 80, whatever port it is listed with.
    let listed: BTreeSet<_> = fleet.members.iter().map(|peer| peer.node.address().ip()).collect();
    let found = discover::gather(SEARCH_TIME, usize::MAX, cx).await?.into_iter();
    let unlisted =
        found.filter(|it| !it.node.ip().is_loopback() && !listed.contains(&it.node.ip()));
    Ok(unlisted.map(|found| (found.node, found.hostname)).collect())
}

/// An older node lists only one board for each chip id, so the other one shows as an outsider.
async fn clashing(fleet: &Fleet, outsiders: &[Node]) -> Vec<Node> {
    let identify = async |node: &Node| {
        let quick = node.quickly(SEARCH_TIME);
        quick.identified().await.ok()
    };
    let outsiders = join_all(outsiders.iter().take(OUTSIDERS_ASKED).map(identify)).await;
    let chip = |node: &Node| node.id().map(|id| id.chip_id);
    let twins = fleet.members.iter().filter(|peer| peer.shares_its_id());
    let mut clashing: Vec<_> = twins.map(|peer| peer.node.clone()).collect();
    for outsider in outsiders.into_iter().flatten().filter(|node| node.id().is_some()) {
        let twin = fleet.members.iter().find(|peer| chip(&peer.node) == chip(&outsider));
        // A member that has just moved is an outsider too, but no longer answers where it was.
        if let Some(twin) = twin.filter(|twin| twin.node.address() != outsider.address())
            && identify(&twin.node).await.is_some()
        {
            clashing.extend([twin.node.clone(), outsider]);
        }
    }
    clashing
}

async fn view(node: &Node, lists: &Lists) -> Result<View> {
    let status = node.status().await?;
    let shared = match &status.cluster {
        Some(cluster) => {
            Rc::clone(lists.borrow_mut().entry((cluster.digest, cluster.active)).or_default())
        }
        None => Rc::default(),
    };
    let (hears, sheds_load) = match shared.get_or_try_init(|| heard_by(node)).await {
        Err(error) if error.is_short_of_memory() => (None, true),
        hears => (hears?.clone(), false),
    };
    let rssi = match &status.health {
        Some(health) => Some(health.rssi),
        None => node.get::<NetworkStatus>(path::NETWORK_STATUS).await.ok().map(|it| it.wifi.rssi),
    };
    Ok(View { status, rssi, hears, sheds_load })
}

async fn heard_by(node: &Node) -> Result<Option<Heard>, NodeError> {
    let list = node.member_list(false).await?;
    let active = list.members.iter().filter(|member| member.status == MemberStatus::Active);
    let heard = active.filter_map(|member| Some(member.address()?.into())).chain([node.address()]);
    Ok((!fleet::is_full(&list)).then(|| Rc::new(heard.collect())))
}

impl Survey {
    pub(super) fn answered(&self) -> impl Iterator<Item = (&Node, &View)> + Clone {
        self.views.succeeded()
    }

    pub(super) async fn into_statuses(self) -> Results<Reply<NodeStatus>> {
        self.views.then(async |_, view| Ok(view.status)).await
    }
}
