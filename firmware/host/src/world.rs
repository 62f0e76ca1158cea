//! What is outside a node's chip: its power, its pins and the Wi-Fi networks in range.

use std::collections::BTreeMap;
use std::io::Write;
use std::net::SocketAddrV4;
use std::sync::{Arc, Mutex, MutexGuard};

use smart_leds_trait::RGB8;
use spore_node::board::ResetReason;

use crate::wiring::Wiring;
use crate::{Options, WifiNetwork, lock};

/// Shared by a node's thread and whoever started it.
#[derive(Clone, Debug)]
pub(crate) struct World {
    state: Arc<Mutex<State>>,
    /// Starts each line of the log, when that is printed.
    log_prefix: Option<SocketAddrV4>,
}

#[derive(Debug, Default)]
pub(crate) struct State {
    pub powered: bool,
    pub stopping: bool,
    /// A reset that the node has yet to notice.
    pub reset: Option<ResetReason>,
    pub free_heap: u32,
    pub networks: Option<Vec<WifiNetwork>>,
    pub access_point: Option<WifiNetwork>,
    pub outputs: BTreeMap<u8, bool>,
    /// The outputs that were driven since the last log of pins: their level then, and now.
    pub unlogged: BTreeMap<u8, (Option<bool>, bool)>,
    pub inputs: BTreeMap<u8, bool>,
    pub duties: BTreeMap<u8, f64>,
    pub wiring: Wiring,
    pub strips: BTreeMap<u8, Vec<RGB8>>,
    pub adc: Option<u16>,
}

impl World {
    pub fn new(options: &Options, address: SocketAddrV4) -> Self {
        let state = State {
            powered: true,
            free_heap: options.free_heap,
            networks: options.networks.clone(),
            ..State::default()
        };
        Self { state: Arc::new(Mutex::new(state)), log_prefix: options.log.then_some(address) }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Brings the circuit's clock and real time together.
    pub fn begin_turn(&self) {
        let lead = self.state().wiring.lead();
        std::thread::sleep(lead);
        self.state().wiring.begin_turn();
    }

    /// Leaves out a pin that is back where it was, or a chip select would flood the log.
    pub fn log_pins(&self) {
        let driven = std::mem::take(&mut self.state().unlogged);
        for (pin, (before, high)) in driven {
            if before != Some(high) {
                self.log(&format!("GPIO{pin} is {}", if high { "high" } else { "low" }));
            }
        }
    }

    pub fn log(&self, line: &str) {
        if let Some(address) = self.log_prefix {
            // Peers and clients choose some of the words, and must not reach the terminal.
            let line = line.replace(char::is_control, "\u{FFFD}");
            // The node keeps running if stderr has been closed.
            let _ = writeln!(std::io::stderr().lock(), "{address} {line}");
        }
    }
}
