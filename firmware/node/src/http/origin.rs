//! Keeps web pages from other origins from using a visitor's browser against a node.

use spore_protocol::bytes::split_once;
use spore_protocol::config::settings::ALLOWED_ORIGINS;

use super::head::Head;
use crate::base::Env;

/// No public DNS server answers for these.
const PRIVATE_DOMAINS: [&str; 6] =
    [".local", ".lan", ".home", ".home.arpa", ".internal", ".localdomain"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    /// Not a web page, or one of the node's own.
    Own,
    /// With its index among the allowed origins.
    Allowed(u8),
    Foreign,
}

#[inline(never)]
pub fn identify(env: &Env<'_>, head: &Head<'_>) -> Caller {
    let Some(origin) = head.origin else { return Caller::Own };
    if origin.strip_prefix(b"http://") == Some(head.host) && is_private(head.host) {
        return Caller::Own;
    }
    let mut allowed = (0..=u8::MAX).map_while(|index| Some((index, allowed(env, index)?)));
    let found = allowed.find(|(_, one)| !one.is_empty() && one.eq_ignore_ascii_case(origin));
    found.map_or(Caller::Foreign, |(index, _)| Caller::Allowed(index))
}

#[inline(never)]
pub fn allowed<'a>(env: &'a Env<'_>, index: u8) -> Option<&'a [u8]> {
    let origin = env.setting(&ALLOWED_ORIGINS).split(|&byte| byte == b',').nth(index.into())?;
    let origin = origin.trim_ascii();
    Some(origin.strip_suffix(b"/").unwrap_or(origin))
}

/// A stranger's domain can be made to point at this node, and its pages would then be "same
/// origin". So only an address or a name that no stranger can own counts.
pub fn is_private(host: &[u8]) -> bool {
    let name = split_once(host, b":").map_or(host, |(name, _)| name);
    !name.contains(&b'.')
        || name.iter().all(|&byte| byte == b'.' || byte.is_ascii_digit())
        || PRIVATE_DOMAINS.iter().any(|domain| name.ends_with(domain.as_bytes()))
}
