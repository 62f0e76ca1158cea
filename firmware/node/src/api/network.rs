use spore_protocol::api::path;

use super::{config, end_array, write_address, write_mac, write_ssid};
use crate::json::Writer;
use crate::service::Priority;
use crate::{
    Context, Cursor, Description, Endpoint, File, Param, Refused, Reply, Request, Service, Stream,
    wifi,
};

const STATUS: usize = 0;
const START_SCAN: usize = 1;
const SCAN: usize = 2;

static DESCRIPTION: Description = Description::new("network")
    .endpoints(&[
        Endpoint::get(path::NETWORK_STATUS),
        Endpoint::post(path::WIFI_SCAN),
        Endpoint::get(path::WIFI_SCAN),
        Endpoint::post(path::WIFI_CONFIG).priority(Priority::Always).params(&[
            Param::bytes("ssid"),
            Param::text("ssid_hex"),
            Param::bytes("password").required(),
            Param::number("connect_timeout_ms"),
            Param::number("retry_delay_ms"),
        ]),
    ])
    .files(&[File::new(
        path::SETUP_PAGE,
        "text/html; charset=utf-8",
        include_bytes!("setup.html"),
    )]);

#[derive(Default)]
pub struct NetworkApi;

impl Service for NetworkApi {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        match request.endpoint() {
            STATUS => write_status(cx, reply.json()),
            START_SCAN => {
                cx.board.start_scan();
                reply
                    .json()
                    .text("status", "scanning")
                    .text("message", "GET this route for the result");
            }
            SCAN => {
                reply
                    .json()
                    .flag("scanning", cx.board.radio_state().scanning)
                    .array("access_points");
                reply.stream(Cursor::at(0));
            }
            _ => configure(cx, request, reply)?,
        }
        Ok(())
    }

    fn stream(
        &mut self,
        _: usize,
        cursor: &mut Cursor,
        json: &mut Writer<'_>,
        cx: &mut Context<'_>,
    ) -> Stream {
        let Some(found) = cx.board.scan_result(cursor.item as usize) else {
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
}

fn configure(
    cx: &mut Context<'_>,
    request: &Request<'_>,
    reply: &mut Reply<'_>,
) -> Result<(), Refused> {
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
    config::change(cx, reply, true, &|edit, reply| {
        keys.iter().try_for_each(|key| {
            let value = request.bytes(&key["wifi.".len()..]);
            value.map_or(Ok(()), |value| edit.set(key.as_bytes(), value, reply))
        })
    })?;
    reply.json().flag("config_saved", true);
    Ok(())
}

fn write_status(cx: &Context<'_>, json: &mut Writer<'_>) {
    let (radio, facts) = (cx.board.radio_state(), cx.board.facts());
    let is_access_point = radio.station.is_none() && radio.access_point.is_some();
    json.object("wifi").flag("connected", radio.station.is_some());
    json.text("mode", if is_access_point { "AP" } else { "STA" });
    write_ssid(json, wifi::credentials(&cx.node.settings.store, cx.node.wifi.is_trying_new).ssid);
    write_address(json, "ip", cx.board.address());
    write_mac(json, "mac", &facts.mac);
    json.text("hostname", cx.hostname()).signed("rssi", cx.node.wifi.rssi.into());
    if radio.access_point.is_some() {
        write_address(json, "ap_ip", radio.access_point);
        write_mac(json, "ap_mac", &facts.ap_mac);
        json.number("stations_connected", radio.stations_connected.into());
    }
    json.end_object();
}
