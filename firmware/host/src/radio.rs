//! Wi-Fi as a model: it decides whether the node's sockets work, and touches no real radio.

use std::cmp::Reverse;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use spore_node::board::{Credentials, RadioState, ScanResult};

use crate::world::World;

pub(crate) const HOME_NETWORK: &str = "spore-sim";
const ACCESS_POINT: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 1);
const SCAN_TIME: Duration = Duration::from_millis(200);
const GOOD_SIGNAL: i8 = -55;
const WPA2: u8 = 4;
const OPEN: u8 = 7;

/// An access point.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WifiNetwork {
    pub ssid: Vec<u8>,
    /// Empty for an open network.
    pub password: Vec<u8>,
    /// In dBm.
    pub rssi: i8,
}

impl WifiNetwork {
    pub fn new(ssid: impl AsRef<[u8]>, password: impl AsRef<[u8]>) -> Self {
        Self { ssid: ssid.as_ref().into(), password: password.as_ref().into(), rssi: GOOD_SIGNAL }
    }

    pub fn with_rssi(self, rssi: i8) -> Self {
        Self { rssi, ..self }
    }

    fn to_scan_result(&self, index: u8) -> ScanResult {
        let mut ssid = [0; 32];
        let len = self.ssid.len().min(ssid.len());
        ssid[..len].copy_from_slice(&self.ssid[..len]);
        ScanResult {
            ssid,
            ssid_len: len as u8,
            bssid: [0x02, 0x41, 0x50, 0, 0, index],
            rssi: self.rssi,
            channel: 1 + index % 3 * 5,
            encryption: if self.password.is_empty() { OPEN } else { WPA2 },
            hidden: len == 0,
        }
    }
}

impl From<Credentials<'_>> for WifiNetwork {
    fn from(credentials: Credentials<'_>) -> Self {
        Self::new(credentials.ssid, credentials.password)
    }
}

/// The radio's state since the last boot.
#[derive(Debug, Default)]
pub(crate) struct Wifi {
    pub wanted: Option<WifiNetwork>,
    pub scan_ends: Option<Instant>,
    pub found: Vec<ScanResult>,
}

impl Wifi {
    /// `address` is the one that a station is given.
    pub fn state(&self, world: &World, address: Ipv4Addr) -> RadioState {
        let world = world.state();
        let joined = self.wanted.as_ref().and_then(|wanted| match &world.networks {
            None => Some(wanted),
            Some(networks) => networks
                .iter()
                .find(|other| other.ssid == wanted.ssid && other.password == wanted.password),
        });
        RadioState {
            station: joined.map(|_| address),
            rssi: joined.map_or(0, |network| network.rssi),
            access_point: world.access_point.as_ref().map(|_| ACCESS_POINT),
            stations_connected: 0,
            scanning: self.scan_ends.is_some(),
        }
    }

    /// As the ESP8266 numbers it.
    pub fn problem(&self, world: &World) -> Option<u8> {
        const NOT_FOUND: u8 = 201;
        const HANDSHAKE_TIMEOUT: u8 = 15;
        let (wanted, world) = (self.wanted.as_ref()?, world.state());
        let has_name = world.networks.as_ref()?.iter().any(|other| other.ssid == wanted.ssid);
        Some(if has_name { HANDSHAKE_TIMEOUT } else { NOT_FOUND })
    }

    pub fn start_scan(&mut self) {
        self.scan_ends.get_or_insert(Instant::now() + SCAN_TIME);
    }

    pub fn finish_due_scan(&mut self, world: &World) {
        if self.scan_ends.take_if(|end| *end <= Instant::now()).is_some() {
            let networks = world.state().networks.clone().unwrap_or_else(default_networks);
            self.found =
                networks.iter().zip(0..=u8::MAX).map(|(n, i)| n.to_scan_result(i)).collect();
            self.found.sort_by_key(|network| Reverse(network.rssi));
        }
    }
}

/// What a radio that joins anything finds in a scan.
fn default_networks() -> Vec<WifiNetwork> {
    vec![
        WifiNetwork::new(HOME_NETWORK, ""),
        WifiNetwork::new("spore-sim-workshop", "any password").with_rssi(-71),
    ]
}
