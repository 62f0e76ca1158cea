//! Finding and opening the serial port of a board.

pub mod log;

use std::io;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use espflash::connection::Port;
use serialport::{ErrorKind, SerialPortInfo, SerialPortType};

/// The makers of the USB adapters on ESP8266 boards: WCH, Silicon Labs, FTDI and Prolific.
const ADAPTER_VENDORS: [u16; 4] = [0x1A86, 0x10C4, 0x0403, 0x067B];

/// An open port, which no other program can open meanwhile.
pub struct SerialLine {
    pub(crate) port: Port,
    pub name: String,
    pub baud: u32,
}

impl SerialLine {
    /// Without a name, opens the only USB serial adapter.
    pub fn open(name: Option<&str>, baud: u32) -> Result<Self> {
        let name = match name {
            Some(name) => name.to_owned(),
            None => only_adapter()?,
        };
        let port = serialport::new(&name, baud).timeout(Duration::from_secs(3)).open_native();
        let port = port.map_err(|error| anyhow!(explain_open_error(&name, &error)))?;
        Ok(Self { port, name, baud })
    }
}

pub(crate) fn only_adapter() -> Result<String> {
    choose(serialport::available_ports().unwrap_or_default())
}

/// Never guesses between two boards.
fn choose(ports: Vec<SerialPortInfo>) -> Result<String> {
    let usb = ports.into_iter().filter_map(|port| match port.port_type {
        // macOS lists each adapter twice.
        _ if port.port_name.starts_with("/dev/tty.") => None,
        SerialPortType::UsbPort(usb) => Some((port.port_name, ADAPTER_VENDORS.contains(&usb.vid))),
        _ => None,
    });
    let (adapters, others): (Vec<_>, Vec<_>) = usb.partition(|(_, is_adapter)| *is_adapter);
    let candidates = if adapters.is_empty() { others } else { adapters };
    let mut names: Vec<_> = candidates.into_iter().map(|(name, _)| name).collect();
    names.sort();
    match &names[..] {
        [only] => Ok(only.clone()),
        [] => bail!(
            "no USB serial adapter was found; plug the board in with a cable that carries data, \
             or name its port with --port"
        ),
        _ => bail!("there are several serial ports ({}); choose one with --port", names.join(", ")),
    }
}

fn explain_open_error(name: &str, error: &serialport::Error) -> String {
    match error.kind() {
        ErrorKind::Io(io::ErrorKind::NotFound) => {
            format!(
                "there is no serial port {name}; plug the board in, or leave out --port to find it"
            )
        }
        ErrorKind::Io(io::ErrorKind::PermissionDenied) => format!(
            "you may not open {name}; join the group that owns it (`sudo usermod -aG dialout $USER`, \
             or `uucp` on Arch), then log in again"
        ),
        ErrorKind::NoDevice => format!(
            "{name} is busy; close the serial monitor or IDE that has it open (`fuser {name}` names it)"
        ),
        _ => format!("cannot use {name} as a serial port ({error}); check --port and --baud"),
    }
}

#[cfg(test)]
mod tests {
    use serialport::UsbPortInfo;

    use super::*;

    fn port(name: &str, vendor: Option<u16>) -> SerialPortInfo {
        let usb = |vid| UsbPortInfo {
            vid,
            pid: 1,
            serial_number: None,
            manufacturer: None,
            product: None,
        };
        let port_type = vendor.map(usb).map_or(SerialPortType::Unknown, SerialPortType::UsbPort);
        SerialPortInfo { port_name: name.to_owned(), port_type }
    }

    #[test]
    fn the_one_adapter_is_found_among_other_ports() {
        let ports = vec![
            port("/dev/ttyS0", None),
            port("/dev/ttyACM0", Some(0x2341)),
            port("/dev/tty.usbserial-1", Some(0x1A86)),
            port("/dev/cu.usbserial-1", Some(0x1A86)),
        ];
        assert_eq!(choose(ports).unwrap(), "/dev/cu.usbserial-1");
    }

    #[test]
    fn no_adapter_and_two_adapters_are_both_refused() {
        let none = choose(vec![port("/dev/ttyS0", None)]).unwrap_err();
        assert!(none.to_string().contains("no USB serial adapter"));
        let two = choose(vec![port("COM4", Some(0x10C4)), port("COM3", Some(0x1A86))]).unwrap_err();
        assert!(two.to_string().contains("COM3, COM4"));
    }

    #[test]
    fn a_missing_permission_gets_the_remedy() {
        let denied = io::Error::from(io::ErrorKind::PermissionDenied).into();
        assert!(explain_open_error("/dev/ttyUSB0", &denied).contains("usermod -aG dialout"));
    }
}
