//! The certificates that people make for a private broker, and for its clients.

use std::io::{self, Read, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::thread;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::{TLS12, TLS13};
use rustls::{ServerConfig, ServerConnection, StreamOwned, SupportedProtocolVersion};
use spore_testkit::classic::ClassicNode;
use spore_testkit::mosquitto::Mosquitto;
use spore_testkit::process::Finished;
use spore_testkit::spore::Spore;

use crate::setup::{classic, tool, user};

const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
const OWN_CERTIFICATE: &str = "give the broker's own certificate";
const FOR_LOOPBACK: &str = "subjectAltName=IP:127.0.0.1,IP:::1";

/// A folder with a CA, in which `NAME.crt` goes with `NAME.key`.
struct Site {
    spore: Spore,
    _node: ClassicNode,
}

impl Site {
    fn new() -> Self {
        let node = classic("a", &[]);
        let site = Self { spore: user().entry(node.address()), _node: node };
        site.self_signed("ca");
        site
    }

    fn openssl(&self, args: &str) {
        tool(&self.spore, "openssl", args);
    }

    fn self_signed(&self, name: &str) {
        self.openssl(&format!(
            "req -x509 {NEW_KEY} -subj /CN={name} -keyout {name}.key -out {name}.crt"
        ));
    }

    /// With no `extensions`, this is the recipe of `man mosquitto-tls`.
    fn issue(&self, name: &str, extensions: &str, days: i32) {
        self.openssl(&format!("genrsa -out {name}.key 2048"));
        self.openssl(&format!("req -new -subj /CN=127.0.0.1 -key {name}.key -out {name}.csr"));
        self.spore.write("extensions", extensions);
        let more = if extensions.is_empty() { "" } else { " -extfile extensions" };
        self.openssl(&format!(
            "x509 -req -in {name}.csr -CA ca.crt -CAkey ca.key -CAcreateserial -out {name}.crt \
             -days {days}{more}"
        ));
    }

    fn settings(&self, name: &str, more: &str) -> String {
        format!("allow_anonymous true\ncertfile @/{name}.crt\nkeyfile @/{name}.key\n{more}")
            .replace('@', self.spore.folder().to_str().unwrap())
    }

    /// Serves one client, and returns its URL. Unlike Mosquitto, it will use a key that is not the
    /// certificate's.
    fn mock_broker(
        &self,
        certificate: &str,
        key: &str,
        version: &'static SupportedProtocolVersion,
    ) -> String {
        #[allow(deprecated, reason = "it is the provider that `spore` is built with")]
        let provider = rustls::crypto::ring::default_provider();
        let folder = self.spore.folder();
        let key = PrivateKeyDer::from_pem_file(folder.join(key)).unwrap();
        let identity = CertifiedKey::new(
            vec![CertificateDer::from_pem_file(folder.join(certificate)).unwrap()],
            provider.key_provider.load_private_key(key).unwrap(),
        );
        let config = ServerConfig::builder_with_provider(provider.into())
            .with_protocol_versions(&[version])
            .unwrap()
            .with_no_client_auth()
            .with_cert_resolver(Arc::new(SingleCertAndKey::from(identity)));
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("mqtts://{}", listener.local_addr().unwrap());
        thread::spawn(move || {
            const CONNECTION_ACCEPTED: [u8; 4] = [0x20, 2, 0, 0];
            let connection = ServerConnection::new(config.into()).unwrap();
            let mut stream = StreamOwned::new(connection, listener.accept()?.0);
            stream.read_exact(&mut [0])?;
            stream.write_all(&CONNECTION_ACCEPTED)?;
            io::copy(&mut stream, &mut io::sink())
        });
        url
    }

    #[track_caller]
    fn connects(&self, url: &str, flags: &str) {
        let mut running = self.spore.spawn(&arguments(url, flags));
        assert!(running.line().starts_with(&format!("Connected to {url}")));
        running.interrupt().ok();
    }

    #[track_caller]
    fn is_refused(&self, url: &str, flags: &str) -> Finished {
        self.spore.run(&arguments(url, flags)).exits(1)
    }
}

fn arguments<'a>(url: &'a str, flags: &'a str) -> Vec<&'a str> {
    ["bridge", "mqtt", "--broker", url].into_iter().chain(flags.split_whitespace()).collect()
}

fn url(broker: &Mosquitto) -> String {
    broker.url().replace("mqtt:", "mqtts:")
}

#[test]
#[ignore = "needs mosquitto and openssl"]
fn a_certificate_that_does_not_name_the_host_is_trusted_only_when_it_is_listed_itself() {
    let site = Site::new();
    site.issue("manual", "", 30);
    site.issue("nameless", "basicConstraints=CA:FALSE", 30);
    site.issue("elsewhere", "subjectAltName=DNS:broker.invalid", 30);
    site.self_signed("own");
    for (name, cause) in [
        ("manual", "no subjectAltName"),
        ("nameless", "no subjectAltName"),
        ("elsewhere", "broker.invalid"),
        ("own", "self-signed"),
    ] {
        let broker = Mosquitto::with(&site.settings(name, ""));
        site.is_refused(&url(&broker), "--ca-file ca.crt").says(cause).says(OWN_CERTIFICATE);
        site.connects(&url(&broker), &format!("--ca-file {name}.crt"));
    }
}

#[test]
#[ignore = "needs mosquitto and openssl"]
fn a_listed_certificate_must_be_the_very_one_and_in_date() {
    let site = Site::new();
    site.issue("expired", "", -1);
    let broker = Mosquitto::with(&site.settings("expired", ""));
    site.is_refused(&url(&broker), "--ca-file expired.crt").says("has expired");

    site.issue("first", FOR_LOOPBACK, 30);
    site.issue("second", FOR_LOOPBACK, 30);
    let broker = Mosquitto::with(&site.settings("second", ""));
    site.is_refused(&url(&broker), "--ca-file first.crt").says("unknown issuer");
}

#[test]
#[ignore = "needs openssl"]
fn a_broker_must_hold_the_key_of_a_listed_certificate() {
    let site = Site::new();
    site.issue("real", "", 30);
    site.issue("other", "", 30);
    for version in [&TLS12, &TLS13] {
        site.connects(&site.mock_broker("real.crt", "real.key", version), "--ca-file real.crt");
        site.is_refused(&site.mock_broker("real.crt", "other.key", version), "--ca-file real.crt")
            .says("wrong signature");
    }
}

#[test]
#[ignore = "needs mosquitto, openssl and IPv6"]
fn an_ipv6_address_is_checked_against_the_certificate() {
    let site = Site::new();
    site.issue("both", FOR_LOOPBACK, 30);
    let broker = Mosquitto::with_ipv6(&site.settings("both", ""));
    site.connects(&format!("mqtts://[::1]:{}", broker.port()), "--ca-file ca.crt");

    site.issue("ipv4", "subjectAltName=IP:127.0.0.1", 30);
    let broker = Mosquitto::with_ipv6(&site.settings("ipv4", ""));
    site.is_refused(&format!("mqtts://[::1]:{}", broker.port()), "--ca-file ca.crt")
        .says("is for another host");
}

#[test]
#[ignore = "needs mosquitto and openssl"]
fn a_client_certificate_gets_the_bridge_in() {
    let site = Site::new();
    site.issue("broker", FOR_LOOPBACK, 30);
    site.issue("client", "", 30);
    site.self_signed("stranger");
    site.openssl("pkey -in client.key -aes128 -passout pass:secret -out sealed.key");
    let read = |name| std::fs::read_to_string(site.spore.folder().join(name)).unwrap();
    site.spore.write("both.pem", read("client.key") + &read("client.crt"));
    let broker =
        Mosquitto::with(&site.settings("broker", "cafile @/ca.crt\nrequire_certificate true"));
    let url = url(&broker);

    for flags in ["--client-cert client.crt --client-key client.key", "--client-cert both.pem"] {
        site.connects(&url, &format!("--ca-file ca.crt {flags}"));
    }
    for (flags, cause) in [
        ("", "requires a client certificate"),
        ("--client-cert stranger.crt --client-key stranger.key", "refused the client certificate"),
        ("--client-cert client.crt --client-key stranger.key", "does not belong"),
        ("--client-cert client.crt --client-key sealed.key", "needs a passphrase"),
        ("--client-cert client.crt", "has no private key"),
        ("--client-cert client.key", "has no certificate"),
    ] {
        site.is_refused(&url, &format!("--ca-file ca.crt {flags}")).says(cause);
    }
}
