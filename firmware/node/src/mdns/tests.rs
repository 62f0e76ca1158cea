use std::net::Ipv4Addr;

use spore_protocol::config::settings::{HOSTNAME, RETRY_DELAY};
use spore_protocol::mdns::{self, Advert, GROUP};

use super::*;
use crate::base::testing::Fixture;

const NEIGHBOUR: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 2), 5353);
/// An ordinary DNS client, which is always answered at once.
const RESOLVER: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 2), 40_000);
const QUERY_HEADER: &[u8] = b"\0\0\0\0\0\x01\0\0\0\0\0\0";

struct Test {
    fixture: Fixture,
    mdns: Mdns,
}

impl Test {
    /// A node named `lamp` that has just got its address.
    fn new() -> Self {
        let mut test = Self { fixture: Fixture::new(), mdns: Mdns::new() };
        test.fixture.set(&HOSTNAME, "lamp");
        test.mdns.announce(&mut test.fixture.env());
        test
    }

    fn settled() -> Self {
        let mut test = Self::new();
        test.run_until(5000);
        test.take_sent();
        test
    }

    fn run_until(&mut self, end: u64) {
        self.fixture.run_until(end, |env| self.mdns.poll(env));
    }

    fn take_sent(&mut self) -> Vec<Vec<u8>> {
        self.fixture.board.sent.drain(..).map(|(_, bytes)| bytes).collect()
    }

    fn answers_for(&mut self, name: &str) -> bool {
        self.take_sent();
        let query =
            [QUERY_HEADER, &[name.len() as u8], name.as_bytes(), b"\x05local\0\0\x01\0\x01"];
        self.mdns.receive(&mut self.fixture.env(), RESOLVER, &query.concat());
        !self.take_sent().is_empty()
    }
}

#[test]
fn the_state_stays_small() {
    assert!(size_of::<Mdns>() <= 80, "{} B", size_of::<Mdns>());
}

#[test]
fn it_wakes_the_board_for_each_probe_and_answers_only_afterwards() {
    let mut test = Test::new();
    test.run_until(749);
    assert!(test.take_sent().iter().all(|bytes| bytes[2] == 0), "only probes");
    assert!(!test.answers_for("lamp"));
    test.run_until(1000);
    assert!(test.answers_for("lamp"));
    test.run_until(60_000);
    assert_eq!(test.take_sent().len(), 1, "the second announcement");
}

#[test]
fn a_taken_name_gets_a_number_and_a_warning_and_the_setting_stays() {
    let mut test = Test::new();
    test.run_until(250);
    let (owner, mut defence) =
        (Advert { hostname: "lamp", ip: *NEIGHBOUR.ip(), port: 80 }, [0; 512]);
    let len = mdns::announce(&owner, &mut defence).unwrap();
    test.mdns.receive(&mut test.fixture.env(), NEIGHBOUR, &defence[..len]);
    test.run_until(5000);

    assert_eq!([test.answers_for("lamp"), test.answers_for("lamp-2")], [false, true]);
    assert_eq!(test.fixture.env().hostname(), "lamp");
    let [line] = &test.fixture.board.lines[..] else { panic!("{:?}", test.fixture.board.lines) };
    assert!(line.contains(" warn ") && line.contains("answering as lamp-2.local"), "{line}");
}

#[test]
fn only_a_new_hostname_brings_a_goodbye() {
    let mut test = Test::settled();
    test.fixture.set(&RETRY_DELAY, "700");
    test.mdns.apply_settings(&mut test.fixture.env());
    test.run_until(10_000);
    assert!(test.take_sent().is_empty());

    test.fixture.set(&HOSTNAME, "porch");
    test.mdns.apply_settings(&mut test.fixture.env());
    let address_for_no_time = b"\x04lamp\x05local\0\0\x01\x80\x01\0\0\0\0\0\x04\x0a\0\0\x01";
    assert!(test.take_sent()[0].ends_with(address_for_no_time));
    test.run_until(15_000);
    assert_eq!([test.answers_for("lamp"), test.answers_for("porch")], [false, true]);
}

#[test]
fn a_browser_is_answered_after_a_short_delay() {
    let mut test = Test::settled();
    let browse = [QUERY_HEADER, b"\x06_spore\x04_tcp\x05local\0\0\x0c\0\x01"].concat();
    test.mdns.receive(&mut test.fixture.env(), NEIGHBOUR, &browse);
    test.run_until(5019);
    assert!(test.fixture.board.sent.is_empty());
    test.run_until(5120);
    assert!(matches!(test.fixture.board.sent[..], [(Some(GROUP), _)]));
}

#[test]
fn without_an_address_it_sleeps_and_with_a_new_one_it_starts_again() {
    let mut test = Test::new();
    test.fixture.board.address = None;
    test.run_until(5000);
    assert!(test.take_sent().is_empty());
    assert_eq!(test.fixture.base.clock.next_wake(), 6000);

    test.fixture.board.address = Some(Ipv4Addr::new(10, 0, 0, 77));
    test.mdns.announce(&mut test.fixture.env());
    test.run_until(10_000);
    let sent = test.take_sent();
    assert_eq!(sent.len(), 5, "three probes and two announcements");
    assert!(sent.iter().all(|bytes| bytes.ends_with(&[10, 0, 0, 77])));
}

#[test]
fn a_flood_of_questions_gets_a_bounded_number_of_replies() {
    let mut test = Test::settled();
    assert_eq!((0..100).filter(|_| test.answers_for("lamp")).count(), 40);
    test.run_until(5050);
    assert!(test.answers_for("lamp"));
}
