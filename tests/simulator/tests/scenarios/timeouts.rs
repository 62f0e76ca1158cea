//! No slow or vanished client keeps the operator out.

use spore_node::board::Slot;
use spore_simulator::firmware::{FACTORY, bundle};
use spore_simulator::{MINUTE, Reply, SECOND, Stream, Weather, World, seeds};

const UPGRADE: &[u8] = b"GET /ws HTTP/1.1\r\nHost: node\r\nUpgrade: websocket\r\n\
    Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n\
    Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n";
const PING: u8 = 0x89;
const MASKED_PONG: [u8; 6] = [0x8A, 0x80, 0, 0, 0, 0];

/// Sends `bytes`, and leaves the connection open.
fn open(world: &mut World, mut bytes: &[u8]) -> Stream {
    let stream = world.connect(0).unwrap();
    while !bytes.is_empty() && !stream.has_ended() {
        bytes = world.offer(&stream, bytes);
    }
    world.run_for(50);
    stream
}

fn seconds_until_ended(world: &mut World, stream: &Stream) -> u64 {
    world.wait_until("the node ends it", 40 * SECOND, |_| stream.has_ended()).div_ceil(SECOND)
}

#[test]
fn a_request_that_trickles_in_gets_408() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        let stream = open(&mut world, b"GET /api/node/status HTTP/1.1\r\nX-Slow: ");
        for _ in 0..9 {
            world.offer(&stream, b"z");
            world.run_for(500);
        }
        assert_eq!(stream.read(), b"");
        world.run_for(SECOND);
        assert_eq!(Reply::parse(&stream.read()).unwrap().status, 408);
    }
}

#[test]
fn a_websocket_lasts_as_long_as_it_answers_pings() {
    for seed in seeds(1) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        let stream = open(&mut world, UPGRADE);
        assert!(stream.read().starts_with(b"HTTP/1.1 101"));
        for _ in 0..10 {
            world.wait_until("a ping", 16 * SECOND, |_| stream.read().first() == Some(&PING));
            world.offer(&stream, &MASKED_PONG);
        }
        assert!((30..=31).contains(&seconds_until_ended(&mut world, &stream)));
    }
}

#[test]
fn abandoned_connections_make_way_and_then_go() {
    for (seed, opening) in seeds(1).flat_map(|seed| [(seed, UPGRADE), (seed, b"GET /")]) {
        let mut world = World::cluster(seed, 1, Weather::CALM);
        let mut abandoned = Vec::new();
        for _ in 0..50 {
            abandoned.push(open(&mut world, opening));
            world.post(0, "/api/node/event", format!("event=noise&payload={}", "x".repeat(800)));
        }
        // Once a WebSocket has found no room, the others have this long to answer a ping.
        world.run_for(5 * SECOND);
        assert!(world.drops(0, "connections") > 0);
        world.run_for(MINUTE);
        assert!(abandoned.iter().all(|stream| {
            // A close waits behind what the client has not read.
            stream.read();
            world.offer(stream, b"");
            world.run_for(50);
            stream.has_ended()
        }));
    }
}

#[test]
fn a_stalled_upload_frees_the_slot_and_is_resumed() {
    for seed in seeds(3) {
        let (mut world, bundle) = (World::cluster(seed, 1, Weather::CALM), bundle("2.0"));
        let piece =
            |offset: usize| [&bundle.header()[..], &bundle.image(Slot::B)[offset..]].concat();
        let request = world.compose(0, "POST", "/api/ota/stage?offset=0", &piece(0));
        let unsent = 1 + world.random.index(8000);
        let stream = open(&mut world, &request[..request.len() - unsent]);
        assert_eq!(world.try_post(0, "/api/ota/stage?offset=0", &piece(0)).unwrap().status, 409);
        world.run_for(11 * SECOND);
        assert!(stream.has_ended() || Reply::parse(&stream.read()).unwrap().status == 408);

        let idle = world.get(0, "/api/ota/status")["idle"].clone();
        let received = idle["received"].as_u64().unwrap() as usize;
        assert_eq!(received, (bundle.image(Slot::B).len() - unsent) / 256 * 256);
        assert_eq!(world[0].version(), FACTORY);
        world.post(0, &format!("/api/ota/stage?offset={received}"), piece(received));
        world.post(0, "/api/ota/activate", format!("id={}", bundle.manifest().identity.id_hex()));
        world.wait_until("it boots the image", SECOND, |world| world[0].version() == "2.0");
    }
}
