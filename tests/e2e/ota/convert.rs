//! `spore ota convert`. A desktop node boots from what the classic stand-in was sent.

use std::net::TcpListener;

use spore_host::{FlashFile, Options, Running};
use spore_node::board::Layout;
use spore_node::{App, conversion};
use spore_protocol::bundle::synthetic;
use spore_testkit::bundle::with_version;
use spore_testkit::classic::{ClassicNode, ClassicOptions, UploadFault};
use spore_testkit::process::Process;
use spore_testkit::sdk;
use spore_testkit::spore::Spore;
use spore_testkit::terminal::Terminal;
use spore_testkit::wait::{wait_for, wait_until};

use crate::support::{UPLOAD, outcomes, result_of, results, run, user, words};

const CONVERT: &str = "ota convert --image lamp.spore --soak 0s --json";

fn bundle(board: &str, size: usize) -> Vec<u8> {
    with_version(&synthetic("lamp", "0", board, size, false).unwrap(), "2.0.0").as_bytes().into()
}

fn esp01() -> ClassicOptions {
    let labels = [("room", "attic"), ("version", "0.9")].map(|(k, v)| (k.into(), v.into())).into();
    ClassicOptions { flash_size: 1 << 20, labels, ..ClassicOptions::default() }
}

fn cluster(count: usize, options: &ClassicOptions) -> (Spore, Vec<ClassicNode>) {
    // Only a port that the stand-in was given can be bound again at once.
    let start = |number| {
        wait_for("a free port", || {
            let port = TcpListener::bind("127.0.0.1:0").ok()?.local_addr().ok()?.port();
            let (port, hostname) = (Some(port), Some(format!("node-{number}")));
            ClassicNode::try_start(ClassicOptions { port, hostname, ..options.clone() }).ok()
        })
    };
    let nodes = Vec::from_iter((0..count).map(start));
    nodes[1..].iter().for_each(|node| node.add_peer(nodes[0].address()));
    let spore = user().entry(nodes[0].address());
    spore.wait_for_members(nodes[0].address(), count);
    sdk::write(&spore);
    spore.write(".env", "ESP8266_SDK=sdk\nWIFI_SSID=workshop\nWIFI_PASSWORD='correct horse'\n");
    spore.write("lamp.spore", bundle("esp01_1m", 100_004));
    (spore, nodes)
}

/// Waits for the upload, and puts in the node's place a native one that starts from that file.
fn boot_from_upload(spore: &Spore, process: &mut Process, classic: &mut ClassicNode) -> Running {
    wait_until("the upload", || !classic.installed().is_empty() || process.has_ended());
    assert!(!process.has_ended(), "{}", process.stdout());
    classic.unplug();
    let (file, path) = (classic.installed().remove(0), spore.folder().join(classic.hostname()));
    assert_eq!([file[0], file[3]], [0xE9, 0x21], "1 MB, at 26.7 MHz");
    // A process that another test starts can keep a file's lock for a moment, so the node gets a copy.
    let draft = path.with_extension("draft");
    let mut flash = FlashFile::open(&draft, &Layout::ONE_MB).unwrap();
    flash.program(0x1000, &file[0x1000..]).unwrap();
    assert!(conversion::finish(&mut flash, &Layout::ONE_MB).is_ok());
    std::fs::copy(draft, &path).unwrap();

    let mut options = Options::new("unused", "0");
    (options.flash, options.chip_id) = (Some(path), Some(classic.chip_id()));
    let [_, a, b, c] = classic.chip_id().to_be_bytes();
    options.mac = Some([0x5C, 0xCF, 0x7F, a, b, c]);
    options.port = Some(classic.address().port());
    options.networks = Some(vec![spore_host::WifiNetwork::new("workshop", "correct horse")]);
    wait_for("the port", || spore_host::spawn(&options, |device| device.run(App::new())).ok())
}

#[test]
fn nodes_come_back_native_on_their_network_with_their_names_and_labels() {
    let (spore, mut nodes) = cluster(2, &esp01());
    let mut process = spore.spawn(&words(&format!("{CONVERT} --all --yes --set labels.floor=2")));
    let _native = Vec::from_iter(
        nodes.iter_mut().rev().map(|node| boot_from_upload(&spore, &mut process, node)),
    );
    let finished = process.finish().ok().says("cannot be undone");
    assert_eq!(outcomes(&finished), ["updated"; 2]);
    let canary = result_of(&finished, nodes[1].address());
    assert_eq!((&canary["canary"], &canary["to"]["version"]), (&true.into(), &"2.0.0".into()));

    let config = run(&spore, "node call GET /api/config --json").ok().stdout;
    for kept in ["node-0", "attic", "floor", "workshop"] {
        assert!(config.contains(kept), "{kept}: {config}");
    }
    assert!(!config.contains("0.9"), "{config}");
    assert_eq!(outcomes(&run(&spore, CONVERT).ok()), ["skipped"]);
}

#[test]
fn whatever_could_strand_a_node_is_refused_before_anything_is_sent() {
    let (spore, nodes) = cluster(1, &esp01());
    spore.write("d1.spore", bundle("d1_mini", 100_004));
    spore.write("large.spore", bundle("esp01_1m", 490_000));
    spore.write("full.spore", bundle("esp01_1m", 499_000));
    spore.write("old.spore", synthetic("lamp", "1", "esp01_1m", 5000, false).unwrap().as_bytes());
    for (arguments, cause) in [
        ("--image lamp.spore --ssid garden", "name and password"),
        ("--image lamp.spore --password-stdin", "name and password"),
        ("--image lamp.spore --set wifi.ssid=garden --force", "on the network 'workshop'"),
        ("--image d1.spore --force", "the node has 1.0 MB"),
        ("--image large.spore", "for it and its sketch"),
        ("--image full.spore --force", "no sector of its slot"),
        ("--image old.spore", "built by an earlier spore"),
        ("--image new.spore", "would not start on a chip"),
        ("--image firmware.bin", "it is no bundle"),
        ("--image lamp.spore --sdk nowhere", "boot_v1.7.bin"),
    ] {
        let finished = run(&spore, &format!("ota convert --yes {arguments}")).exits(1);
        let said = finished.stdout + &finished.stderr;
        assert!(said.contains(cause) && said.contains("nothing was sent"), "{arguments}: {said}");
    }
    assert_eq!(nodes[0].requests(UPLOAD), 0);
}

#[test]
fn a_node_that_does_not_name_its_network_needs_force() {
    let (spore, _nodes) = cluster(1, &ClassicOptions { older: true, ..esp01() });
    run(&spore, &format!("{CONVERT} --dry-run")).exits(1).prints("which network it is on");
    assert_eq!(outcomes(&run(&spore, &format!("{CONVERT} --dry-run --force")).ok()), ["planned"]);
}

#[test]
fn a_node_that_is_its_own_access_point_is_refused() {
    let (spore, _nodes) = cluster(1, &ClassicOptions { is_access_point: true, ..esp01() });
    run(&spore, &format!("{CONVERT} --yes --force")).exits(1).prints("runs its own");
}

#[test]
fn nothing_is_sent_in_a_dry_run_or_with_no_one_to_ask() {
    let (spore, nodes) = cluster(2, &esp01());
    let plan = run(&spore, &format!("{CONVERT} --all --dry-run")).ok().says("serial flash");
    assert_eq!(outcomes(&plan), ["planned"; 2]);
    run(&spore, &format!("{CONVERT} --all"))
        .exits(2)
        .says("would convert 2 nodes")
        .says("To convert: node-1");
    let line = format!("{CONVERT} --all --yes --set network.hostname=lamp");
    run(&spore, &line).exits(1).prints("several nodes one hostname");
    assert!(nodes.iter().all(|node| node.requests(UPLOAD) == 0));
}

#[test]
#[ignore = "needs tmux"]
fn a_person_is_asked_first() {
    for (answer, reaction, uploads) in [("n", "not yes", 0), ("y", "still runs its", 1)] {
        // A new user each time: a tmux server that is ending would take the next one's socket with it.
        let (spore, nodes) = cluster(1, &esp01());
        let terminal = Terminal::run(&spore, &words("ota convert --image lamp.spore"));
        terminal.shows(&["cannot be undone", "Convert 1 node? [y/N]"]);
        terminal.tmux(&["send-keys", answer, "Enter"]);
        terminal.shows(&[reaction]);
        assert_eq!(nodes[0].requests(UPLOAD), uploads);
    }
}

#[test]
fn a_canary_that_does_not_come_back_native_spares_the_others() {
    for (fault, cause) in
        [(None, "still runs its classic"), (Some(UploadFault::NeverReturns), "SPORE_")]
    {
        let (spore, nodes) = cluster(2, &esp01());
        fault.inspect(|fault| nodes[1].fail_next_upload(*fault));
        let patience = if fault.is_some() { "3s" } else { "60s" };
        let line = format!("{CONVERT} --all --yes --boot-timeout {patience}");
        let finished = run(&spore, &line).exits(1);
        assert_eq!(outcomes(&finished), ["failed", "not_attempted"]);
        assert!(results(&finished)[1]["error"].as_str().unwrap().contains(cause));
        assert_eq!(nodes[0].requests(UPLOAD), 0);
    }
}
