//! Changes the config for a request: all of its edits, or none.

use spore_protocol::bytes::{Sink, unhex};
use spore_protocol::config::settings::{
    self as keys, ACTIVE_THRESHOLD, DEAD_THRESHOLD, INACTIVE_THRESHOLD, UNTRIED_PASSWORD,
    UNTRIED_SSID,
};
use spore_protocol::config::{Invalid, SSID_LEN, Setting};
use spore_protocol::json::Value;

use super::refusals::refuse_save;
use super::route::Api;
use crate::http::{Refused, Reply};
use crate::service::Registry;
use crate::wifi;

/// Counts through the node's settings and then its services'.
#[inline(never)]
pub fn setting_at(registry: &Registry, index: u32) -> Option<&'static Setting> {
    let of_services = registry.all().iter().flat_map(|description| description.settings);
    keys::ALL.iter().copied().chain(of_services).nth(index as usize)
}

type Edits<'a> = &'a dyn Fn(&mut Edit<'_, '_>, &mut Reply<'_>) -> Result<(), Refused>;

/// Makes all of the edits or none, and restarts if they or the caller need it.
#[inline(never)]
pub fn change(
    api: &mut Api<'_>,
    reply: &mut Reply<'_>,
    always_restart: bool,
    edits: Edits<'_>,
) -> Result<(), Refused> {
    let ports = api.env.base.settings.ports();
    let mut edit =
        Edit { api, has_credentials: false, has_ssid_hex: false, has_new_fallback: false };
    let edited = edits(&mut edit, reply).and_then(|()| edit.finish(reply));
    let has_new_fallback = edit.has_new_fallback;
    let has_new_credentials = edited.inspect_err(|_| api.env.load_settings())?;
    api.env.save_settings().map_err(|error| refuse_save(reply, error))?;

    // Changing the access point at once would cut off a caller who is on it, before the reply.
    let needs_boot = ports != api.env.base.settings.ports()
        || has_new_fallback && api.parts.wifi.is_access_point_open();
    let (message, restarting) = if !(always_restart || has_new_credentials || needs_boot) {
        ("saved and applied", false)
    } else if api.parts.restart.request(&api.env).is_ok() {
        ("saved; restarting to apply it", true)
    } else {
        if has_new_credentials {
            api.parts.wifi.rejoin(&api.env);
        }
        (if needs_boot { "saved; reset the board to apply it" } else { "saved and applied" }, false)
    };
    reply.succeed("success", message, restarting);
    Ok(())
}

/// A request's changes to the store in RAM.
pub struct Edit<'a, 'b> {
    api: &'a mut Api<'b>,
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
    pub fn section(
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

    pub fn reset_except(&mut self, kept: &[&Setting]) {
        self.api.env.base.settings.edit().reset_except(kept);
    }

    fn assign(&mut self, key: &str, value: &[u8]) -> Result<(), Invalid> {
        match key {
            _ if key.starts_with("_meta") => Ok(()),
            "wifi.ssid" if self.has_ssid_hex => Ok(()),
            "wifi.ssid" => self.try_credential(&UNTRIED_SSID, value),
            "wifi.password" => self.try_credential(&UNTRIED_PASSWORD, value),
            "wifi.ssid_hex" => {
                self.has_ssid_hex = true;
                let mut ssid = [0; SSID_LEN];
                let ssid = unhex(value, &mut ssid).ok_or(Invalid::Hex)?;
                self.try_credential(&UNTRIED_SSID, ssid)
            }
            _ => {
                let mut all = (0..).map_while(|index| setting_at(self.api.registry, index));
                let own = all.find(|setting| setting.key == key).map(core::slice::from_ref);
                let store = self.api.env.base.settings.edit();
                let mut fallback = [&keys::FALLBACK_MODE, &keys::FALLBACK_PASSWORD].into_iter();
                self.has_new_fallback |=
                    fallback.any(|it| it.key == key && store.bytes(it) != value);
                store.assign(key, value, own.unwrap_or_default())
            }
        }
    }

    /// What the request leaves out stays as it is now, or as it was saved for the coming restart.
    fn try_credential(&mut self, untried: &Setting, value: &[u8]) -> Result<(), Invalid> {
        let store = self.api.env.base.settings.edit();
        let is_pending =
            self.api.parts.restart.is_planned() && !store.bytes(&UNTRIED_SSID).is_empty();
        if !core::mem::replace(&mut self.has_credentials, true) && !is_pending {
            wifi::copy_credentials(store, true)?;
        }
        store.set(untried, value)
    }

    /// Checks the settings against each other. Returns whether the node must join anew.
    fn finish(&mut self, reply: &mut Reply<'_>) -> Result<bool, Refused> {
        let store = self.api.env.base.settings.edit();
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
            Ok(self.api.parts.wifi.is_trying_new())
        } else if new.ssid.is_empty() {
            Err(reply.fail(400, "wifi.ssid must be 1 to 32 bytes; nothing was saved"))
        } else {
            Ok(true)
        }
    }
}
