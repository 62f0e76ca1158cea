use super::*;
use crate::bundle::Identity;
use crate::bytes::{Sink, unhex};
use crate::json::Value;
use crate::key::{KeyChange, Lock, OperatorKey};

const SENDER: Sender = Sender { chip_id: 0x00C0_FFEE, session: 0x1234_5678, counter: 9 };

fn lock(seed: u8) -> Lock {
    OperatorKey::from_seed([seed; 32]).lock()
}

/// One of each native datagram.
fn samples(lock: Option<&Lock>) -> Vec<Vec<u8>> {
    let mut profile = [0; 128];
    let mut profile = Sink::new(&mut profile);
    let firmware = Some(Identity { app: "base", version: "1.0", board: "d1_mini", id: [7; 8] });
    Profile { api_tag: 5, cpu_mhz: 80, flash_size: 1 << 22, sdk_version: "3.0.6", firmware }
        .write(&mut profile);
    let details = Details {
        hostname: "attic",
        http_port: 80,
        profile: profile.written(),
        labels: b"\x04role\x04lamp",
        recent_event: (3, 250),
    };
    let presence = Presence {
        uptime: 1 << 33,
        last_event: 4,
        wants_answer: true,
        echo: Some(Echo { session: 1, asked_at: 2, address: [10, 0, 0, 3].into() }),
        details: Some(details),
        ..Presence::default()
    };
    let event = Envelope::read(Value::parse(br#"{"event":"a","data":"b"}"#).unwrap(), "data");
    let bodies = [
        Body::Presence(presence),
        Body::Resend { session: 1, from: 3 },
        Body::Event { number: 3, is_oldest: true, event: event.unwrap(), later: &[] },
    ];
    let mut all = Vec::new();
    for native in bodies.map(|body| Native { sender: SENDER, body }) {
        let bytes = native.write(lock, &mut [0; 512]).unwrap().to_vec();
        assert!(matches!(Datagram::parse(&bytes), Some(Datagram::Native(n, _)) if n == native));
        all.push(bytes);
    }
    let plain = write_event("a", "{\"b\":1}", &mut [0; 64]).unwrap().to_vec();
    all.push(SENDER.tag(&plain, 4, lock, &mut [0; 512]).unwrap().to_vec());
    all
}

fn is_sealed_by(bytes: &[u8], lock: &Lock) -> bool {
    matches!(Datagram::parse(bytes), Some(Datagram::Native(_, seal)) if seal.is_by(lock))
}

#[test]
fn version_1_is_frozen() {
    let frozen = include_str!("../../tests/samples/datagrams-1.hex").lines();
    let frozen = frozen.map(|line| unhex(line.as_bytes(), &mut [0; 512]).unwrap().to_vec());
    assert_eq!(samples(Some(&lock(1))), frozen.collect::<Vec<_>>());
}

#[test]
fn board_info_follows_a_presence_and_is_frozen() {
    let board = BoardInfo { mac: [0x5C, 0xCF, 0x7F, 1, 2, 3], http_port: 8080, peers: 3 };
    let presence = Presence { peers: 2, ..Presence::default() };
    let native = Native { sender: SENDER, body: Body::Presence(presence) };
    let frozen = include_str!("../../tests/samples/presence-board-1.hex").trim();
    let frozen = unhex(frozen.as_bytes(), &mut [0; 64]).unwrap().to_vec();
    assert_eq!(native.write_from(Some(&board), None, &mut [0; 64]).unwrap(), frozen);

    let sealed = native.write_from(Some(&board), Some(&lock(1)), &mut [0; 64]).unwrap().to_vec();
    assert!(is_sealed_by(&sealed, &lock(1)));
    for bytes in [frozen, sealed] {
        assert_eq!(BoardInfo::of(&bytes), Some(board));
        assert!(matches!(Datagram::parse(&bytes), Some(Datagram::Native(n, _)) if n == native));
    }
    for older in samples(None) {
        assert_eq!(BoardInfo::of(&[&older[..], &[7; 12]].concat()), None);
    }
}

#[test]
fn an_addressed_event_is_frozen() {
    let name = join_address("api/relay", "room=hall", &mut [0; _]).unwrap().to_owned();
    let plain = write_event(&name, "toggle", &mut [0; 128]).unwrap().to_vec();
    let Some(Datagram::Event(event)) = Datagram::parse(&plain) else { panic!("it is no event") };
    let body = Body::Event { number: 3, is_oldest: false, event, later: &[] };
    let frozen = include_str!("../../tests/samples/addressed-event-1.hex").trim();
    let frozen = unhex(frozen.as_bytes(), &mut [0; 128]).unwrap().to_vec();
    assert_eq!(Native { sender: SENDER, body }.write(None, &mut [0; 128]).unwrap(), frozen);
    assert!(event.has_address());
    assert_eq!(split_address(&name), Some(("api/relay", &b"room=hall"[..])));
}

#[test]
fn a_seal_covers_every_byte() {
    let ours = lock(1);
    for sealed in samples(Some(&ours)) {
        assert!(is_sealed_by(&sealed, &ours) && !is_sealed_by(&sealed, &lock(2)));
        for at in 0..sealed.len() {
            let mut forged = sealed.clone();
            forged[at] ^= 1;
            assert!(!is_sealed_by(&forged, &ours), "byte {at}");
        }
    }
    assert!(!samples(None).iter().any(|open| is_sealed_by(open, &ours)));
}

#[test]
fn a_rotating_node_talks_with_both_sides() {
    let [old, new] = [[1; 32], [2; 32]].map(OperatorKey::from_seed);
    let rotated = KeyChange::outcome(&KeyChange::rotate(&old, &new), Some(old.lock()), 0);
    let rotating = rotated.unwrap().0.unwrap();
    for side in [old.lock(), new.lock()] {
        assert!(samples(Some(&rotating)).iter().all(|bytes| is_sealed_by(bytes, &side)));
        assert!(samples(Some(&side)).iter().all(|bytes| is_sealed_by(bytes, &rotating)));
    }
}

#[test]
fn classic_forms() {
    assert!(matches!(Datagram::parse(b"CLUSTER_DISCOVERY\n"), Some(Datagram::Discovery)));
    for named in ["RESPONSE:esp_1\0", "HEARTBEAT:esp_1", "NODE_INFO:esp_1:{\"a\":1}"] {
        let text = format!("CLUSTER_{named}");
        let parsed = Datagram::parse(text.as_bytes());
        assert!(matches!(parsed, Some(Datagram::Named { hostname: "esp_1" })), "{named}");
    }
    for data in [r#"{"b":1}"#, r#""{\"b\":1}""#] {
        let text = format!(r#"CLUSTER_EVENT:{{"event":"a","data":{data}}}"#);
        let Some(Datagram::Event(event)) = Datagram::parse(text.as_bytes()) else { panic!() };
        assert_eq!(event.data.flatten(&mut [0; 16]), Some(r#"{"b":1}"#));
    }
    for bad in ["CLUSTER_RESPONSE:", "CLUSTER_RESPONSE:a\x1b", "CLUSTER_EVENT:{}", "SPORE_1"] {
        assert!(Datagram::parse(bad.as_bytes()).is_none(), "{bad}");
    }
}

#[test]
fn later_generations_and_their_renamed_prefixes() {
    for (text, form) in [
        ("CLUSTER_HEARTBEAT:shed\n", Form::Heartbeat),
        ("cluster/heartbeat:shed", Form::Heartbeat),
        (r#"CLUSTER_NODE_INFO:shed:{"labels":{"spore":"1"}}"#, Form::Info),
        (r#"NODE_UPDATE:shed:{"uptime":1,"labels":{"cut"#, Form::Update),
        (r#"NODE_UPDATE:asker:{"hostname":"shed"}"#, Form::Update),
        (r#"node/update:shed:{"hostname":""}"#, Form::Update),
    ] {
        let parsed = Datagram::parse(text.as_bytes());
        assert!(matches!(parsed, Some(Datagram::Named { hostname: "shed" })), "{text}");
        assert_eq!(Form::of(text.as_bytes()), Some(form), "{text}");
    }
    let event = Datagram::parse(br#"cluster/event:{"event":"a","data":"b"}"#);
    assert!(matches!(event, Some(Datagram::Event(event)) if event.name.is("a")));
}

#[test]
fn a_report_keeps_the_labels_that_fit_a_classic_buffer() {
    let profile =
        Profile { api_tag: 0, cpu_mhz: 80, flash_size: 1, sdk_version: "3.0.6", firmware: None };
    for report in [
        Report::Info { free_heap: 1, chip_id: 2, profile },
        Report::Update { ip: [10, 0, 0, 3].into(), uptime: u64::MAX },
    ] {
        let mut outcomes = std::collections::BTreeSet::new();
        // Quotes double in length, and the hostname moves the end by one byte.
        for (quotes, hostname) in (0..240).flat_map(|count| [(count, "a"), (count, "ab")]) {
            let labels = [b"\x01q", &[quotes][..], &vec![b'"'; quotes.into()], b"\x01z\x011"];
            let mut out = [0; CLASSIC_LIMIT];
            let bytes = report.write(hostname, &labels.concat(), &mut out).unwrap();
            assert_eq!(Form::of(bytes), Some(Form::Imitation));
            let json = bytes.splitn(3, |byte| *byte == b':').last().unwrap();
            let labels = Value::parse(json).unwrap().get("labels").unwrap();
            outcomes.insert(["q", "z"].map(|name| labels.get(name).is_some()));
        }
        assert_eq!(Vec::from_iter(outcomes), [[false, true], [true, false], [true, true]]);
    }
}
