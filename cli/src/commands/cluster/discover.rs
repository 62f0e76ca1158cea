//! `spore cluster discover`.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroUsize;
use std::time::Duration;

use anyhow::{Result, bail};
use futures_util::StreamExt;
use serde::Serialize;
use spore_client::Address;
use spore_client::discovery::{ADVICE, Sighting, Via};

use crate::args;
use crate::context::Context;
use crate::output::{Page, Report, Table};

/// Four full clusters. More than this is a flood of invented answers.
const MAX_NODES: usize = 1024;

/// List the nodes that answer on the LAN, whichever cluster they are in
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore cluster discover
  spore cluster discover --count 1 --wait 1m")]
pub(crate) struct Args {
    /// How long to listen
    #[arg(long, value_name = "DURATION", default_value = "2s", value_parser = args::duration)]
    wait: Duration,
    /// End as soon as this many have answered
    #[arg(long, value_name = "N")]
    count: Option<NonZeroUsize>,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let results = gather(args.wait, args.count.map_or(MAX_NODES, NonZeroUsize::get), cx).await?;
    if results.is_empty() {
        match cx.discovery.is_on()? {
            true => bail!("no node answered; {ADVICE}"),
            false => bail!("the LAN was not searched, because SPORE_DISCOVERY is off"),
        }
    }
    cx.out.print(&Discovered { ok: true, results })
}

/// Each node once, by hostname.
pub(crate) async fn gather(wait: Duration, enough: usize, cx: &Context) -> Result<Vec<Found>> {
    let mut search = cx.discovery.search(wait)?;
    let mut found = BTreeMap::<(String, IpAddr, Option<u16>), Found>::new();
    while found.len() < enough.min(MAX_NODES)
        && let Some(Sighting { hostname, address, via }) = search.next().await
    {
        let new =
            || Found { node: address, hostname: hostname.clone(), ok: true, via: BTreeSet::new() };
        // Only nodes on loopback share an address.
        let port = address.ip().is_loopback().then_some(address.port());
        let entry = found.entry((hostname.to_lowercase(), address.ip(), port)).or_insert_with(new);
        entry.via.insert(via);
        // Only mDNS states the port.
        if via == Via::Mdns {
            entry.node = address;
        }
    }
    Ok(found.into_values().collect())
}

#[derive(Serialize)]
struct Discovered {
    ok: bool,
    results: Vec<Found>,
}

#[derive(Serialize)]
pub(crate) struct Found {
    #[serde(serialize_with = "label")]
    pub node: SocketAddr,
    pub hostname: String,
    ok: bool,
    via: BTreeSet<Via>,
}

fn label<S: serde::Serializer>(address: &SocketAddr, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&Address::from(*address))
}

impl Report for Discovered {
    fn render(&self, page: &mut Page) {
        let mut table = Table::new(&["HOSTNAME", "ADDRESS", "FOUND BY"]);
        for Found { node, hostname, via, .. } in &self.results {
            let via: Vec<_> =
                via.iter().map(|via| if *via == Via::Udp { "UDP" } else { "mDNS" }).collect();
            table.row([hostname.into(), Address::from(*node).into(), via.join(", ").into()]);
        }
        page.table(table);
    }
}
