use serde_json::json;
use spore_cli::sim;
use spore_node::App;
use spore_services::NeoPattern;
use spore_testkit::wait::wait_until;

use crate::harness::{Node, node, options};

fn pixels(node: &Node) -> Vec<[u8; 3]> {
    node.pixels(2).iter().map(|pixel| [pixel.r, pixel.g, pixel.b]).collect()
}

#[test]
fn every_pattern_moves_and_a_colour_stops_it() {
    let node = node();
    assert_eq!(pixels(&node), [[0; 3]; 16]);
    let listed = node.api.get("/api/neopattern/patterns");
    let mut moving: Vec<_> = listed["patterns"].as_array().unwrap().iter().collect();
    moving.retain(|name| !["off", "none", "solid"].iter().any(|still| name == still));
    assert_eq!(moving.len(), 9);
    for pattern in moving.iter().map(|name| name.as_str().unwrap()) {
        let reply = node.api.post("/api/neopattern", &format!("pattern={pattern}"));
        assert_eq!(reply["pattern"], pattern);
        let first = pixels(&node);
        wait_until(pattern, || pixels(&node) != first);
    }
    let mut events = node.api.events();
    events.fire("api/neopattern/color", json!({ "color": "#FF8000", "brightness": 128 }));
    wait_until("the task to rest", || node.api.task("neopattern")["running"] == false);
    assert_eq!(pixels(&node), [[128, 64, 0]; 16]);
    let status = json!({
        "pattern": "solid", "color": "#FF8000", "brightness": 128, "pixels": 16,
        "color2": "#000000", "total_steps": 128, "direction": "forward",
    });
    assert_eq!(node.api.get("/api/neopattern/status"), status);
}

#[test]
fn a_broadcast_reaches_a_peers_strip() {
    let options = options();
    let sender = Node::start(&options, sim::app);
    let long = Node::start(&options, |device| {
        let mut strip = NeoPattern::new(device.strip(2)).with_pixels::<60>();
        device.run(App::new().service(&mut strip));
    });
    long.api.wait_for_members(2);
    let data = json!({ "pattern": "solid", "color": 255, "brightness": 999 });
    let mut events = sender.api.events();
    events.fire("cluster/broadcast", json!({ "event": "api/neopattern", "data": data }));
    wait_until("blue", || pixels(&long) == [[0, 0, 255]; 60]);
    assert_eq!(pixels(&sender), [[0; 3]; 16]);
}

#[test]
fn a_stream_of_colours_is_reported_sparingly_and_to_its_end() {
    let node = node();
    let (mut watcher, began) = (node.api.events(), std::time::Instant::now());
    for color in 1..=100 {
        node.api.post("/api/neopattern", &format!("pattern=solid&color={color}"));
    }
    let reports =
        1 + (0..100).take_while(|_| watcher.next("neopattern/state")["color"] != "#000064").count();
    assert!(reports as u128 <= 2 + began.elapsed().as_millis() / 250, "{reports} reports");
}

#[test]
fn a_bad_command_changes_nothing() {
    let node = node();
    let before = node.api.get("/api/neopattern/status");
    let (code, refusal) = node.api.call("POST", "/api/neopattern", "pattern=fire&color=red");
    assert_eq!(code, 400);
    assert!(refusal["error"].as_str().unwrap().contains("#RRGGBB"));
    assert_eq!(node.api.call("POST", "/api/neopattern", "pattern=disco").0, 400);
    let mut events = node.api.events();
    events.fire("api/neopattern", json!({ "pattern": "disco", "brightness": 1 }));
    node.api.wait_for_log("unknown pattern");
    assert_eq!(node.api.get("/api/neopattern/status"), before);
}

#[test]
fn a_classic_request_is_drawn_here_and_on_the_peers() {
    let options = options();
    let nodes = [(); 2].map(|()| Node::start(&options, sim::app));
    nodes.iter().for_each(|node| node.api.wait_for_members(2));
    let form = "pattern=theater_chase&color=0xFF0000&color2=%230000FF&brightness=255\
                &total_steps=32&direction=reverse&interval=70&broadcast=true";
    assert_eq!(nodes[0].api.post("/api/neopattern", form)["total_steps"], 32);
    let mut first = [[0, 0, 255]; 16];
    first.iter_mut().step_by(3).for_each(|pixel| *pixel = [255, 0, 0]);
    for node in &nodes {
        wait_until("the chase", || pixels(node) == first);
        assert_eq!(node.api.task("neopattern")["interval"], 70);
        assert_eq!(node.api.get("/api/neopattern/status")["direction"], "reverse");
    }
    let off = json!({ "pattern": "none", "interval": "50", "broadcast": true });
    nodes[1].api.events().fire("api/neopattern", off);
    for node in &nodes {
        wait_until("darkness", || pixels(node) == [[0; 3]; 16]);
        assert_eq!(node.api.get("/api/neopattern/status")["pattern"], "off");
    }
}

#[test]
fn a_peers_command_is_not_broadcast_again() {
    let options = options();
    let [sender, peer] = [(); 2].map(|()| Node::start(&options, sim::app));
    [&sender, &peer].iter().for_each(|node| node.api.wait_for_members(2));
    let mut events = sender.api.events();
    let data = json!({ "brightness": 7, "broadcast": true });
    events.fire("cluster/broadcast", json!({ "event": "api/neopattern", "data": data }));
    wait_until("the peer", || peer.api.get("/api/neopattern/status")["brightness"] == 7);
    // A node's events arrive in order, so an echo would come before this.
    peer.api.post("/api/cluster/event", "event=after&payload=1");
    events.next("after");
    assert_eq!(sender.api.get("/api/neopattern/status")["brightness"], 64);
}
