//! Events for one node or a label.
//!
//! They take their turn among the broadcasts, and each receiver decides whether it is meant. For
//! members that cannot decide, the sender does, and gives them the event without its address.

use spore_protocol::datagram::{Addressee, is_address, join_address, split_address};

use super::member::{Flag, Member};
use super::pool::Pool;
use super::state::Cluster;
use crate::base::events::{EventError, Origin, check_name};
use crate::base::{Env, MacText, labels};

impl Cluster {
    /// Queues an event for the nodes that have this address, and fires it here if this is one.
    #[inline(never)]
    pub fn send(
        &mut self,
        env: &mut Env<'_>,
        address: &str,
        name: &str,
        payload: &str,
    ) -> Result<(), EventError> {
        check_name(name)?;
        let mut joined = [0; _];
        let joined = join_address(name, address, &mut joined).filter(|_| is_address(address));
        let joined = joined.ok_or(EventError::BadAddress)?;
        let is_meant = is_own(env, address.as_bytes());
        if is_meant {
            env.fire(Origin::LOCAL, name, payload)?;
        }
        let result = self.outbox.push(env, joined, payload);
        if is_meant && result.is_err() {
            env.base.events.withdraw_last();
        }
        result
    }

    /// Counts this node too.
    pub fn count_active_at(&self, env: &mut Env<'_>, address: &str) -> usize {
        let address = address.as_bytes();
        let meant = self.members.iter().filter(|member| has(member, &self.pool, address));
        usize::from(is_own(env, address)) + meant.filter(|member| member.is_active()).count()
    }
}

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
fn is_own(env: &mut Env<'_>, address: &[u8]) -> bool {
    let mut labels = [0; _];
    let labels = labels::pack_own(env, &mut labels);
    let facts = env.board.facts();
    let (hostname, chip_id, mac) = (env.hostname(), facts.chip_id, MacText::new(&facts.mac));
    Addressee { hostname, chip_id, mac: mac.as_str(), labels }.has(address)
}

fn has(member: &Member, pool: &Pool, address: &[u8]) -> bool {
    let mac = MacText::new(&member.mac);
    let mac = if member.mac().is_some() { mac.as_str() } else { "" };
    let labels = if member.has(Flag::CurrentLabels) { pool.get(member.labels) } else { &[] };
    Addressee { hostname: member.hostname.as_str(), chip_id: member.chip_id, mac, labels }
        .has(address)
}
