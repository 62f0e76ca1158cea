//! Where the broker is, and how to get in.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use reqwest::Url;
use rumqttc::{MqttOptions, Transport};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use super::topic::unescape;
use crate::error::Usage;
use spore_base::text_file;

/// Has no `Debug`, and its `Display` leaves out the login.
pub(crate) struct Broker {
    host: String,
    port: u16,
    secure: bool,
    user: Option<String>,
    password: Option<String>,
    transport: Transport,
}

impl FromStr for Broker {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const FORM: &str = "write it as mqtt://[USER@]HOST[:PORT]";
        let text = text.trim();
        let url =
            if text.contains("://") { text.parse() } else { format!("mqtt://{text}").parse() };
        let url: Url = url.map_err(|cause| format!("{cause}; {FORM}"))?;
        let (secure, usual_port) = match url.scheme() {
            "mqtt" | "tcp" => (false, 1883),
            "mqtts" | "ssl" | "tls" => (true, 8883),
            other => return Err(format!("use mqtt:// or mqtts://, not {other}://")),
        };
        if !matches!(url.path(), "" | "/") || url.query().or(url.fragment()).is_some() {
            return Err(format!("it has more than a host; {FORM}, and give topics with --prefix"));
        }
        Ok(Self {
            host: url.host_str().ok_or(FORM)?.to_owned(),
            port: url.port().unwrap_or(usual_port),
            secure,
            user: Some(url.username()).filter(|user| !user.is_empty()).map(unescape),
            password: url.password().map(unescape),
            transport: Transport::Tcp,
        })
    }
}

impl Broker {
    /// Fills in what the URL left out.
    pub(crate) fn log_in(&mut self, user: Option<String>, password: Option<String>) -> Result<()> {
        if self.user.is_some() && user.is_some() {
            bail!(Usage("give the user in --broker or with --username, not both".into()));
        }
        self.user = self.user.take().or(user);
        self.password = self.password.take().or(password);
        Ok(())
    }

    /// Sets up TLS, with the certificates of a file or else the system's.
    pub(crate) fn trust(&mut self, file: Option<&Path>) -> Result<()> {
        let certificates = match (self.secure, file) {
            (false, None) => return Ok(()),
            (false, Some(_)) => bail!(Usage("--ca-file needs a --broker that is mqtts://".into())),
            (true, None) => rustls_native_certs::load_native_certs().certs,
            (true, Some(file)) => {
                CertificateDer::pem_slice_iter(text_file::read_lossy(file)?.as_bytes())
                    .collect::<Result<_, _>>()
                    .with_context(|| format!("{} is not intact PEM", file.display()))?
            }
        };
        let mut roots = RootCertStore::empty();
        if let (0, _) = roots.add_parsable_certificates(certificates) {
            let place = file.map_or("this system".into(), |file| file.display().to_string());
            bail!("{place} has no certificate to trust; name the broker's CA (PEM) with --ca-file");
        }
        #[allow(deprecated, reason = "the post-quantum provider is a large C library")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .with_root_certificates(roots)
            .with_no_client_auth();
        self.transport = Transport::tls_with_config(config.into());
        Ok(())
    }

    pub(super) fn options(&self, client_id: &str) -> MqttOptions {
        let mut options = MqttOptions::new(client_id, &self.host, self.port);
        options.set_transport(self.transport.clone());
        if let Some(user) = &self.user {
            options.set_credentials(user, self.password.as_deref().unwrap_or_default());
        }
        options
    }
}

impl fmt::Display for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "mqtt{}://{}:{}", if self.secure { "s" } else { "" }, self.host, self.port)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_broker_is_a_url_or_a_bare_host() {
        for (text, read) in [
            ("localhost", "mqtt://localhost:1883"),
            (" localhost:1884\r", "mqtt://localhost:1884"),
            ("tcp://[::1]/", "mqtt://[::1]:1883"),
            ("MQTTS://me:secret@localhost", "mqtts://localhost:8883"),
        ] {
            assert_eq!(text.parse::<Broker>().unwrap().to_string(), read);
        }
    }

    #[test]
    fn a_login_in_the_url_is_decoded() {
        let broker: Broker = "mqtt://a%40b:p%2Fw@localhost".parse().unwrap();
        assert_eq!((broker.user.unwrap(), broker.password.unwrap()), ("a@b".into(), "p/w".into()));
    }

    #[test]
    fn a_refusal_does_not_repeat_the_password() {
        for text in ["ws://me:secret@localhost", "mqtt://me:secret@localhost/topic", "me:secret@:x"]
        {
            assert!(!text.parse::<Broker>().err().unwrap().contains("secret"));
        }
    }
}
