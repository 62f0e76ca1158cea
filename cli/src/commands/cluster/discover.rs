//! `spore cluster discover`.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroUsize;
use std::pin::pin;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::builder::TypedValueParser;
use clap::parser::ValueSource;
use clap::{Arg, Command};
use futures_util::{Stream, StreamExt};
use serde::Serialize;
use spore_client::Address;
use spore_client::discovery::{ADVICE, HEARTBEAT_TIME, Sighting, Via};
use spore_protocol::api::MemberStatus;
use tokio::time::sleep;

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
    /// How long to listen. Without this flag, up to 6s while a node is still expected
    #[arg(long, value_name = "DURATION", default_value = "2s", value_parser = WaitParser)]
    wait: Wait,
    /// End as soon as this many have answered
    #[arg(long, value_name = "N")]
    count: Option<NonZeroUsize>,
}

#[derive(Clone, Debug)]
struct Wait {
    time: Duration,
    is_default: bool,
}

#[derive(Clone)]
struct WaitParser;

impl TypedValueParser for WaitParser {
    type Value = Wait;

    fn parse_ref(
        &self,
        cmd: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
    ) -> Result<Wait, clap::Error> {
        self.parse_ref_(cmd, arg, text, ValueSource::CommandLine)
    }

    fn parse_ref_(
        &self,
        cmd: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
        source: ValueSource,
    ) -> Result<Wait, clap::Error> {
        let time = args::duration.parse_ref(cmd, arg, text)?;
        Ok(Wait { time, is_default: source == ValueSource::DefaultValue })
    }
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let enough = args.count.map_or(MAX_NODES, NonZeroUsize::get).min(MAX_NODES);
    let may_go_on = args.wait.is_default && cx.discovery.is_on()?;
    let mut search =
        cx.discovery.search(if may_go_on { HEARTBEAT_TIME } else { args.wait.time })?;
    let mut results = Vec::new();
    let first = search.by_ref().take_until(sleep(args.wait.time));
    collect(first, &mut results, |found| found.len() >= enough).await;
    // Classic nodes of generation 3 do not answer, so their next heartbeat is waited for.
    if may_go_on && results.len() < enough {
        let expected = listed_by_one(&results, cx).await;
        let is_done = |found: &[Found]| {
            let has = |ip: &IpAddr| found.iter().any(|it| it.node.ip() == *ip);
            found.len() >= enough || expected.as_ref().is_some_and(|all| all.iter().all(has))
        };
        collect(search, &mut results, is_done).await;
    }
    if results.is_empty() {
        match cx.discovery.is_on()? {
            true => bail!("no node answered; {ADVICE}"),
            false => bail!("the LAN was not searched, because SPORE_DISCOVERY is off"),
        }
    }
    cx.out.print(&Discovered { ok: true, results })
}

/// Each node once, in the order of their hostnames.
pub(crate) async fn gather(wait: Duration, enough: usize, cx: &Context) -> Result<Vec<Found>> {
    let (search, mut found) = (cx.discovery.search(wait)?, Vec::new());
    collect(search, &mut found, |found| found.len() >= enough.min(MAX_NODES)).await;
    Ok(found)
}

async fn collect(
    sightings: impl Stream<Item = Sighting>,
    found: &mut Vec<Found>,
    is_done: impl Fn(&[Found]) -> bool,
) {
    let mut sightings = pin!(sightings);
    while !is_done(found)
        && let Some(sighting) = sightings.next().await
    {
        note(found, sighting);
    }
    found.sort_by_cached_key(|it| (it.hostname.to_lowercase(), it.node));
}

/// The active members that a native node lists, since only it hears every generation. `None` if
/// there is no such node to ask.
async fn listed_by_one(found: &[Found], cx: &Context) -> Option<Vec<IpAddr>> {
    let native = |it: &&Found| it.via.contains(&Via::Mdns) || it.node.ip().is_loopback();
    let node = cx.client.node(found.iter().find(native)?.node).quickly(Duration::from_secs(1));
    let members = node.member_list(false).await.ok()?.members;
    let active = members.iter().filter(|member| member.status == MemberStatus::Active);
    Some(active.filter_map(|member| member.ip.parse().ok()).collect())
}

fn note(found: &mut Vec<Found>, sighting: Sighting) {
    let known = found.iter_mut().find(|it| it.is_source_of(&sighting));
    let Sighting { hostname, address, via } = sighting;
    let Some(known) = known else {
        return found.push(Found { node: address, hostname, ok: true, via: [via].into() });
    };
    known.via.insert(via);
    // Only mDNS states the port, and only UDP is sure to give the hostname.
    match via {
        Via::Mdns => known.node = address,
        Via::Udp => known.hostname = hostname,
    }
}

/// A node whose hostname is taken answers mDNS as `lamp-2`, and UDP still as `lamp`.
fn without_number(name: &str) -> &str {
    name.rsplit_once('-').filter(|(_, end)| end.parse::<u16>().is_ok()).map_or(name, |it| it.0)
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

impl Found {
    fn is_source_of(&self, Sighting { hostname, address, via }: &Sighting) -> bool {
        // On loopback a port tells nodes apart. Elsewhere, an answer by UDP does not give it.
        let is_here = self.node.ip() == address.ip()
            && (self.node.port() == address.port() || !address.ip().is_loopback());
        let is_substitute = match via {
            Via::Mdns => without_number(hostname).eq_ignore_ascii_case(&self.hostname),
            Via::Udp => {
                !self.via.contains(&Via::Udp)
                    && without_number(&self.hostname).eq_ignore_ascii_case(hostname)
            }
        };
        is_here && (is_substitute || self.hostname.eq_ignore_ascii_case(hostname))
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(sightings: &[(&str, &str, Via)]) -> Vec<String> {
        let mut found = Vec::new();
        for &(hostname, address, via) in sightings {
            let address = address.parse().unwrap();
            note(&mut found, Sighting { hostname: hostname.into(), address, via });
        }
        found.iter().map(|it| format!("{} {} {}", it.hostname, it.node, it.via.len())).collect()
    }

    #[test]
    fn a_node_with_a_substitute_name_is_listed_once_whichever_answer_comes_first() {
        let udp = ("lamp", "10.0.0.2:80", Via::Udp);
        let mdns = ("lamp-2", "10.0.0.2:8080", Via::Mdns);
        for order in [[udp, mdns, udp], [mdns, udp, mdns]] {
            assert_eq!(rows(&order), ["lamp 10.0.0.2:8080 2"]);
        }
    }

    #[test]
    fn nodes_that_share_a_name_or_an_address_stay_apart() {
        for pair in [
            [("lamp", "10.0.0.1:80", Via::Udp), ("lamp", "10.0.0.2:80", Via::Mdns)],
            [("lamp", "127.0.0.1:4001", Via::Udp), ("lamp", "127.0.0.1:4002", Via::Udp)],
            [("lamp", "10.0.0.1:80", Via::Mdns), ("pump", "10.0.0.1:81", Via::Mdns)],
        ] {
            assert_eq!(rows(&pair).len(), 2, "{pair:?}");
        }
    }
}
