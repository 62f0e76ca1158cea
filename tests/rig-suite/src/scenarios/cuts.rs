//! Power cuts while the flash is erased or programmed. The node must boot after each, with its config.

use std::collections::BTreeSet;
use std::net::Shutdown;
use std::thread;
use std::time::Duration;

use serde_json::Value;
use spore_protocol::bundle::Bundle;
use spore_protocol::layout::Slot;
use spore_testkit::wait::wait_for;

use crate::http;
use crate::node::{JOINED, Node};
use crate::site::{IN_STEP, Site};
use crate::target::App;

/// An erase is cut in the same way however long it takes.
const HURRIED: &[&str] = &["--fast", "--erase-ms", "1"];
const STAGE: &str = "POST /api/ota/stage?offset=0";
const CONFIRMED: &str = "this image is confirmed";
/// Longer than a trial or an upload.
const LIMIT: Duration = Duration::from_secs(600);

/// A node that runs `full`, and the update that it is to get.
struct Subject<'a> {
    site: &'a Site<'a>,
    flash: Vec<u8>,
    config: Value,
    old: String,
    new: String,
    update: Bundle,
}

impl<'a> Subject<'a> {
    fn new(site: &'a Site<'a>) -> Self {
        let node = site.node(HURRIED);
        let config = node.call("GET /api/config");
        assert_eq!(config["labels"]["room"], "attic");
        drop(node);
        let (old, update) = (site.workshop.bundle(App::Full), site.release(App::Full, "2.0.0"));
        let [old, new] = [&old, &update].map(|bundle| bundle.manifest().identity.id_hex());
        Self { site, flash: site.flash_of(1), config, old, new, update }
    }

    /// Installs the update, and leaves it on trial unless `confirmed`.
    fn updated(mut self, confirmed: bool) -> Self {
        let node = self.site.node_with(&self.flash, IN_STEP);
        self.stage(&node);
        let status = node.restart_by(&self.activation());
        assert_eq!(status["firmware"]["id"], self.new);
        assert_eq!(status["firmware"]["state"], "trial");
        if confirmed {
            node.call("POST /api/ota/confirm");
        }
        drop(node);
        self.flash = self.site.flash_of(1);
        self
    }

    fn upload(&self) -> Vec<u8> {
        [&self.update.header()[..], self.update.image(Slot::B)].concat()
    }

    fn stage(&self, node: &Node) {
        // A chip that runs ahead of the host may tire of waiting for it.
        let status = wait_for("the upload", || http::json(node.ip, STAGE, &self.upload()).ok());
        assert_eq!(status["idle"]["state"], "staged");
    }

    fn activation(&self) -> String {
        format!("POST /api/ota/activate?id={}", self.new)
    }

    /// Switches the board on after a cut, and gives the id of the firmware that it runs.
    fn survives(&self, cut: u64) -> String {
        let _said = SaidOnFailure(format!("the power was cut at operation {cut}"));
        let node = self.site.node_with(&self.site.flash_of(1), HURRIED);
        assert_eq!(node.call("GET /api/config"), self.config);
        let id = node.status()["firmware"]["id"].as_str().unwrap().to_owned();
        assert!(id == self.old || id == self.new, "the node runs {id}");
        id
    }

    /// Cuts at the first operation, the second and so on, until `attempt` gets through with no cut.
    /// Gives the ids of the firmware that ran after the cuts.
    fn cut_at_each(&self, figure: &'static str, attempt: impl Fn(u64) -> bool) -> BTreeSet<String> {
        let cuts = (1..).take_while(|&cut| attempt(cut));
        let ids: Vec<_> = cuts.map(|cut| self.survives(cut)).collect();
        assert!(!ids.is_empty(), "the power was never cut");
        self.site.workshop.figures.most(figure, ids.len() as u64);
        ids.into_iter().collect()
    }
}

struct SaidOnFailure(String);

impl Drop for SaidOnFailure {
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("--- {}", self.0);
        }
    }
}

/// Makes a request with a cut due at this operation. Returns whether it came before the line `end`.
fn cut_during(node: &Node, cut: u64, request: &str, body: &[u8], end: &str) -> bool {
    let since = node.rig.now();
    node.rig.command(&format!("cut {cut}"));
    let stream = http::connect(node.ip).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| http::send(&stream, request, body));
        let ended = node.rig.wait_or_cut(end, LIMIT, || node.rig.lines(since, end).pop());
        let _ = stream.shutdown(Shutdown::Both);
        ended.is_none()
    })
}

pub fn upload(site: &Site<'_>) {
    let (subject, options) = (Subject::new(site), site.workshop.options);
    let node = site.node_with(&subject.flash, HURRIED);
    node.rig.stats();
    subject.stage(&node);
    let operations = node.rig.stats().flash_operations;
    drop(node);

    let mut random = fastrand::Rng::with_seed(options.seed.into());
    let sample = random.choose_multiple(1..=operations, options.cuts.get());
    for &cut in &sample {
        let node = site.node_with(&subject.flash, HURRIED);
        let was_cut = cut_during(&node, cut, STAGE, &subject.upload(), "an image is staged");
        assert!(was_cut, "the upload had fewer than {cut} operations");
        drop(node);
        assert_eq!(subject.survives(cut), subject.old, "after a cut at operation {cut}");
    }
    site.workshop.figures.most("Power cuts: in an upload", sample.len() as u64);
    site.workshop.figures.most("Power cuts: operations that an upload has", operations);

    // What the last cut left of the image does not get in the way of the next upload.
    let subject = Subject { flash: site.flash_of(1), ..subject };
    subject.updated(false);
}

/// From the request until the new image has joined.
pub fn activation(site: &Site<'_>) {
    let subject = Subject::new(site);
    let ran = subject.cut_at_each("Power cuts: in an activation", |cut| {
        let node = site.node_with(&subject.flash, HURRIED);
        subject.stage(&node);
        cut_during(&node, cut, &subject.activation(), b"", JOINED)
    });
    assert_eq!(ran.len(), 2, "the cuts should fall on both sides of the switch");
}

/// From power-on, through the trial, until the node has confirmed the image by itself.
pub fn confirmation(site: &Site<'_>) {
    let subject = Subject::new(site).updated(false);
    let ran = subject.cut_at_each("Power cuts: in a trial and its confirmation", |cut| {
        let cut = cut.to_string();
        let node = site.switch_on(1, &subject.flash, &[HURRIED, &["--cut", &cut]].concat());
        let logged = || node.rig.lines(Duration::ZERO, CONFIRMED).pop();
        node.rig.wait_or_cut("the end of the trial", LIMIT, logged).is_none()
    });
    assert_eq!(ran, [subject.new].into(), "two power cuts should not fail a trial");
}

/// From the request until the previous image has joined.
pub fn rollback(site: &Site<'_>) {
    let subject = Subject::new(site).updated(true);
    let ran = subject.cut_at_each("Power cuts: in a rollback", |cut| {
        let node = site.node_with(&subject.flash, HURRIED);
        cut_during(&node, cut, "POST /api/ota/rollback", b"", JOINED)
    });
    assert_eq!(ran.len(), 2, "the cuts should fall on both sides of the switch");
}
