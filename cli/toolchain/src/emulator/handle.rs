//! Starting, watching and stopping one emulated node.

use std::net::SocketAddrV4;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};
use spore_host::{Hardware, Options, Waker};
use spore_protocol::bundle::Bundle;

use super::bundle::target_of;
use super::machine::Machine;
use super::qemu;
use super::state::{ChipUsage, SharedState, lock};

/// A running node. Dropping it cuts the power.
pub struct Emulator {
    address: SocketAddrV4,
    shared: Arc<SharedState>,
    waker: Waker,
    thread: Option<JoinHandle<()>>,
}

impl Emulator {
    /// `serial` is given each line of the serial log, and each change of an output pin.
    pub fn start(
        options: &Options,
        bundle: &Bundle,
        serial: impl FnMut(&str) + Send + 'static,
    ) -> Result<Self> {
        let target = target_of(bundle)?;
        qemu::check_installed()?;
        let Hardware { flash, sockets, nameplate, .. } = Hardware::open(options, bundle)?;
        let (address, waker) = (sockets.http_address(), sockets.waker());

        let shared = Arc::new(SharedState::default());
        let machine = Machine::new(target, flash, sockets, nameplate, Box::new(serial), &shared);
        let thread = thread::Builder::new().name(format!("emulator {address}"));
        let thread = Some(thread.spawn(|| machine.run()).context("cannot start a thread")?);
        Ok(Self { address, shared, waker, thread })
    }

    pub fn address(&self) -> SocketAddrV4 {
        self.address
    }

    pub fn usage(&self) -> ChipUsage {
        *lock(&self.shared.usage)
    }

    /// Why the node has stopped for good, if it has. A crash is no such reason: it restarts.
    pub fn failure(&self) -> Option<String> {
        lock(&self.shared.failure).clone()
    }
}

impl Drop for Emulator {
    fn drop(&mut self) {
        self.shared.stop.store(true, Ordering::Relaxed);
        self.waker.wake();
        self.thread.take().map(JoinHandle::join);
    }
}
