//! Getting into a broker: logins, TLS, and what is refused at once.

use spore_testkit::mosquitto::Mosquitto;

use crate::setup::{classic, tool, user};

#[test]
#[ignore = "needs mosquitto and openssl"]
fn a_private_broker_takes_the_right_password_over_tls() {
    let node = classic("a", &[]);
    let spore = user().entry(node.address());
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    tool(&spore, "openssl", &format!("{new} -subj /CN=ca -keyout ca.key -out ca.pem"));
    let leaf = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    let signed = "-subj /CN=broker -CA ca.pem -CAkey ca.key -keyout broker.key -out broker.pem";
    tool(&spore, "openssl", &format!("{new} {leaf} {signed}"));
    tool(&spore, "mosquitto_passwd", "-b -c passwords attic s3cr/et");
    let settings = "certfile @/broker.pem\nkeyfile @/broker.key\npassword_file @/passwords";
    let broker = Mosquitto::with(&settings.replace('@', spore.folder().to_str().unwrap()));
    let url = format!("mqtts://attic@127.0.0.1:{}", broker.port());
    let args = ["bridge", "mqtt", "--broker", &url, "--ca-file", "ca.pem"];

    spore.run(&args[..4]).exits(1).says("--ca-file");
    spore.write(".env", "MQTT_PASSWORD=mistaken\n");
    let refused = spore.run(&args).exits(1).says("refused the login").says("MQTT_PASSWORD");
    assert!(!refused.stderr.contains("mistaken"));

    spore.write(".env", "MQTT_PASSWORD=s3cr/et\n");
    let mut running = spore.spawn(&args);
    assert!(running.line().starts_with("Connected to mqtts://127.0.0.1:"));
    running.interrupt().ok();
}

#[test]
#[ignore = "needs mosquitto"]
fn it_waits_for_a_broker_that_starts_later() {
    let (mut broker, node) = (Mosquitto::start(), classic("a", &[]));
    broker.stop();
    let spore = user().entry(node.address());
    let mut running = spore.spawn(&["bridge", "mqtt", "--json", "--broker", &broker.url()]);
    running.wait_for_stderr("cannot connect");
    broker.start_again();
    assert_eq!(running.json_line()["broker"], broker.url());
}

#[test]
fn mistakes_in_the_options_are_wrong_usage() {
    let spore = user();
    for (args, cause) in [
        (&["--broker", "http://me:secret@localhost"][..], "use mqtt:// or mqtts://"),
        (&["--broker", "localhost", "--prefix", "a/#"], "a prefix cannot"),
        (&["--broker", "localhost", "--ca-file", "ca.pem"], "mqtts://"),
        (&["--broker", "localhost", "--client-cert", "me.pem"], "mqtts://"),
        (&["--broker", "mqtts://localhost", "--client-key", "me.key"], "--client-cert"),
        (&["--broker", "me@localhost", "--username", "you"], "not both"),
        (&["--broker", "localhost", "--interval", "1ms"], "the least is 250ms"),
    ] {
        let finished = spore.run(&[&["bridge", "mqtt"], args].concat()).exits(2).says(cause);
        assert!(!finished.stderr.contains("secret"));
    }
}
