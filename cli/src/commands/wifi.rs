//! `spore wifi`.

mod set;

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use serde_json::Value;
use spore_client::{Node, Reply};
use spore_protocol::api::{NetworkStatus, Scan, Wifi, path};

use crate::context::Context;
use crate::output::PrintResults;
use crate::output::{Cell, Page, Table, Tone};
use crate::select::Selection;

const SCAN_POLL: Duration = Duration::from_millis(250);
const SCAN_TIMEOUT: Duration = Duration::from_secs(15);
/// A classic node does not say that it is scanning, so an empty list is believed only after this.
const CLASSIC_SCAN_TIME: Duration = Duration::from_secs(6);

/// Show, scan and change a node's Wi-Fi
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore wifi status --all")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Show the network that a node is on, and its signal
    #[command(after_help = "Example:\n  spore wifi status --all")]
    Status,
    /// List the networks that a node can hear
    #[command(after_help = "Example:\n  spore wifi scan --node 192.168.4.1")]
    Scan,
    Set(set::Args),
}

pub(crate) async fn run(Args { command, selection }: Args, cx: &Context) -> Result<()> {
    match command {
        Command::Status => {
            let ask =
                async |node: &Node| Ok(node.get::<NetworkStatus>(path::NETWORK_STATUS).await?);
            let table = || {
                Table::new(&["NODE", "STATE", "NETWORK", "SIGNAL", "IP", "MAC"])
                    .right(&["SIGNAL"])
                    .optional(&["MAC", "IP"])
            };
            cx.read_nodes(&selection, ask)
                .await?
                .print_table(cx.out, table, |it| status_row(&it.wifi))
        }
        Command::Scan => {
            let results = cx.read_nodes(&selection, scan).await?;
            results.print_sections(cx.out, |page, _, scan| render_scan(page, scan))
        }
        Command::Set(args) => set::run(args, &selection, cx).await,
    }
}

fn status_row(wifi: &Wifi) -> Vec<Cell> {
    let (state, ip) = match (wifi.connected, &wifi.ap_ip) {
        (true, _) => (Tone::Good.cell("joined"), &wifi.ip),
        (false, Some(ip)) => (Tone::Warning.cell("access point"), ip),
        (false, None) => (Tone::Warning.cell("joining"), &wifi.ip),
    };
    let signal = Cell::maybe(wifi.connected.then(|| format!("{} dBm", wifi.rssi)));
    vec![state, (&wifi.ssid).into(), signal, ip.into(), (&wifi.mac).into()]
}

async fn scan(node: &Node) -> Result<Reply<Scan>> {
    node.post::<Value>(path::WIFI_SCAN, &[]).await?;
    let started = Instant::now();
    while started.elapsed() < SCAN_TIMEOUT {
        tokio::time::sleep(SCAN_POLL).await;
        match node.get::<Scan>(path::WIFI_SCAN).await {
            Ok(scan) if scan.scanning => {}
            Ok(scan) => {
                let says_so = scan.raw.get("scanning").is_some();
                if says_so
                    || !scan.access_points.is_empty()
                    || started.elapsed() > CLASSIC_SCAN_TIME
                {
                    return Ok(scan);
                }
            }
            // The radio is on other channels for most of a scan.
            Err(error) if error.is_transient() => {}
            Err(error) => return Err(error.into()),
        }
    }
    bail!("the scan has not ended after {}s; try again", SCAN_TIMEOUT.as_secs())
}

fn render_scan(page: &mut Page, scan: &Scan) {
    if scan.access_points.is_empty() {
        return page.line("No network is in range.");
    }
    let mut table = Table::new(&["NETWORK", "SIGNAL", "CHANNEL", "SECURITY", "BSSID"])
        .right(&["SIGNAL", "CHANNEL"])
        .optional(&["BSSID"]);
    let mut networks: Vec<_> = scan.access_points.iter().collect();
    networks.sort_by_key(|network| Reverse(network.rssi));
    for network in networks {
        table.row([
            if network.ssid.is_empty() {
                Tone::Faint.cell("(hidden)")
            } else {
                (&network.ssid).into()
            },
            format!("{} dBm", network.rssi).into(),
            network.channel.into(),
            security(network.encryption_type).into(),
            (&network.bssid).into(),
        ]);
    }
    page.table(table);
}

/// The API uses the numbers of Arduino's `ENC_TYPE_*`.
fn security(encryption_type: u32) -> &'static str {
    match encryption_type {
        2 => "WPA",
        4 => "WPA2",
        5 => "WEP",
        7 => "open",
        8 => "WPA/WPA2",
        _ => "unknown",
    }
}
