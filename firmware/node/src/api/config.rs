use spore_protocol::api::path;
use spore_protocol::bytes::split_once;
use spore_protocol::config::settings::{
    FALLBACK_MODE, FALLBACK_PASSWORD, WIFI_PASSWORD, WIFI_SSID,
};
use spore_protocol::config::{Kind, Setting};
use spore_protocol::json::{Value, Writer};

use super::edit::{change, setting_at};
use super::fields::{write_labels, write_ssid};
use super::route::{Answer, Api, Route};
use crate::http::{Cursor, Endpoint, Priority, Reply, Request, Stream};

pub static GET: Route =
    Route::new(Endpoint::get(path::CONFIG).private().priority(Priority::Always), get)
        .streamed(next_setting);

fn get(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    reply.json().object("_meta").text("version", "1.0").end_object();
    write_labels(reply.json(), &mut api.env.store().labels());
    reply.stream(Cursor::at(0));
    Ok(())
}

fn next_setting(api: &mut Api<'_>, cursor: &mut Cursor, json: &mut Writer<'_>) -> Stream {
    let previous = cursor.item.checked_sub(1).and_then(|index| setting_at(api.registry, index));
    let setting = setting_at(api.registry, cursor.item);
    let ((open, _), (section, name)) = (split_key(previous), split_key(setting));
    if open != section && !open.is_empty() {
        json.end_object();
    }
    if open != section && !section.is_empty() {
        json.object(section);
    }
    let Some(setting) = setting else { return Stream::Done };
    match setting.kind {
        Kind::Password | Kind::Secret(_) => {}
        Kind::Fixed { code, .. } => {
            (code.write_json)(&setting.kind, api.env.setting(setting), name, json)
        }
        Kind::Ssid => write_ssid(json, api.env.setting(setting)),
        Kind::Number { .. } => _ = json.number(name, api.env.number(setting).into()),
        Kind::Flag => _ = json.flag(name, api.env.number(setting) == 1),
        _ => _ = json.lossy(name, api.env.setting(setting)),
    }
    cursor.item += 1;
    Stream::More
}

#[inline(never)]
fn split_key(setting: Option<&Setting>) -> (&'static str, &'static str) {
    let key = setting.map_or("", |setting| setting.key);
    let section = split_once(key.as_bytes(), b".").map(|(section, _)| section.len());
    section.and_then(|len| key.get(..len).zip(key.get(len + 1..))).unwrap_or(("", key))
}

pub static SET: Route = Route::new(Endpoint::post(path::CONFIG).priority(Priority::Always), set);

fn set(api: &mut Api<'_>, request: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    if request.fields().next().is_none() {
        return Err(reply.fail(400, "the request names no setting"));
    }
    change(api, reply, false, &|edit, reply| {
        request.fields().try_for_each(|field| match Value::parse(field.value) {
            Some(section) if field.is_object => edit.section(field.name, section, reply),
            _ => edit.set(field.name, field.value, reply),
        })
    })
}

pub static RESET: Route =
    Route::new(Endpoint::post(path::CONFIG_RESET).priority(Priority::Always), reset);

fn reset(api: &mut Api<'_>, _: &Request<'_>, reply: &mut Reply<'_>) -> Answer {
    change(api, reply, false, &|edit, _| {
        edit.reset_except(&[&WIFI_SSID, &WIFI_PASSWORD, &FALLBACK_MODE, &FALLBACK_PASSWORD]);
        Ok(())
    })
}
