//! `spore events send --to`.

use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::wait::wait_until;

use crate::support::{column, run, user};

#[test]
fn only_the_nodes_with_the_address_fire_it_be_they_native_or_classic() {
    let cluster = Cluster::start([
        Spec::native("switch"),
        Spec::native("lamp").label("room", "hall"),
        Spec::classic("plug").label("room", "hall"),
        Spec::classic("pump"),
    ]);
    let spore = user(cluster[0].address());
    wait_until("the classic node's labels", || {
        cluster[0].get("/api/cluster/members").unwrap().to_string().matches("hall").count() == 2
    });
    let watch = spore.spawn(&["events", "watch", "tick", "--count", "3", "--host", "lamp"]);
    watch.wait_for_stderr("Watching");

    run(&spore, "events send tick first --to LAMP").ok().prints("lamp").prints("do not confirm");
    let sent = run(&spore, "events send tick second --to room=hall --json").ok().says("only once");
    assert_eq!(column(&sent.json()["addressed"], "hostname"), ["lamp", "plug"]);
    assert_eq!(column(&sent.json()["mayHaveMissed"], "hostname"), ["plug"]);
    run(&spore, &format!("events send tick third --to {}", cluster[3].chip_id())).ok();
    run(&spore, "events send tick last --cluster").ok();

    watch.finish().ok().prints("first").prints("second").prints("last");
    for (index, own) in [(2, "second"), (3, "third")] {
        let ticks = || {
            let events = cluster[index].classic().events().into_iter();
            Vec::from_iter(events.filter(|it| it.0.contains("tick")).map(|it| it.1))
        };
        wait_until("the broadcast", || ticks().last().is_some_and(|last| last == "last"));
        assert_eq!(ticks(), [own, "last"]);
    }
}

#[test]
fn nothing_is_sent_to_an_unknown_address_or_through_a_classic_node() {
    let cluster = Cluster::start([Spec::native("lamp"), Spec::classic("plug")]);
    let spore = user(cluster[0].address());
    run(&spore, "events send tick --to lmap").exits(1).says("no member has the address lmap");
    for flags in ["--to lamp.local", "--to lamp --all", "--to lamp --cluster"] {
        run(&spore, &format!("events send tick {flags}")).exits(2);
    }
    let through_the_plug = format!("events send tick --to lamp --node {}", cluster[1].address());
    run(&spore, &through_the_plug).exits(1).says("cannot address an event");
    assert!(cluster[1].classic().events().iter().all(|(name, _)| name != "tick"));
}
