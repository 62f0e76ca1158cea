//! `spore events`.

mod watch;

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::builder::NonEmptyStringValueParser;

use crate::context::Context;
use crate::error::Usage;
use crate::select::Selection;
use spore_base::text_file;
use spore_client::Node;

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
  spore events send api/neopattern --file rainbow.json --label role=lamp"##)]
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
    let fire = async |node: &Node| match args.cluster {
        true => Ok(node.fire_everywhere(&args.name, &payload).await?),
        false => Ok(node.fire(&args.name, &payload).await?),
    };
    let reach = if args.cluster { " on every node" } else { "" };
    cx.on_nodes(selection, fire)
        .await?
        .print_lines(cx.out, |_| format!("fired {}{reach}", args.name))
}
