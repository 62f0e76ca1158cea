//! `spore events`.

mod address;
mod watch;

use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use clap::builder::NonEmptyStringValueParser;
use serde_json::json;
use spore_base::text_file;
use spore_client::Node;
use spore_client::fleet::{Completeness, Coverage, Purpose, Results};

use crate::context::Context;
use crate::error::Usage;
use crate::output::{MoreFields, PrintResults};
use crate::select::Selection;

/// Watch and fire events
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore events watch 'api/*'")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Watch(watch::Args),
    Send(SendArgs),
}

/// Fire an event
#[derive(Debug, clap::Args)]
#[command(after_help = r##"Examples:
  spore events send api/neopattern/color '{"color":"#FF0000"}' --cluster
  spore events send api/neopattern --file rainbow.json --label role=lamp
  spore events send api/relay toggle --to room=attic"##)]
struct SendArgs {
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    name: String,
    /// Any text; most events take JSON
    #[arg(allow_negative_numbers = true)]
    payload: Option<String>,
    /// Read the payload from a file, or from stdin with -
    #[arg(long, conflicts_with = "payload")]
    file: Option<PathBuf>,
    /// Fire it on every node, with one broadcast from the entry node
    #[arg(long)]
    cluster: bool,
    /// Have the entry node send it to a hostname, a MAC, a chip id or a label (KEY=VALUE), as a service would
    #[arg(long, value_name = "ADDRESS", value_parser = address::parse, conflicts_with = "cluster")]
    to: Option<String>,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    match args.command {
        Command::Watch(watch) => watch::run(watch, &args.selection, cx).await,
        Command::Send(event) => send(event, &args.selection, cx).await,
    }
}

async fn send(args: SendArgs, selection: &Selection, cx: &Context) -> Result<()> {
    if args.cluster && selection.selects_members() {
        let cause =
            "--cluster already reaches every node once; leave out --all, --label and --host";
        bail!(Usage(cause.to_owned()));
    }
    if args.to.is_some() && selection.selects_members() {
        let cause = "--to already says which nodes; leave out --all, --label and --host";
        bail!(Usage(cause.to_owned()));
    }
    let payload = match &args.file {
        Some(file) => text_file::read_payload(file)?,
        None => args.payload.unwrap_or_default(),
    };
    let is_json = serde_json::from_str::<serde_json::Value>(&payload).is_ok();
    if payload.starts_with('{') && !is_json {
        cx.out.warn(
            "the payload is not valid JSON, and is sent as text; did the shell eat its quotes?",
        );
    }
    if args.cluster {
        return broadcast(&args.name, &payload, cx).await;
    }
    if let Some(to) = &args.to {
        return address::send(to, &args.name, &payload, cx).await;
    }
    let fire = async |node: &Node| Ok(node.fire(&args.name, &payload).await?);
    cx.change_nodes(selection, fire).await?.print_lines(cx.out, |_| format!("fired {}", args.name))
}

/// Peers do not acknowledge an event, so all that can be said is who probably did not get it.
async fn broadcast(name: &str, payload: &str, cx: &Context) -> Result<()> {
    let entry = cx.cluster_entry(Purpose::Change).await?;
    let sender = entry.node.identified().await.with_context(|| entry.describe())?;
    let fire = async |node: &Node, ()| Ok(node.fire_everywhere(name, payload).await?);
    let mut results = Results::of_node(sender).then(fire).await;

    let mut unheard = Vec::new();
    if results.all_ok() {
        let coverage = match cx.fleet_of(&entry, &Selection::default(), Purpose::Read).await {
            Ok(fleet) => {
                let coverage = fleet.coverage();
                for peer in fleet.members.into_iter().filter(|peer| !peer.is_active()) {
                    let (node, status) = (&peer.node, peer.member.status);
                    cx.out.warn(format_args!("{node} is {status}, and may have missed the event"));
                    unheard.push(peer.node);
                }
                unheard.extend(coverage.missing.iter().map(|peer| peer.node.clone()));
                coverage
            }
            Err(error) => {
                let completeness = Completeness::Uncertain(format!("{error:#}"));
                Coverage { missing: Vec::new(), completeness }
            }
        };
        results.coverage = Some(coverage);
    }
    let more =
        MoreFields { document: json!({ "mayHaveMissed": unheard }), ..MoreFields::default() };
    results.print_with(cx.out, more, |page, done| {
        page.node_lines(done, |_, _| format!("fired {name}, and sent it to its peers"));
    })
}
