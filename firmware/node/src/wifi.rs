//! When to join, when to open the access point, and when to give up on new credentials.

use core::net::Ipv4Addr;

use spore_protocol::bytes::Sink;
use spore_protocol::config::settings::{
    CONNECT_TIMEOUT, FALLBACK_MODE, FALLBACK_PASSWORD, RETRY_DELAY, UNTRIED_PASSWORD, UNTRIED_SSID,
    WIFI_PASSWORD, WIFI_SSID,
};
use spore_protocol::config::{Invalid, Store};

use crate::board::Credentials;
use crate::{Context, Level, cluster, mdns, settings};

const ATTEMPTS_WITH_NEW_CREDENTIALS: u8 = 2;
/// Trying to join takes the radio off the access point's channel, and a phone off the setup page.
const PAUSE_WITH_GUESTS: u32 = 30_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Waiting,
    Joining,
    Joined,
}

pub struct Wifi {
    step: Step,
    until: u64,
    failures: u8,
    pub is_trying_new: bool,
    pub access_point_open: bool,
    address: Ipv4Addr,
    pub rssi: i8,
}

impl Wifi {
    pub const fn new() -> Self {
        Self {
            step: Step::Waiting,
            until: 0,
            failures: 0,
            is_trying_new: false,
            access_point_open: false,
            address: Ipv4Addr::UNSPECIFIED,
            rssi: 0,
        }
    }

    pub fn is_joined(&self) -> bool {
        self.step == Step::Joined
    }
}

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

/// Tries new credentials without a restart, once the reply has left.
pub fn rejoin(cx: &mut Context<'_>) {
    let until = cx.after(500);
    cx.node.wifi.is_trying_new = !cx.setting(&UNTRIED_SSID).is_empty();
    let wifi = &mut cx.node.wifi;
    (wifi.step, wifi.until, wifi.failures) = (Step::Waiting, until, 0);
}

pub fn poll(cx: &mut Context<'_>) {
    if cx.node.wifi.step == Step::Waiting && cx.reached(cx.node.wifi.until) {
        begin_attempt(cx);
    }
    let radio = cx.board.radio_state();
    cx.node.wifi.rssi = if radio.station.is_some() { radio.rssi } else { 0 };
    match (cx.node.wifi.step, radio.station) {
        (Step::Joining, Some(address)) => joined(cx, address),
        (Step::Joining, None) if cx.reached(cx.node.wifi.until) => failed(cx),
        (Step::Joined, None) => {
            cx.note(Level::Warn, "lost Wi-Fi; joining again");
            begin_attempt(cx);
        }
        _ => {}
    }

    let address = cx.board.address().unwrap_or(Ipv4Addr::UNSPECIFIED);
    if core::mem::replace(&mut cx.node.wifi.address, address) != address {
        cluster::join(cx);
        mdns::announce(cx);
    }
}

#[inline(never)]
fn begin_attempt(cx: &mut Context<'_>) {
    // While both fail they take turns: the router may be slow to come back with the new ones.
    let untried = !cx.setting(&UNTRIED_SSID).is_empty()
        && (cx.node.wifi.failures / ATTEMPTS_WITH_NEW_CREDENTIALS).is_multiple_of(2);
    (cx.node.wifi.step, cx.node.wifi.is_trying_new) = (Step::Joining, untried);
    let network = credentials(&cx.node.settings.store, untried);
    if network.ssid.is_empty() {
        // Nothing to wait for, unless the board has a network of its own.
        cx.node.wifi.until = cx.now();
    } else {
        cx.board.join(network, cx.node.settings.hostname.as_str());
        // A timeout too short for any join must not keep the node off its network for good.
        let least = cx.node.wifi.failures.saturating_sub(ATTEMPTS_WITH_NEW_CREDENTIALS).min(15);
        cx.node.wifi.until = cx.after(cx.number(&CONNECT_TIMEOUT).max(u32::from(least) * 1000));
    }
    cx.wake_at(cx.node.wifi.until);
}

#[inline(never)]
fn joined(cx: &mut Context<'_>, address: Ipv4Addr) {
    cx.node.wifi.step = Step::Joined;
    cx.log(Level::Info, format_args!("joined Wi-Fi as {address}"));
    if core::mem::take(&mut cx.node.wifi.access_point_open) {
        cx.board.set_access_point(None);
    }
    let has_tried_new = core::mem::take(&mut cx.node.wifi.failures)
        >= ATTEMPTS_WITH_NEW_CREDENTIALS
        || cx.node.wifi.is_trying_new;
    if has_tried_new {
        settle_untried(cx, cx.node.wifi.is_trying_new);
    }
}

#[inline(never)]
fn failed(cx: &mut Context<'_>) {
    cx.board.leave();
    // At its top the count circles, so that the turns go on.
    let failures = cx.node.wifi.failures.checked_add(1).unwrap_or(128);
    cx.node.wifi.failures = failures;
    let mut pause = cx.number(&RETRY_DELAY);
    if !cx.node.wifi.is_trying_new || failures > ATTEMPTS_WITH_NEW_CREDENTIALS {
        open_access_point(cx);
        if cx.board.radio_state().stations_connected > 0 || cx.setting(&WIFI_SSID).is_empty() {
            pause = pause.max(PAUSE_WITH_GUESTS);
        }
    } else if failures == ATTEMPTS_WITH_NEW_CREDENTIALS {
        cx.note(Level::Warn, "cannot join with the new Wi-Fi credentials; back to the old ones");
        if cx.setting(&WIFI_SSID).is_empty() {
            settle_untried(cx, false);
        }
    }
    // Nodes that lost power together should not all look for each other at the same instant.
    pause += cx.random() % (pause / 4 + 1);
    (cx.node.wifi.step, cx.node.wifi.until) = (Step::Waiting, cx.after(pause));
    cx.wake_in(pause);
}

/// If this fails, the untried credentials stay in flash and get their turn after the next boot.
fn settle_untried(cx: &mut Context<'_>, worked: bool) {
    // A planned restart may be for credentials that arrived during this attempt.
    if cx.node.restart.is_planned {
        return;
    }
    // A request may have withdrawn them during the attempt.
    let keep = worked && !cx.setting(&UNTRIED_SSID).is_empty();
    let store = &mut cx.node.settings.store;
    let edited = if keep { copy_credentials(store, false) } else { forget_untried(store) };
    if edited.is_err() || settings::save(cx).is_err() {
        settings::discard_changes(cx);
        cx.note(Level::Error, "cannot save the Wi-Fi credentials; they are tried again next boot");
    } else {
        cx.node.wifi.is_trying_new = false;
    }
}

fn open_access_point(cx: &mut Context<'_>) {
    if core::mem::replace(&mut cx.node.wifi.access_point_open, true) {
        return;
    }
    let mut name = [0; 10];
    let network = access_point(&cx.node.settings.store, &cx.board.facts().mac, &mut name);
    cx.board.set_access_point(network);
    let message = match network {
        Some(_) => "not on Wi-Fi; the access point is open on 192.168.4.1",
        None => "not on Wi-Fi, and no access point without a wifi.fallback_password",
    };
    cx.note(Level::Warn, message);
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
