//! One boot's QEMU process.

use std::fs::{self, File};
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::boot::LoadedImage;
use super::wire::{Event, Message, Request};
use crate::tools::{QEMU, install_hint};

/// Time in QEMU is a count of instructions, 16 ns each: about the pace of the chip at 80 MHz.
const CLOCK: &str = "shift=4,sleep=off";
/// The cycle counter ticks every 25 ns.
pub(super) const INSTRUCTIONS_PER_16_TICKS: u64 = 25;
const STDERR_FILE: &str = "stderr";

pub(super) struct Qemu {
    child: Child,
    input: ChildStdin,
    requests: Receiver<Message<Request>>,
    files: TempDir,
}

pub(super) fn check_installed() -> Result<()> {
    let version = Command::new(QEMU).arg("--version").output();
    version.map(drop).with_context(|| format!("{QEMU} is missing: run {}", install_hint(QEMU)))
}

impl Qemu {
    pub fn start(image: &LoadedImage) -> Result<Self> {
        let files = TempDir::new().context("cannot make a temporary folder")?;
        let mut qemu = Command::new(QEMU);
        qemu.args(["-M", "sim", "-cpu", "lx106", "-semihosting", "-icount", CLOCK]);
        qemu.args(["-display", "none", "-monitor", "none", "-serial", "none"]);
        for (address, bytes) in &image.memory {
            fs::write(files.path().join(address.to_string()), bytes)?;
            qemu.args(["-device", &format!("loader,file={address},addr={address},force-raw=on")]);
        }
        qemu.args(["-device", &format!("loader,addr={},cpu-num=0", image.entry)]);
        qemu.current_dir(&files).stdin(Stdio::piped()).stdout(Stdio::piped());
        qemu.stderr(File::create(files.path().join(STDERR_FILE))?);
        // Ctrl-C is for `spore`, which then ends QEMU itself.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut qemu, 0);
        let mut child = qemu.spawn().with_context(|| format!("cannot start {QEMU}"))?;

        let pipes = child.stdin.take().zip(child.stdout.take());
        let (input, output) = pipes.expect("both were asked for");
        let (sender, requests) = mpsc::sync_channel(64);
        thread::spawn(move || {
            let mut output = BufReader::new(output);
            while Message::read(&mut output).is_ok_and(|request| sender.send(request).is_ok()) {}
        });
        Ok(Self { child, input, requests, files })
    }

    /// `None` if the chip is still computing.
    pub fn request(&mut self, timeout: Duration) -> Result<Option<Message<Request>>> {
        match self.requests.recv_timeout(timeout) {
            Ok(request) => Ok(Some(request)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(self.exit_error()),
        }
    }

    pub fn send(&mut self, events: &[Message<Event>]) {
        let bytes: Vec<u8> = events.iter().flat_map(Message::to_bytes).collect();
        // A chip that has ended says why in its last request, or else the next one fails.
        let _ = self.input.write_all(&bytes);
    }

    fn exit_error(&self) -> anyhow::Error {
        let stderr = fs::read_to_string(self.files.path().join(STDERR_FILE)).unwrap_or_default();
        anyhow::anyhow!("{QEMU} ended unexpectedly. {}", stderr.trim())
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        // It may have ended by itself.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
