//! The radio only notes what the engine wants. The world decides whether it joins.

use std::net::Ipv4Addr;

use spore_node::board::{Credentials, Radio, RadioState, ScanResult};

use super::Board;

const ACCESS_POINT: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 1);
const NOT_FOUND: u8 = 201;

/// A network's name and password.
pub type Network = (Vec<u8>, Vec<u8>);

#[derive(Default)]
pub struct State {
    pub wanted: Option<Network>,
    /// When the attempt to join succeeds, if the network stays in reach.
    pub joins_at: Option<u64>,
    /// When the search for a network that is out of reach ends, and whether it has.
    pub search_ends_at: Option<u64>,
    pub is_not_found: bool,
    pub station: Option<Ipv4Addr>,
    pub access_point: Option<Network>,
}

impl State {
    pub fn address(&self) -> Option<Ipv4Addr> {
        self.station.or(self.access_point.as_ref().map(|_| ACCESS_POINT))
    }
}

fn owned(network: Credentials<'_>) -> Network {
    (network.ssid.to_vec(), network.password.to_vec())
}

impl Radio for Board {
    fn radio_state(&self) -> RadioState {
        RadioState {
            station: self.radio.station,
            rssi: -60,
            access_point: self.radio.access_point.as_ref().map(|_| ACCESS_POINT),
            ..RadioState::default()
        }
    }

    fn join(&mut self, network: Credentials<'_>, _hostname: &str) {
        self.leave();
        self.radio.wanted = Some(owned(network));
    }

    fn leave(&mut self) {
        (self.radio.wanted, self.radio.joins_at, self.radio.station) = (None, None, None);
        (self.radio.search_ends_at, self.radio.is_not_found) = (None, false);
    }

    fn set_access_point(&mut self, network: Option<Credentials<'_>>) {
        self.radio.access_point = network.map(owned);
    }

    fn join_problem(&self) -> Option<u8> {
        self.radio.is_not_found.then_some(NOT_FOUND)
    }

    fn start_scan(&mut self) {}

    fn scan_result(&self, _: usize) -> Option<ScanResult> {
        None
    }
}
