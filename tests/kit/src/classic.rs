//! A stand-in for a node that runs the classic C++ firmware.
//!
//! It shares no code with the product, so that a mistake in ours cannot hide in both ends of a
//! test, and it is as unforgiving as the original.
//!
//! On loopback it departs from the original in three ways, because nodes there share an address:
//! one port number serves UDP and TCP, a broadcast goes to each peer that it was given or has heard
//! from, and its member list gives ports.

mod arduino;
mod gossip;
mod http;
mod routes;
mod state;
mod upload;
mod websocket;

use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, TcpListener, TcpStream, UdpSocket};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

pub use arduino::arduino_image;
use socket2::{Domain, Socket, Type};
use state::Node;

const CLUSTER_PORT: u16 = 4210;

/// The three protocols that the classic firmware has had. Where its manuals are silent, the
/// stand-in takes the reading that asks the most of its peers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generation {
    /// Lists whoever answers its discovery, and polls them.
    First,
    /// Lists them too, but knows of them only what they answer to its heartbeat.
    Second,
    /// Ignores discovery. Lists whoever sends heartbeats, and knows of them only their updates.
    /// Its status has no `api` list.
    Third,
}

#[derive(Clone, Debug)]
pub struct ClassicOptions {
    pub generation: Generation,
    /// An older firmware: upper-case statuses, a short hostname, no labels, and only the status,
    /// members, update and restart routes.
    pub older: bool,
    /// Where broadcasts go on loopback.
    pub peers: Vec<SocketAddr>,
    /// Binds ports 4210 and 80 and really broadcasts. Only for a network namespace.
    pub interface: Option<ClassicInterface>,
    /// Its port on loopback. By default a free one.
    pub port: Option<u16>,
    /// By default one that follows from its address. The MAC ends in it.
    pub chip_id: Option<u32>,
    pub hostname: Option<String>,
    pub labels: Vec<(String, String)>,
    /// Lists the LED app's route among its own. The app itself is driven by events.
    pub lists_strip: bool,
    /// Runs the relay app, which has routes and no events.
    pub has_relay: bool,
    /// It says that it runs its network itself, as when it finds no router.
    pub is_access_point: bool,
    pub flash_size: u32,
    /// Bytes a second. With it, the TCP window is also as small as the chip's.
    pub flash_speed: Option<u32>,
    pub reboot_time: Duration,
}

impl Default for ClassicOptions {
    fn default() -> Self {
        Self {
            generation: Generation::First,
            older: false,
            peers: Vec::new(),
            interface: None,
            port: None,
            chip_id: None,
            hostname: None,
            labels: vec![("app".into(), "base".into())],
            lists_strip: false,
            has_relay: false,
            is_access_point: false,
            flash_size: 4 << 20,
            flash_speed: None,
            reboot_time: Duration::from_millis(600),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ClassicInterface {
    pub address: Ipv4Addr,
    /// The subnet's broadcast address.
    pub broadcast: Ipv4Addr,
}

/// Whether the node can be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Healthy,
    /// Takes part in discovery and accepts connections, but never answers one.
    Stalled,
    /// Runs some other sketch, whose web server answers 404.
    Foreign,
    /// Silent, and resets connections. It boots when it leaves this condition.
    Off,
}

/// What goes wrong with one upload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UploadFault {
    /// Resets the connection after this many bytes, and so refuses uploads until it is restarted.
    BreaksAt(usize),
    /// Installs nothing and answers 200 with `FAIL`: as text when older, else inside JSON.
    SaysFail,
    /// Installs the image and reboots without answering.
    RebootsBeforeReply,
    /// Answers OK, but neither installs nor reboots.
    SaysOkAndStays,
    /// Installs the image, answers OK, and is then [`Condition::Off`].
    NeverReturns,
    /// Installs the image, answers OK, and is then [`Condition::Foreign`].
    ReturnsForeign,
}

/// A running stand-in. Dropping it stops it.
pub struct ClassicNode {
    node: Arc<Node>,
    threads: Vec<JoinHandle<()>>,
}

impl ClassicNode {
    /// # Panics
    /// If its ports cannot be bound.
    pub fn start(options: ClassicOptions) -> Self {
        Self::try_start(options).expect("the classic stand-in's ports are free")
    }

    pub fn try_start(options: ClassicOptions) -> io::Result<Self> {
        Self::boot(options, None)
    }

    /// Cuts the power and frees its ports. What it held at that moment can still be read.
    pub fn unplug(&mut self) {
        if std::mem::replace(&mut self.node.state().stopped, true) {
            return;
        }
        // Both threads are blocked on their sockets, and leave only if these reach them.
        self.node.send("", self.address());
        if TcpStream::connect_timeout(&self.address(), Duration::from_secs(2)).is_ok() {
            self.threads.drain(..).for_each(|thread| drop(thread.join()));
            self.node.close_udp();
        }
    }

    /// Boots the same board again, on the port that `options` give. It keeps its chip id, its flash,
    /// and unless they name another, its hostname.
    pub fn plug_in(&mut self, mut options: ClassicOptions) -> io::Result<()> {
        self.unplug();
        options.chip_id = Some(self.node.chip_id);
        options.hostname.get_or_insert_with(|| self.node.hostname.clone());
        *self = Self::boot(options, Some(&self.node))?;
        Ok(())
    }

    fn boot(options: ClassicOptions, earlier: Option<&Node>) -> io::Result<Self> {
        let (listener, udp) = bind(&options)?;
        let port = listener.local_addr().expect("a bound socket has an address").port();
        let ip = options.interface.map_or(Ipv4Addr::LOCALHOST, |interface| interface.address);
        let node = Arc::new(Node::new(options, SocketAddrV4::new(ip, port), udp));
        if let Some(earlier) = earlier {
            node.state().inherit(&earlier.state());
        }
        let spawn = |work: fn(&Node)| {
            let node = Arc::clone(&node);
            thread::spawn(move || work(&node))
        };
        let server = Arc::clone(&node);
        let threads =
            vec![spawn(gossip::run), thread::spawn(move || http::serve(&server, &listener))];
        // Not joined: it may be waiting for a member that stalls.
        spawn(gossip::poll_members);
        Ok(Self { node, threads })
    }

    /// Its HTTP address; on loopback its UDP address too.
    pub fn address(&self) -> SocketAddr {
        self.node.address.into()
    }

    pub fn hostname(&self) -> &str {
        &self.node.hostname
    }

    pub fn chip_id(&self) -> u32 {
        self.node.chip_id
    }

    /// Makes it wait this long before it handles each request.
    pub fn set_lag(&self, lag: Duration) {
        self.node.state().lag = lag;
    }

    pub fn add_peer(&self, peer: SocketAddr) {
        self.node.state().peers.insert(peer);
    }

    pub fn set_condition(&self, condition: Condition) {
        let mut state = self.node.state();
        if state.condition == Condition::Off && condition != Condition::Off {
            state.reboot(&self.node.options);
        }
        state.condition = condition;
    }

    pub fn power_cycle(&self) {
        self.set_condition(Condition::Off);
        self.set_condition(Condition::Healthy);
    }

    /// Queues a fault. Each upload that the node accepts takes the oldest.
    pub fn fail_next_upload(&self, fault: UploadFault) {
        self.node.state().faults.push_back(fault);
    }

    /// Each image that it has installed, oldest first.
    pub fn installed(&self) -> Vec<Vec<u8>> {
        self.node.state().installed.iter().map(|(_, image)| image.clone()).collect()
    }

    /// When it installed each of those.
    pub fn install_times(&self) -> Vec<Instant> {
        self.node.state().installed.iter().map(|(time, _)| *time).collect()
    }

    pub fn is_task_enabled(&self, name: &str) -> bool {
        self.node.state().tasks.iter().any(|task| task.name == name && task.enabled)
    }

    /// How many bytes of the latest upload it has taken.
    pub fn uploaded(&self) -> usize {
        self.node.state().uploaded
    }

    /// 1 after the start.
    pub fn boots(&self) -> u32 {
        self.node.state().boots
    }

    /// How many requests for `path` have arrived, whatever came of them.
    pub fn requests(&self, path: &str) -> usize {
        self.node.state().requests.get(path).copied().unwrap_or(0)
    }

    /// The name and payload of each event that has fired here, oldest first.
    pub fn events(&self) -> Vec<(String, String)> {
        self.node.state().events.iter().cloned().collect()
    }

    /// Fires an event as the node's own code would.
    pub fn fire(&self, name: &str, payload: &str) {
        self.node.fire(name, payload);
    }

    /// The last status, info or update that it has had from the member with this name.
    pub fn figures_of(&self, hostname: &str) -> Option<serde_json::Value> {
        let state = self.node.state();
        let member = state.members.values().find(|member| member.hostname == hostname)?;
        Some(member.figures.clone()).filter(|figures| !figures.is_null())
    }

    /// The hostnames of the other members that it has heard within 10 s.
    pub fn active_members(&self) -> Vec<String> {
        let state = self.node.state();
        let active = state.members.values().filter(|member| member.status() == "active");
        active.map(|member| member.hostname.clone()).collect()
    }
}

impl Drop for ClassicNode {
    fn drop(&mut self) {
        self.unplug();
    }
}

fn bind(options: &ClassicOptions) -> io::Result<(TcpListener, UdpSocket)> {
    if let Some(interface) = options.interface {
        let udp = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, CLUSTER_PORT))?;
        udp.set_broadcast(true)?;
        return Ok((listen(options, SocketAddrV4::new(interface.address, 80))?, udp));
    }
    let address = SocketAddrV4::new(Ipv4Addr::LOCALHOST, options.port.unwrap_or(0));
    for _ in 0..100 {
        let listener = listen(options, address)?;
        if let Ok(udp) = UdpSocket::bind(listener.local_addr()?) {
            return Ok((listener, udp));
        }
    }
    Err(io::ErrorKind::AddrInUse.into())
}

fn listen(options: &ClassicOptions, address: SocketAddrV4) -> io::Result<TcpListener> {
    let socket = Socket::new(Domain::IPV4, Type::STREAM, None)?;
    socket.set_reuse_address(address.port() != 0)?;
    if options.flash_speed.is_some() {
        socket.set_recv_buffer_size(5840)?;
        // Loopback's 64 KB segments would not fit that window. Not every system lets us say so.
        let _ = socket.set_tcp_mss(1460);
    }
    socket.bind(&address.into())?;
    socket.listen(64)?;
    Ok(socket.into())
}
