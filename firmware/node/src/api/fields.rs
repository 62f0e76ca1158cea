//! Pieces of JSON that several routes write.

use spore_protocol::bundle::Identity;
use spore_protocol::bytes::{Pairs, Source};
use spore_protocol::datagram::Profile;
use spore_protocol::json::Writer;

use super::route::Api;
use crate::base::{MacText, labels};
use crate::http::Stream;

/// Ends a reply whose last field is the array being streamed.
pub fn end_array(json: &mut Writer<'_>) -> Stream {
    json.end_array();
    Stream::Done
}

#[inline(never)]
pub fn write_resources(json: &mut Writer<'_>, free_heap: u32, chip_id: u32, profile: &Profile<'_>) {
    json.number("freeHeap", free_heap.into()).number("chipId", chip_id.into());
    json.text("sdkVersion", profile.sdk_version).number("cpuFreqMHz", profile.cpu_mhz.into());
    json.number("flashChipSize", profile.flash_size.into());
}

/// Leaves out labels that are not one line of text, which also bounds what escaping adds.
#[inline(never)]
pub fn write_labels(json: &mut Writer<'_>, labels: &mut dyn Iterator<Item = (&[u8], &[u8])>) {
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

pub fn write_packed_labels(json: &mut Writer<'_>, labels: &[u8]) {
    write_labels(json, &mut Pairs(Source(labels)));
}

#[inline(never)]
pub fn write_route(json: &mut Writer<'_>, method: &str, path: &str) {
    json.object("").text("uri", path).text("method", method).end_object();
}

/// This node's hostname, MAC, labels, firmware and uptime, and its figures here or under `resources`.
#[inline(never)]
pub fn write_self(api: &mut Api<'_>, json: &mut Writer<'_>, nested: bool) {
    let (mut profile, mut labels) = ([0; 160], [0; 255]);
    let Some(profile) = api.parts.cluster.own_profile(&mut api.env, &mut profile) else {
        return;
    };
    if nested {
        json.object("resources");
    }
    write_resources(json, api.env.base.health.free_heap(), api.env.board.facts().chip_id, &profile);
    if nested {
        json.end_object();
    }
    json.text("hostname", api.env.hostname());
    write_mac(json, "mac", &api.env.board.facts().mac);
    write_packed_labels(json, labels::pack_own(&mut api.env, &mut labels));
    if let Some(firmware) = &profile.firmware {
        write_firmware(json, firmware, Some(api.parts.slots.is_on_trial()));
    }
    json.number("uptime", api.env.now());
}

/// An SSID as text, and also in hex where it is not UTF-8.
#[inline(never)]
pub fn write_ssid(json: &mut Writer<'_>, ssid: &[u8]) {
    json.lossy("ssid", ssid);
    if core::str::from_utf8(ssid).is_err() {
        json.hex("ssid_hex", ssid);
    }
}

#[inline(never)]
pub fn write_mac(json: &mut Writer<'_>, key: &str, mac: &[u8; 6]) {
    json.text(key, MacText::new(mac).as_str());
}

#[inline(never)]
pub fn write_address(json: &mut Writer<'_>, key: &str, address: Option<core::net::Ipv4Addr>) {
    json.display(key, format_args!("{}", address.unwrap_or(core::net::Ipv4Addr::UNSPECIFIED)));
}

/// `on_trial` is `None` for an image that is not running.
#[inline(never)]
pub fn write_firmware(json: &mut Writer<'_>, firmware: &Identity<'_>, on_trial: Option<bool>) {
    json.object("firmware").text("app", firmware.app).text("version", firmware.version);
    json.text("board", firmware.board).hex("id", &firmware.id);
    if let Some(on_trial) = on_trial {
        json.text("state", if on_trial { "trial" } else { "confirmed" });
    }
    json.end_object();
}
