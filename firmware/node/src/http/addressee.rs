//! The `Spore-Node` header: which node a request is meant for, and which one answered.

use spore_protocol::api::header;
use spore_protocol::bytes::{Sink, decimal};

use super::head::Head;
use super::reply::{Refused, Reply};
use crate::base::{Env, MacText};

/// Refuses a request that is meant for another node, which may have had this address before.
#[inline(never)]
pub fn check(env: &Env<'_>, head: &Head<'_>, reply: &mut Reply<'_>) -> Result<(), Refused> {
    let Some(named) = head.node else { return Ok(()) };
    let facts = env.board.facts();
    let mac = MacText::new(&facts.mac);
    let (mac, chip_id) = (mac.as_str(), facts.chip_id);
    if named.eq_ignore_ascii_case(mac.as_bytes()) || decimal(named) == Some(chip_id) {
        return Ok(());
    }
    let cause = format_args!(
        "Spore-Node does not name this node, which is {mac} with chip id {chip_id}; nothing was \
         done. Look for that node at another address"
    );
    Err(reply.refuse(421, cause))
}

/// Appends a reply's whole header line.
#[inline(never)]
pub fn write_header(env: &Env<'_>, head: &mut Sink<'_>) {
    let mac = MacText::new(&env.board.facts().mac);
    head.text(header::NODE).text(": ").text(mac.as_str()).text("\r\n");
}
