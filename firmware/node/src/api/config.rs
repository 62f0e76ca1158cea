use spore_protocol::api::path;
use spore_protocol::bytes::{Sink, split_once, unhex};
use spore_protocol::config::settings::{
    self as keys, ACTIVE_THRESHOLD, DEAD_THRESHOLD, FALLBACK_MODE, FALLBACK_PASSWORD,
    INACTIVE_THRESHOLD, UNTRIED_PASSWORD, UNTRIED_SSID, WIFI_PASSWORD, WIFI_SSID,
};
use spore_protocol::config::{Invalid, Kind};

use super::{refuse_save, write_labels, write_ssid};
use crate::json::{Value, Writer};
use crate::service::Priority;
use crate::{
    Context, Cursor, Description, Endpoint, Refused, Reply, Request, Service, Setting, Stream,
    restart, settings, wifi,
};

const GET: usize = 0;
const SET: usize = 1;

static DESCRIPTION: Description = Description::new("config").endpoints(&[
    Endpoint::get(path::CONFIG).private().priority(Priority::Always),
    Endpoint::post(path::CONFIG).priority(Priority::Always),
    Endpoint::post(path::CONFIG_RESET).priority(Priority::Always),
]);

#[derive(Default)]
pub struct ConfigApi;

impl Service for ConfigApi {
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
            GET => {
                reply.json().object("_meta").text("version", "1.0").end_object();
                write_labels(reply.json(), &mut cx.node.settings.store.labels());
                reply.stream(Cursor::at(0));
                Ok(())
            }
            SET if request.fields().next().is_none() => {
                Err(reply.fail(400, "the request names no setting"))
            }
            SET => change(cx, reply, false, &|edit, reply| {
                request.fields().try_for_each(|field| match Value::parse(field.value) {
                    Some(section) if field.is_object => edit.section(field.name, section, reply),
                    _ => edit.set(field.name, field.value, reply),
                })
            }),
            _ => change(cx, reply, false, &|edit, _| {
                let kept = [&WIFI_SSID, &WIFI_PASSWORD, &FALLBACK_MODE, &FALLBACK_PASSWORD];
                edit.cx.node.settings.store.reset_except(&kept);
                Ok(())
            }),
        }
    }

    fn stream(
        &mut self,
        _: usize,
        cursor: &mut Cursor,
        json: &mut Writer<'_>,
        cx: &mut Context<'_>,
    ) -> Stream {
        let previous = cursor.item.checked_sub(1).and_then(|index| setting_at(cx, index));
        let setting = setting_at(cx, cursor.item);
        let ((open, _), (section, name)) = (split_key(previous), split_key(setting));
        if open != section && !open.is_empty() {
            json.end_object();
        }
        if open != section && !section.is_empty() {
            json.object(section);
        }
        let Some(setting) = setting else { return Stream::Done };
        match setting.kind {
            Kind::Password => {}
            Kind::Ssid => write_ssid(json, cx.setting(setting)),
            Kind::Number { .. } => _ = json.number(name, cx.number(setting).into()),
            Kind::Flag => _ = json.flag(name, cx.number(setting) == 1),
            _ => _ = json.lossy(name, cx.setting(setting)),
        }
        cursor.item += 1;
        Stream::More
    }
}

/// Counts through the node's settings and then its services'.
#[inline(never)]
fn setting_at(cx: &Context<'_>, index: u32) -> Option<&'static Setting> {
    let of_services = cx.node.registry.0.iter().flat_map(|description| description.settings);
    keys::ALL.iter().copied().chain(of_services).nth(index as usize)
}

#[inline(never)]
fn split_key(setting: Option<&Setting>) -> (&'static str, &'static str) {
    let key = setting.map_or("", |setting| setting.key);
    let section = split_once(key.as_bytes(), b".").map(|(section, _)| section.len());
    section.and_then(|len| key.get(..len).zip(key.get(len + 1..))).unwrap_or(("", key))
}

type Edits<'a> = &'a dyn Fn(&mut Edit<'_, '_>, &mut Reply<'_>) -> Result<(), Refused>;

/// Makes all of the edits or none, and restarts if they or the caller need it.
#[inline(never)]
pub fn change(
    cx: &mut Context<'_>,
    reply: &mut Reply<'_>,
    always_restart: bool,
    edits: Edits<'_>,
) -> Result<(), Refused> {
    let ports = settings::ports(cx);
    let mut edit =
        Edit { cx, has_credentials: false, has_ssid_hex: false, has_new_fallback: false };
    let edited = edits(&mut edit, reply).and_then(|()| edit.finish(reply));
    let has_new_fallback = edit.has_new_fallback;
    let has_new_credentials = edited.inspect_err(|_| settings::discard_changes(cx))?;
    settings::save(cx).map_err(|error| refuse_save(reply, error))?;

    // Changing the access point at once would cut off a caller who is on it, before the reply.
    let needs_boot =
        ports != settings::ports(cx) || has_new_fallback && cx.node.wifi.access_point_open;
    let (message, restarting) = if !(always_restart || has_new_credentials || needs_boot) {
        ("saved and applied", false)
    } else if restart::request(cx).is_ok() {
        ("saved; restarting to apply it", true)
    } else {
        if has_new_credentials {
            wifi::rejoin(cx);
        }
        (if needs_boot { "saved; reset the board to apply it" } else { "saved and applied" }, false)
    };
    reply.succeed("success", message, restarting);
    Ok(())
}

/// A request's changes to the store in RAM.
pub struct Edit<'a, 'b> {
    cx: &'a mut Context<'b>,
    has_credentials: bool,
    has_ssid_hex: bool,
    has_new_fallback: bool,
}

impl Edit<'_, '_> {
    #[inline(never)]
    pub fn set(&mut self, key: &[u8], value: &[u8], reply: &mut Reply<'_>) -> Result<(), Refused> {
        let key = core::str::from_utf8(key).unwrap_or("?");
        self.assign(key, value).map_err(|invalid| {
            let key = &key[..key.floor_char_boundary(64)];
            reply.refuse(400, format_args!("{key} {invalid}; nothing was saved"))
        })
    }

    #[inline(never)]
    fn section(
        &mut self,
        name: &[u8],
        object: Value<'_>,
        reply: &mut Reply<'_>,
    ) -> Result<(), Refused> {
        let (mut key, mut inner, mut text) = ([0; 128], [0; 64], [0; 256]);
        for (inner_name, value) in object.children() {
            let mut key = Sink::new(&mut key);
            key.bytes(name).byte(b'.').text(inner_name.text(&mut inner).unwrap_or("?"));
            // No setting allows a zero byte and so long a value, so the refusal names its limit.
            let plain =
                value.flatten(&mut text).filter(|_| !value.is_object() && !value.is_array());
            self.set(key.written(), plain.map_or(&[0; 65], str::as_bytes), reply)?;
        }
        Ok(())
    }

    fn assign(&mut self, key: &str, value: &[u8]) -> Result<(), Invalid> {
        match key {
            _ if key.starts_with("_meta") => Ok(()),
            "wifi.ssid" if self.has_ssid_hex => Ok(()),
            "wifi.ssid" => self.try_credential(&UNTRIED_SSID, value),
            "wifi.password" => self.try_credential(&UNTRIED_PASSWORD, value),
            "wifi.ssid_hex" => {
                self.has_ssid_hex = true;
                let mut ssid = [0; 32];
                let ssid = unhex(value, &mut ssid).ok_or(Invalid::Hex)?;
                self.try_credential(&UNTRIED_SSID, ssid)
            }
            _ => {
                let mut all = (0..).map_while(|index| setting_at(self.cx, index));
                let own = all.find(|setting| setting.key == key).map(core::slice::from_ref);
                let store = &mut self.cx.node.settings.store;
                let mut fallback = [&keys::FALLBACK_MODE, &keys::FALLBACK_PASSWORD].into_iter();
                self.has_new_fallback |=
                    fallback.any(|it| it.key == key && store.bytes(it) != value);
                store.assign(key, value, own.unwrap_or_default())
            }
        }
    }

    /// What the request leaves out stays as it is now, or as it was saved for the coming restart.
    fn try_credential(&mut self, untried: &Setting, value: &[u8]) -> Result<(), Invalid> {
        let store = &mut self.cx.node.settings.store;
        let is_pending = self.cx.node.restart.is_planned && !store.bytes(&UNTRIED_SSID).is_empty();
        if !core::mem::replace(&mut self.has_credentials, true) && !is_pending {
            wifi::copy_credentials(store, true)?;
        }
        store.set(untried, value)
    }

    /// Checks the settings against each other. Returns whether the node must join anew.
    fn finish(&mut self, reply: &mut Reply<'_>) -> Result<bool, Refused> {
        let store = &mut self.cx.node.settings.store;
        if ![&ACTIVE_THRESHOLD, &INACTIVE_THRESHOLD, &DEAD_THRESHOLD]
            .map(|key| store.number(key))
            .is_sorted()
        {
            let order =
                "thresholds.node_active_threshold_ms, inactive and dead must be in rising order";
            return Err(reply.refuse(400, format_args!("{order}; nothing was saved")));
        }
        let (new, old) = (wifi::credentials(store, true), wifi::credentials(store, false));
        if !self.has_credentials {
            Ok(false)
        } else if new == old {
            // Removing entries cannot fail.
            let _ = wifi::forget_untried(store);
            // The radio may be joining the network that has just been withdrawn.
            Ok(self.cx.node.wifi.is_trying_new)
        } else if new.ssid.is_empty() {
            Err(reply.fail(400, "wifi.ssid must be 1 to 32 bytes; nothing was saved"))
        } else {
            Ok(true)
        }
    }
}
