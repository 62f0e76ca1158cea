//! Who has an event's address: this node, or a member.

use spore_protocol::datagram::{Addressee, split_address};

use super::member::{Flag, Member};
use super::pool::Pool;
use crate::base::{Env, MacText, labels};

/// The name to fire a peer's event under, unless it is for other nodes.
pub fn name_here<'a>(env: &mut Env<'_>, name: &'a str) -> Option<&'a str> {
    match split_address(name) {
        Some((bare, address)) => is_own(env, address).then_some(bare),
        None => Some(name),
    }
}

/// The name without its address, if this member has the address and would not know it.
#[inline(never)]
pub fn bare_name_for<'a>(member: &Member, pool: &Pool, name: &'a str) -> Option<&'a str> {
    let (bare, address) = split_address(name)?;
    // Firmware that reads addresses also tells its peers its MAC.
    let reads_addresses = member.is_native() && member.mac().is_some();
    (!reads_addresses && has(member, pool, address)).then_some(bare)
}

#[inline(never)]
pub fn is_own(env: &mut Env<'_>, address: &[u8]) -> bool {
    let mut labels = [0; _];
    let labels = labels::pack_own(env, &mut labels);
    let facts = env.board.facts();
    let (hostname, chip_id, mac) = (env.hostname(), facts.chip_id, MacText::new(&facts.mac));
    Addressee { hostname, chip_id, mac: mac.as_str(), labels }.has(address)
}

pub fn has(member: &Member, pool: &Pool, address: &[u8]) -> bool {
    let mac = MacText::new(&member.mac);
    let mac = if member.mac().is_some() { mac.as_str() } else { "" };
    let labels = if member.has(Flag::CurrentLabels) { pool.get(member.labels) } else { &[] };
    Addressee { hostname: member.hostname.as_str(), chip_id: member.chip_id, mac, labels }
        .has(address)
}
