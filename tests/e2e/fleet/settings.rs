//! A service's signed, decimal, secret and checked settings, through `spore config`.

use serde_json::json;
use spore_host::Device;
use spore_node::{App, Context, Description, Endpoint, Refused, Reply, Request, Service, Setting};
use spore_testkit::cluster::{Cluster, Spec};

use crate::support::{run, user};

const OFFSET: Setting = Setting::signed("oven.offset", -40, 40, -3);
const GAIN: Setting = Setting::decimal("oven.gain", -1.0, 250.0, 0.5);
const TOKEN: Setting = Setting::secret("oven.token", 16);
const HOT_KEY: Setting = Setting::text("oven.hot_key", 8);
const START: Setting = Setting::checked("oven.start", 5, |it| it.contains(':'), "a time like 7:30");

static DESCRIPTION: Description = Description::new("oven")
    .endpoints(&[Endpoint::post("/api/oven")])
    .settings(&[OFFSET, GAIN, TOKEN, HOT_KEY, START]);

/// Tells what it reads, and then saves the gain that it is given.
struct Oven;

impl Service for Oven {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let (offset, gain, token) = (cx.signed(&OFFSET), cx.decimal(&GAIN), cx.text(&TOKEN));
        reply.json().display("read", format_args!("{offset} {gain} {token}"));
        if let Some(gain) = request.text("gain") {
            cx.save_decimal(&GAIN, gain.parse().unwrap()).unwrap();
            cx.save_signed(&OFFSET, -40).unwrap();
        }
        Ok(())
    }
}

pub fn oven(device: &mut Device) {
    device.run(App::new().service(&mut Oven));
}

fn read(cluster: &Cluster, index: usize) -> String {
    cluster[index].post("/api/oven", &[]).unwrap()["read"].as_str().unwrap().to_owned()
}

#[test]
fn numbers_are_checked_and_pass_through_an_export_unchanged() {
    let cluster = Cluster::start(["a", "b"].map(|name| Spec::native(name).app(oven)));
    let spore = user(cluster[0].address());
    assert_eq!(read(&cluster, 0), "-3 0.5 ");
    for (change, limit) in [
        ("oven.offset=-41", "oven.offset must be a whole number from -40 to 40"),
        ("oven.gain=0,5", "oven.gain must be a decimal number from -1 to 250"),
        ("oven.start=noon", "oven.start must be a time like 7:30, in at most 5 bytes"),
    ] {
        run(&spore, &format!("config set {change}")).exits(1).says(limit);
    }

    run(&spore, "config set oven.offset=-12 oven.gain=-0.000001 oven.start=7:45").ok();
    assert_eq!(run(&spore, "config get oven.gain").ok().stdout, "-0.000001\n");
    let export = run(&spore, "config export").ok();
    let expected = json!({"offset": -12, "gain": -0.000001, "hot_key": "", "start": "7:45"});
    assert_eq!(export.json()["oven"], expected);
    spore.write("oven.json", &export.stdout);
    run(&spore, "config import oven.json --host b").ok();
    assert_eq!(read(&cluster, 1), "-12 -0.000001 ");

    cluster[1].post("/api/oven", &[("gain", "200.1")]).unwrap();
    assert_eq!(cluster[1].get("/api/config").unwrap()["oven"]["gain"], 200.1);
    assert_eq!(read(&cluster, 1), "-40 200.1 ");
}

#[test]
fn a_secret_reaches_its_app_and_no_output() {
    let cluster =
        Cluster::start([Spec::native("a").app(oven).setting("system.log_level", "debug")]);
    let spore = user(cluster[0].address());
    spore.write("secret.json", r#"{"oven":{"token":"hunter3","hot_key":"F1"}}"#);
    let backup = || run(&spore, "config export --all --json").ok();
    let outputs = [
        run(&spore, "config set oven.token=hunter1").ok().says("prefer --stdin oven.token"),
        spore.run_with_input(&["config", "set", "--stdin", "oven.token"], "hunter2\n").ok(),
        run(&spore, "config set oven.token=hunter-that-is-too-long").exits(1).says("16 bytes"),
        run(&spore, "config get oven.token").exits(1).says("never reveals"),
        run(&spore, "config get --json").ok().prints("hot_key"),
        run(&spore, "config import secret.json --dry-run").ok().prints("(secret)").prints("F1"),
        run(&spore, "config import secret.json --dry-run --json").ok().prints("oven.token"),
        run(&spore, "node logs").ok().prints("POST /api/config"),
        backup(),
    ];
    for output in outputs {
        assert!(!format!("{}{}", output.stdout, output.stderr).contains("hunter"));
    }

    spore.write("backup.json", backup().stdout);
    spore.write("export.json", run(&spore, "config export").ok().stdout);
    run(&spore, "config set oven.offset=1").ok();
    run(&spore, "config import backup.json --all").ok();
    run(&spore, "config import export.json").ok();
    assert_eq!(read(&cluster, 0), "-3 0.5 hunter2");
    run(&spore, "config reset").ok();
    assert_eq!(read(&cluster, 0), "-3 0.5 ");
}
