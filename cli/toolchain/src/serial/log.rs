//! Reading a board's serial log, line by line.

use std::io::{ErrorKind, Read};
use std::time::Duration;

use anyhow::{Result, bail};
use serialport::SerialPort;

use super::SerialLine;

/// A line without an end, such as a row of progress dots, is shown after this much silence.
const SILENCE: Duration = Duration::from_millis(500);
/// Noise at the wrong baud rate may never hold a line feed.
const MAX_LINE: usize = 1024;

pub struct SerialLog {
    line: SerialLine,
}

impl SerialLog {
    /// Leaves the board running.
    pub fn new(mut line: SerialLine) -> Result<Self> {
        let port = &mut line.port;
        // Opening raised both lines. Lowered in the other order, they would reset a D1 mini.
        let _ = port.write_request_to_send(false).and(port.write_data_terminal_ready(false));
        port.set_timeout(SILENCE)?;
        Ok(Self { line })
    }

    /// Fails if the port has no reset line.
    pub fn restart_board(&mut self) -> Result<()> {
        self.line.port.write_request_to_send(true)?;
        std::thread::sleep(Duration::from_millis(100));
        Ok(self.line.port.write_request_to_send(false)?)
    }

    /// Blocks until the port is gone, or `on_line` fails.
    pub fn read_lines(mut self, mut on_line: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let mut finish = |line: &mut Vec<u8>| match std::mem::take(line) {
            bytes if bytes.is_empty() => Ok(()),
            bytes => on_line(String::from_utf8_lossy(&bytes).trim_matches(['\r', '\n'])),
        };
        let mut buffer = [0; 1024];
        let mut line = Vec::new();
        loop {
            match self.line.port.read(&mut buffer) {
                Ok(count @ 1..) => {
                    for &byte in &buffer[..count] {
                        line.push(byte);
                        if byte == b'\n' || line.len() == MAX_LINE {
                            finish(&mut line)?;
                        }
                    }
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::TimedOut => finish(&mut line)?,
                Ok(0) | Err(_) => {
                    finish(&mut line)?;
                    bail!(
                        "{} is gone; plug the board in again, and run `spore monitor` once more",
                        self.line.name
                    );
                }
            }
        }
    }
}
