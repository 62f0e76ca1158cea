//! The credentials in the config: those in use, and new ones that have yet to prove themselves.

use spore_protocol::bytes::Sink;
use spore_protocol::config::settings::{
    FALLBACK_MODE, FALLBACK_PASSWORD, UNTRIED_PASSWORD, UNTRIED_SSID, WIFI_PASSWORD, WIFI_SSID,
};
use spore_protocol::config::{Invalid, Store};

use crate::board::Credentials;

pub fn credentials(store: &Store, untried: bool) -> Credentials<'_> {
    let (ssid, password) =
        if untried { (&UNTRIED_SSID, &UNTRIED_PASSWORD) } else { (&WIFI_SSID, &WIFI_PASSWORD) };
    Credentials { ssid: store.bytes(ssid), password: store.bytes(password) }
}

/// Copies the credentials in use to the untried ones, or back.
pub fn copy_credentials(store: &mut Store, to_untried: bool) -> Result<(), Invalid> {
    for (used, untried) in [(&WIFI_SSID, &UNTRIED_SSID), (&WIFI_PASSWORD, &UNTRIED_PASSWORD)] {
        let (from, to) = if to_untried { (used, untried) } else { (untried, used) };
        let mut value = [0; 64];
        let len = Sink::new(&mut value).bytes(store.bytes(from)).written().len();
        // Moving frees the room first, so that a full config can still take what has been tried.
        if !to_untried {
            store.set(from, b"")?;
        }
        store.set(to, &value[..len])?;
    }
    Ok(())
}

pub fn forget_untried(store: &mut Store) -> Result<(), Invalid> {
    store.set(&UNTRIED_SSID, b"").and(store.set(&UNTRIED_PASSWORD, b""))
}

/// `None` if it would have to be open although the node has credentials to protect.
pub fn access_point<'a>(
    store: &'a Store,
    mac: &[u8; 6],
    name: &'a mut [u8; 10],
) -> Option<Credentials<'a>> {
    let own = credentials(store, false);
    if store.bytes(&FALLBACK_MODE) == b"shared" && !own.ssid.is_empty() {
        return Some(own);
    }
    Sink::new(name).text("SPORE_").hex(&mac[4..]);
    name.make_ascii_uppercase();
    let passwords = [store.bytes(&FALLBACK_PASSWORD), own.password];
    let password = passwords.into_iter().find(|password| !password.is_empty());
    Some(Credentials { ssid: name, password: password.or(own.ssid.is_empty().then_some(&[]))? })
}
