//! A node's address as people give it: a name, `host:port` or a pasted URL.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::str::FromStr;
use std::time::Duration;

pub(crate) const HTTP_PORT: u16 = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    pub(crate) host: String,
    pub(crate) port: u16,
}

impl Address {
    pub fn host(&self) -> &str {
        &self.host
    }

    /// Unless it is a name.
    pub(crate) fn as_socket(&self) -> Option<SocketAddr> {
        Some((self.host.trim_matches(['[', ']']).parse::<IpAddr>().ok()?, self.port).into())
    }

    /// The name, if it could be a node's own: with `.local`, or without a dot.
    pub fn hostname(&self) -> Option<&str> {
        let name = self.host.trim_end_matches('.');
        let name = match name.rsplit_once('.') {
            Some((name, domain)) if domain.eq_ignore_ascii_case("local") => name,
            _ => name,
        };
        (!name.contains('.') && self.as_socket().is_none()).then_some(name)
    }

    /// Whether only the system's resolver can know it.
    pub(crate) fn is_domain_name(&self) -> bool {
        self.host == "localhost" || (self.hostname().is_none() && self.as_socket().is_none())
    }

    /// Asks the system's resolver.
    pub(crate) async fn look_up(&self, limit: Duration) -> Option<SocketAddr> {
        let lookup = tokio::net::lookup_host((self.host.as_str(), self.port));
        // Nodes speak IPv4, though `localhost` often resolves to ::1 first.
        tokio::time::timeout(limit, lookup).await.ok()?.ok()?.min_by_key(SocketAddr::is_ipv6)
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let rest = match text.split_once("://") {
            None => text,
            Some((scheme, rest)) => match scheme.to_ascii_lowercase().as_str() {
                "http" | "ws" => rest,
                _ => return Err(format!("nodes speak plain HTTP; use http://, not {scheme}://")),
            },
        };
        let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
        if authority.contains('@') {
            return Err("an address takes no login; a locked node is opened by `spore key`".into());
        }
        let (host, port) = match authority.rsplit_once(':').filter(|_| !authority.ends_with(']')) {
            None => (authority, HTTP_PORT),
            Some((host, port)) => match port.parse() {
                Ok(port @ 1..) => (host, port),
                _ => return Err(format!("the port must be from 1 to 65535, not '{port}'")),
            },
        };
        check_host(host)?;
        Ok(Self { host: host.to_owned(), port })
    }
}

fn check_host(host: &str) -> Result<(), String> {
    let bracketed = host.strip_prefix('[').and_then(|host| host.strip_suffix(']'));
    if bracketed.is_some_and(|ip| ip.parse::<IpAddr>().is_ok()) {
        return Ok(());
    }
    let in_a_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_' | '.');
    if host.is_empty() || !host.chars().all(in_a_name) {
        return Err("give one name or IP address, with :PORT unless that is 80".into());
    }
    // A system's resolver would take 10.0.1 for 10.0.0.1, and 10.0.0.010 for 10.0.0.8.
    if host.chars().all(|c| c.is_ascii_digit() || c == '.') && host.parse::<Ipv4Addr>().is_err() {
        return Err("an IP address is four numbers from 0 to 255, without leading zeros".into());
    }
    Ok(())
}

impl From<SocketAddr> for Address {
    fn from(address: SocketAddr) -> Self {
        let host = match address.ip() {
            IpAddr::V4(ip) => ip.to_string(),
            IpAddr::V6(ip) => format!("[{ip}]"),
        };
        Self { host, port: address.port() }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.port {
            HTTP_PORT => f.write_str(&self.host),
            port => write!(f, "{}:{port}", self.host),
        }
    }
}

pub(crate) fn label(address: SocketAddr) -> String {
    Address::from(address).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_address_is_read() {
        for (text, read) in [
            ("lamp.local", "lamp.local"),
            (" esp_123456:80\r", "esp_123456"),
            ("127.0.0.1:8080/", "127.0.0.1:8080"),
            ("HTTP://127.0.0.1:8080/api/node/status?x=1#top", "127.0.0.1:8080"),
            ("ws://lamp/ws", "lamp"),
            ("[::1]", "[::1]"),
            ("http://[::1]:81", "[::1]:81"),
        ] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), read);
        }
    }

    #[test]
    fn a_doubtful_address_is_refused_with_the_cause() {
        for (text, cause) in [
            ("", "one name"),
            ("a,b", "one name"),
            ("lamp:0", "port"),
            ("lamp:http", "port"),
            ("https://lamp", "plain HTTP"),
            ("http://me:secret@lamp", "no login"),
            ("127.0.1", "four numbers"),
            ("127.0.0.010", "four numbers"),
        ] {
            assert!(text.parse::<Address>().unwrap_err().contains(cause), "{text}");
        }
    }
}
