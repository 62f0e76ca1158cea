//! The test plays the chip's radio.

use aes_kw::KwAes128;
use hmac::{Hmac, KeyInit, Mac};
use sha1::Sha1;

use super::*;
use crate::base::clock::{Alarm, MS, Ticks};
use crate::frame::{Address, EVERYONE, element, flag, kind};

const CHIP: Address = [0x18, 0xFE, 0x34, 1, 2, 3];
const WIRED: Address = [2, 0, 0, 0, 0, 9];
const CHANNEL: u8 = 6;

// For the network "IEEE" with the password "password", the nonce that seed 0 gives the router, and
// one of 0x55s from the chip. Python's hashlib computed the keys.
const ROUTER_NONCE: &str = "141a9a66628f145b7b72a25d0c18e93283f93669aebfde307c742d6f139a4a0d";
const SIGNING_KEY: &str = "95841538b0a8ed84ca5c16ad053f8f43";
const WRAPPING_KEY: &str = "59b6c4fd1b1169979c030c1a83d78933";

struct Bench {
    network: Network,
    env: Env,
}

fn open() -> Settings {
    Settings { ssid: Some(b"IEEE".into()), ..Settings::default() }
}

fn with_password(password: &str) -> Settings {
    Settings { password: Some(password.into()), ..open() }
}

fn to_router(kind: u8) -> Frame {
    Frame::new(kind, 0, router::ADDRESS, CHIP, router::ADDRESS)
}

fn from_chip(packet: &Packet) -> Frame {
    Frame::new(kind::DATA, flag::TO_AP, router::ADDRESS, CHIP, packet.receiver())
        .with_packet(packet)
}

fn packet(receiver: Address, sender: Address) -> Packet {
    Packet::new(receiver, sender, 0x0806, b"content")
}

fn signature(message: &[u8]) -> Vec<u8> {
    let mac = Hmac::<Sha1>::new_from_slice(&hex::decode(SIGNING_KEY).unwrap()).unwrap();
    mac.chain_update([&message[..81], &[0; 16], &message[97..]].concat()).finalize().into_bytes()
        [..16]
        .to_vec()
}

fn key_message(info: u16) -> Frame {
    let mut message =
        [&[1, 3, 0, 95, 2][..], &info.to_be_bytes(), &[0; 10], &[0x55; 32], &[0; 50]].concat();
    let signature = signature(&message);
    message[81..97].copy_from_slice(&signature);
    from_chip(&Packet::new(router::ADDRESS, CHIP, wpa::ETHERTYPE, &message))
}

fn dhcp_message(kind: u8) -> Frame {
    let mut ip = vec![0; 268];
    (ip[0], ip[9], ip[23], ip[28], ip[32]) = (0x45, 17, 67, 1, 0xAB);
    ip.extend([0, 12, 2, 53, 53, 53, 1, kind, 255]);
    from_chip(&Packet::new(EVERYONE, CHIP, 0x0800, &ip))
}

impl Bench {
    /// Returns the first beacon too.
    fn switched_on(settings: Settings) -> (Self, Vec<Frame>) {
        let mut bench = Self { network: Network::new(settings), env: Env::default() };
        bench.network.switch_router(true, &mut bench.env);
        bench.env.clock.cancel(Alarm::Beacon);
        let frames = bench.listen();
        (bench, frames)
    }

    /// Returns the router's replies to the request too.
    fn associated(settings: Settings) -> (Self, Vec<Frame>) {
        let (mut bench, _) = Self::switched_on(settings);
        assert_eq!(bench.say(&to_router(kind::AUTHENTICATION))[0].body(), [0, 0, 2, 0, 0, 0]);
        let replies = bench.say(&to_router(kind::ASSOCIATION_REQUEST));
        assert_eq!(
            (replies[0].kind(), &replies[0].body()[2..4]),
            (kind::ASSOCIATION_RESPONSE, &[0, 0][..])
        );
        (bench, replies)
    }

    /// Answers each frame alike, until the air is empty. Returns each offer.
    fn answer(&mut self, reception: Reception) -> Vec<Frame> {
        let mut frames = Vec::new();
        self.env.clock.cancel(Alarm::Visitor);
        while self.env.clock.next_alarm() != Ticks::MAX {
            self.env.clock.advance(self.env.clock.next_alarm() - self.env.now());
            assert!(self.env.clock.take_due(Alarm::Air));
            let receive = |frame: &Frame, _: &mut Env| {
                frames.push(frame.clone());
                Ok(reception)
            };
            self.network.deliver(CHANNEL, &mut self.env, receive).unwrap();
        }
        frames
    }

    fn listen(&mut self) -> Vec<Frame> {
        self.answer(Reception::Received)
    }

    fn say(&mut self, frame: &Frame) -> Vec<Frame> {
        self.network.hear(frame, CHANNEL, &mut self.env);
        self.listen()
    }

    fn forward(&mut self, packet: &Packet) -> Vec<Packet> {
        self.network.forward(packet, &mut self.env);
        self.listen().iter().map(|frame| frame.packet().unwrap()).collect()
    }
}

#[test]
fn beacons_and_answers_to_probes_describe_the_network() {
    let (mut bench, beacons) = Bench::switched_on(with_password("password"));
    let answers = bench.say(&Frame::new(kind::PROBE_REQUEST, 0, EVERYONE, CHIP, EVERYONE));
    for (frame, kind, receiver) in
        [(&beacons[0], kind::BEACON, EVERYONE), (&answers[0], kind::PROBE_RESPONSE, CHIP)]
    {
        assert_eq!((frame.kind(), frame.receiver()), (kind, receiver));
        assert!(
            frame.body()[8..].starts_with(b"\x64\0\x11\x04\0\x04IEEE")
                && frame.body().ends_with(&wpa::ELEMENT)
        );
    }
}

#[test]
fn the_router_acknowledges_only_its_own_frames_on_its_channel_while_it_is_on() {
    let (Bench { mut network, mut env }, _) = Bench::switched_on(open());
    let frame = to_router(kind::AUTHENTICATION);
    assert!(network.hear(&frame, CHANNEL, &mut env));
    assert!(!network.hear(&frame, CHANNEL + 1, &mut env));
    assert!(!network.hear(
        &Frame::new(kind::AUTHENTICATION, 0, WIRED, CHIP, WIRED),
        CHANNEL,
        &mut env
    ));
    network.switch_router(false, &mut env);
    assert!(!network.hear(&frame, CHANNEL, &mut env));
}

#[test]
fn an_open_router_bridges_its_station_and_repeats_broadcasts() {
    let (mut bench, _) = Bench::associated(open());
    assert_eq!(bench.env.take_notes(), ["the chip joined \"IEEE\""]);
    assert_eq!(bench.say(&from_chip(&packet(WIRED, CHIP))), []);
    assert_eq!(
        bench.say(&from_chip(&packet(EVERYONE, CHIP)))[0].packet(),
        Some(packet(EVERYONE, CHIP))
    );
    assert_eq!(bench.network.take_for_wire(), [packet(WIRED, CHIP), packet(EVERYONE, CHIP)]);
    assert_eq!(bench.forward(&packet(CHIP, WIRED)), [packet(CHIP, WIRED)]);
    assert_eq!(bench.forward(&packet([4; 6], WIRED)), []);
}

#[test]
fn a_station_that_has_left_is_sent_away() {
    let (mut bench, _) = Bench::associated(open());
    bench.say(&to_router(kind::DISASSOCIATION));
    assert_eq!(bench.env.take_notes()[1], "the chip left \"IEEE\"");
    assert_eq!(bench.say(&from_chip(&packet(WIRED, CHIP)))[0].kind(), kind::DEAUTHENTICATION);
    assert_eq!(
        (bench.network.take_for_wire(), bench.forward(&packet(CHIP, WIRED))),
        (vec![], vec![])
    );
}

#[test]
fn the_handshake_opens_the_way_for_protected_frames() {
    let (mut bench, replies) = Bench::associated(with_password("password"));
    assert_eq!(hex::encode(&replies[1].packet().unwrap().payload()[17..49]), ROUTER_NONCE);

    let third = bench.say(&key_message(0x010A))[0].packet().unwrap();
    let third = third.payload();
    assert_eq!(third[81..97], signature(third));
    let mut key_data = [0; 48];
    let wrapping = KwAes128::new_from_slice(&hex::decode(WRAPPING_KEY).unwrap()).unwrap();
    assert!(wrapping.unwrap_key(&third[99..], &mut key_data).unwrap().starts_with(&wpa::ELEMENT));
    assert_eq!(bench.forward(&packet(CHIP, WIRED)), []);

    bench.say(&key_message(0x030A));
    assert_eq!(bench.env.take_notes(), ["the chip joined \"IEEE\""]);
    bench.network.forward(&packet(CHIP, WIRED), &mut bench.env);
    let frame = &bench.listen()[0];
    assert_eq!((frame.flags(), &frame.body()[..8]), (0x42, &[1, 0, 0, 0x20, 0, 0, 0, 0][..]));
    assert_eq!(frame.packet(), Some(packet(CHIP, WIRED)));
}

#[test]
fn another_password_gets_nowhere() {
    let (mut bench, _) = Bench::associated(with_password("passw0rd"));
    for frame in [key_message(0x010A), key_message(0x030A), from_chip(&packet(WIRED, CHIP))] {
        assert_eq!(bench.say(&frame), []);
    }
    assert_eq!(bench.env.take_notes(), ["the chip has another password than the router"; 2]);
    assert_eq!(bench.network.take_for_wire(), []);
}

#[test]
fn dhcp_offers_and_grants_the_one_address() {
    let (mut bench, _) =
        Bench::associated(Settings { lease: Some(Ipv4Addr::new(10, 77, 0, 2)), ..open() });
    for (asked, answered) in [(1, 2), (3, 5)] {
        let reply = bench.say(&dhcp_message(asked))[0].packet().unwrap();
        let ip = reply.payload();
        let sum: u32 =
            ip[..20].as_chunks().0.iter().map(|pair| u32::from(u16::from_be_bytes(*pair))).sum();
        assert_eq!((sum % 0xFFFF, ip[23], ip[28], ip[32]), (0, 68, 2, 0xAB));
        assert_eq!(
            (&ip[44..48], &ip[268..277]),
            (&[10, 77, 0, 2][..], &[53, 1, answered, 54, 4, 10, 77, 0, 1][..])
        );
    }
    assert_eq!(bench.env.take_notes()[1..], ["the chip leased 10.77.0.2"]);
    assert_eq!(bench.network.take_for_wire(), []);
}

#[test]
fn without_an_address_dhcp_is_left_to_the_wire() {
    let (mut bench, _) = Bench::associated(open());
    bench.say(&dhcp_message(1));
    assert_eq!(bench.network.take_for_wire(), [dhcp_message(1).packet().unwrap()]);
}

#[test]
fn a_router_that_refuses_11n_admits_11g() {
    let (mut bench, beacons) = Bench::switched_on(Settings { refuses_11n: true, ..open() });
    assert!(beacons[0].body().windows(2).any(|pair| pair == [element::HT_CAPABILITIES, 26]));
    // The name holds the element's number, which must not count.
    let request = to_router(kind::ASSOCIATION_REQUEST)
        .with_fields(&[1, 1])
        .with_element(element::SSID, &[45, 0]);
    assert_eq!(bench.say(&request.clone().with_802_11n(CHANNEL))[0].body()[2], 1);
    assert_eq!(bench.forward(&packet(CHIP, WIRED)), []);
    assert_eq!(bench.say(&request)[0].body()[2], 0);
    let expected =
        ["the router refused the chip, which asked for 802.11n", "the chip joined \"IEEE\""];
    assert_eq!(bench.env.take_notes(), expected);
}

#[test]
fn data_is_repeated_for_a_while_and_then_dropped() {
    for (reception, patience) in
        [(Reception::NoBuffer, 30 * MS), (Reception::NotListening, 300 * MS)]
    {
        let (mut bench, _) = Bench::associated(open());
        let began = bench.env.now();
        bench.network.forward(&packet(CHIP, WIRED), &mut bench.env);
        assert!(bench.answer(reception).len() > 50);
        assert!((patience..patience + MS).contains(&(bench.env.now() - began)));
        assert_eq!(bench.env.stats.frames_dropped, 1);
    }
}

#[test]
fn the_wire_is_held_back_before_the_air_overflows() {
    let (mut bench, _) = Bench::associated(open());
    for queued in 0..70 {
        assert_eq!(bench.network.has_room(), queued < 32);
        bench.network.forward(&packet(CHIP, WIRED), &mut bench.env);
    }
    assert_eq!((bench.listen().len(), bench.env.stats.frames_dropped), (64, 6));
}

#[test]
fn loss_strikes_data_both_ways_and_spares_the_handshake() {
    let (mut bench, _) = Bench::associated(Settings { loss_percent: 25, ..open() });
    let arrived: usize = (0..1000).map(|_| bench.forward(&packet(CHIP, WIRED)).len()).sum();
    (0..1000).for_each(|_| drop(bench.say(&from_chip(&packet(WIRED, CHIP)))));
    assert!(
        [arrived, bench.network.take_for_wire().len()]
            .iter()
            .all(|count| (700..800).contains(count))
    );

    let (mut bench, _) =
        Bench::associated(Settings { loss_percent: 100, ..with_password("password") });
    assert_eq!(bench.say(&key_message(0x010A)).len(), 1);
}

#[test]
fn a_frame_that_is_cut_short_anywhere_is_survived() {
    let lease = Some(Ipv4Addr::new(10, 77, 0, 2));
    for (settings, whole) in
        [(with_password("password"), key_message(0x010A)), (open(), dhcp_message(1))]
    {
        let (mut bench, _) = Bench::associated(Settings { lease, ..settings });
        let frames =
            (0..=whole.bytes().len()).filter_map(|len| Frame::parse(whole.bytes()[..len].to_vec()));
        let replies: Vec<_> = frames.map(|frame| bench.say(&frame).len()).collect();
        assert_eq!((replies.first(), replies.last()), (Some(&0), Some(&1)));
    }
}

#[test]
fn the_visitor_joins_an_open_access_point_and_carries_packets() {
    let (mut bench, _) = Bench::switched_on(Settings { visit: true, ..Settings::default() });
    let beacon = |capabilities| {
        let fields = [0, 0, 0, 0, 100, capabilities];
        Frame::new(kind::BEACON, 0, EVERYONE, CHIP, CHIP)
            .with_fields(&fields)
            .with_element(element::SSID, b"setup")
    };
    let to_visitor = |kind, flags| Frame::new(kind, flags, visitor::ADDRESS, CHIP, CHIP);
    assert_eq!(bench.say(&beacon(0x11)), []);
    assert_eq!(bench.say(&beacon(0x01))[0].kind(), kind::AUTHENTICATION);
    assert_eq!(
        bench.say(&to_visitor(kind::AUTHENTICATION, 0))[0].kind(),
        kind::ASSOCIATION_REQUEST
    );
    bench.say(&to_visitor(kind::ASSOCIATION_RESPONSE, 0).with_fields(&[1, 0, 1]));

    let (request, reply) = (packet(CHIP, visitor::ADDRESS), packet(visitor::ADDRESS, CHIP));
    assert_eq!(bench.forward(&request), [request]);
    bench.say(&to_visitor(kind::DATA, flag::FROM_AP).with_packet(&reply));
    assert_eq!(bench.network.take_for_wire(), [reply]);
    bench.network.end_visit(&mut bench.env);
    assert_eq!(
        bench.env.take_notes(),
        ["the visitor joined \"setup\"", "the visitor lost the chip's network"]
    );
}
