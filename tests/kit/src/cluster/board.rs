//! One board of either kind: what a test can do to it, and ask of it.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, io};

use serde_json::Value;
use spore_host::Segment;
use spore_node::board::ResetReason;

use super::app::LOG_PATH;
use super::{IdleSlot, Kind, NativeBoard, Spec};
use crate::classic::{ClassicNode, ClassicOptions};
use crate::http;
use crate::wait::{PATIENCE, wait_for, wait_until};

/// Methods that change a native board by a request work only while it has no key.
pub struct Board {
    firmware: Firmware,
    hostname: String,
    chip_id: u32,
    mac: String,
    address: SocketAddr,
    is_on: bool,
}

enum Firmware {
    Native(NativeBoard),
    Classic(ClassicNode, ClassicOptions),
}

impl Board {
    pub(super) fn start(
        spec: Spec,
        address: SocketAddr,
        flash: PathBuf,
        segment: &Segment,
        peers: Vec<SocketAddr>,
    ) -> Self {
        let firmware = match spec.kind {
            Kind::Native => Firmware::Native(NativeBoard::new(&spec, flash, segment)),
            Kind::Classic => {
                let mut options = ClassicOptions {
                    peers,
                    port: Some(address.port()),
                    hostname: Some(spec.hostname.clone()),
                    flash_speed: spec.flash_speed,
                    reboot_time: spec.reboot_time,
                    ..ClassicOptions::default()
                };
                options.labels.extend(spec.labels);
                let node = wait_for("a port", || ClassicNode::try_start(options.clone()).ok());
                Firmware::Classic(node, options)
            }
        };
        let (hostname, is_on) = (spec.hostname, spec.kind == Kind::Classic);
        let mut board = Self { firmware, hostname, chip_id: 0, mac: String::new(), address, is_on };
        board.power_on();
        let chip_id = board.read("/api/node/status")["chipId"].take();
        board.chip_id = serde_json::from_value(chip_id).unwrap();
        board.mac = board.read("/api/network/status")["wifi"]["mac"].as_str().unwrap().into();
        board
    }

    pub(super) fn add_peer(&mut self, peer: SocketAddr) {
        if let Firmware::Classic(node, options) = &mut self.firmware {
            node.add_peer(peer);
            options.peers.push(peer);
        }
    }

    pub fn kind(&self) -> Kind {
        match self.firmware {
            Firmware::Native(_) => Kind::Native,
            Firmware::Classic(..) => Kind::Classic,
        }
    }

    /// # Panics
    /// On a classic board.
    #[track_caller]
    pub fn native(&self) -> &NativeBoard {
        let Firmware::Native(native) = &self.firmware else { panic!("{self} is classic") };
        native
    }

    /// # Panics
    /// On a native board.
    #[track_caller]
    pub fn classic(&self) -> &ClassicNode {
        let Firmware::Classic(node, _) = &self.firmware else { panic!("{self} is native") };
        node
    }

    /// The name that the test last gave it.
    pub fn hostname(&self) -> &str {
        &self.hostname
    }

    pub fn chip_id(&self) -> u32 {
        self.chip_id
    }

    /// As `/api/network/status` gives it.
    pub fn mac(&self) -> &str {
        &self.mac
    }

    /// Where it is, or was when it was switched off.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// Once this returns, the board does nothing more, and its port refuses callers.
    pub fn power_off(&mut self) {
        self.is_on = false;
        match &mut self.firmware {
            Firmware::Native(native) => native.unplug(),
            Firmware::Classic(node, _) => node.unplug(),
        }
    }

    pub fn power_on(&mut self) {
        if !self.is_on {
            self.power_on_at(self.address);
        }
    }

    /// Boots it at an address of its cluster where no other board is on.
    pub fn power_on_at(&mut self, address: SocketAddr) {
        self.power_off();
        // A process that another test is starting holds copies of our sockets and files for a moment.
        wait_until(&format!("{self} to start at {address}"), || match &mut self.firmware {
            Firmware::Native(native) => match native.plug_in(address) {
                Ok(()) => true,
                Err(spore_host::Error::Bind { .. } | spore_host::Error::FlashInUse { .. }) => false,
                Err(error) => panic!("{error}"),
            },
            Firmware::Classic(node, options) => {
                options.port = Some(address.port());
                options.hostname = Some(self.hostname.clone());
                node.plug_in(options.clone()).is_ok()
            }
        });
        self.address = address;
        self.is_on = true;
    }

    /// Cuts its power for an instant. It forgets its members, its tasks' states and what is staged.
    pub fn restart(&mut self) {
        self.power_on_at(self.address);
    }

    /// Crashes a native board. One that is on trial then returns to its previous image.
    pub fn crash(&self) {
        self.native().running().reset(ResetReason::Crash);
    }

    /// Asks a native board to return to its previous image, and says whether it agreed.
    pub fn roll_back(&self) -> bool {
        self.post("/api/ota/rollback", &[]).is_ok()
    }

    /// A classic board restarts for this, since its name is part of its firmware.
    pub fn rename(&mut self, hostname: &str) {
        hostname.clone_into(&mut self.hostname);
        match self.kind() {
            Kind::Native => self.order("/api/config", &[("network.hostname", hostname)]),
            Kind::Classic => self.restart(),
        }
    }

    /// Gives a native board this version, and waits until it runs it, on trial.
    pub fn install(&self, version: &str) {
        self.install_bundle(&super::bundle(version, 4096, false));
    }

    /// The same with a given bundle, whose version must be new to the board.
    pub fn install_bundle(&self, bundle: &[u8]) {
        let before = self.version();
        self.request("POST", "/api/node/update", "application/octet-stream", bundle).unwrap();
        wait_until(&format!("{self} to leave {before}"), || self.version() != before);
    }

    /// Ends a native board's trial. The previous image stays in the idle slot.
    pub fn confirm(&self) {
        self.order("/api/ota/confirm", &[]);
    }

    /// Makes it slow: a request takes at least this much longer.
    pub fn set_lag(&self, lag: Duration) {
        match &self.firmware {
            Firmware::Native(native) => native.set_lag(lag),
            Firmware::Classic(node, _) => node.set_lag(lag),
        }
    }

    /// Fires an event on this board alone.
    pub fn fire(&self, name: &str, payload: &str) {
        match &self.firmware {
            Firmware::Native(_) => {
                self.order("/api/node/event", &[("event", name), ("payload", payload)]);
            }
            Firmware::Classic(node, _) => node.fire(name, payload),
        }
    }

    /// Makes a native board log a line.
    pub fn log(&self, line: &str) {
        self.native().set_line(line);
        self.order(LOG_PATH, &[]);
    }

    /// The version that a native board runs. Like the next three, it waits for the board to answer.
    pub fn version(&self) -> String {
        self.read("/api/ota/status")["running"]["firmware"]["version"].as_str().unwrap().into()
    }

    pub fn is_on_trial(&self) -> bool {
        self.read("/api/ota/status")["trial"].is_object()
    }

    pub fn idle_slot(&self) -> IdleSlot {
        let idle = self.read("/api/ota/status")["idle"].take();
        let version = idle["firmware"]["version"].as_str().map(Into::into);
        IdleSlot { state: idle["state"].as_str().unwrap().into(), version }
    }

    pub fn is_task_enabled(&self, name: &str) -> bool {
        if let Firmware::Classic(node, _) = &self.firmware {
            return node.is_task_enabled(name);
        }
        let status = self.read("/api/tasks/status");
        let task = status["tasks"].as_array().unwrap().iter().find(|task| task["name"] == name);
        task.expect("the task exists")["enabled"] == true
    }

    /// One request. Any status but 200 is an error.
    pub fn get(&self, path: &str) -> io::Result<Value> {
        self.request("GET", path, "text/plain", b"")
    }

    pub fn post(&self, path: &str, fields: &[(&str, &str)]) -> io::Result<Value> {
        let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.request("POST", path, "application/x-www-form-urlencoded", form.as_bytes())
    }

    fn read(&self, path: &str) -> Value {
        assert!(self.is_on, "{self} is off");
        wait_for(&format!("{self} to answer {path}"), || self.get(path).ok())
    }

    fn order(&self, path: &str, fields: &[(&str, &str)]) {
        assert!(self.is_on, "{self} is off");
        wait_until(&format!("{self} to accept {path}"), || self.post(path, fields).is_ok());
    }

    fn request(&self, method: &str, path: &str, kind: &str, body: &[u8]) -> io::Result<Value> {
        // Another board may have its address by now.
        if !self.is_on {
            return Err(io::ErrorKind::HostUnreachable.into());
        }
        let head = format!(
            "{method} {path} HTTP/1.1\r\nHost: {}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\n\r\n",
            self.address,
            body.len()
        );
        http::exchange(self.address, &[head.as_bytes(), body].concat(), PATIENCE)
    }
}

impl fmt::Display for Board {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} ({})", self.hostname, self.address)
    }
}
