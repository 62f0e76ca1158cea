//! Stdin on other systems than Linux, where the rig has no pseudo-terminal and no tap device.

use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use super::refusal::Refusal;

pub struct Ports {
    typed: Receiver<u8>,
}

impl Ports {
    pub fn open(terminal_link: Option<&Path>, tap: Option<&str>) -> Result<Self, Refusal> {
        if terminal_link.is_some() || tap.is_some() {
            return Err(Refusal("--pty and --tap need Linux".into()));
        }
        let (sender, typed) = mpsc::sync_channel(1024);
        thread::spawn(move || {
            io::stdin().lock().bytes().map_while(Result::ok).try_for_each(|byte| sender.send(byte))
        });
        Ok(Self { typed })
    }

    /// Returns stdin's next byte, or waits.
    pub fn wait(&mut self, longest: Duration, _wants_packets: bool) -> Option<u8> {
        self.typed.try_recv().inspect_err(|_| thread::sleep(longest)).ok()
    }

    pub fn read_tap<'a>(&mut self, _buffer: &'a mut [u8]) -> &'a [u8] {
        &[]
    }

    pub fn write_tap(&mut self, _packet: &[u8]) -> io::Result<()> {
        Ok(())
    }

    pub fn read_terminal<'a>(&mut self, _buffer: &'a mut [u8]) -> &'a [u8] {
        &[]
    }

    pub fn write_terminal(&mut self, _bytes: &[u8]) -> bool {
        false
    }
}
