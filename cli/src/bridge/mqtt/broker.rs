//! Where the broker is, and how to get in.

use std::fmt;
use std::str::FromStr;

use anyhow::{Result, bail};
use reqwest::Url;
use rumqttc::{MqttOptions, Transport};

use super::tls::{self, TlsFiles};
use super::topic::unescape;
use crate::error::Usage;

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

    pub(crate) fn set_up_tls(&mut self, files: &TlsFiles) -> Result<()> {
        if self.secure {
            self.transport = Transport::tls_with_config(tls::config(files)?.into());
        } else if files.ca.is_some() || files.client_certificate.is_some() {
            let flag = if files.ca.is_some() { "--ca-file" } else { "--client-cert" };
            bail!(Usage(format!("{flag} needs a --broker that is mqtts://")));
        }
        Ok(())
    }

    pub(super) fn options(&self, client_id: &str) -> MqttOptions {
        // The brackets around an IPv6 address belong to the URL, and TLS takes them for a bad name.
        let host = self.host.trim_matches(['[', ']']);
        let mut options = MqttOptions::new(client_id, host, self.port);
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
