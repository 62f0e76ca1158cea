//! Events for one node or a label.
//!
//! They take their turn among the broadcasts, and each receiver decides whether it is meant. For
//! members that cannot decide, the sender does, and gives them the event without its address.

use spore_protocol::datagram::{is_address, join_address};

use super::addressee::{has, is_own};
use super::state::Cluster;
use crate::base::Env;
use crate::base::events::{EventError, Origin, check_name};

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
