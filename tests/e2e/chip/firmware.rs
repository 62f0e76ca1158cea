//! Building each app once, and running it.

use std::fs;
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::LazyLock;

use serde_json::Value;
use spore_protocol::bundle::Bundle;
use spore_testkit::spore::{Sim, Spore};
use spore_testkit::wait::PATIENCE;

pub static BASE: LazyLock<Build> = LazyLock::new(|| Build::of("examples/base", "esp01_1m"));
pub static FULL: LazyLock<Build> = LazyLock::new(|| Build::of("examples/full", "esp01_1m"));
pub static PROBE: LazyLock<Build> = LazyLock::new(|| Build::of("tests/e2e/chip/probe", "esp01_1m"));

pub fn spore() -> Spore {
    Spore::new(env!("CARGO_BIN_EXE_spore"))
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// What `spore build --emulator --json` reported.
pub struct Build(pub Value);

impl Build {
    pub fn of(app: &str, target: &str) -> Self {
        Self::with(&spore(), &repository().join(app), target)
    }

    /// With no deadline: the first build compiles `core`, and others may be waiting for it.
    pub fn with(spore: &Spore, app: &Path, target: &str) -> Self {
        let mut build =
            spore.command(&["build", "target", target, "--emulator", "--json", "--app"]);
        let output = build.arg(app).stdin(Stdio::null()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self(serde_json::from_slice(&output.stdout).unwrap())
    }

    pub fn file(&self) -> &str {
        self.0["file"].as_str().unwrap()
    }

    pub fn elf(&self, slot: usize) -> PathBuf {
        self.0["elf"][slot].as_str().unwrap().into()
    }

    pub fn bundle(&self) -> Bundle {
        Bundle::parse(fs::read(self.file()).unwrap()).unwrap()
    }

    pub fn size(&self, name: &str) -> u64 {
        self.0["sizes"][name].as_u64().unwrap()
    }

    pub fn run(&self) -> Emulated {
        self.run_with(&[])
    }

    /// Each setting is `KEY=VALUE`.
    pub fn run_with(&self, settings: &[&str]) -> Emulated {
        let spore = spore();
        let mut args = vec!["--nodes", "0", "--log", "--emulate", self.file()];
        args.extend(settings.iter().flat_map(|setting| ["--set", setting]));
        let sim = spore.sim(&args);
        Emulated { address: sim.nodes[0], sim, spore }
    }
}

/// One emulated node, alone.
pub struct Emulated {
    pub address: SocketAddr,
    pub sim: Sim,
    pub spore: Spore,
}

impl Emulated {
    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream
    }

    /// `None` if the node gave no whole reply.
    pub fn call(&self, method: &str, target: &str) -> Option<Value> {
        let mut stream = TcpStream::connect(self.address).ok()?;
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        write!(stream, "{method} {target} HTTP/1.0\r\nContent-Length: 0\r\n\r\n").ok()?;
        read_reply(stream)
    }

    pub fn status(&self) -> Option<Value> {
        self.call("GET", "/api/node/status")
    }

    #[track_caller]
    pub fn probe(&self, route: &str) -> Value {
        let reply = self.call("POST", &format!("/probe/{route}"));
        let result = reply.as_ref().and_then(|reply| reply.get("result"));
        result.unwrap_or_else(|| panic!("{reply:?}\n{}", self.sim.process.stderr())).clone()
    }
}

pub fn read_reply(mut stream: TcpStream) -> Option<Value> {
    let mut reply = String::new();
    stream.read_to_string(&mut reply).ok()?;
    serde_json::from_str(reply.split_once("\r\n\r\n")?.1).ok()
}
