//! `spore sim up`.

use std::net::{SocketAddr, SocketAddrV4};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use serde::Serialize;
use spore_base::units;
use spore_client::Node;
use spore_client::sim_record::SimRecord;
use spore_host::{Attachment, Interface, Segment};

use crate::args;
use crate::context::{Context, interrupted};
use crate::error::Usage;
use crate::output::{Cell, Page, Report, Table};
use crate::sim::{Cluster, Plan};

const DEFAULT_NODES: usize = 5;
/// So that a script's first command sees the whole cluster, unless the nodes are set up to prevent it.
const MEETING_PATIENCE: Duration = Duration::from_secs(3);

/// Run nodes on this machine until Ctrl-C
///
/// They run the real engine, with the relay, LED strip and sensor services. While they do, other
/// `spore` commands that are given no entry node use them.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore sim up --nodes 50
  spore sim up --dir lab --port 8080
  spore sim up --flash-speed 70000 --reboot-time 4s")]
pub(crate) struct Args {
    /// How many desktop nodes [default: 5; with --interface, one for each of its addresses]
    #[arg(long, value_name = "N")]
    nodes: Option<u8>,
    /// Add a node that runs this bundle from `spore build --emulator` in QEMU; repeatable
    #[arg(long = "emulate", value_name = "BUNDLE", conflicts_with = "interface")]
    emulated: Vec<PathBuf>,
    /// Keep each node's flash in this folder: its name, port, config and images
    #[arg(long)]
    dir: Option<PathBuf>,
    /// The first node's port; the others count up from it [default: free ones]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    port: Option<u16>,
    /// Also form a cluster with this node on 127.0.0.1; repeatable
    #[arg(long = "peer", value_name = "ADDRESS", value_parser = spore_host::parse_peer)]
    peers: Vec<SocketAddrV4>,
    /// Join the real network on this interface, on ports 4210 and 80, instead of loopback
    #[arg(long, value_name = "NAME", conflicts_with = "peers")]
    interface: Option<String>,
    /// Give new nodes this setting, such as labels.room=attic; repeatable
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = args::key_value)]
    settings: Vec<(String, String)>,
    /// Write updates at this many bytes a second [default: unlimited]
    #[arg(long, value_name = "BYTES")]
    flash_speed: Option<u32>,
    /// How long a restart takes [default: 100ms]
    #[arg(long, value_name = "DURATION", value_parser = args::duration)]
    reboot_time: Option<Duration>,
    /// The free heap that nodes report, and shed load by [default: 24000]
    #[arg(long, value_name = "BYTES")]
    free_heap: Option<u32>,
    /// Print the nodes' serial logs to stderr
    #[arg(long)]
    log: bool,
}

impl Args {
    fn plan(self) -> Result<Plan> {
        let interfaces = self.interface.as_deref().map(Interface::find).transpose()?;
        let room = interfaces.as_ref().map(Vec::len);
        let nodes = self.nodes.map(usize::from).or(room).unwrap_or(DEFAULT_NODES);
        if nodes == 0 && self.emulated.is_empty() {
            return Err(Usage("there is nothing to run; give --nodes 1 or more".into()).into());
        }
        if let Some(room) = room.filter(|room| *room < nodes) {
            let problem = format!(
                "each node needs an address of its own, and the interface has {room}; \
                 add addresses to it, or give --nodes {room}"
            );
            return Err(Usage(problem).into());
        }
        let segment = Segment::new();
        self.peers.into_iter().try_for_each(|peer| segment.add_peer(peer))?;

        let mut plan = Plan::new(nodes);
        plan.emulated = self.emulated;
        plan.dir = self.dir;
        plan.interfaces = interfaces.unwrap_or_default();
        let options = &mut plan.options;
        options.attachment = Attachment::Loopback(segment);
        options.port = self.port;
        options.settings.extend(self.settings);
        options.flash_speed = self.flash_speed.unwrap_or(options.flash_speed);
        options.reboot_time = self.reboot_time.unwrap_or(options.reboot_time);
        options.free_heap = self.free_heap.unwrap_or(options.free_heap);
        options.log = self.log;
        Ok(plan)
    }
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let interrupted = interrupted();
    let cluster = Cluster::start(&args.plan()?)?;
    tokio::select! {
        () = interrupted => Ok(()),
        failure = cluster.failure() => Err(failure),
        failure = serve(&cluster, cx) => failure,
    }
}

async fn serve(cluster: &Cluster, cx: &Context) -> Result<()> {
    let nodes = cluster.answering(&cx.client).await?;
    cluster.is_known_to(&nodes[0], MEETING_PATIENCE).await;
    let addresses = cluster.addresses();
    let _record = SimRecord::publish(&cx.home, &addresses).inspect_err(|error| {
        cx.out.warn(format_args!("{error:#}; other commands will need --node {}", addresses[0]));
    });
    cx.out.item(&Started { nodes: &addresses, named: &nodes })?;
    cx.out.note(format_args!(
        "Running {} until Ctrl-C. In another terminal, try `spore cluster members`.",
        units::count(nodes.len(), "node")
    ));
    std::future::pending().await
}

#[derive(Serialize)]
struct Started<'a> {
    nodes: &'a [SocketAddr],
    #[serde(skip)]
    named: &'a [Node],
}

impl Report for Started<'_> {
    fn render(&self, page: &mut Page) {
        let mut table = Table::new(&["HOSTNAME", "ADDRESS"]);
        for node in self.named {
            table.row([Cell::maybe(node.hostname()), node.label().into()]);
        }
        page.table(table);
    }
}
