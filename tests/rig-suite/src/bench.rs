//! A node with parts on its pins, which are recorded.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::node::Node;
use crate::site::Site;
use crate::target::App;
use crate::vcd::Record;
use crate::workshop::AT_HOME;

/// The callers give up after this many requests each, in case their scenario has hung.
const MOST_REQUESTS: usize = 100_000;

pub struct Bench {
    pub node: Node,
    vcd: PathBuf,
}

impl Bench {
    /// Each of `parts` is a value for the rig's `--part`.
    pub fn new(site: &Site<'_>, app: App, parts: &[&str]) -> Self {
        let flash = site.workshop.flash(&site.spore, app, &AT_HOME);
        let vcd = site.spore.folder().join("pins.vcd");
        let mut options = vec!["--vcd", vcd.to_str().unwrap()];
        options.extend(parts.iter().flat_map(|part| ["--part", part]));
        Self { node: site.node_with(&flash, &options), vcd }
    }

    pub fn now(&self) -> Duration {
        self.node.rig.now()
    }

    pub fn run_for(&self, time: Duration) {
        self.node.rig.run_until(self.now() + time);
    }

    /// A command for the part whose first pin this is. Gives what the rig answered, if anything.
    #[track_caller]
    pub fn part(&self, pin: u8, words: &str) -> String {
        let since = self.now();
        self.node.rig.command(&format!("part {pin} {words}"));
        let answer = self.node.rig.lines(since, &format!("part {pin} has ")).pop();
        assert_eq!(answer.is_some(), words.is_empty(), "part {pin} {words}");
        answer.map(|line| line.text).unwrap_or_default()
    }

    /// What the pins did up to now.
    pub fn record(&self) -> Record {
        self.now();
        Record::read(&self.vcd)
    }

    /// The values of these entities, where they are numbers.
    #[track_caller]
    pub fn values<const N: usize>(&self, names: [&str; N]) -> [Option<f64>; N] {
        let reply = self.node.call("GET /api/entities");
        let entities = reply["entities"].as_array().unwrap();
        let entity = |name| entities.iter().find(|entity: &&Value| entity["name"] == name);
        names.map(|name| entity(name).expect(name)["value"].as_f64())
    }

    #[track_caller]
    pub fn wait_for_values<const N: usize>(
        &self,
        names: [&str; N],
        wanted: [Option<f64>; N],
        limit: Duration,
    ) {
        let what = format!("{names:?} to be {wanted:?}");
        self.node.rig.wait(&what, limit, || (self.values(names) == wanted).then_some(()));
    }

    /// Runs `body` while two callers each send one request after another, all of which must succeed.
    pub fn under_load<T>(&self, body: impl FnOnce() -> T) -> T {
        struct Stop<'a>(&'a AtomicBool);
        impl Drop for Stop<'_> {
            fn drop(&mut self) {
                self.0.store(true, Ordering::Relaxed);
            }
        }
        let stopped = AtomicBool::new(false);
        thread::scope(|scope| {
            for request in ["GET /api/node/status", "GET /api/node/endpoints"] {
                let turns = (0..MOST_REQUESTS).take_while(|_| !stopped.load(Ordering::Relaxed));
                scope.spawn(move || turns.for_each(|_| _ = self.node.call(request)));
            }
            let _stop = Stop(&stopped);
            body()
        })
    }

    /// No part has seen a rule of its data sheet broken before `time`.
    #[track_caller]
    pub fn assert_no_violation_until(&self, time: Duration) {
        let lines = self.node.rig.lines(Duration::ZERO, " objects: ");
        let first = lines.iter().find(|line| line.time <= time);
        assert_eq!(first.map(|line| &line.text), None);
    }

    #[track_caller]
    pub fn assert_never_restarted(&self) {
        assert_eq!(self.node.status()["health"]["bootCount"], 1, "the node restarted");
    }
}
