use spore_protocol::api::{path, requests};
use spore_protocol::json::Writer;

use super::edit;
use super::fields::{end_array, write_address, write_mac, write_ssid};
use super::route::{Answer, Api, Route};
use crate::http::{Cursor, Endpoint, Param, Priority, Reply, Request, Stream};
use crate::wifi;

pub static STATUS: Route = Route::new(Endpoint::get(path::NETWORK_STATUS), status);

fn status(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    let json = reply.json();
    let (radio, facts) = (api.env.board.radio_state(), api.env.board.facts());
    let is_access_point = radio.station.is_none() && radio.access_point.is_some();
    json.object("wifi").flag("connected", radio.station.is_some());
    json.text("mode", if is_access_point { "AP" } else { "STA" });
    write_ssid(json, wifi::credentials(api.env.store(), api.parts.wifi.is_trying_new()).ssid);
    write_address(json, "ip", api.env.board.address());
    write_mac(json, "mac", &facts.mac);
    json.text("hostname", api.env.hostname()).signed("rssi", api.parts.wifi.rssi().into());
    if let Some(problem) = api.parts.wifi.problem() {
        json.display("problem", format_args!("{problem}"));
    }
    if radio.access_point.is_some() {
        write_address(json, "ap_ip", radio.access_point);
        write_mac(json, "ap_mac", &facts.ap_mac);
        json.number("stations_connected", radio.stations_connected.into());
    }
    json.end_object();
    Ok(())
}

pub static START_SCAN: Route = Route::new(Endpoint::post(path::WIFI_SCAN), start_scan);

fn start_scan(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    api.env.board.start_scan();
    reply.json().text("status", "scanning").text("message", "GET this route for the result");
    Ok(())
}

pub static SCAN: Route = Route::new(Endpoint::get(path::WIFI_SCAN), scan).streamed(next_network);

fn scan(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    reply.json().flag("scanning", api.env.board.radio_state().scanning).array("access_points");
    reply.stream(Cursor::at(0));
    Ok(())
}

fn next_network(api: &mut Api<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let Some(found) = api.env.board.scan_result(cursor.item as usize) else {
        return end_array(json);
    };
    write_ssid(json.object(""), found.ssid.get(..found.ssid_len.into()).unwrap_or(&found.ssid));
    json.signed("rssi", found.rssi.into()).number("channel", found.channel.into());
    json.number("encryption_type", found.encryption.into()).flag("hidden", found.hidden);
    write_mac(json, "bssid", &found.bssid);
    json.end_object();
    cursor.item += 1;
    Stream::More
}

pub static CONFIGURE: Route = Route::new(
    Endpoint::post(path::WIFI_CONFIG)
        .priority(Priority::Always)
        .params(&Param::all(requests::WIFI_CONFIG)),
    configure,
);

fn configure(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    if request.bytes("ssid_hex").or(request.bytes("ssid")).is_none_or(<[u8]>::is_empty) {
        return Err(reply.fail(400, "'ssid' is missing"));
    }
    let keys = [
        "wifi.ssid_hex",
        "wifi.ssid",
        "wifi.password",
        "wifi.connect_timeout_ms",
        "wifi.retry_delay_ms",
    ];
    edit::change(api, reply, true, &|edit, reply| {
        keys.iter().try_for_each(|key| {
            let value = request.bytes(&key["wifi.".len()..]);
            value.map_or(Ok(()), |value| edit.set(key.as_bytes(), value, reply))
        })
    })?;
    reply.json().flag("config_saved", true);
    Ok(())
}
