//! Gathers what the checks look at.

use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;
use std::time::Duration;

use anyhow::Result;
use spore_protocol::api::{MemberStatus, NetworkStatus, NodeStatus, path};

use crate::commands::cluster::discover;
use crate::context::Context;
use crate::output::{NodeResult, Results};
use crate::select::Selection;
use spore_client::{Node, NodeError, Reply};

const SEARCH_TIME: Duration = Duration::from_secs(1);

pub(super) struct Survey {
    pub views: Results<View>,
    /// Nodes that the entry node does not list, but another member does or that answer on the LAN.
    pub outsiders: Vec<Node>,
}

pub(super) struct View {
    pub status: Reply<NodeStatus>,
    pub rssi: Option<i32>,
    /// The members that it holds to be active. `None` if it is too short of memory to say.
    pub hears: Option<BTreeSet<SocketAddr>>,
}

pub(super) async fn take(selection: &Selection, cx: &Context) -> Result<Survey> {
    let entry = cx.entry().await?;
    let nodes = cx.members_of(&entry, selection).await?.into_iter();
    let nodes = Results(nodes.map(|(node, _)| NodeResult { node, outcome: Ok(()) }).collect());
    let on_lan = async {
        match entry.address().ip().is_loopback() || selection.narrows() {
            true => Ok(Vec::new()),
            false => discover::gather(SEARCH_TIME, usize::MAX, cx).await,
        }
    };
    let (views, on_lan) = tokio::join!(nodes.then(async |node, ()| view(node).await), on_lan);

    let mut others = BTreeMap::new();
    if !selection.narrows() {
        let answered = views.0.iter().filter_map(|result| result.outcome.as_ref().ok());
        others.extend(
            answered
                .flat_map(|view| view.hears.iter().flatten())
                .map(|&address| (address, String::new())),
        );
        let on_lan = on_lan?.into_iter().filter(|found| !found.node.ip().is_loopback());
        // A node that mDNS missed is found at port 80, whatever port it is listed with.
        let listed = |ip| views.0.iter().any(|result| result.node.address().ip() == ip);
        others.extend(on_lan.filter(|it| !listed(it.node.ip())).map(|it| (it.node, it.hostname)));
        views.0.iter().for_each(|result| _ = others.remove(&result.node.address()));
    }
    let outsiders =
        others.iter().map(|(&address, name)| cx.client.node(address).named(name)).collect();
    Ok(Survey { views, outsiders })
}

async fn view(node: &Node) -> Result<View> {
    let status = node.status().await?;
    let hears = match node.members_in_brief(status.firmware.is_some()).await {
        Err(NodeError::Refused { status: 503, .. }) => None,
        members => {
            let active = members?.into_iter().filter(|it| it.status == MemberStatus::Active);
            Some(active.filter_map(|member| Some(member.address()?.into())).collect())
        }
    };
    let rssi = match &status.health {
        Some(health) => Some(health.rssi),
        None => node.get::<NetworkStatus>(path::NETWORK_STATUS).await.ok().map(|it| it.wifi.rssi),
    };
    Ok(View { status, rssi, hears })
}

impl Survey {
    pub(super) fn answered(&self) -> impl Iterator<Item = (&Node, &View)> + Clone {
        self.views.0.iter().filter_map(|result| Some((&result.node, result.outcome.as_ref().ok()?)))
    }

    pub(super) fn into_statuses(self) -> Vec<NodeResult<Reply<NodeStatus>>> {
        let status = |NodeResult { node, outcome }: NodeResult<View>| NodeResult {
            node,
            outcome: outcome.map(|view| view.status),
        };
        self.views.0.into_iter().map(status).collect()
    }
}
