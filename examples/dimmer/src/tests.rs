use serde_json::json;
use spore_testkit::cluster::{Cluster, Spec};

#[test]
fn the_duty_follows_the_lamp_which_keeps_its_brightness_while_off() {
    let cluster = Cluster::start([Spec::native("lamp").app(super::app)]);
    let node = &cluster[0];
    let percent = || (node.native().running().duty(super::GATE).unwrap() * 100.0).round();
    assert_eq!(node.get("/api/entities").unwrap()["entities"][0]["value"]["on"], false);
    assert_eq!(percent(), 0.0);
    for (value, on, brightness, duty) in [
        ("on", true, 255, 100.0),
        ("128", true, 128, 25.0),
        ("off", false, 128, 0.0),
        ("toggle", true, 128, 25.0),
    ] {
        let reply = node.post("/api/entities", &[("name", "lamp"), ("value", value)]).unwrap();
        assert_eq!(reply["entity"]["value"], json!({"on": on, "brightness": brightness}));
        assert_eq!(percent(), duty, "{value}");
    }
}
