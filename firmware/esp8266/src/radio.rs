//! Wi-Fi. Only the SDK's `_current` calls are used, so it stores no credentials of its own.

use core::cell::{Cell, RefCell};

use spore_node::board::{Credentials, Radio, RadioState, ScanResult};

use crate::sdk::wifi::*;
use crate::shared::Shared;
use crate::{Chip, coroutine, memory, serial};

/// A scan keeps only this many networks, the strongest ones.
const MAX_NETWORKS: usize = 20;
type Networks = [Option<ScanResult>; MAX_NETWORKS];

static SCANNING: Shared<Cell<bool>> = Shared(Cell::new(false));
/// See [`Radio::join_problem`].
static PROBLEM: Shared<Cell<Option<u8>>> = Shared(Cell::new(None));
/// Allocated at the first scan, since most boots never scan.
static NETWORKS: Shared<RefCell<Option<&mut Networks>>> = Shared(RefCell::new(None));

/// Keeps the SDK from opening its default access point, or joining a network that other firmware
/// stored. It does either as soon as `user_init` returns.
pub(crate) fn prepare() {
    wifi_set_opmode_current(STATION_MODE);
    // The SDK writes this setting to flash, so it is set only when it has to change.
    if wifi_station_get_auto_connect() != 0 {
        wifi_station_set_auto_connect(0);
    }
}

pub(crate) fn start() {
    extern "C" fn changed(event: &System_Event_t) {
        match event.event {
            EVENT_STAMODE_CONNECTED => PROBLEM.set(Some(0)),
            EVENT_STAMODE_GOT_IP => PROBLEM.set(None),
            // Our own leaving is reported late, when the next attempt may have begun.
            EVENT_STAMODE_DISCONNECTED if event.event_info.reason != REASON_ASSOC_LEAVE => {
                PROBLEM.set(Some(event.event_info.reason));
            }
            _ => {}
        }
        coroutine::wake();
    }
    wifi_set_event_handler_cb(changed);
    // Modem sleep delays and loses broadcasts, which a cluster depends on.
    wifi_set_sleep_type(NONE_SLEEP_T);
}

/// The address and netmask of [`STATION_IF`] or [`SOFTAP_IF`], while it is up.
pub(crate) fn subnet(interface: u8) -> Option<ip_info> {
    let up = match interface {
        STATION_IF => wifi_station_get_connect_status() == STATION_GOT_IP,
        _ => wifi_get_opmode() == STATIONAP_MODE,
    };
    let mut info = ip_info::default();
    (up && wifi_get_ip_info(interface, &mut info) && info.ip.0 != 0).then_some(info)
}

impl Radio for Chip {
    fn radio_state(&self) -> RadioState {
        let station = subnet(STATION_IF).map(|info| info.ip.into());
        let access_point = subnet(SOFTAP_IF).map(|info| info.ip.into());
        RadioState {
            station,
            // The SDK returns 31 when it fails.
            rssi: station.map_or(0, |_| (wifi_station_get_rssi() as i8).min(0)),
            access_point,
            stations_connected: access_point.map_or(0, |_| wifi_softap_get_station_num()),
            scanning: SCANNING.get(),
        }
    }

    fn join(&mut self, network: Credentials<'_>, hostname: &str) {
        self.leave();
        let mut name: [u8; 33] = padded(hostname.as_bytes());
        name[32] = 0;
        // SAFETY: the name ends in a zero, and the SDK copies it.
        unsafe { wifi_station_set_hostname(name.as_mut_ptr().cast()) };
        let mut config = station_config {
            ssid: padded(network.ssid),
            password: padded(network.password),
            channel: 0,
            bssid_set: 0,
            bssid: [0; 6],
            threshold: wifi_fast_scan_threshold_t { rssi: -127, authmode: AUTH_OPEN },
            // Otherwise an open network of the same name would do.
            open_and_wep_mode_disable: !network.password.is_empty(),
            // Finds the strongest access point, and not the first.
            all_channel_scan: true,
        };
        wifi_station_set_reconnect_policy(true);
        if !(wifi_station_set_config_current(&mut config) && wifi_station_connect()) {
            serial::line("the SDK refused the network's name or password");
        }
    }

    fn leave(&mut self) {
        wifi_station_disconnect();
        PROBLEM.set(None);
        // Disconnecting cancels a scan, and the SDK does not always call `scan_done` then.
        SCANNING.set(false);
    }

    fn set_access_point(&mut self, network: Option<Credentials<'_>>) {
        if let Some(network) = network {
            let mut config = softap_config {
                ssid: padded(network.ssid),
                password: padded(network.password),
                ssid_len: network.ssid.len().min(32) as u8,
                channel: 1,
                authmode: if network.password.is_empty() { AUTH_OPEN } else { AUTH_WPA2_PSK },
                ssid_hidden: 0,
                max_connection: 4,
                beacon_interval: 100,
            };
            if wifi_set_opmode_current(STATIONAP_MODE)
                && wifi_softap_set_config_current(&mut config)
            {
                return;
            }
            // What would be left running is the SDK's default, which has no password.
            serial::line("the SDK refused the access point's name or password");
        }
        wifi_set_opmode_current(STATION_MODE);
    }

    fn start_scan(&mut self) {
        if SCANNING.replace(true) {
            return;
        }
        let mut config = scan_config { show_hidden: 1, ..scan_config::default() };
        // SAFETY: the filters are null, and the SDK copies the rest.
        if !unsafe { wifi_station_scan(&mut config, scan_done) } {
            SCANNING.set(false);
        }
    }

    fn scan_result(&self, index: usize) -> Option<ScanResult> {
        *NETWORKS.borrow().as_ref()?.get(index)?
    }

    fn join_problem(&self) -> Option<u8> {
        PROBLEM.get()
    }

    fn uses_802_11n(&self) -> bool {
        wifi_get_phy_mode() == PHY_MODE_11N
    }

    fn use_802_11n(&mut self, is_used: bool) {
        wifi_set_phy_mode(if is_used { PHY_MODE_11N } else { PHY_MODE_11G });
        // That call starts to join again by itself.
        self.leave();
    }
}

fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let (mut field, len) = ([0; N], bytes.len().min(N));
    field[..len].copy_from_slice(&bytes[..len]);
    field
}

unsafe extern "C" fn scan_done(mut next: *const bss_info, status: u32) {
    SCANNING.set(false);
    coroutine::wake();
    if status != OK {
        return;
    }
    let mut kept = NETWORKS.borrow_mut();
    let Some(networks) = kept.take().or_else(allocate_networks) else { return };
    networks.fill(None);
    // SAFETY: the SDK's list lasts until this callback returns.
    while let Some(found) = unsafe { next.as_ref() } {
        insert_by_strength(networks, describe(found));
        next = found.next;
    }
    *kept = Some(networks);
}

fn allocate_networks() -> Option<&'static mut Networks> {
    let mut block = memory::allocate::<Networks>()?;
    // SAFETY: the block is new, is filled before it is lent, and is never freed.
    unsafe {
        (0..MAX_NETWORKS).for_each(|at| block.cast::<Option<ScanResult>>().add(at).write(None));
        Some(block.as_mut())
    }
}

fn insert_by_strength(networks: &mut Networks, mut network: ScanResult) {
    for place in networks {
        match place {
            Some(held) if held.rssi >= network.rssi => {}
            Some(held) => core::mem::swap(held, &mut network),
            None => return *place = Some(network),
        }
    }
}

fn describe(found: &bss_info) -> ScanResult {
    ScanResult {
        ssid: found.ssid,
        ssid_len: found.ssid_len.min(32),
        bssid: found.bssid,
        rssi: found.rssi,
        channel: found.channel,
        encryption: match found.authmode {
            AUTH_OPEN => 7,
            AUTH_WEP => 5,
            AUTH_WPA_PSK => 2,
            AUTH_WPA2_PSK => 4,
            _ => 8,
        },
        hidden: found.is_hidden != 0,
    }
}
