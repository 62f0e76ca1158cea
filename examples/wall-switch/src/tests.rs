use spore_app::{App, Device};
use spore_services::Relay;
use spore_testkit::cluster::{Board, Cluster, Spec};
use spore_testkit::wait::wait_until;

const PINS: [u8; 2] = [4, 5];
const RELAY: u8 = 12;
const SWITCH: usize = 0;
const LAMP: usize = 1;
const FAN: usize = 2;

fn relay(device: &mut Device) {
    let mut relay = Relay::new(device.output(RELAY));
    device.run(App::new().service(&mut relay));
}

fn house(settings: &[(&str, &str)]) -> Cluster {
    let cluster = Cluster::start([
        Spec::native("switch").app(super::app),
        Spec::native("lamp").label("room", "hall").app(relay),
        Spec::native("fan").label("room", "hall").app(relay),
    ]);
    cluster[SWITCH].post("/api/config", settings).unwrap();
    cluster
}

/// Moves a button, counted from 1, and waits until its entity shows that.
fn hold(switch: &Board, button: usize, is_down: bool) {
    switch.native().running().set_input(PINS[button - 1], !is_down);
    wait_until("the button's entity", || {
        switch.get("/api/entities").unwrap()["entities"][button - 1]["value"] == is_down
    });
}

fn press(switch: &Board, button: usize) {
    hold(switch, button, true);
    hold(switch, button, false);
}

fn wait_for_log(board: &Board, line: &str) {
    wait_until(line, || board.get("/api/node/logs").unwrap().to_string().contains(line));
}

#[track_caller]
fn wait_for_lamp_and_fan(cluster: &Cluster, expected: [bool; 2]) {
    let relays = || [LAMP, FAN].map(|index| cluster[index].native().running().output(RELAY));
    wait_until(&format!("the lamp and the fan to be {expected:?}"), || {
        relays() == expected.map(Some)
    });
}

#[test]
fn short_double_and_long_presses_each_drive_their_own_nodes() {
    let cluster = house(&[
        ("button1.short", "lamp set relay toggle"),
        ("button2.short", "lamp set relay off"),
        ("button2.double", "fan set relay on"),
        ("buttons.double_ms", "2000"),
    ]);
    let switch = &cluster[SWITCH];
    for is_on in [true, false, true] {
        press(switch, 1);
        wait_for_lamp_and_fan(&cluster, [is_on, false]);
    }
    press(switch, 2);
    press(switch, 2);
    wait_for_lamp_and_fan(&cluster, [true, true]);

    switch.post("/api/config", &[("button1.long", "room=hall set relay off")]).unwrap();
    hold(switch, 1, true);
    wait_for_lamp_and_fan(&cluster, [false, false]);
}

#[test]
fn a_latching_switch_is_followed_by_everyone() {
    let on = r#"* fire api/relay {"state":"on"}"#;
    let cluster = house(&[("button1.down", on), ("button1.up", "* fire api/relay off")]);
    for is_down in [true, false] {
        hold(&cluster[SWITCH], 1, is_down);
        wait_for_lamp_and_fan(&cluster, [is_down; 2]);
    }
}

#[test]
fn it_drives_a_classic_node() {
    let cluster = Cluster::start([Spec::native("switch").app(super::app), Spec::classic("plug")]);
    cluster[SWITCH]
        .post("/api/config", &[("button1.short", "plug fire api/relay toggle")])
        .unwrap();
    press(&cluster[SWITCH], 1);
    let event = ("api/relay".to_owned(), "toggle".to_owned());
    wait_until("the event", || cluster[1].classic().events().contains(&event));
}

#[test]
fn a_mistake_is_refused_or_logged() {
    let cluster =
        house(&[("button1.short", "lmap set relay on"), ("button2.up", ". set relay on")]);
    let switch = &cluster[SWITCH];
    let refusal = |key, value| switch.post("/api/config", &[(key, value)]).unwrap_err().to_string();
    assert!(refusal("button1.long", "lamp relay on").contains("'WHERE set ENTITY VALUE'"));
    assert!(refusal("button3.long", "lamp set relay on").contains("is not a setting"));
    for (button, line) in
        [(1, "button1.short: no active member has the address lmap"), (2, "no such entity")]
    {
        press(switch, button);
        wait_for_log(switch, line);
    }
    switch.post("/api/config", &[("button1.short", "lamp set realy on")]).unwrap();
    press(switch, 1);
    wait_for_log(&cluster[LAMP], "entity/set realy: no such entity; this node has: relay");
}
