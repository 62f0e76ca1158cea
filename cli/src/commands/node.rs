//! `spore node`.

mod call;
mod logs;
mod status;

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::{Value, json};
use spore_client::Node;
use spore_protocol::api::{Endpoints, Param, path};

use crate::context::Context;
use crate::output::PrintResults;
use crate::output::{Page, Table};
use crate::select::Selection;

const BOOT_TIMEOUT: Duration = Duration::from_secs(30);

/// Inspect, call and restart a node
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore node status --node lamp.local")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Show a node's firmware, health and lock
    #[command(after_help = "Examples:\n  spore node status\n  spore node status --all")]
    Status,
    /// List a node's HTTP endpoints and their parameters
    #[command(after_help = "Example:\n  spore node endpoints")]
    Endpoints,
    /// Restart a node
    #[command(after_help = "Example:\n  spore node restart --label role=lamp --wait")]
    Restart {
        /// Wait up to 30 s for it to come back
        #[arg(long)]
        wait: bool,
    },
    Logs(logs::Args),
    Call(call::Args),
}

pub(crate) async fn run(Args { command, selection }: Args, cx: &Context) -> Result<()> {
    match command {
        Command::Status => status::run(&selection, cx).await,
        Command::Endpoints => {
            let list = async |node: &Node| Ok(node.get::<Endpoints>(path::NODE_ENDPOINTS).await?);
            let results = cx.read_nodes(&selection, list).await?;
            results.print_sections(cx.out, |page, _, list| render_endpoints(page, list))
        }
        Command::Restart { wait } => {
            let results =
                cx.change_nodes(&selection, async |node| restart(node, wait).await).await?;
            results.print_lines(cx.out, |_| if wait { "restarted" } else { "restarting" })
        }
        Command::Logs(args) => logs::run(args, &selection, cx).await,
        Command::Call(args) => call::run(args, &selection, cx).await,
    }
}

async fn restart(node: &Node, wait: bool) -> Result<Value> {
    if wait {
        node.meet_peers().await;
    }
    let asked = Instant::now();
    let reply = node.post_and_reboot(path::NODE_RESTART, &[]).await?;
    if wait {
        node.wait_for_boot(asked, BOOT_TIMEOUT).await?;
    }
    Ok(reply.unwrap_or_else(|| json!({ "status": "restarting" })))
}

fn render_endpoints(page: &mut Page, list: &Endpoints) {
    let mut table = Table::new(&["METHOD", "PATH", "PARAMETERS"]);
    for endpoint in &list.endpoints {
        let params: Vec<_> = endpoint.params.iter().map(usage).collect();
        table.row([(&endpoint.method).into(), (&endpoint.uri).into(), params.join(" ").into()]);
    }
    page.table(table);
}

/// A parameter as `node call` takes it: `state=on|off`, or `[count=NUMBER]`.
fn usage(param: &Param) -> String {
    let value =
        if param.values.is_empty() { param.kind.to_uppercase() } else { param.values.join("|") };
    let pair = format!("{}={value}", param.name);
    if param.required { pair } else { format!("[{pair}]") }
}
