mod responder;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::read::Reader;
use super::*;

const NODE: Advert<'static> =
    Advert { hostname: "esp-A1", ip: Ipv4Addr::new(10, 0, 0, 7), port: 8080 };
const BROWSER: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 2), 5353);
const RESOLVER: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 2), 40000);
const TYPE_AAAA: u16 = 28;

fn name(dotted: &str) -> Vec<u8> {
    dotted
        .split('.')
        .chain([""])
        .flat_map(|label| [&[label.len() as u8], label.as_bytes()].concat())
        .collect()
}

fn query(questions: &[(&[u8], u16, u16)]) -> Vec<u8> {
    let mut bytes = vec![0x12, 0x34, 0, 0, 0, questions.len() as u8, 0, 0, 0, 0, 0, 0];
    for (name, kind, class) in questions {
        bytes.extend([name, &kind.to_be_bytes()[..], &class.to_be_bytes()].concat());
    }
    bytes
}

fn ask(query: &[u8], from: SocketAddrV4) -> Option<(Vec<u8>, SocketAddrV4)> {
    let mut out = [0; 768];
    answer(query, from, &NODE, &mut out).map(|(length, to)| (out[..length].to_vec(), to))
}

/// The type and data of each record. Panics unless the counts and lengths add up.
fn records(response: &[u8]) -> Vec<(u16, &[u8])> {
    let count = |at: usize| u16::from_be_bytes([response[at], response[at + 1]]);
    let mut reader = Reader::new(response, "");
    reader.at = HEADER_LEN;
    for _ in 0..count(4) {
        reader.skip_name().unwrap();
        reader.at += 4;
    }
    let mut found = Vec::new();
    for _ in 0..count(6) + count(8) + count(10) {
        reader.skip_name().unwrap();
        let (kind, length) = (count(reader.at), usize::from(count(reader.at + 8)));
        found.push((kind, &response[reader.at + 10..][..length]));
        reader.at += 10 + length;
    }
    assert_eq!(reader.at, response.len());
    found
}

#[test]
fn the_hostname_resolves_in_either_case() {
    let expected = b"\0\0\x84\0\0\0\0\x01\0\0\0\0\x06esp-A1\x05local\0\0\x01\x80\x01\0\0\0\x78\0\x04\x0a\0\0\x07";
    assert_eq!(
        ask(&query(&[(&name("ESP-a1.Local"), TYPE_A, 1)]), BROWSER),
        Some((expected.to_vec(), GROUP))
    );
}

#[test]
fn a_browser_gets_all_that_it_needs_at_once() {
    let (response, _) = ask(&query(&[(&name("_spore._tcp.local"), TYPE_PTR, 1)]), BROWSER).unwrap();
    let (instance, target) = (
        name("esp-A1._spore._tcp.local"),
        [b"\0\0\0\0\x1f\x90", &name("esp-A1.local")[..]].concat(),
    );
    let expected: [(u16, &[u8]); 4] = [
        (TYPE_PTR, &instance),
        (TYPE_SRV, &target),
        (TYPE_TXT, b"\x09txtvers=1"),
        (TYPE_A, &[10, 0, 0, 7]),
    ];
    assert_eq!(records(&response), expected);
    assert_eq!(response[6..12], [0, 1, 0, 0, 0, 3]);

    let mut out = [0; 512];
    let length = announce(&NODE, &mut out).unwrap();
    assert_eq!(records(&out[..length]), expected);
    assert_eq!(announce(&NODE, &mut out[..length - 1]), None);
}

#[test]
fn the_service_is_listed_and_ipv6_is_denied() {
    let asked = query(&[
        (&name("_services._dns-sd._udp.local"), TYPE_PTR, 1),
        (&name("esp-A1.local"), TYPE_AAAA, 1),
    ]);
    let (response, _) = ask(&asked, BROWSER).unwrap();
    let only_a = [&name("esp-A1.local")[..], &[0, 1, 0x40]].concat();
    assert_eq!(
        records(&response),
        [(TYPE_PTR, &name("_spore._tcp.local")[..]), (TYPE_NSEC, &only_a)]
    );
}

#[test]
fn unicast_questions_and_legacy_clients_are_answered_directly() {
    assert_eq!(
        ask(&query(&[(&name("esp-A1.local"), TYPE_A, 0x8001)]), BROWSER).unwrap().1,
        BROWSER
    );

    let asked = query(&[(&name("esp-A1.local"), TYPE_A, 1)]);
    let (response, to) = ask(&asked, RESOLVER).unwrap();
    assert_eq!(to, RESOLVER);
    assert_eq!(response[..12], [0x12, 0x34, 0x84, 0, 0, 1, 0, 1, 0, 0, 0, 0]);
    assert!(response[12..].starts_with(&asked[12..]));
    assert!(
        response.ends_with(b"\0\x01\0\x01\0\0\0\x0a\0\x04\x0a\0\0\x07"),
        "no cache flush, and a 10 s life"
    );
}

#[test]
fn compressed_names_are_followed_and_loops_are_not() {
    let other = name("other.local");
    assert!(
        ask(&query(&[(&other, TYPE_A, 1), (b"\x06esp-A1\xC0\x12", TYPE_A, 1)]), BROWSER).is_some()
    );
    for looping in [&b"\xC0\x0C"[..], b"\x06esp-A1\xC0\x0C", b"\xC0\x0E", b"\xC0\x00"] {
        assert_eq!(ask(&query(&[(looping, ANY, 1)]), BROWSER), None);
    }
}

#[test]
fn a_fresh_known_answer_keeps_the_node_quiet() {
    let knowing = |host: &[u8; 6], ttl: u8| {
        let mut asked = query(&[(&name("_spore._tcp.local"), TYPE_PTR, 1)]);
        asked[7] = 1;
        asked.extend(
            [b"\xC0\x0C\0\x0C\0\x01\0\0\0", &[ttl, 0, 9, 6][..], host, b"\xC0\x0C"].concat(),
        );
        ask(&asked, BROWSER).is_none()
    };
    assert_eq!(
        [knowing(b"esp-A1", 60), knowing(b"esp-A1", 59), knowing(b"esp-B2", 120)],
        [true, false, false]
    );
}

#[test]
fn other_names_classes_and_responses_get_nothing() {
    for other in ["esp-A2.local", "esp-A1.local.lan", "esp-A1", "local", "_http._tcp.local"] {
        assert_eq!(ask(&query(&[(&name(other), ANY, 1)]), BROWSER), None, "{other}");
    }
    assert_eq!(ask(&query(&[(&name("esp-A1.local"), TYPE_A, 3)]), BROWSER), None);
    let (legacy_response, _) =
        ask(&query(&[(&name("esp-A1.local"), TYPE_A, 1)]), RESOLVER).unwrap();
    assert_eq!(ask(&legacy_response, BROWSER), None);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5353), cases: 2000, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_query_gets_a_well_formed_answer_or_none(
        damage in vec((0..80_usize, any::<u8>()), 0..4),
        cut in 0..160_usize,
        from in prop_oneof![Just(BROWSER), Just(RESOLVER)],
        room in 0..600_usize,
    ) {
        let mut asked = query(&[(&name("_spore._tcp.local"), ANY, 1), (b"\x06esp-A1\xC0\x18", TYPE_A, 1)]);
        for (at, byte) in damage {
            let at = at % asked.len();
            asked[at] = byte;
        }
        asked.truncate(cut);
        let mut out = vec![0; room];
        if let Some((length, to)) = answer(&asked, from, &NODE, &mut out) {
            prop_assert!(!records(&out[..length]).is_empty());
            prop_assert!(to == from || (to == GROUP && from == BROWSER));
        }
    }

    #[test]
    fn any_hostname_resolves_to_its_address(hostname in "[A-Za-z0-9_-]{1,63}", ip: [u8; 4]) {
        let advert = Advert { hostname: &hostname, ip: ip.into(), port: 80 };
        let mut out = [0; 512];
        let asked = query(&[(&name(&format!("{hostname}.local")), TYPE_A, 1)]);
        let (length, _) = answer(&asked, BROWSER, &advert, &mut out).unwrap();
        prop_assert_eq!(records(&out[..length]), [(TYPE_A, &ip[..])]);
        prop_assert!(announce(&advert, &mut out).is_some());
    }
}
