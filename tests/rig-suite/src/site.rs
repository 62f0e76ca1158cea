//! Where one scenario runs: a LAN of its own, and an operator's machine on it.

use std::fs;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::Value;
use spore_protocol::bundle::Bundle;
use spore_testkit::bundle::with_version;
use spore_testkit::lan::Lan;
use spore_testkit::process::Process;
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::node::Node;
use crate::rig::Rig;
use crate::target::App;
use crate::workshop::{PASSWORD, SSID, Workshop, finish};

/// The operator's address on a node's own network.
pub const VISITOR: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 2);
/// The rig's visitor lends its place to the machine with this address.
const VISITOR_MAC: &str = "02:00:00:00:00:b1";
const OPERATOR: u8 = 100;
const MOST_BOARDS: u8 = 3;

/// The rig's options for a chip whose clock keeps step with the host's, as it must where `spore`
/// or another chip has a deadline.
pub const IN_STEP: &[&str] = &[];
pub const FAST: &[&str] = &["--fast"];

pub struct Site<'a> {
    pub workshop: &'a Workshop<'a>,
    /// Its entry node is board 1.
    pub spore: Spore,
    lan: Lan,
}

impl<'a> Site<'a> {
    /// Runs `scenario` on the operator's machine.
    pub fn visit(workshop: &'a Workshop<'a>, scenario: fn(&Site<'_>)) {
        let lan = Lan::new(0).unwrap();
        let (machine, interface) = (lan.machine(OPERATOR).unwrap(), lan.interface());
        // A delayed acknowledgement would last seconds for a chip that runs ahead of the host.
        machine.ip(&format!(
            "link set {interface} address {VISITOR_MAC}\n\
             address add {VISITOR}/24 dev {interface}\n\
             route replace {}/24 dev {interface} quickack 1",
            lan.address(0)
        ));
        for board in 1..=MOST_BOARDS {
            let tap = format!("tap{board}");
            lan.bridge().ip(&format!("tuntap add {tap} mode tap\nlink set {tap} master br0 up"));
        }
        let spore = workshop.spore().entry((lan.address(1), 80).into());
        machine.enter(|| scenario(&Self { workshop, spore, lan }));
    }

    /// The address of the machine that the scenario runs on.
    pub fn operator(&self) -> Ipv4Addr {
        self.lan.address(OPERATOR)
    }

    fn flash_file(&self, board: u8) -> PathBuf {
        self.spore.folder().join(format!("{board}.flash"))
    }

    /// What the flash of a board that is off holds.
    pub fn flash_of(&self, board: u8) -> Vec<u8> {
        fs::read(self.flash_file(board)).unwrap()
    }

    /// Switches on board 1, 2 or 3, with this flash and these further options of the rig.
    pub fn switch_on(&self, board: u8, flash: &[u8], options: &[&str]) -> Node {
        let ip = self.lan.address(board).to_string();
        self.switch_on_without_lease(board, flash, &[&["--ip", &ip], options].concat())
    }

    /// The same, but the scenario must give the board its address by DHCP.
    pub fn switch_on_without_lease(&self, board: u8, flash: &[u8], options: &[&str]) -> Node {
        let (file, ip, tap) =
            (self.flash_file(board), self.lan.address(board), format!("tap{board}"));
        fs::write(&file, flash).unwrap();
        let mut rig = self.workshop.board(&file);
        rig.args(["--ssid", SSID, "--password", PASSWORD, "--tap", &tap]);
        rig.args(["--chip-id", &format!("C0FFE{board}")]).args(options);
        let rig = self.lan.bridge().enter(|| Rig::start(rig));
        wait_until("the rig's link to come up", || {
            rig.time().is_none()
                || self.lan.bridge().ip(&format!("link show {tap}")).contains("state UP")
        });
        Node { rig, ip }
    }

    /// Board 1, once it answers.
    #[track_caller]
    pub fn node_with(&self, flash: &[u8], options: &[&str]) -> Node {
        let node = self.switch_on(1, flash, options);
        node.comes_up(Duration::ZERO);
        node
    }

    /// The same, with `full` newly flashed.
    #[track_caller]
    pub fn node(&self, options: &[&str]) -> Node {
        self.node_with(self.workshop.flashed(), options)
    }

    /// `app` under another version, also as the file of that name for `spore`.
    pub fn release(&self, app: App, version: &str) -> Bundle {
        let bundle = with_version(&self.workshop.bundle(app), version);
        self.spore.write(version, bundle.as_bytes());
        bundle
    }

    /// Starts `spore --json` with these words, and with the patience for a rig on a busy host.
    pub fn start(&self, words: &str) -> Process {
        let mut arguments: Vec<_> = words.split(' ').chain(["--json", "--timeout=60s"]).collect();
        if let ["ota", "all" | "update" | "convert", ..] = arguments[..] {
            arguments.push("--boot-timeout=5m");
        }
        self.spore.spawn(&arguments)
    }

    /// Runs such a command, which must succeed.
    #[track_caller]
    pub fn run(&self, words: &str) -> Value {
        finish(self.start(words)).ok().json()
    }
}
