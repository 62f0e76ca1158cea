//! What one version really wrote, opened by the other.

use serde_json::Value;
use spore_host::{Device, Options};
use spore_node::{App, Context, Description, Service, Setting};
use spore_testkit::classic::{ClassicNode, ClassicOptions, arduino_image};
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::user::{both, bundle, data, run, run_on, sim};

/// The flag that keeps the flash of nodes in a folder that both versions can reach.
fn flash_folder(spore: &Spore, name: &str) -> String {
    format!("--dir {}", spore.folder().join(name).display())
}

/// Only today's version may have fields that the other lacks.
#[track_caller]
fn assert_same(released: &Value, current: &Value, path: &str) {
    match released.as_object() {
        Some(fields) => {
            for (name, field) in fields {
                assert_same(field, &current[name], &format!("{path}.{name}"));
            }
        }
        None => assert_eq!(released, current, "at {path}"),
    }
}

/// Returns what the node said of itself under `writer`, and then under `reader`.
fn hand_over_a_node(writer: &Spore, reader: &Spore) -> (Value, Value) {
    let flags = format!("--nodes 1 {}", flash_folder(writer, "lab"));
    let state = |spore, node| {
        let status = data(spore, node, "node status");
        let slots = data(spore, node, "ota status");
        serde_json::json!({
            "identity": [status["hostname"], status["chipId"], status["labels"]],
            "lock": status["lock"],
            "config": run_on(spore, node, "config export").ok().json(),
            "relay": data(spore, node, "node call GET /api/relay/status"),
            "running": [slots["running"]["slot"], slots["running"]["firmware"]["id"]],
            "idle": slots["idle"],
        })
    };

    let first = sim(writer, &flags);
    let node = first.nodes[0];
    run(writer, "key new").ok();
    run_on(writer, node, "key install").ok();
    run_on(writer, node, "key rotate").ok();
    let settings = "network.hostname=lamp labels.room=attic labels.version=mine relay.power_on=last \
                    cluster.heartbeat_interval_ms=4000 security.allowed_origins=http://localhost";
    run_on(writer, node, &format!("config set {settings}")).ok();
    run_on(writer, node, &format!("ota all --soak 100ms --image {}", bundle(writer, "2.0.0"))).ok();
    run_on(writer, node, "node call POST /api/relay state=on").ok();
    wait_until("the relay's state to be saved", || {
        state(writer, node)["config"]["relay"]["last"] == "on"
    });
    let written = state(writer, node);
    let boots = data(writer, node, "node status")["health"]["bootCount"].as_u64().unwrap();
    assert_eq!([&written["identity"][0], &written["idle"]["state"]], ["lamp", "previous"]);
    assert_eq!(written["lock"]["locked"], true);
    first.process.interrupt().ok();

    let second = sim(reader, &flags);
    let node = second.nodes[0];
    let read = state(reader, node);
    assert_eq!(data(reader, node, "node status")["health"]["bootCount"], boots + 1);
    run_on(reader, node, "ota rollback").ok();
    assert_eq!(data(reader, node, "node status")["firmware"]["version"], "1.0.0");
    (written, read)
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn a_released_nodes_flash_opens_whole() {
    let (released, current) = both();
    let (written, read) = hand_over_a_node(&released, &current);
    assert_same(&written, &read, "");
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn todays_flash_opens_whole_after_a_return_to_the_release() {
    let (released, current) = both();
    let (written, read) = hand_over_a_node(&current, &released);
    assert_same(&read, &written, "");
}

const TOKEN: Setting = Setting::secret("oven.token", 16);
static OVEN: Description = Description::new("oven").settings(&[
    Setting::signed("oven.offset", -40, 40, 0),
    Setting::decimal("oven.gain", -1.0, 1.0, 0.0),
    TOKEN,
]);

/// Passes on the secret that it starts with.
struct Oven(std::sync::mpsc::Sender<String>);

impl Service for Oven {
    fn describe(&self) -> &'static Description {
        &OVEN
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.0.send(cx.text(&TOKEN).to_owned()).unwrap();
    }
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn the_release_keeps_settings_of_new_kinds_and_does_not_show_them() {
    let (released, current) = both();
    let mut options = Options::new("oven", "1.0.0");
    options.flash = Some(released.write("lab/node-1.flash", ""));
    std::fs::remove_file(options.flash.as_ref().unwrap()).unwrap();
    let (sender, tokens) = std::sync::mpsc::channel();
    let start_oven = || {
        let sender = sender.clone();
        let app = move |it: &mut Device| it.run(App::new().service(&mut Oven(sender.clone())));
        spore_host::spawn(&options, app).unwrap()
    };

    let oven = start_oven();
    let settings = "oven.offset=-7 oven.gain=-0.25 oven.token=hunter2 labels.room=attic";
    run_on(&current, oven.address().into(), &format!("config set {settings}")).ok();
    drop(oven);

    let older = sim(&released, &format!("--nodes 1 {}", flash_folder(&released, "lab")));
    run_on(&released, older.nodes[0], "config set labels.floor=2").ok();
    let export = run_on(&released, older.nodes[0], "config export").ok().prints("attic").stdout;
    assert!(!export.contains("oven") && !export.contains("hunter2"), "{export}");
    older.process.interrupt().ok();

    let oven = start_oven();
    let config = run_on(&current, oven.address().into(), "config export").ok().json();
    assert_eq!(config["oven"], serde_json::json!({"offset": -7, "gain": -0.25}));
    assert_eq!(config["labels"]["floor"], "2");
    assert_eq!(Vec::from_iter(tokens.try_iter()), ["", "hunter2"]);
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn every_key_of_a_released_key_file_still_logs_in() {
    let (released, current) = both();
    let [behind, ahead] = [sim(&released, "--nodes 1"), sim(&released, "--nodes 1")];
    run(&released, "key new").ok();
    run_on(&released, behind.nodes[0], "key install").ok();
    run_on(&released, ahead.nodes[0], "key install").ok();
    run_on(&released, ahead.nodes[0], "key rotate").ok();

    let key_ids = [behind.nodes[0], ahead.nodes[0]].map(|node| {
        run_on(&current, node, "config set labels.room=attic").ok();
        data(&current, node, "key status")["lock"]["keyId"].take()
    });
    assert_ne!(key_ids[0], key_ids[1]);
    let password = |spore| run(spore, "key password").ok().stdout;
    assert_eq!(password(&current), password(&released));
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn each_version_installs_the_others_bundles() {
    let (released, current) = both();
    for (maker, installer) in [(&released, &current), (&current, &released)] {
        let file = bundle(maker, "2.0.0");
        let info = |spore: &Spore| spore.run(&["image", "info", &file, "--json"]).ok().json();
        assert_same(&info(&released), &info(&current), "");

        let sim = sim(installer, "--nodes 1");
        run_on(installer, sim.nodes[0], &format!("ota all --soak 100ms --image {file}")).ok();
        let running = data(installer, sim.nodes[0], "node status");
        assert_eq!(running["firmware"]["id"], info(maker)["id"]);
    }
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn a_rotation_that_the_release_began_still_waits_for_its_node_and_is_finished() {
    let (released, current) = both();
    let flags =
        |name| format!("--nodes 1 --set network.hostname={name} {}", flash_folder(&released, name));
    let start_drawer = |peer| sim(&released, &format!("{} --peer {peer}", flags("drawer")));
    let keys_of = |node| {
        let lock = data(&released, node, "key status")["lock"].take();
        (lock["keyId"].clone(), lock["previousKeyId"].clone())
    };

    let lamp = sim(&released, &flags("lamp"));
    let drawer = start_drawer(lamp.nodes[0]);
    released.wait_for_members(lamp.nodes[0], 2);
    run(&released, "key new").ok();
    run_on(&released, lamp.nodes[0], "key install --all").ok();
    drawer.process.interrupt().ok();
    run_on(&released, lamp.nodes[0], "key rotate").exits(1);
    let (new_key, old_key) = keys_of(lamp.nodes[0]);
    assert!(old_key.is_string());

    // After a restart the lamp has forgotten the other node, so only the release's file names it.
    lamp.process.interrupt().ok();
    let lamp = sim(&current, &flags("lamp"));
    run_on(&current, lamp.nodes[0], "key rotate").exits(1).says("drawer");
    assert_eq!(keys_of(lamp.nodes[0]), (new_key.clone(), old_key));

    let drawer = start_drawer(lamp.nodes[0]);
    released.wait_for_members(lamp.nodes[0], 2);
    run_on(&current, lamp.nodes[0], "key rotate").ok();
    for node in [lamp.nodes[0], drawer.nodes[0]] {
        assert_eq!(keys_of(node), (new_key.clone(), Value::Null));
    }
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn a_classic_rollout_that_the_release_began_goes_on_where_it_stopped() {
    let (released, current) = both();
    let nodes = [(); 3].map(|()| ClassicNode::start(ClassicOptions::default()));
    let entry = nodes[0].address();
    nodes[1..].iter().for_each(|node| node.add_peer(entry));
    released.wait_for_members(entry, 3);
    for spore in [&released, &current] {
        spore.write("firmware.bin", arduino_image(20_000, 4 << 20, 1));
    }
    let installs = || nodes.iter().map(|node| node.installed().len());

    let args =
        ["ota", "all", "--image", "firmware.bin", "--soak", "50s", "--node", &entry.to_string()];
    let rollout = released.spawn(&args);
    rollout.wait_for_stderr("watching it");
    drop(rollout);
    assert_eq!(installs().sum::<usize>(), 1);

    released.wait_for_members(entry, 3);
    run_on(&current, entry, "ota all --image firmware.bin --soak 100ms").ok();
    assert_eq!(Vec::from_iter(installs()), [1, 1, 1]);
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn a_setting_that_the_release_lacks_outlives_a_return_to_it() {
    const KEY: &str = "cluster.classic_heartbeats";
    let (released, current) = both();
    let flags = format!("--nodes 1 {}", flash_folder(&current, "lab"));
    let visit = |spore: &Spore, settings: &str| {
        let lab = sim(spore, &flags);
        let before = data(spore, lab.nodes[0], "config get");
        run_on(spore, lab.nodes[0], &format!("config set {settings}")).ok();
        lab.process.interrupt().ok();
        before
    };
    visit(&current, &format!("{KEY}=true labels.room=attic"));
    assert_eq!(visit(&released, "labels.room=hall")["labels"]["room"], "attic");
    let config = visit(&current, "labels.room=");
    assert_eq!(config["labels"]["room"], "hall");
    assert_eq!(config["cluster"]["classic_heartbeats"], true);
}
