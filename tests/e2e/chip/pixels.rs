//! `RAW:` frames, which the stand-in hands over in IP fragments when they are long.

use std::net::UdpSocket;

use spore_testkit::wait::wait_until;

use crate::firmware::Build;

#[test]
#[ignore = "needs the Xtensa toolchain and QEMU"]
fn frames_in_one_packet_or_two_are_shown_and_leave_the_heap_as_it_was() {
    let node = Build::of("examples/pixelstream", "esp01_1m").run();
    let status = || node.call("GET", "/api/pixelstream/status").unwrap();
    let free_heap = || node.status().unwrap()["freeHeap"].as_u64().unwrap();
    let (socket, before) = (UdpSocket::bind("127.0.0.1:0").unwrap(), free_heap());
    let send =
        |digits: &str| socket.send_to(format!("RAW:{digits}").as_bytes(), node.address).unwrap();
    // 244 pixels are the most that fit one packet.
    for (pixels, count) in [1, 244, 245, 256].repeat(5).into_iter().zip(1..) {
        send(&"12abEF".repeat(pixels));
        wait_until("the frame", || status()["shown"] == count);
        assert_eq!(status()["framePixels"], pixels);
    }
    send(&("123456".repeat(255) + "12345x"));
    wait_until("the second fragment to be read", || status()["malformed"] == 1);
    // Closed connections hold some of the heap for a while.
    wait_until("the heap to come back", || free_heap() + 1024 >= before);
}
