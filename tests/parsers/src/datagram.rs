//! Cluster datagrams.

use std::sync::LazyLock;

use spore_protocol::bytes::unhex;
use spore_protocol::datagram::{Body, Datagram, write_response};
use spore_protocol::key::OperatorKey;

static UNUSED_KEY: LazyLock<OperatorKey> = LazyLock::new(|| OperatorKey::from_seed([9; 32]));

/// What is read can be written again, and a stranger's seal is never taken for ours.
pub fn check(input: &[u8]) {
    let mut out = vec![0; 2 * input.len() + 64];
    match Datagram::parse(input) {
        Some(Datagram::Named { hostname }) => {
            assert!(hostname.len() <= 32 && !hostname.contains(|c: char| c.is_ascii_control()));
            let again = Datagram::parse(write_response(hostname, &mut out).unwrap());
            assert!(matches!(again, Some(Datagram::Named { hostname: same }) if same == hostname));
        }
        Some(Datagram::Event(event)) => assert!(event.name.text(&mut out).is_some()),
        Some(Datagram::Native(native, seal)) => {
            assert!(!seal.is_by(&UNUSED_KEY.lock()));
            let again = Datagram::parse(native.write(None, &mut out).unwrap());
            assert!(matches!(again, Some(Datagram::Native(same, _)) if same == native));
            if let Body::Event { event, .. } = native.body {
                assert!(event.data.flatten(&mut out).is_some());
                let name = event.name.text(&mut out);
                assert!(!event.has_address() || name.is_some_and(|name| name.contains('\n')));
            }
        }
        _ => {}
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let native = include_str!("../../../protocol/tests/samples/datagrams-1.hex").lines();
    let native =
        native.chain(include_str!("../../../protocol/tests/samples/addressed-event-1.hex").lines());
    let native = native.map(|line| unhex(line.as_bytes(), &mut [0; 512]).unwrap().to_vec());
    let classic = [
        "CLUSTER_DISCOVERY",
        "CLUSTER_RESPONSE:esp_123456",
        r#"CLUSTER_NODE_INFO:esp_123456:{"labels":{"app":"base"}}"#,
        r#"NODE_UPDATE:esp_123456:{"hostname":"esp_123456","uptime":1,"spore":true}"#,
        "cluster/heartbeat:esp_123456",
        r#"CLUSTER_EVENT:{"event":"a\nesp-020000000001"}"#,
        r#"CLUSTER_EVENT:{"event":"api/relay","data":"{\"state\":\"on\",\"_origin\":1}"}"#,
    ];
    native.chain(classic.map(Vec::from)).collect()
}
