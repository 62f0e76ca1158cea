//! A node on a thread of its own, and the handle with which a test controls it.

use std::net::{SocketAddr, SocketAddrV4};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use smart_leds_trait::RGB8;
use spore_node::board::ResetReason;
use spore_parts::{Attached, Circuit, Part};

use crate::board::Desktop;
use crate::world::{State, World};
use crate::{Device, Error, Options, Waker, WifiNetwork};

/// Starts a node that calls `app` at each boot. A panic in `app` is a crash of that node.
///
/// The node sleeps until a socket or a timer needs it, so one process can hold hundreds.
pub fn spawn(
    options: &Options,
    app: impl FnMut(&mut Device) + Send + 'static,
) -> Result<Running, Error> {
    spawn_wired(options, Circuit::new(), app)
}

/// Like [`spawn`], with parts that are on the node's pins before it first boots.
pub fn spawn_wired(
    options: &Options,
    circuit: Circuit,
    app: impl FnMut(&mut Device) + Send + 'static,
) -> Result<Running, Error> {
    let board = Desktop::open(options)?;
    board.world.state().wiring.circuit = circuit;
    let (address, waker) = (board.sockets.http_address(), board.sockets.waker());
    let dns_address = board.sockets.dns_address();
    let (world, reboot_time) = (board.world.clone(), options.reboot_time);
    let run = move || {
        if let Err(error) = Device::run_until_stopped(board, reboot_time, app) {
            eprintln!("warning: the node at {address} has stopped: {error}");
        }
    };
    let thread = thread::Builder::new().name(format!("node {address}")).spawn(run);
    Ok(Running {
        address,
        dns_address,
        world,
        waker,
        thread: Some(thread.map_err(Error::Resource)?),
    })
}

/// A running node. Dropping it stops the node and frees its ports and its flash file.
#[derive(Debug)]
#[must_use = "the node stops when this is dropped"]
pub struct Running {
    address: SocketAddrV4,
    dns_address: Option<SocketAddr>,
    world: World,
    waker: Waker,
    thread: Option<JoinHandle<()>>,
}

impl Running {
    /// Where its HTTP server is. On loopback, its cluster socket has the same port.
    pub fn address(&self) -> SocketAddrV4 {
        self.address
    }

    /// Where its name server is, if [`Options::dns_port`] gave it one.
    pub fn dns_address(&self) -> Option<SocketAddr> {
        self.dns_address
    }

    /// Cuts the power between two turns of the engine, or restores it.
    pub fn set_power(&self, on: bool) {
        self.change(|world| {
            world.powered = on;
            if !on {
                world.reset = Some(ResetReason::PowerOn);
                world.wiring.circuit.cycle_power();
            }
        });
    }

    /// Resets the node without warning, as a crash or the watchdog would.
    pub fn reset(&self, reason: ResetReason) {
        self.change(|world| world.reset = Some(reason));
    }

    pub fn set_free_heap(&self, bytes: u32) {
        self.change(|world| world.free_heap = bytes);
    }

    /// Puts exactly these networks in range. A station whose network is gone drops off it.
    pub fn set_networks(&self, networks: &[WifiNetwork]) {
        self.change(|world| world.networks = Some(networks.to_vec()));
    }

    /// The node's own access point, while it is open.
    pub fn access_point(&self) -> Option<WifiNetwork> {
        self.world.state().access_point.clone()
    }

    /// Whether the pin is high, once the app has driven it in this boot.
    pub fn output(&self, pin: u8) -> Option<bool> {
        self.world.state().outputs.get(&pin).copied()
    }

    pub fn set_input(&self, pin: u8, high: bool) {
        self.change(|world| {
            world.inputs.insert(pin, high);
            world.wiring.circuit.ground(pin, !high);
        });
    }

    /// Moves the pin to its other level and back this many times, all between two looks at it.
    pub fn send_pulses(&self, pin: u8, count: u32) {
        self.change(|world| {
            let grounded = world.inputs.get(&pin) == Some(&false);
            for _ in 0..count {
                world.wiring.circuit.ground(pin, !grounded);
                world.wiring.circuit.ground(pin, grounded);
            }
        });
    }

    /// The share of the time that a PWM pin is high, from 0 to 1, once the app has made it one.
    pub fn duty(&self, pin: u8) -> Option<f64> {
        self.world.state().duties.get(&pin).copied()
    }

    /// Wires a part to the node while it runs.
    pub fn attach<P: Part>(&self, part: P) -> Attached<P> {
        self.world.state().wiring.circuit.attach(part)
    }

    /// The most time that one turn has spent on delays and pins. On the chip, Wi-Fi waits that long.
    pub fn longest_turn(&self) -> Duration {
        self.world.state().wiring.longest_turn()
    }

    /// Fixes what the converter reads, from 0 to 1023.
    pub fn set_adc(&self, reading: u16) {
        self.change(|world| world.adc = Some(reading));
    }

    /// The last frame that the strip on this pin was sent.
    pub fn pixels(&self, pin: u8) -> Vec<RGB8> {
        self.world.state().strips.get(&pin).cloned().unwrap_or_default()
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut self.world.state());
        self.waker.wake();
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.change(|world| world.stopping = true);
        // A panic that escaped the node has been printed already.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
