//! Mosquitto on loopback, and its own clients.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

use tempfile::TempDir;

use crate::process::Process;
use crate::wait::wait_for;

/// In the settings, this stands for the broker's port.
const PORT: &str = "<port>";

/// A broker that stores nothing, so that a restart loses its retained messages.
pub struct Mosquitto {
    port: u16,
    settings: String,
    folder: TempDir,
    process: Option<Process>,
}

impl Mosquitto {
    pub fn start() -> Self {
        Self::with("allow_anonymous true")
    }

    /// `settings` are lines of `mosquitto.conf`.
    pub fn with(settings: &str) -> Self {
        static TRIED: AtomicU32 = AtomicU32::new(0);
        let folder = TempDir::new().unwrap();
        let mut broker = Self { port: 0, settings: settings.to_owned(), folder, process: None };
        // Below the ports that the system hands out, so that it is still free for a restart.
        let started = (0..50).any(|_| {
            let offset = std::process::id() * 64 + TRIED.fetch_add(1, Ordering::Relaxed);
            broker.port = 12_000 + (offset % 8000) as u16;
            broker.try_start()
        });
        assert!(started, "mosquitto did not start:\n{}", broker.log());
        broker
    }

    /// Also listens on `[::1]`, with the same settings.
    pub fn with_ipv6(settings: &str) -> Self {
        Self::with(&format!("{settings}\nlistener {PORT} ::1\n{settings}"))
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    pub fn url(&self) -> String {
        format!("mqtt://127.0.0.1:{}", self.port)
    }

    pub fn stop(&mut self) {
        self.process = None;
    }

    pub fn start_again(&mut self) {
        assert!(self.try_start(), "mosquitto did not start again:\n{}", self.log());
    }

    pub fn publish(&self, topic: &str, payload: &str) {
        self.publish_with(&["-t", topic], payload);
    }

    pub fn publish_retained(&self, topic: &str, payload: &str) {
        self.publish_with(&["-t", topic, "-r"], payload);
    }

    /// Returns once subscribed.
    pub fn subscribe(&self, filter: &str) -> Subscriber {
        self.publish_retained("subscribed", "yes");
        let mut client = self.client("mosquitto_sub");
        client.args(["-t", filter, "-t", "subscribed", "-F", "%t\t%p"]);
        let subscriber = Subscriber(Process::start(client, b""));
        subscriber.wait_for("subscribed", "yes");
        subscriber
    }

    /// The payload goes through stdin, which takes more than an argument does.
    fn publish_with(&self, args: &[&str], payload: &str) {
        let mut client = self.client("mosquitto_pub");
        client.args(args).arg(if payload.is_empty() { "-n" } else { "-s" });
        Process::start(client, payload.as_bytes()).finish().ok();
    }

    fn client(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.args(["-h", "127.0.0.1", "-p", &self.port.to_string(), "-q", "1"]);
        command
    }

    fn try_start(&mut self) -> bool {
        let config = self.folder.path().join("mosquitto.conf");
        // As root it would become a user that cannot read the test's files.
        let base = format!("user root\nmax_queued_messages 0\nlistener {} 127.0.0.1", self.port);
        let settings = self.settings.replace(PORT, &self.port.to_string());
        fs::write(&config, format!("{base}\n{settings}\n")).unwrap();
        let in_sbin = Path::new("/usr/sbin/mosquitto");
        let mut command =
            Command::new(if in_sbin.exists() { in_sbin } else { Path::new("mosquitto") });
        command.arg("-c").arg(config);
        self.process = Some(Process::start(command, b""));
        wait_for("mosquitto to start or fail", || match self.log() {
            log if log.contains(" running") => Some(true),
            log => log.contains("Error").then_some(false),
        })
    }

    fn log(&self) -> String {
        self.process.as_ref().map(Process::stderr).unwrap_or_default()
    }
}

pub struct Subscriber(Process);

impl Subscriber {
    /// Each topic and payload so far.
    pub fn messages(&self) -> Vec<(String, String)> {
        let output = self.0.stdout();
        let lines = output.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
        let pairs = lines.filter_map(|line| line.split_once('\t'));
        pairs.map(|(topic, payload)| (topic.to_owned(), payload.to_owned())).collect()
    }

    pub fn payloads(&self, topic: &str) -> Vec<String> {
        let messages = self.messages().into_iter();
        messages.filter(|(found, _)| found == topic).map(|(_, payload)| payload).collect()
    }

    /// Waits until the latest payload of `topic` holds `text`, and returns it.
    #[track_caller]
    pub fn wait_for(&self, topic: &str, text: &str) -> String {
        wait_for(&format!("'{text}' on {topic}"), || {
            self.payloads(topic).pop().filter(|payload| payload.contains(text))
        })
    }

    #[track_caller]
    pub fn wait_until_cleared(&self, topic: &str) {
        wait_for(&format!("{topic} to be cleared"), || {
            self.payloads(topic).pop().filter(String::is_empty)
        });
    }
}
