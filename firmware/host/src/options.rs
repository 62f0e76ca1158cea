//! How a desktop node is set up.

use std::net::SocketAddrV4;
use std::path::PathBuf;
use std::time::Duration;

use crate::{Interface, Segment, WifiNetwork};

/// Where a node's sockets are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Attachment {
    /// On 127.0.0.1, in a cluster with the other nodes of this segment.
    Loopback(Segment),
    /// On a real network, with broadcast and mDNS.
    Interface(Interface),
}

/// A desktop node's setup. [`Options::new`] gives a lone node on loopback that leaves no file behind.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The app of the image that a blank flash is given.
    pub app: String,
    /// That image's version.
    pub version: String,
    /// The config that a blank flash is given, by dotted key. By default it names a Wi-Fi network.
    pub settings: Vec<(String, String)>,
    /// Keeps the node, with its name and port, in this file.
    pub flash: Option<PathBuf>,
    /// The chip id of a new node. By default one that no other node of this process has.
    pub chip_id: Option<u32>,
    /// The MAC of a new node. By default one that ends in its chip id.
    pub mac: Option<[u8; 6]>,
    pub attachment: Attachment,
    /// The HTTP port. By default a free one on loopback, and the configured one on an interface.
    pub port: Option<u16>,
    /// The UDP port of the access point's name server, which on a chip is 53. By default there is
    /// none. Port 0 takes any that is free.
    pub dns_port: Option<u16>,
    /// The name server that the services' lookups use, which a chip learns by DHCP. By default there
    /// is none.
    pub name_server: Option<SocketAddrV4>,
    /// How many bytes a second an update is written at. Zero is unlimited.
    pub flash_speed: u32,
    /// How long the node is unreachable when it restarts.
    pub reboot_time: Duration,
    /// What the node reports and sheds load by. A desktop has no such limit to measure.
    pub free_heap: u32,
    /// The networks in range. With `None` the radio joins any network, whatever the password.
    pub networks: Option<Vec<WifiNetwork>>,
    /// Prints the serial log and changes of output pins to stderr.
    pub log: bool,
}

impl Options {
    pub fn new(app: &str, version: &str) -> Self {
        Self {
            app: app.to_owned(),
            version: version.to_owned(),
            settings: vec![("wifi.ssid".to_owned(), crate::radio::HOME_NETWORK.to_owned())],
            flash: None,
            chip_id: None,
            mac: None,
            attachment: Attachment::Loopback(Segment::new()),
            port: None,
            dns_port: None,
            name_server: None,
            flash_speed: 0,
            reboot_time: Duration::from_millis(100),
            free_heap: 24_000,
            networks: None,
            log: false,
        }
    }
}
