//! Leads a phone that has joined the access point to the setup page.
//!
//! Every name leads to the node there. A phone asks for a test page of its maker's, and opens a
//! browser if it is sent elsewhere.

use super::connection::{Framing, Phase};
use super::head::Head;
use super::turn::{Flow, Turn};
use super::{origin, respond};

/// Espressif's own portal sends a body too, because iOS does not react to a redirect without one.
const BODY: &[u8] = b"<a href=\"/setup\">Wi-Fi setup</a>";
const TO_SAME_HOST: &str = "Location: /setup\r\nCache-Control: no-store\r\n";
const TO_ACCESS_POINT: &str = "Location: http://192.168.4.1/setup\r\nCache-Control: no-store\r\n";

/// Whether the request is redirected if the node has nothing at its path.
pub fn catches(turn: &Turn<'_>, head: &Head<'_>) -> bool {
    turn.router.is_in_setup() && !head.split_target().0.starts_with(b"/api/")
}

/// Whether the request is meant for a site on the internet, and is redirected whatever its path. A
/// page served under that site's name would be a foreign origin, and could change nothing.
pub fn intercepts(turn: &Turn<'_>, head: &Head<'_>) -> bool {
    catches(turn, head) && !origin::is_private(head.host)
}

pub fn redirect(turn: &mut Turn<'_>, head: &Head<'_>) -> Flow {
    // A name that works is kept, with its port.
    let keeps_host = !head.host.is_empty() && origin::is_private(head.host);
    let headers = if keeps_host { TO_SAME_HOST } else { TO_ACCESS_POINT };
    respond::write_head(turn, 302, "text/html", Framing::Length(BODY.len()), headers);
    turn.enter(Phase::File(if turn.connection.is_head { &[] } else { BODY }))
}
