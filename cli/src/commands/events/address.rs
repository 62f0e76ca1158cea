//! `spore events send --to`.

use anyhow::{Context as _, Result, bail};
use serde_json::{Value, json};
use spore_client::fleet::{Peer, Purpose, Results};
use spore_client::{Node, NodeError};
use spore_protocol::api::{Member, path};
use spore_protocol::bytes::Sink;
use spore_protocol::datagram::{Addressee, is_address};

use crate::context::Context;
use crate::output::{MoreFields, PrintResults};
use crate::select::Selection;

pub(super) fn parse(text: &str) -> Result<String, &'static str> {
    is_address(text).then(|| text.to_owned()).ok_or(
        "give a hostname without .local, a MAC, a chip id, or a label as KEY=VALUE; for a glob or \
         an IP address, use --host",
    )
}

/// No node acknowledges an event, so all that can be said is who is listed with the address.
pub(super) async fn send(address: &str, name: &str, payload: &str, cx: &Context) -> Result<()> {
    let entry = cx.cluster_entry(Purpose::Change).await?;
    let sender = entry.node.identified().await.with_context(|| entry.describe())?;
    let fleet = cx.fleet_of(&entry, &Selection::default(), Purpose::Change).await?;
    let is_meant = |peer: &&Peer| has(&peer.member, address);
    let meant: Vec<_> = fleet.members.iter().filter(is_meant).collect();
    let mut coverage = fleet.coverage();
    coverage.missing.retain(|peer| is_meant(&peer));
    if meant.is_empty() {
        let notes = coverage.remarks().into_iter().map(|remark| format!("; {remark}"));
        bail!(
            "no member has the address {address}, so nothing was sent{}; `spore cluster members` \
             lists them",
            notes.collect::<String>()
        );
    }

    let fields = [("to", address), ("event", name), ("payload", payload)];
    let post = async |node: &Node, ()| match node.post::<Value>(path::CLUSTER_SEND, &fields).await {
        Err(NodeError::Unsupported(_)) => bail!(
            "its firmware cannot address an event, so nothing was sent. Name an updated node with \
             --node, or use --host or --label in place of --to"
        ),
        reply => Ok(reply?.value),
    };
    let mut results = Results::of_node(sender).then(post).await;
    let (mut addressed, mut unheard) = (Vec::new(), Vec::new());
    if results.all_ok() {
        for peer in meant {
            addressed.push(&peer.node);
            if let Some(doubt) = doubt_about(peer) {
                cx.out.warn(format_args!("{} {doubt}, and may have missed the event", peer.node));
                unheard.push(peer.node.clone());
            }
        }
        unheard.extend(coverage.missing.iter().map(|peer| peer.node.clone()));
        results.coverage = Some(coverage);
    }
    let document = json!({ "addressed": addressed, "mayHaveMissed": unheard });
    let names: Vec<_> = addressed.iter().map(ToString::to_string).collect();
    results.print_with(cx.out, MoreFields { document, ..MoreFields::default() }, |page, done| {
        let names = names.join(", ");
        page.node_lines(done, |_, _| format!("sent {name} for {names}; nodes do not confirm it"));
    })
}

fn doubt_about(peer: &Peer) -> Option<String> {
    if !peer.is_active() {
        Some(format!("is {}", peer.member.status))
    } else if peer.member.uptime.is_none() {
        Some("is a classic node, which is sent an event only once".to_owned())
    } else {
        None
    }
}

fn has(member: &Member, address: &str) -> bool {
    let mut labels = [0; 1024];
    let mut labels = Sink::new(&mut labels);
    for (name, value) in &member.labels {
        labels.short(name.as_bytes()).short(value.as_bytes());
    }
    Addressee {
        hostname: &member.hostname,
        chip_id: member.resources.as_ref().map_or(0, |resources| resources.chip_id),
        mac: member.mac.as_deref().unwrap_or_default(),
        labels: labels.written(),
    }
    .has(address.as_bytes())
}
