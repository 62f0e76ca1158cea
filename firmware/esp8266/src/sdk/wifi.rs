//! The station, the access point and scanning.

use core::ffi::c_char;

use super::lwip::ip_addr_t;

pub(crate) const STATION_MODE: u8 = 1;
pub(crate) const STATIONAP_MODE: u8 = 3;
pub(crate) const STATION_IF: u8 = 0;
pub(crate) const SOFTAP_IF: u8 = 1;
pub(crate) const STATION_GOT_IP: u8 = 5;
pub(crate) const NONE_SLEEP_T: u32 = 0;
pub(crate) const PHY_MODE_11G: u32 = 2;
pub(crate) const PHY_MODE_11N: u32 = 3;
pub(crate) const EVENT_STAMODE_CONNECTED: u32 = 0;
pub(crate) const EVENT_STAMODE_DISCONNECTED: u32 = 1;
pub(crate) const EVENT_STAMODE_GOT_IP: u32 = 3;
pub(crate) const REASON_ASSOC_LEAVE: u8 = 8;
pub(crate) const OK: u32 = 0;

pub(crate) const AUTH_OPEN: u32 = 0;
pub(crate) const AUTH_WEP: u32 = 1;
pub(crate) const AUTH_WPA_PSK: u32 = 2;
pub(crate) const AUTH_WPA2_PSK: u32 = 3;

#[repr(C)]
#[derive(Default)]
pub(crate) struct ip_info {
    pub(crate) ip: ip_addr_t,
    pub(crate) netmask: ip_addr_t,
    gw: ip_addr_t,
}

#[repr(C)]
pub(crate) struct station_config {
    pub(crate) ssid: [u8; 32],
    pub(crate) password: [u8; 64],
    pub(crate) channel: u8,
    pub(crate) bssid_set: u8,
    pub(crate) bssid: [u8; 6],
    pub(crate) threshold: wifi_fast_scan_threshold_t,
    pub(crate) open_and_wep_mode_disable: bool,
    pub(crate) all_channel_scan: bool,
}

#[repr(C)]
pub(crate) struct wifi_fast_scan_threshold_t {
    pub(crate) rssi: i8,
    pub(crate) authmode: u32,
}

#[repr(C)]
pub(crate) struct softap_config {
    pub(crate) ssid: [u8; 32],
    pub(crate) password: [u8; 64],
    pub(crate) ssid_len: u8,
    pub(crate) channel: u8,
    pub(crate) authmode: u32,
    pub(crate) ssid_hidden: u8,
    pub(crate) max_connection: u8,
    pub(crate) beacon_interval: u16,
}

/// The start of the SDK's struct, with the one member of its union that is used.
#[repr(C)]
pub(crate) struct System_Event_t {
    pub(crate) event: u32,
    pub(crate) event_info: Event_StaMode_Disconnected_t,
}

#[repr(C)]
pub(crate) struct Event_StaMode_Disconnected_t {
    network: [u8; 39],
    pub(crate) reason: u8,
}

/// Zeros ask for an active scan of every channel, with the SDK's timing.
#[repr(C)]
#[derive(Default)]
pub(crate) struct scan_config {
    pub(crate) filters: [usize; 2],
    pub(crate) channel: u8,
    pub(crate) show_hidden: u8,
    pub(crate) scan_type: u32,
    pub(crate) scan_time: [u32; 2],
}

/// The start of the SDK's struct.
#[repr(C)]
pub(crate) struct bss_info {
    pub(crate) next: *const bss_info,
    pub(crate) bssid: [u8; 6],
    pub(crate) ssid: [u8; 32],
    pub(crate) ssid_len: u8,
    pub(crate) channel: u8,
    pub(crate) rssi: i8,
    pub(crate) authmode: u32,
    pub(crate) is_hidden: u8,
}

// The SDK writes through some of the pointers below, so none of them may point into flash.
unsafe extern "C" {
    pub(crate) safe fn wifi_get_opmode() -> u8;
    pub(crate) safe fn wifi_set_opmode_current(mode: u8) -> bool;
    pub(crate) safe fn wifi_set_sleep_type(sleep: u32) -> bool;
    pub(crate) safe fn wifi_set_event_handler_cb(handler: extern "C" fn(&System_Event_t));
    pub(crate) safe fn wifi_get_phy_mode() -> u32;
    pub(crate) safe fn wifi_set_phy_mode(mode: u32) -> bool;
    pub(crate) safe fn wifi_get_ip_info(interface: u8, info: &mut ip_info) -> bool;
    pub(crate) safe fn wifi_get_macaddr(interface: u8, mac: &mut [u8; 6]) -> bool;

    pub(crate) safe fn wifi_station_get_auto_connect() -> u8;
    pub(crate) safe fn wifi_station_set_auto_connect(on: u8) -> bool;
    pub(crate) safe fn wifi_station_set_reconnect_policy(on: bool) -> bool;
    pub(crate) fn wifi_station_set_hostname(name: *mut c_char) -> bool;
    pub(crate) safe fn wifi_station_set_config_current(config: &mut station_config) -> bool;
    pub(crate) safe fn wifi_station_connect() -> bool;
    pub(crate) safe fn wifi_station_disconnect() -> bool;
    pub(crate) safe fn wifi_station_get_connect_status() -> u8;
    /// An `i8` in the low byte. GCC does not extend its sign, and LLVM would count on that.
    pub(crate) safe fn wifi_station_get_rssi() -> u32;
    pub(crate) fn wifi_station_scan(
        config: &mut scan_config,
        done: unsafe extern "C" fn(*const bss_info, u32),
    ) -> bool;

    pub(crate) safe fn wifi_softap_set_config_current(config: &mut softap_config) -> bool;
    pub(crate) safe fn wifi_softap_get_station_num() -> u8;
}
