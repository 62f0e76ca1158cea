//! Reading settings, and giving each node its own back.

use serde_json::{Value, json};
use spore_testkit::cluster::{Cluster, OUTAGE, Spec};
use spore_testkit::spore::Spore;

use crate::support::{run, setting, user};

fn backed_up() -> (Cluster, Spore, Value) {
    let room = |name, room| Spec::native(name).label("room", room);
    let cluster = Cluster::start([room("hub", "hall"), room("a", "attic"), room("b", "cellar")]);
    let spore = user(cluster[0].address());
    let backup = run(&spore, "config export --all --json").ok().json();
    spore.write("backup.json", backup.to_string());
    (cluster, spore, backup)
}

#[test]
fn each_board_gets_its_own_settings_back_wherever_it_is_and_whatever_it_is_called() {
    let (mut cluster, spore, _) = backed_up();
    run(
        &spore,
        "config set labels.room=lost labels.extra=1 wifi.retry_delay_ms=750 --host a --host b",
    )
    .ok();
    cluster[1].rename("b");
    cluster[2].rename("a");
    cluster.trade(1, 2, OUTAGE);
    cluster.add(Spec::native("new").label("room", "shed"));
    cluster.settle();
    let stored = |index: usize, key| setting(&cluster[index], key);

    let plan = run(&spore, "config import backup.json --all --dry-run").ok();
    plan.prints(r#""lost" -> "attic""#).prints(r#""750" -> "500""#).prints("nothing to change");
    assert_eq!(stored(1, "labels.room"), "lost");

    run(&spore, "config import backup.json --all").ok().says("is not in the backup");
    assert_eq!(
        [0, 1, 2, 3].map(|it| stored(it, "labels.room")),
        ["hall", "attic", "cellar", "shed"]
    );
    assert_eq!([1, 2].map(|it| stored(it, "network.hostname")), ["a", "b"]);
    assert_eq!(stored(1, "labels.extra"), "");
    let again = run(&spore, "config import backup.json --all --dry-run --json").ok().json();
    let changes = again["results"].as_array().unwrap().iter().map(|it| &it["data"]["changes"]);
    assert_eq!(Vec::from_iter(changes), [&json!([]); 4]);
}

#[test]
fn a_backup_without_ids_goes_by_names_and_never_guesses() {
    let (mut cluster, spore, mut backup) = backed_up();
    for result in backup["results"].as_array_mut().unwrap() {
        result.as_object_mut().unwrap().retain(|field, _| field != "chipId" && field != "mac");
    }
    spore.write("backup.json", backup.to_string());
    run(&spore, "config set labels.room=lost --all").ok();
    cluster[2].rename("a");
    cluster.settle();
    run(&spore, "config import backup.json --all").exits(1).says("is not unique");
    let rooms = [0, 1, 2].map(|index| setting(&cluster[index], "labels.room"));
    assert_eq!(rooms, ["hall", "lost", "lost"]);
}

#[test]
fn one_setting_is_given_as_it_is_in_use() {
    let spore = Spore::new(env!("CARGO_BIN_EXE_spore"));
    let _sim = spore.sim(&["--nodes", "1"]);
    let result =
        |key| run(&spore, &format!("config get {key} --json")).ok().json()["results"][0].take();
    let delay = result("wifi.retry_delay_ms");
    assert_eq!(
        (&delay["value"], &delay["data"]["wifi"]["retry_delay_ms"]),
        (&json!(500), &json!(500))
    );
    let name = result("network.hostname");
    assert!(
        name["value"] == name["hostname"] && name["value"].as_str().unwrap().starts_with("esp-")
    );
    assert_eq!(run(&spore, "config get network.hostname").ok().stdout.trim_end(), name["hostname"]);
}

#[test]
fn a_backup_of_the_only_node_is_not_given_to_later_ones() {
    let mut cluster = Cluster::start([Spec::native("hub").label("room", "hall")]);
    let spore = user(cluster[0].address());
    spore.write("backup.json", run(&spore, "config export --all --json").ok().stdout);
    cluster.add(Spec::native("new"));
    cluster.settle();
    run(&spore, "config import backup.json --all").ok();
    assert_eq!(setting(&cluster[1], "labels.room"), "");
}
