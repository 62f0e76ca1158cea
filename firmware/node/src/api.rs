//! The built-in API: services like any other, whose state is the node's. `docs/api.md` is the contract.

mod cluster;
mod config;
mod key;
mod network;
mod node;
mod tasks;
mod update;

use spore_protocol::bytes::{Pairs, Source};
use spore_protocol::datagram::Profile;

use crate::json::Writer;
use crate::mac::MacText;
use crate::{Context, EventError, Refused, Reply, SaveError, Service, Stream};

pub const BUILT_IN: usize = 7;

#[derive(Default)]
pub struct BuiltIn(
    cluster::ClusterApi,
    node::NodeApi,
    tasks::TaskApi,
    config::ConfigApi,
    network::NetworkApi,
    update::UpdateApi,
    key::KeyApi,
);

impl BuiltIn {
    /// The cluster comes first, so that its tasks have fixed places in the table.
    pub fn get(&mut self, index: usize) -> Option<&mut dyn Service> {
        Some(match index {
            0 => &mut self.0,
            1 => &mut self.1,
            2 => &mut self.2,
            3 => &mut self.3,
            4 => &mut self.4,
            5 => &mut self.5,
            6 => &mut self.6,
            _ => return None,
        })
    }
}

pub fn refuse_save(reply: &mut Reply<'_>, error: SaveError) -> Refused {
    let status = if error == SaveError::TooOften { 429 } else { 500 };
    reply.refuse(status, format_args!("{error}"))
}

fn refuse_event(reply: &mut Reply<'_>, error: EventError) -> Refused {
    reply.fail(error.status(), error.message())
}

/// Ends a reply whose last field is the array being streamed.
fn end_array(json: &mut Writer<'_>) -> Stream {
    json.end_array();
    Stream::Done
}

#[inline(never)]
fn write_resources(json: &mut Writer<'_>, free_heap: u32, chip_id: u32, profile: &Profile<'_>) {
    json.number("freeHeap", free_heap.into()).number("chipId", chip_id.into());
    json.text("sdkVersion", profile.sdk_version).number("cpuFreqMHz", profile.cpu_mhz.into());
    json.number("flashChipSize", profile.flash_size.into());
}

/// Leaves out labels that are not one line of text, which also bounds what escaping adds.
#[inline(never)]
fn write_labels(json: &mut Writer<'_>, labels: &mut dyn Iterator<Item = (&[u8], &[u8])>) {
    json.object("labels");
    for (name, value) in labels {
        if let Ok(name) = core::str::from_utf8(name)
            && !name.is_empty()
            && !name.as_bytes().iter().chain(value).any(u8::is_ascii_control)
        {
            json.lossy(name, value);
        }
    }
    json.end_object();
}

fn write_packed_labels(json: &mut Writer<'_>, labels: &[u8]) {
    write_labels(json, &mut Pairs(Source(labels)));
}

#[inline(never)]
fn write_route(json: &mut Writer<'_>, method: &str, path: &str) {
    json.object("").text("uri", path).text("method", method).end_object();
}

/// This node's hostname, MAC, labels, firmware and uptime, and its figures here or under `resources`.
#[inline(never)]
fn write_self(cx: &mut Context<'_>, json: &mut Writer<'_>, nested: bool) {
    let (mut profile, mut labels) = ([0; 160], [0; 255]);
    let Some(profile) = Profile::parse(crate::cluster::own_profile(cx, &mut profile)) else {
        return;
    };
    if nested {
        json.object("resources");
    }
    write_resources(json, cx.node.health.free_heap, cx.board.facts().chip_id, &profile);
    if nested {
        json.end_object();
    }
    json.text("hostname", cx.hostname());
    write_mac(json, "mac", &cx.board.facts().mac);
    write_packed_labels(json, crate::cluster::own_labels(cx, &mut labels));
    if let Some(firmware) = &profile.firmware {
        crate::update::write_firmware(json, firmware, Some(cx.node.update.is_on_trial()));
    }
    json.number("uptime", cx.now());
}

/// An SSID as text, and also in hex where it is not UTF-8.
#[inline(never)]
fn write_ssid(json: &mut Writer<'_>, ssid: &[u8]) {
    json.lossy("ssid", ssid);
    if core::str::from_utf8(ssid).is_err() {
        json.hex("ssid_hex", ssid);
    }
}

#[inline(never)]
fn write_mac(json: &mut Writer<'_>, key: &str, mac: &[u8; 6]) {
    json.text(key, MacText::new(mac).as_str());
}

#[inline(never)]
fn write_address(json: &mut Writer<'_>, key: &str, address: Option<core::net::Ipv4Addr>) {
    json.display(key, format_args!("{}", address.unwrap_or(core::net::Ipv4Addr::UNSPECIFIED)));
}
