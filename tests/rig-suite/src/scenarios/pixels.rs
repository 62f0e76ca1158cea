//! Frames of 16 × 16 pixels, which the host's kernel sends in two IP fragments each.

use std::net::{Ipv4Addr, UdpSocket};
use std::thread;
use std::time::Duration;

use crate::node::Node;
use crate::site::Site;
use crate::target::App;
use crate::workshop::AT_HOME;

const SHOWS: &str = "the strip shows ";
const LENGTH: Duration = Duration::from_secs(5);
const BETWEEN_REQUESTS: Duration = Duration::from_millis(100);
const ANSWER_LIMIT: Duration = Duration::from_secs(2);
/// A queue of the frames that a flood brings too many would grow to seconds.
const DELAY_LIMIT: Duration = Duration::from_millis(250);

pub fn stream(site: &Site<'_>) {
    let flash = site.workshop.flash(&site.spore, App::Pixelstream, &AT_HOME);
    let (node, figures) = (site.node_with(&flash, &["--strip", "2,256"]), &site.workshop.figures);
    site.run("config set pixelstream.brightness=255");
    let [a, b, c, _] = node.ip.octets();
    let subnet = Ipv4Addr::new(a, b, c, 255);
    node.rig.stats();
    for (to, rate, name) in [
        (subnet, 30, "Pixelstream: of 30 frames a second, broadcast, shown"),
        (Ipv4Addr::BROADCAST, 30, "Pixelstream: of 30 frames a second, broadcast, shown"),
        (node.ip, 60, "Pixelstream: of 60 frames a second, shown"),
        (node.ip, 200, "Pixelstream: of 200 frames a second, shown"),
    ] {
        let run = play(&node, to, rate);
        figures.least(name, run.shown_a_second);
        figures.most("Pixelstream: the slowest answer, ms", run.slowest_answer.as_millis() as u64);
        figures.most("Pixelstream: the latest frame, ms", run.longest_delay.as_millis() as u64);
        assert!(run.shown_a_second >= 20, "{} of {rate} a second to {to}", run.shown_a_second);
        assert!(run.slowest_answer <= ANSWER_LIMIT, "an answer took {:?}", run.slowest_answer);
        assert!(run.longest_delay <= DELAY_LIMIT, "a frame took {:?}", run.longest_delay);
    }
    figures.least("Pixelstream: stack to spare, B", node.rig.stats().stack_to_spare);
    let health = &node.status()["health"];
    assert_eq!(health["bootCount"], 1, "the node restarted");
    figures.least("Pixelstream: least free heap, B", health["minFreeHeap"].as_u64().unwrap());
    let memory = &node.call("GET /api/monitoring/resources")["memory"];
    let sizes =
        ["max_alloc_heap", "free_heap", "total_heap"].map(|it| memory[it].as_u64().unwrap());
    assert!(sizes[0] > 4096 && sizes.is_sorted(), "{memory}");
}

struct Run {
    shown_a_second: u64,
    slowest_answer: Duration,
    /// From sending a frame until its last bit is on the pin.
    longest_delay: Duration,
}

/// Streams by the chip's clock, while another thread asks for the node's status.
fn play(node: &Node, to: Ipv4Addr, rate: u32) -> Run {
    let socket = UdpSocket::bind((source_address(node), 0)).unwrap();
    socket.set_broadcast(true).unwrap();
    let count = rate * LENGTH.as_secs() as u32;
    let frames: Vec<_> = (0..count).map(|it| format!("RAW:{}", pixels(it).concat())).collect();
    let start = node.rig.now();
    let (sent_at, slowest_answer) = thread::scope(|scope| {
        let (caller, mut sent_at) = (scope.spawn(|| keep_asking(node, start + LENGTH)), Vec::new());
        // Asking for the time can take longer than a frame lasts, so several may be due.
        while sent_at.len() < frames.len() {
            let now = node.rig.now();
            let due = ((now - start).as_secs_f64() * f64::from(rate)) as usize;
            for frame in frames.iter().take(due + 1).skip(sent_at.len()) {
                socket.send_to(frame.as_bytes(), (to, 4210)).unwrap();
                sent_at.push(now);
            }
            thread::sleep(Duration::from_millis(1));
        }
        (sent_at, caller.join().unwrap())
    });
    node.rig.run_until(node.rig.now() + 2 * DELAY_LIMIT);

    let (mut numbers, mut longest_delay) = (Vec::new(), Duration::ZERO);
    for line in node.rig.lines(start, SHOWS) {
        let shown = &line.text[SHOWS.len()..];
        let number = u32::from_str_radix(&shown[..4], 16).expect("the pulses should be well timed");
        let mut wired = pixels(number);
        wired.chunks_mut(16).skip(1).step_by(2).for_each(<[_]>::reverse);
        assert_eq!(shown, wired.concat());
        longest_delay = longest_delay.max(line.time - sent_at[number as usize]);
        numbers.push(number);
    }
    assert!(numbers.is_sorted_by(|a, b| a < b), "frames were repeated or reordered: {numbers:?}");
    let shown_a_second = (numbers.len() as f64 / LENGTH.as_secs_f64()).round() as u64;
    Run { shown_a_second, slowest_answer, longest_delay }
}

/// With no default route, only a socket that is bound to it can send to 255.255.255.255.
fn source_address(node: &Node) -> std::net::IpAddr {
    let socket = UdpSocket::bind("0.0.0.0:0").unwrap();
    socket.connect((node.ip, 4210)).unwrap();
    socket.local_addr().unwrap().ip()
}

/// Each has the frame's number and its own place.
fn pixels(number: u32) -> Vec<String> {
    (0..256).map(|place| format!("{number:04X}{place:02X}")).collect()
}

/// Gives the time of the slowest answer.
fn keep_asking(node: &Node, end: Duration) -> Duration {
    let (mut slowest, mut start) = (Duration::ZERO, node.rig.now());
    while start < end {
        node.status();
        slowest = slowest.max(node.rig.now() - start);
        node.rig.run_until(end.min(start + BETWEEN_REQUESTS));
        start = node.rig.now();
    }
    slowest
}
