//! Responders on a network that loses nothing.

use super::*;

const SERVICE_NAME: &str = "_spore._tcp.local";
/// By this time a lone node has claimed its name, and may multicast each record again.
const SETTLED: u64 = 5000;

struct Host {
    responder: Responder,
    address: SocketAddrV4,
    port: u16,
}

#[derive(Debug)]
struct Sent {
    at: u64,
    from: SocketAddrV4,
    packet: Packet,
    bytes: Vec<u8>,
}

impl Sent {
    fn is_probe(&self) -> bool {
        self.bytes[2] == 0
    }

    fn mentions(&self, dotted: &str) -> bool {
        let wanted = name(dotted);
        self.bytes.windows(wanted.len()).any(|window| window == wanted)
    }

    /// The type, class and lifetime of each record.
    fn lifetimes(&self) -> Vec<(u16, u16, u32)> {
        let mut reader = Reader::new(&self.bytes, "");
        for _ in 0..reader.header().unwrap().questions {
            reader.question().unwrap();
        }
        let class =
            |data_at: usize| u16::from_be_bytes([self.bytes[data_at - 8], self.bytes[data_at - 7]]);
        std::iter::from_fn(|| reader.record())
            .map(|it| (it.kind, class(it.data_at), it.ttl))
            .collect()
    }
}

#[derive(Default)]
struct Lan {
    now: u64,
    hosts: Vec<Host>,
    sent: Vec<Sent>,
    random: u32,
    /// While set, the hosts do not hear each other.
    split: bool,
}

impl Lan {
    fn with_settled(hostname: &str) -> Self {
        let mut lan = Self::default();
        lan.join(hostname, 7, 80);
        lan.run(SETTLED);
        lan.sent.clear();
        lan
    }

    fn join(&mut self, hostname: &str, last_octet: u8, port: u16) {
        let address = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, last_octet), 5353);
        self.hosts.push(Host { responder: Responder::new(), address, port });
        self.start(self.hosts.len() - 1, hostname);
    }

    fn start(&mut self, host: usize, hostname: &str) {
        self.call(host, |responder, at, out| responder.start(hostname, at, out));
    }

    fn call(
        &mut self,
        host: usize,
        act: impl FnOnce(&mut Responder, &Moment, &mut [u8]) -> Option<Packet>,
    ) {
        self.random = self.random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let Host { responder, address, port } = &mut self.hosts[host];
        let at = Moment { now: self.now, ip: *address.ip(), port: *port, random: self.random };
        let (from, mut out) = (*address, [0; 512]);
        let Some(packet) = act(responder, &at, &mut out) else { return };
        let bytes = &out[..packet.len];
        assert!(!records(bytes).is_empty());
        self.sent.push(Sent { at: self.now, from, packet, bytes: bytes.to_vec() });
        if !self.split {
            self.deliver(bytes, from, packet.to);
        }
    }

    fn deliver(&mut self, bytes: &[u8], from: SocketAddrV4, to: SocketAddrV4) {
        for host in 0..self.hosts.len() {
            if to == GROUP || to == self.hosts[host].address {
                self.call(host, |responder, at, out| responder.receive(bytes, from, at, out));
            }
        }
    }

    fn hear(&mut self, bytes: &[u8]) {
        self.deliver(bytes, BROWSER, GROUP);
    }

    /// Polls each host only when it says that something is due.
    fn run(&mut self, duration: u64) {
        let end = self.now + duration;
        while let Some((due, host)) = (self.hosts.iter().enumerate())
            .filter_map(|(index, host)| Some((host.responder.due_at()?, index)))
            .min()
            .filter(|(due, _)| *due <= end)
        {
            self.now = self.now.max(due);
            self.call(host, Responder::poll);
        }
        self.now = end;
    }

    fn run_to_next_probe(&mut self) {
        self.run(self.hosts[0].responder.due_at().unwrap() - self.now);
        assert!(self.sent.last().unwrap().is_probe());
    }

    fn names(&self) -> Vec<String> {
        self.hosts.iter().map(|host| host.responder.name().to_string()).collect()
    }

    fn times(&self) -> Vec<u64> {
        self.sent.iter().map(|sent| sent.at).collect()
    }
}

fn record(owner: &str, kind: u16, ttl: u32, data: &[u8]) -> Vec<u8> {
    let length = (data.len() as u16).to_be_bytes();
    [&name(owner)[..], &kind.to_be_bytes(), &[0, 1], &ttl.to_be_bytes(), &length, data].concat()
}

fn response(record: &[u8]) -> Vec<u8> {
    [b"\0\0\x84\0\0\0\0\x01\0\0\0\0", record].concat()
}

fn probe(owner: &str, proposals: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = query(&[(&name(owner), ANY, 1)]);
    bytes[9] = proposals.len() as u8;
    [bytes, proposals.concat()].concat()
}

fn browse() -> Vec<u8> {
    query(&[(&name(SERVICE_NAME), TYPE_PTR, 1)])
}

#[test]
fn a_name_is_probed_for_three_times_and_then_announced_twice() {
    let mut lan = Lan::default();
    lan.join("lamp", 7, 80);
    lan.run(600);
    lan.hear(&query(&[(&name("lamp.local"), TYPE_A, 1)]));
    lan.run(60_000);

    let first = lan.sent[0].at;
    assert!(first < 250);
    assert_eq!(lan.times(), [0, 250, 500, 750, 1750].map(|time| first + time), "and no answer");
    assert_eq!(
        Vec::from_iter(lan.sent.iter().map(Sent::is_probe)),
        [true, true, true, false, false]
    );
    let start = [
        &b"\0\0\0\0\0\x02\0\0\0\x03\0\0"[..],
        b"\x04lamp\x05local\0\0\xff\x80\x01",
        b"\x04lamp\x06_spore\x04_tcp\x05local\0\0\xff\x80\x01",
    ];
    assert!(lan.sent[0].bytes.starts_with(&start.concat()));
    assert_eq!(lan.sent[0].lifetimes(), [(TYPE_SRV, 1, 120), (TYPE_TXT, 1, 120), (TYPE_A, 1, 120)]);
    assert!(
        lan.sent.iter().all(|sent| sent.packet.to == GROUP && !sent.packet.announces_substitute)
    );
    assert_eq!(lan.hosts[0].responder.due_at(), None);
}

#[test]
fn a_newcomer_gives_way_and_the_owner_keeps_its_name() {
    let mut lan = Lan::with_settled("lamp");
    for (hostname, last_octet) in [("LAMP", 200), ("lamp", 3)] {
        lan.join(hostname, last_octet, 80);
        lan.run(SETTLED);
    }
    assert_eq!(lan.names(), ["lamp", "LAMP-2", "lamp-3"]);
    assert_eq!(lan.hosts[2].responder.hostname(), "lamp");
    assert_eq!(lan.sent.iter().filter(|sent| sent.packet.announces_substitute).count(), 2);
    let mut by_last = lan.sent.iter().filter(|sent| sent.from == lan.hosts[2].address);
    assert!(by_last.all(|sent| sent.is_probe() || sent.mentions("lamp-3.local")));

    // A new address keeps the substitute, and a new hostname starts afresh.
    lan.start(1, "LAMP");
    lan.start(2, "porch");
    lan.run(SETTLED);
    assert_eq!(lan.names(), ["lamp", "LAMP-2", "porch"]);
}

#[test]
fn only_a_live_record_of_another_responder_takes_a_name() {
    let name_after = |record: Vec<u8>, from, probed: bool| {
        let mut lan = Lan::default();
        lan.join("lamp", 7, 80);
        if probed {
            lan.run_to_next_probe();
        }
        lan.deliver(&response(&record), from, GROUP);
        lan.names().remove(0)
    };
    let address = |ttl, last| record("lamp.local", TYPE_A, ttl, &[10, 0, 0, last]);
    assert_eq!(name_after(address(120, 2), BROWSER, true), "lamp-2");
    assert_eq!(name_after(record("lamp.local", TYPE_AAAA, 120, &[1; 16]), BROWSER, true), "lamp-2");
    let text = record("lamp._spore._tcp.local", TYPE_TXT, 120, b"\x01x");
    assert_eq!(name_after(text, BROWSER, true), "lamp-2");

    assert_eq!(name_after(address(120, 2), BROWSER, false), "lamp", "before the first probe");
    assert_eq!(name_after(address(120, 2), RESOLVER, true), "lamp", "not from port 5353");
    assert_eq!(name_after(address(0, 2), BROWSER, true), "lamp", "a goodbye");
    assert_eq!(name_after(address(120, 7), BROWSER, true), "lamp", "the node's own address");
}

#[test]
fn the_tie_break_compares_sorted_records() {
    let loses = |proposals: &[Vec<u8>]| {
        let mut lan = Lan::default();
        lan.join("lamp", 7, 80);
        lan.run_to_next_probe();
        lan.hear(&probe("lamp.local", proposals));
        assert_eq!(lan.names(), ["lamp"]);
        lan.hosts[0].responder.due_at() == Some(lan.now + 1000)
    };
    let a = |last| record("lamp.local", TYPE_A, 120, &[10, 0, 0, last]);
    let aaaa = || record("lamp.local", TYPE_AAAA, 120, &[0; 16]);
    assert!(loses(&[a(8)]) && loses(&[a(200)]) && loses(&[aaaa()]) && loses(&[aaaa(), a(7)]));
    assert!(!loses(&[a(6)]) && !loses(&[a(7)]) && !loses(&[aaaa(), a(9), a(6)]));
    assert!(!loses(&[record("other.local", TYPE_A, 120, &[255; 4])]));

    let instance = "lamp._spore._tcp.local";
    let txt = || record(instance, TYPE_TXT, 120, TXT_DATA);
    let srv = |port, target: &[u8]| {
        record(instance, TYPE_SRV, 120, &[&[0, 0, 0, 0, 0, port], target].concat())
    };
    // This pointer leads to the question's `lamp.local`.
    let compressed = b"\xC0\x0C";
    assert!(loses(&[srv(81, compressed), txt()]) && loses(&[txt(), srv(80, &name("lamq.local"))]));
    assert!(!loses(&[srv(80, compressed), txt()]) && !loses(&[srv(79, compressed), txt()]));
    assert!(!loses(&[txt()]) && loses(&[srv(1, compressed)]));
}

#[test]
fn of_two_that_start_together_the_higher_address_wins_whatever_the_ports() {
    for (random, ports) in (0..20).zip([[80, 80], [8080, 80], [80, 8080]].into_iter().cycle()) {
        let mut lan = Lan { random, ..Lan::default() };
        lan.join("lamp", 7, ports[0]);
        lan.join("lamp", 8, ports[1]);
        lan.run(10_000);
        assert_eq!(lan.names(), ["lamp-2", "lamp"]);
    }
}

#[test]
fn a_fleet_with_one_hostname_ends_with_a_name_each() {
    let mut lan = Lan::default();
    (10..50).for_each(|last_octet| lan.join(&"n".repeat(32), last_octet, 80));
    lan.run(60_000);
    assert_eq!(std::collections::BTreeSet::from_iter(lan.names()).len(), 40);
    assert!(lan.hosts.iter().all(|host| host.responder.due_at().is_none()));
}

#[test]
fn when_two_networks_merge_one_owner_gives_way_and_the_other_restores_its_records() {
    let mut lan = Lan { split: true, ..Lan::with_settled("lamp") };
    lan.join("lamp", 8, 80);
    lan.run(SETTLED);
    lan.split = false;
    lan.sent.clear();
    lan.hear(&query(&[(&name("lamp.local"), TYPE_A, 1)]));
    lan.run(SETTLED);
    assert_eq!(lan.names(), ["lamp", "lamp-2"]);

    let goodbye = lan.sent.iter().position(|sent| sent.lifetimes()[0].2 == 0).unwrap();
    let without_flush = [TYPE_PTR, TYPE_SRV, TYPE_TXT, TYPE_A].map(|kind| (kind, 1, 0));
    assert_eq!(lan.sent[goodbye].lifetimes(), without_flush);
    let restored = &lan.sent[goodbye + 1];
    assert_eq!(
        (restored.from, restored.lifetimes()[0]),
        (lan.hosts[0].address, (TYPE_PTR, 1, 120))
    );
}

#[test]
fn a_stray_conflict_that_nobody_defends_costs_no_name() {
    let mut lan = Lan::with_settled("lamp");
    lan.hear(&response(&record("lamp.local", TYPE_A, 120, &[10, 0, 0, 2])));
    lan.run(SETTLED);
    assert_eq!(lan.sent.iter().filter(|sent| sent.is_probe()).count(), 3);
    assert_eq!(lan.names(), ["lamp"]);
}

#[test]
fn after_fifteen_conflicts_each_attempt_waits_five_seconds() {
    let mut lan = Lan::default();
    lan.join("lamp", 7, 80);
    for conflict in 1..300 {
        lan.run_to_next_probe();
        let owner = format!("{}.local", lan.names()[0]);
        lan.hear(&response(&record(&owner, TYPE_A, 120, &[10, 0, 0, 2])));
        let pause = lan.hosts[0].responder.due_at().unwrap() - lan.now;
        assert_eq!(pause >= 5000, conflict >= 15, "conflict {conflict}");
    }
}

#[test]
fn a_renamed_node_says_goodbye_to_a_name_that_it_had_announced() {
    let mut lan = Lan::with_settled("lamp");
    lan.start(0, "hall");
    lan.start(0, "porch");
    let [goodbye] = &lan.sent[..] else { panic!("{:?}", lan.sent) };
    assert!(goodbye.mentions("lamp.local") && goodbye.mentions("lamp._spore._tcp.local"));
    assert!(goodbye.lifetimes().iter().map(|it| it.2).eq([0; 4]));

    lan.run(SETTLED);
    lan.sent.clear();
    lan.hear(&query(&[(&name("lamp.local"), TYPE_A, 1)]));
    assert!(lan.sent.is_empty());
    lan.hear(&query(&[(&name("porch.local"), TYPE_A, 1)]));
    assert_eq!(lan.times(), [lan.now]);
}

#[test]
fn shared_records_wait_for_a_random_time_except_for_a_legacy_client() {
    let mut lan = Lan::with_settled("lamp");
    let mut truncated = browse();
    truncated[2] = 2;
    let unicast = query(&[(&name(SERVICE_NAME), TYPE_PTR, 0x8001)]);
    for (question, from, range) in [
        (browse(), BROWSER, 20..=120),
        (unicast, BROWSER, 20..=120),
        (truncated, BROWSER, 400..=500),
        (browse(), RESOLVER, 0..=0),
    ] {
        let delays = std::collections::BTreeSet::from_iter((0..30).map(|_| {
            let asked_at = lan.now;
            lan.deliver(&question, from, GROUP);
            lan.run(2000);
            assert_eq!(lan.sent.len(), 1);
            lan.sent.remove(0).at - asked_at
        }));
        assert!(delays.iter().all(|delay| range.contains(delay)), "{delays:?}");
        assert_eq!(delays.len() > 10, from == BROWSER);
    }
}

#[test]
fn a_record_is_multicast_once_a_second_unless_it_must_be_defended() {
    let mut lan = Lan::with_settled("lamp");
    for _ in 0..25 {
        lan.hear(&query(&[(&name("lamp.local"), TYPE_A, 1)]));
        lan.run(100);
    }
    lan.hear(&probe("lamp.local", &[record("lamp.local", TYPE_A, 120, &[10, 0, 0, 200])]));
    lan.run(SETTLED);
    assert_eq!(lan.times(), [0, 1000, 2000, 2500].map(|time| SETTLED + time));
}

#[test]
fn a_waiting_answer_is_dropped_when_everyone_who_asked_has_it() {
    let pointer = record(SERVICE_NAME, TYPE_PTR, 120, &name("lamp._spore._tcp.local"));
    let known = [b"\0\0\0\0\0\0\0\x01\0\0\0\0", &pointer[..]].concat();
    let other = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 3), 5353);
    for (askers, answers) in [(&[BROWSER][..], 0), (&[other], 1), (&[BROWSER, other], 1)] {
        let mut lan = Lan::with_settled("lamp");
        askers.iter().for_each(|asker| lan.deliver(&browse(), *asker, GROUP));
        lan.hear(&known);
        lan.run(SETTLED);
        assert_eq!(lan.sent.len(), answers, "{askers:?}");
    }

    let mut lan = Lan::with_settled("lamp");
    lan.join("pump", 8, 80);
    lan.run(SETTLED);
    lan.sent.clear();
    lan.hear(&query(&[(&name("_services._dns-sd._udp.local"), TYPE_PTR, 1)]));
    lan.run(SETTLED);
    assert_eq!(lan.sent.len(), 1, "both nodes have the same answer");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5353), cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn after_damaged_probes_and_responses_a_node_settles(
        messages in vec((any::<bool>(), vec((0..300_usize, any::<u8>()), 0..4), 0..400_usize, 0..600_u64), 1..6),
    ) {
        let mut lan = Lan::default();
        lan.join("esp-A1", 5, 80);
        for (is_probe, damage, cut, pause) in messages {
            let mut out = [0; 512];
            let length = if is_probe { write::probe(&NODE, false, &mut out) } else { announce(&NODE, &mut out) }.unwrap();
            for (at, byte) in damage {
                out[at % length] = byte;
            }
            lan.run(pause);
            lan.hear(&out[..length.min(cut)]);
        }
        lan.run(SETTLED);
        prop_assert_eq!(lan.hosts[0].responder.due_at(), None);
        let claimed = format!("{}.local", lan.names()[0]);
        prop_assert!(lan.sent.iter().any(|sent| !sent.is_probe() && sent.mentions(&claimed)));
    }
}
