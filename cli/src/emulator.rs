//! An ESP8266 in QEMU, for images that `spore build --emulator` linked against the SDK stand-in.
//!
//! QEMU has the CPU and its RAM. This side is the rest: the bootloader, the flash chip and the
//! network. Each boot is a new QEMU, so nothing but the flash survives a restart.

mod boot;
mod float;
mod machine;
mod measure;
mod network;
mod qemu;
mod wire;

use std::net::SocketAddrV4;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, bail};
use spore_host::{Hardware, Options, Waker};
use spore_protocol::bundle::Bundle;

use self::machine::Machine;
pub(crate) use self::measure::{Measurements, measure};
use crate::build::Target;
use spore_base::firmware::{Content, FirmwareFile};

/// What the chip has used since it last booted.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    /// Including this one.
    pub boots: u32,
    /// While it was not waiting. The stand-in's own are among them.
    pub instructions: u64,
    pub stack_used: u32,
    pub stack_size: u32,
    pub lowest_free_heap: u32,
}

#[derive(Default)]
struct Shared {
    stop: AtomicBool,
    usage: Mutex<Usage>,
    failure: Mutex<Option<String>>,
}

/// A running node. Dropping it cuts the power.
pub(crate) struct Emulator {
    address: SocketAddrV4,
    shared: Arc<Shared>,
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

        let shared = Arc::new(Shared::default());
        let machine = Machine::new(target, flash, sockets, nameplate, Box::new(serial), &shared);
        let thread = thread::Builder::new().name(format!("emulator {address}"));
        let thread = Some(thread.spawn(|| machine.run()).context("cannot start a thread")?);
        Ok(Self { address, shared, waker, thread })
    }

    pub fn address(&self) -> SocketAddrV4 {
        self.address
    }

    pub fn usage(&self) -> Usage {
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

/// Reads a bundle that the emulator can run.
pub(crate) fn load(path: &Path) -> Result<Bundle> {
    let Content::Bundle(bundle) = FirmwareFile::load(path)?.content else {
        bail!("{} is a bare image: make a bundle with `spore build --emulator`", path.display());
    };
    target_of(&bundle).with_context(|| path.display().to_string())?;
    Ok(bundle)
}

fn target_of(bundle: &Bundle) -> Result<&'static Target> {
    let board = bundle.manifest().identity.board;
    Target::ALL.iter().find(|target| target.emulator == board).with_context(|| {
        format!(
            "the emulator cannot run a bundle for {board}: build it with `spore build --emulator`"
        )
    })
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
