use std::convert::Infallible;
use std::net::UdpSocket;
use std::sync::{Arc, Mutex, mpsc};

use serde_json::Value;
use spore_app::smart_leds_trait::{RGB8, SmartLedsWrite};
use spore_node::App;
use spore_services::PixelStream;
use spore_testkit::wait::{PATIENCE, wait_until};

use crate::harness::{Node, options, spore};

fn matrix(settings: &str) -> Node {
    let node = Node::start(&options(), |device| {
        let mut pixels = PixelStream::new(device.strip(2));
        device.run(App::new().service(&mut pixels));
    });
    node.api.post("/api/config", settings);
    node
}

fn send(node: &Node, digits: &str) {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.send_to(format!("RAW:{digits}").as_bytes(), node.api.0).unwrap();
}

/// Each pixel has its place as its red.
fn ramp(len: u32) -> String {
    (0..len).map(|place| format!("{:02X}80ff", place % 256)).collect()
}

fn status(node: &Node) -> Value {
    node.api.get("/api/pixelstream/status")
}

/// The reds along the wire, once the frame is shown.
fn show(node: &Node, digits: &str) -> Vec<u8> {
    let before = status(node)["shown"].take();
    send(node, digits);
    wait_until("the frame", || status(node)["shown"] != before);
    node.pixels(2).iter().map(|pixel| pixel.r).collect()
}

#[test]
fn a_frame_fills_a_matrix_or_a_strip_as_it_is_wired() {
    let node = matrix("pixelstream.brightness=255");
    assert_eq!(node.pixels(2), [RGB8::default(); 256]);
    let mut wired: Vec<u8> = (0..=255).collect();
    wired.chunks_mut(16).skip(1).step_by(2).for_each(<[_]>::reverse);
    assert_eq!(show(&node, &ramp(256)), wired);
    assert_eq!(node.pixels(2)[255], RGB8::new(240, 128, 255));

    node.api
        .post("/api/config", "pixelstream.width=3&pixelstream.height=2&pixelstream.wiring=plain");
    assert_eq!(show(&node, &ramp(256)), [0, 1, 2, 3, 4, 5]);
    assert_eq!(show(&node, &(ramp(4) + "\n")), [0, 1, 2, 3, 0, 0]);
    assert_eq!((&status(&node)["pixels"], &status(&node)["framePixels"]), (&6.into(), &4.into()));

    node.api.post("/api/config", "pixelstream.height=1&pixelstream.brightness=127");
    assert_eq!(show(&node, "FF0000800000"), [127, 64, 0]);
}

#[test]
fn a_malformed_frame_is_counted_and_changes_nothing() {
    let node = matrix("pixelstream.brightness=255");
    let before = show(&node, &ramp(9));
    for (bad, count) in ["", "FFFFFFF", "FFFFFFGG0000"].into_iter().zip(1..) {
        send(&node, bad);
        wait_until("the count", || status(&node)["malformed"] == count);
    }
    assert!(node.pixels(2).iter().map(|pixel| pixel.r).eq(before));
}

/// Tells the red of each frame's first pixel, and then waits while the test holds the lock.
struct SlowStrip(mpsc::Sender<u8>, Arc<Mutex<()>>);

impl SmartLedsWrite for SlowStrip {
    type Error = Infallible;
    type Color = RGB8;

    fn write<T: IntoIterator<Item = I>, I: Into<RGB8>>(
        &mut self,
        all: T,
    ) -> Result<(), Infallible> {
        let _ = self.0.send(all.into_iter().next().unwrap().into().r);
        drop(self.1.lock());
        Ok(())
    }
}

#[test]
fn of_the_frames_that_come_while_one_is_drawn_only_the_last_is_shown() {
    let ((tell, reds), busy) = (mpsc::channel(), Arc::new(Mutex::new(())));
    let mut pixels = PixelStream::new(SlowStrip(tell, Arc::clone(&busy)));
    let node = Node::start(&options(), move |device| device.run(App::new().service(&mut pixels)));
    node.api.post("/api/config", "pixelstream.brightness=255");
    let next = || reds.recv_timeout(PATIENCE).unwrap();
    assert_eq!(next(), 0);
    let drawing = busy.lock().unwrap();
    send(&node, "010000");
    assert_eq!(next(), 1);
    (2..=20).for_each(|red| send(&node, &format!("{red:02X}0000")));
    drop(drawing);
    assert_eq!(next(), 20);
    assert_eq!(status(&node)["shown"], 2);
}

#[test]
fn a_locked_node_shows_frames_only_while_it_admits_classic_nodes() {
    let node = matrix("pixelstream.brightness=255");
    let spore = spore().entry(node.api.0);
    spore.run(&["key", "new"]).ok();
    spore.run(&["key", "install"]).ok();
    let refused = || node.api.status()["health"]["drops"]["datagrams"].take();
    let before = refused();
    send(&node, "FF0000");
    wait_until("the refusal", || refused() != before);
    assert_eq!((status(&node)["shown"].as_u64(), node.pixels(2)[0].r), (Some(0), 0));

    spore.run(&["events", "send", "udp/raw", "AB0000"]).ok();
    wait_until("the operator's frame", || node.pixels(2)[0].r == 0xAB);
    spore.run(&["config", "set", "security.admit_classic=true"]).ok();
    assert_eq!(show(&node, "FF0000")[0], 255);
}
