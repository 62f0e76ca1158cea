//! What the stand-in's threads share.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::{SocketAddr, SocketAddrV4, UdpSocket};
use std::sync::mpsc::SyncSender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{CLUSTER_PORT, ClassicOptions, Condition, Generation, UploadFault};

const EVENTS_KEPT: usize = 100_000;

pub(super) struct Node {
    pub options: ClassicOptions,
    pub address: SocketAddrV4,
    pub chip_id: u32,
    pub hostname: String,
    /// `None` once the node has stopped, since threads that outlive it must not keep its port.
    udp: Mutex<Option<UdpSocket>>,
    state: Mutex<State>,
}

pub(super) struct State {
    pub stopped: bool,
    pub condition: Condition,
    pub faults: VecDeque<UploadFault>,
    pub peers: BTreeSet<SocketAddr>,
    pub lag: Duration,
    pub installed: Vec<(Instant, Vec<u8>)>,
    pub uploaded: usize,
    pub events: VecDeque<(String, String)>,
    pub requests: BTreeMap<String, usize>,
    pub connections: usize,
    pub ssid: String,
    pub boots: u32,
    /// In the future while the node reboots. What follows is lost in a reboot.
    booted: Instant,
    /// An upload has begun and not finished, as also after one that broke.
    pub updater_busy: bool,
    pub scanned: bool,
    pub relay: bool,
    /// By HTTP address.
    pub members: BTreeMap<SocketAddr, Member>,
    pub tasks: Vec<Task>,
    pub clients: BTreeMap<u16, SyncSender<String>>,
}

pub(super) struct Member {
    pub hostname: String,
    pub heard: Instant,
    pub polled: Option<Instant>,
    pub latency_ms: u64,
    /// Its last status reply, info or update.
    pub figures: Value,
}

pub(super) struct Task {
    pub name: &'static str,
    pub interval_ms: u64,
    pub enabled: bool,
}

impl Member {
    pub fn status(&self) -> &'static str {
        match self.heard.elapsed().as_secs() {
            0..10 => "active",
            10..60 => "inactive",
            _ => "dead",
        }
    }
}

impl State {
    pub fn is_up(&self) -> bool {
        !self.stopped && self.condition != Condition::Off && self.booted <= Instant::now()
    }

    /// Whether the node has run without a break since its boot number `boot`.
    pub fn is_in_boot(&self, boot: u32) -> bool {
        self.is_up() && self.boots == boot
    }

    pub fn uptime_at(&self, moment: Instant) -> u64 {
        moment.saturating_duration_since(self.booted).as_millis() as u64
    }

    pub fn runs(&self, task: &str) -> bool {
        self.is_up() && self.tasks.iter().any(|t| t.name == task && t.enabled)
    }

    /// Takes over the flash of the same board before a power cut, and what the test counts on it.
    pub fn inherit(&mut self, earlier: &Self) {
        self.installed.clone_from(&earlier.installed);
        self.ssid.clone_from(&earlier.ssid);
        self.requests.clone_from(&earlier.requests);
        self.events.clone_from(&earlier.events);
        self.uploaded = earlier.uploaded;
        self.lag = earlier.lag;
        self.boots = earlier.boots + 1;
    }

    pub fn reboot(&mut self, options: &ClassicOptions) {
        self.boots += 1;
        self.booted = Instant::now() + options.reboot_time;
        self.updater_busy = false;
        self.scanned = false;
        self.members.clear();
        self.clients.clear();
        self.tasks = stock_tasks(options);
    }
}

fn stock_tasks(options: &ClassicOptions) -> Vec<Task> {
    let tasks = [
        ("discovery_send", 1000),
        ("cluster_listen", 10),
        ("status_update", 1000),
        ("print_members", 5000),
        ("heartbeat", 5000),
        ("update_members_info", 10_000),
    ];
    let has = |(name, _): &(&str, u64)| match *name {
        "discovery_send" => options.generation != Generation::Third,
        "update_members_info" => options.generation == Generation::First,
        _ => true,
    };
    let tasks = tasks.into_iter().filter(has);
    tasks.map(|(name, interval_ms)| Task { name, interval_ms, enabled: true }).collect()
}

impl Node {
    pub fn new(options: ClassicOptions, address: SocketAddrV4, udp: UdpSocket) -> Self {
        let by_address = u32::from(address.port()) << 8 | u32::from(address.ip().octets()[3]);
        let chip_id = options.chip_id.unwrap_or(by_address);
        let hostname = options.hostname.clone().unwrap_or_else(|| match options.older {
            true => format!("esp_{chip_id}"),
            false => format!("esp-5CCF7F{chip_id:06X}"),
        });
        let state = State {
            stopped: false,
            condition: Condition::Healthy,
            faults: VecDeque::new(),
            peers: options.peers.iter().copied().collect(),
            lag: Duration::ZERO,
            installed: Vec::new(),
            uploaded: 0,
            events: VecDeque::new(),
            requests: BTreeMap::new(),
            connections: 0,
            ssid: "workshop".into(),
            boots: 1,
            booted: Instant::now(),
            updater_busy: false,
            scanned: false,
            relay: false,
            members: BTreeMap::new(),
            tasks: stock_tasks(&options),
            clients: BTreeMap::new(),
        };
        Self {
            options,
            address,
            chip_id,
            hostname,
            udp: Mutex::new(Some(udp)),
            state: Mutex::new(state),
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A second handle on the cluster socket, to receive with.
    pub fn receiver(&self) -> Option<UdpSocket> {
        self.udp().as_ref()?.try_clone().ok()
    }

    pub fn close_udp(&self) {
        self.udp().take();
    }

    fn udp(&self) -> MutexGuard<'_, Option<UdpSocket>> {
        self.udp.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, datagram: &str, to: SocketAddr) {
        if let Some(udp) = &*self.udp() {
            let _ = udp.send_to(datagram.as_bytes(), to);
        }
    }

    pub fn broadcast(&self, datagram: &str) {
        let targets: Vec<SocketAddr> = match self.options.interface {
            Some(interface) => vec![(interface.broadcast, CLUSTER_PORT).into()],
            None => self.state().peers.iter().copied().collect(),
        };
        for target in targets {
            self.send(datagram, target);
        }
    }

    /// Fires an event here. A WebSocket client is spared it only if the payload names that client.
    pub fn fire(&self, name: &str, payload: &str) {
        if name == "cluster/broadcast" && !self.options.older {
            self.broadcast(&format!("CLUSTER_EVENT:{payload}"));
        }
        let mut shown = payload.to_owned();
        let mut origin = None;
        if let Ok(Value::Object(mut fields)) = serde_json::from_str(payload)
            && let Some(tag) = fields.shift_remove("_origin")
        {
            origin = tag.as_str().and_then(|tag| tag.strip_prefix("ws:")?.parse().ok());
            if name != "cluster/broadcast" {
                shown = Value::Object(fields).to_string();
            }
        }
        let frame = json!({"event": name, "payload": shown}).to_string();
        let mut state = self.state();
        for (_, client) in state.clients.iter().filter(|(id, _)| Some(**id) != origin) {
            let _ = client.try_send(frame.clone());
        }
        if state.events.len() == EVENTS_KEPT {
            state.events.pop_front();
        }
        state.events.push_back((name.into(), shown));
    }
}
