//! `spore bridge prometheus`.

use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Result, anyhow};
use serde::Serialize;
use tokio::net::TcpListener;

use crate::args;
use crate::bridge::prometheus;
use crate::context::{Context, interrupted};
use crate::output::{Page, Report};
use crate::select::Selection;

/// Serve every node's figures at /metrics, until Ctrl-C
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore bridge prometheus --listen 127.0.0.1:9420
  spore bridge prometheus --listen :9420 --interval 1m --label site=garden")]
pub(crate) struct Args {
    /// Where to serve: IP:PORT, or :PORT for every interface
    #[arg(long, value_name = "ADDR", value_parser = listen_address)]
    listen: SocketAddr,
    /// How often each node is asked, however often /metrics is scraped
    #[arg(long, value_name = "DURATION", default_value = "15s", value_parser = args::interval)]
    interval: Duration,
}

pub(crate) async fn run(args: Args, selection: Selection, cx: &Context) -> Result<()> {
    let listener = TcpListener::bind(args.listen).await.map_err(|error| {
        anyhow!("cannot listen on {}: {error}; choose another address with --listen", args.listen)
    })?;
    let roster = cx.roster(&selection)?;
    let stop = interrupted();
    cx.out.item(&Serving { url: format!("http://{}/metrics", listener.local_addr()?) })?;
    tokio::select! {
        never = prometheus::run(listener, roster, args.interval, cx.out) => match never {},
        () = stop => Ok(()),
    }
}

fn listen_address(text: &str) -> Result<SocketAddr, &'static str> {
    let address = match text.split_once(':') {
        Some(("", port)) => format!("0.0.0.0:{port}"),
        Some(("localhost", port)) => format!("127.0.0.1:{port}"),
        _ => text.to_owned(),
    };
    address
        .parse()
        .map_err(|_| "give IP:PORT, such as 127.0.0.1:9420, or :PORT for every interface")
}

#[derive(Serialize)]
struct Serving {
    url: String,
}

impl Report for Serving {
    fn render(&self, page: &mut Page) {
        page.line(format_args!("Serving {}", self.url));
    }
}
