//! `spore node status`: everything about one node, or a row for each of several.

use anyhow::Result;
use spore_base::units;
use spore_client::Node;
use spore_protocol::api::{Drops, Health, NodeStatus};

use crate::commands::cluster::members::firmware;
use crate::context::Context;
use crate::output::PrintResults;
use crate::output::{Cell, Page, Table, Tone};
use crate::select::Selection;
use crate::version::other_labels;

pub(super) async fn run(selection: &Selection, cx: &Context) -> Result<()> {
    let results = cx.read_nodes(selection, async |node| Ok(node.status().await?)).await?;
    if results.nodes.len() == 1 {
        return results.print_sections(cx.out, |page, node, status| render(page, node, status));
    }
    let table = || {
        Table::new(&["NODE", "FIRMWARE", "UPTIME", "HEAP", "SIGNAL", "CPU", "BOOTS", "RESET"])
            .right(&["UPTIME", "HEAP", "SIGNAL", "CPU", "BOOTS"])
            .optional(&["CPU", "RESET", "BOOTS"])
    };
    results.print_table(cx.out, table, |status| {
        let health = status.health.as_ref();
        vec![
            firmware(status.firmware.as_ref(), &status.labels),
            Cell::maybe(status.uptime.map(units::millis)),
            units::size(status.resources.free_heap.into()).into(),
            Cell::maybe(health.and_then(signal)),
            Cell::maybe(health.map(|health| format!("{}%", health.cpu_load))),
            Cell::maybe(health.map(|health| health.boot_count)),
            Cell::maybe(health.map(|health| health.reset_reason)),
        ]
    })
}

fn render(page: &mut Page, node: &Node, status: &NodeStatus) {
    let (chip, health) = (&status.resources, status.health.as_ref());
    let size = |bytes: u32| units::size(bytes.into());
    let lowest = health.map(|health| format!(", lowest {}", size(health.min_free_heap)));
    let text = |text: Option<String>| text.filter(|text| !text.is_empty()).map(Cell::from);
    let fields = [
        ("Node", Some(Tone::Strong.cell(node))),
        ("Firmware", Some(firmware(status.firmware.as_ref(), &status.labels))),
        ("Build", text(status.firmware.as_ref().map(|it| format!("{} for {}", it.id, it.board)))),
        ("Labels", text(Some(other_labels(status.firmware.as_ref(), &status.labels)))),
        ("Uptime", text(status.uptime.map(units::millis))),
        (
            "Boots",
            text(health.map(|it| format!("{}, the last by {}", it.boot_count, it.reset_reason))),
        ),
        ("Free heap", text(Some(size(chip.free_heap) + &lowest.unwrap_or_default()))),
        ("Signal", text(health.and_then(signal))),
        ("CPU load", text(health.map(|health| format!("{}%", health.cpu_load)))),
        ("Dropped", text(health.map(|health| drops(&health.drops)))),
        ("Lock", Some(lock(status))),
        ("Chip", text(Some(format!("{:06X} at {} MHz", chip.chip_id, chip.cpu_freq_mhz)))),
        ("MAC", text(node.id().and_then(|id| id.mac).map(String::from))),
        ("Flash", text(Some(size(chip.flash_chip_size)))),
        ("SDK", text(Some(chip.sdk_version.clone()))),
    ];
    page.fields(fields.into_iter().filter_map(|(name, value)| Some((name, value?))));
}

fn signal(health: &Health) -> Option<String> {
    (health.rssi != 0).then(|| format!("{} dBm", health.rssi))
}

fn lock(status: &NodeStatus) -> Cell {
    match status.lock.as_ref().and_then(|lock| lock.key_id.as_ref()) {
        Some(id) => format!("locked with key {id}").into(),
        None => "open".into(),
    }
}

fn drops(drops: &Drops) -> String {
    let counts = [
        ("datagrams", drops.datagrams),
        ("events", drops.events),
        ("collapsed events", drops.events_collapsed),
        ("lost events", drops.events_lost),
        ("members", drops.members),
        ("members' details", drops.details),
        ("connections", drops.connections),
        ("requests", drops.requests),
        ("frames", drops.frames),
    ];
    let counts = counts.iter().filter(|(_, count)| *count > 0);
    counts.map(|(what, count)| format!("{what} {count}")).collect::<Vec<_>>().join(", ")
}
