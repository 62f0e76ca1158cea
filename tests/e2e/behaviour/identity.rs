//! Which node answers, and what it says of its list.

use serde_json::json;
use spore_protocol::api::header::NODE;
use spore_protocol::datagram::{BoardInfo, Body, Details, Native, Presence, Sender};
use spore_protocol::key::OperatorKey;
use spore_testkit::classic::{ClassicNode, ClassicOptions};

use crate::harness::{Board, Node, Peer, Request, wait_for, wait_until};

const OTHER_MAC: &str = "5C:CF:7F:01:02:03";

fn handshake() -> Request {
    Request::get("/ws")
        .header("Upgrade", "websocket")
        .header("Sec-WebSocket-Key", "dGhlIHNhbXBsZSBub25jZQ==")
}

fn mac_of(node: &Node) -> String {
    node.status()["mac"].as_str().unwrap().to_owned()
}

/// Makes `peer` a native member, with as many bytes of labels as a datagram takes.
fn introduce(peer: &Peer, chip_id: u32, mac: [u8; 6]) {
    let labels = [b"\x01n\xF0", format!("{:0240}", peer.port()).as_bytes()].concat();
    let http_port = peer.port();
    let details = Details { hostname: "guest", http_port, labels: &labels, ..Details::default() };
    let body = Body::Presence(Presence { details: Some(details), ..Presence::default() });
    let native = Native { sender: Sender { chip_id, session: http_port.into(), counter: 1 }, body };
    let board = BoardInfo { mac, http_port, peers: 0 };
    peer.send(native.write_from(Some(&board), None, &mut [0; 600]).unwrap());
}

pub fn every_reply_names_the_node(board: Board) {
    let node = board.start();
    let mac = mac_of(&node);
    assert_eq!(node.get("/api/network/status")["wifi"]["mac"], mac);
    assert_eq!(node.members()[0]["mac"], mac);
    let requests = ["/api/node/status", "/api/node/endpoints", "/", "/nowhere"].map(Request::get);
    for request in requests.into_iter().chain([handshake(), Request::bytes("/api/ota/stage", b"x")])
    {
        assert_eq!(node.send(&request).header(NODE), Some(&*mac), "{}", request.target);
    }
    assert_eq!(node.exchange(b"\x00\r\n\r\n").unwrap().header(NODE), Some(&*mac));

    // The longest head: a challenge for the longest origin.
    let origin = format!("http://{}", "o".repeat(153));
    node.post("/api/config", &format!("security.allowed_origins={origin}")).ok();
    node.lock(&OperatorKey::from_seed([1; 32]));
    let preflight = node.send(&Request::new("OPTIONS", "/api/config").header("Origin", &origin));
    assert!(preflight.header("Access-Control-Allow-Headers").unwrap().contains("spore-node"));
    let challenge = node.send(&Request::get("/api/config").header("Origin", &origin));
    challenge.refused(401);
    assert_eq!(challenge.header(NODE), Some(&*mac));
    let exposed = challenge.header("Access-Control-Expose-Headers");
    assert_eq!(exposed, Some("Spore-Node, WWW-Authenticate"));
    assert_eq!(challenge.header("Access-Control-Allow-Credentials"), Some("true"));
}

pub fn a_request_for_another_node_does_nothing(board: Board) {
    let node = board.start();
    let (mac, chip_id) = (mac_of(&node), node.status()["chipId"].as_u64().unwrap());
    let toggle = || Request::form("/api/relay", "state=toggle");
    for name in [mac.clone(), mac.to_lowercase(), chip_id.to_string()] {
        node.send(&toggle().header(NODE, &name)).ok();
    }
    let update = Request::bytes("/api/node/update", board.other_app().as_bytes());
    node.unchanged_by(|| {
        let wrapped = (chip_id + (1 << 32)).to_string();
        for name in [OTHER_MAC, &(chip_id + 1).to_string(), &wrapped, &mac[..14], "lamp", ""] {
            node.send(&toggle().header(NODE, name)).refused_naming(421, &[&mac]);
        }
        node.send(&toggle().header(NODE, OTHER_MAC).header(NODE, &mac)).refused(421);
        for request in [update, handshake(), Request::form("/api/node/restart", "")] {
            node.send(&request.header(NODE, OTHER_MAC)).refused(421);
        }
    });

    node.post("/api/config", "memory.low_memory_threshold_bytes=65536").ok();
    node.send(&toggle().header(NODE, OTHER_MAC)).refused(421);
    node.post("/api/config", "memory.low_memory_threshold_bytes=").ok();
    node.lock(&OperatorKey::from_seed([1; 32]));
    node.send(&toggle().header(NODE, OTHER_MAC)).refused(421);
}

pub fn peers_agree_on_a_complete_list(board: Board) {
    let [node, peer] = board.start_with_peer();
    let summary = wait_for("both lists to be complete", || {
        let [here, there] = [&node, &peer].map(|node| node.status()["cluster"].clone());
        (here == there && here["list"] == "complete").then_some(here)
    });
    assert_eq!((&summary["active"], &summary["udpPort"]), (&json!(2), &json!(4210)));
    let list = node.get("/api/cluster/members");
    assert_eq!((&list["list"], &list["udpPort"]), (&json!("complete"), &json!(4210)));
    assert_eq!(list["members"][1]["mac"], mac_of(&peer));
    assert_eq!(peer.members()[1]["mac"], mac_of(&node));
}

pub fn a_board_with_the_nodes_chip_id_is_a_member_unless_it_has_its_mac_too(board: Board) {
    let node = board.start();
    let chip_id = node.status()["chipId"].as_u64().unwrap() as u32;
    let own_mac = hex::decode(mac_of(&node).replace(':', "")).unwrap().try_into().unwrap();
    let (twin, copy) = (Peer::of(&node), Peer::of(&node));
    introduce(&twin, chip_id, [0x5C, 0xCF, 0x7F, 1, 2, 3]);
    assert_eq!(node.wait_for_member("guest")["mac"], OTHER_MAC);
    introduce(&copy, chip_id, own_mac);
    let clashes =
        wait_for("the clash", || node.get("/api/cluster/members").get("clashes").cloned());
    assert_eq!(clashes, json!([{"ip": "127.0.0.1", "port": copy.port()}]));
    assert_eq!(node.members().len(), 2);
}

pub fn two_classic_boards_with_one_chip_id_clash(board: Board) {
    let node = board.start();
    let start = |name: &str| {
        let (hostname, peers) = (Some(name.to_owned()), vec![node.address]);
        ClassicNode::start(ClassicOptions {
            hostname,
            peers,
            chip_id: Some(7),
            ..Default::default()
        })
    };
    let _boards = [start("first"), start("second")];
    let list = wait_for("the clash", || {
        Some(node.get("/api/cluster/members")).filter(|list| list.get("clashes").is_some())
    });
    assert_eq!(list["members"].as_array().unwrap().len(), 2);
    assert_ne!(list["members"][1]["port"], list["clashes"][0]["port"]);
}

pub fn members_whose_details_are_lacking_are_marked_and_counted(board: Board) {
    let node = board.start();
    node.post("/api/config", "thresholds.node_active_threshold_ms=60000").ok();
    Peer::of(&node).announce("never-polled");
    assert_eq!(node.wait_for_member("never-polled")["incomplete"], true);

    // Enough to overflow the room for details, and too few to fill the list.
    let count = board.max_members() as u32 * 7 / 8;
    for chip_id in 1..=count {
        let peer = Peer::of(&node);
        introduce(&peer, chip_id, [2, 0, 0, 0, 0, chip_id as u8]);
        Peer::of(&node).discover();
    }
    wait_until("all are listed", || node.members().len() == count as usize + 2);
    let mut marked = 0;
    for member in node.members().iter().filter(|member| member["hostname"] == "guest") {
        let is_marked = member["incomplete"] == true;
        let labels = json!({"n": format!("{:0240}", member["port"].as_u64().unwrap())});
        assert_eq!(member["labels"], if is_marked { json!({}) } else { labels });
        assert!(member["resources"]["chipId"].as_u64() > Some(0));
        marked += u64::from(is_marked);
    }
    assert!(marked > 0);
    assert_eq!(node.drops("details"), marked);
}

pub fn a_status_has_room_for_the_longest_labels(board: Board) {
    let node = board.start();
    // Quotes double in length on their way out.
    let label = |name: &str| json!({"labels": {name: "\"".repeat(30)}});
    let names = ["a", "b", "c", "d", "e", "f", "g", "h"];
    let saved = names.map(|name| node.send(&Request::json("/api/config", &label(name))).status);
    assert_eq!(saved[..4], [200; 4]);
    node.post("/api/config", &format!("network.hostname={}", "h".repeat(32))).ok();
    node.lock(&OperatorKey::from_seed([1; 32]));
    assert_eq!(node.status()["labels"]["d"], "\"".repeat(30));
}
