//! `docs/writing-a-service.md`, whose app is `examples/doorbell`.

#[path = "../../../examples/doorbell/src/doorbell.rs"]
mod doorbell;

use spore_app::{App, Device};
use spore_testkit::wait::wait_until;

use crate::harness::{Node, options};

#[test]
fn the_page_shows_exactly_the_code_that_is_compiled() {
    let page = include_str!("../../../docs/writing-a-service.md");
    let blocks = page.split("```rust\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let service = include_str!("../../../examples/doorbell/src/doorbell.rs");
    let main = include_str!("../../../examples/doorbell/src/main.rs");
    assert_eq!(blocks.collect::<Vec<_>>().join("\n"), [service, main].join("\n"));
}

#[test]
fn a_press_rings_every_bell_and_a_request_rings_one() {
    fn app(device: &mut Device) {
        let mut doorbell = doorbell::Doorbell::new(device.input(4), device.output(5));
        device.run(App::new().service(&mut doorbell));
    }
    let options = options();
    let [door, attic] = [(); 2].map(|()| Node::start(&options, app));
    attic.api.wait_for_members(2);
    attic.api.post("/api/config", "doorbell.buzz_ms=10000");
    let rings = || [&door, &attic].map(|node| node.api.get("/api/doorbell/status")["rings"].take());

    door.set_input(4, false);
    wait_until("both to ring", || rings() == [1, 1]);
    wait_until("the buzzer", || attic.output(5) == Some(true));
    door.api.post("/api/doorbell/ring", "");
    wait_until("one to ring", || rings() == [2, 1]);
    attic.api.post("/api/doorbell/ring", "everywhere=true");
    wait_until("both to ring again", || rings() == [3, 2]);
    attic.api.post("/api/entities", "name=bell&value=press");
    wait_until("the entity to count it", || {
        attic.api.get("/api/entities")["entities"][0]["value"] == 3
    });
    wait_until("silence", || door.output(5) == Some(false));
}
