//! Which members may be sent a secret although the user has not named them.
//!
//! A locked node lists a peer as native only after a datagram that is sealed with the cluster's
//! key. With `security.admit_classic` it also lists any host that answers it, as classic. What such
//! a host says of itself proves nothing, so the lists of the locked nodes decide. Each list can only
//! speak against a member, and so a host gains nothing by posing as a locked node.

use std::net::SocketAddr;

use anyhow::{Result, bail};
use futures_util::{StreamExt, future, stream};
use spore_protocol::api::Members;
use tokio::sync::OnceCell;

use super::listing::{address_of, is_full};
use super::model::Fleet;
use super::results::PARALLEL;
use super::survey::aside;
use crate::node::Node;

/// It asks no node until the first [check](Self::check). The default lets every node pass, and is
/// for a command whose only node was named.
#[derive(Default)]
pub struct Trust {
    named: Vec<Node>,
    /// A native entry node comes first.
    active: Vec<Node>,
    witnesses: OnceCell<Vec<Witness>>,
}

/// A locked node, and what it lists.
struct Witness {
    address: SocketAddr,
    admits_classic: bool,
    /// `None` if it could not be read.
    list: Option<Members>,
}

impl Trust {
    pub fn of(fleet: &Fleet) -> Self {
        let names: Vec<_> = fleet.members.iter().map(|it| (&it.member, it.name.as_str())).collect();
        let named = fleet.filter.singled_out(&names).into_iter().map(|place| &fleet.members[place]);
        let active = fleet.members.iter().filter(|peer| peer.is_active());
        Self {
            named: named.map(|peer| peer.node.clone()).collect(),
            active: active.map(|peer| peer.node.clone()).collect(),
            witnesses: OnceCell::new(),
        }
    }

    /// Fails unless `node` may be sent `secret`, which is named as in "the cluster's secret".
    pub async fn check(&self, node: &Node, secret: &str) -> Result<()> {
        if self.named.iter().any(|named| named.is(node)) {
            return Ok(());
        }
        let witnesses = self.witnesses.get_or_init(|| find_witnesses(&self.active)).await;
        if is_doubted(node.address(), witnesses) {
            bail!(
                "{secret} was not sent to it, because it has not shown the locked nodes that it \
                 holds their key, and with security.admit_classic any host can be listed. If it \
                 is yours, name it with --node {}",
                node.label()
            );
        }
        Ok(())
    }
}

/// Each node that admits classic peers. Without one, a single locked node is enough to show who is
/// still listed from when that setting was on.
async fn find_witnesses(members: &[Node]) -> Vec<Witness> {
    let locked = stream::iter(members).map(async |node| {
        let lock = aside(node).status().await.ok()?.value.lock.filter(|lock| lock.locked)?;
        Some((node, lock.admit_classic))
    });
    let locked: Vec<_> = locked.buffered(PARALLEL).filter_map(future::ready).collect().await;
    let chosen =
        locked.into_iter().enumerate().filter(|(index, (_, admits))| *index == 0 || *admits);
    let witnesses = stream::iter(chosen).map(async |(_, (node, admits_classic))| Witness {
        address: node.address(),
        admits_classic,
        list: node.without_search().member_list(false).await.ok(),
    });
    let witnesses = witnesses.buffered(PARALLEL).collect().await;
    without_outsiders(witnesses, members.first().map(Node::address))
}

/// Nodes with different keys speak against each other. A locked entry node says which side is meant.
fn without_outsiders(mut witnesses: Vec<Witness>, entry: Option<SocketAddr>) -> Vec<Witness> {
    if let Some(place) = witnesses.iter().position(|witness| Some(witness.address) == entry) {
        let entry = witnesses.swap_remove(place);
        witnesses.retain(|witness| entry.vouches_for(witness.address) != Some(false));
        witnesses.push(entry);
    }
    witnesses
}

fn is_doubted(address: SocketAddr, witnesses: &[Witness]) -> bool {
    let others = || witnesses.iter().filter(|witness| witness.address != address);
    let mut verdicts = others().filter_map(|witness| witness.vouches_for(address)).peekable();
    match verdicts.peek() {
        Some(_) => verdicts.any(|vouches| !vouches),
        None => others().any(|witness| witness.admits_classic),
    }
}

impl Witness {
    /// `None` if its list tells nothing either way.
    fn vouches_for(&self, address: SocketAddr) -> Option<bool> {
        let list = self.list.as_ref()?;
        match list.members.iter().find(|member| address_of(member) == Some(address)) {
            // Only a native member is listed with its uptime.
            Some(member) => Some(member.uptime.is_some()),
            // It may have come from the list of a host that this node admits.
            None => (self.admits_classic && !is_full(list)).then_some(false),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn at(host: u8) -> SocketAddr {
        ([10, 0, 0, host], 80).into()
    }

    fn witness(host: u8, state: &str, native: &[u8], classic: &[u8]) -> Witness {
        let member = |host, uptime| json!({ "ip": format!("10.0.0.{host}"), "uptime": uptime });
        let native = native.iter().map(|host| member(host, Some(1)));
        let members: Vec<_> = native.chain(classic.iter().map(|host| member(host, None))).collect();
        let list = serde_json::from_value(json!({ "members": members, "list": state })).unwrap();
        Witness { address: at(host), admits_classic: true, list: Some(list) }
    }

    fn doubted(witnesses: &[Witness]) -> Vec<u8> {
        (1..=4).filter(|host| is_doubted(at(*host), witnesses)).collect()
    }

    #[test]
    fn a_host_that_poses_as_locked_can_vouch_for_nobody() {
        let honest = || witness(1, "complete", &[1, 2], &[3]);
        assert_eq!(doubted(&[honest()]), [3, 4]);
        assert_eq!(doubted(&[witness(3, "complete", &[1, 2, 3, 4], &[]), honest()]), [3, 4]);
    }

    #[test]
    fn a_node_with_another_key_cannot_speak_against_the_entry_nodes_peers() {
        let sides =
            || vec![witness(1, "complete", &[1, 2], &[3]), witness(3, "complete", &[3], &[1, 2])];
        assert_eq!(doubted(&without_outsiders(sides(), Some(at(1)))), [3, 4]);
        assert_eq!(doubted(&without_outsiders(sides(), Some(at(4)))), [1, 2, 3, 4]);
    }

    #[test]
    fn a_full_or_unread_list_leaves_the_verdict_to_the_others() {
        let unread = || Witness { list: None, ..witness(1, "complete", &[], &[]) };
        assert_eq!(doubted(&[unread()]), [2, 3, 4]);
        assert_eq!(doubted(&[unread(), witness(2, "complete", &[1, 2, 3], &[])]), [2, 4]);
        let full = [witness(1, "full", &[1, 2], &[]), witness(2, "full", &[1, 2, 3], &[])];
        assert_eq!(doubted(&full), [4]);
    }

    #[test]
    fn without_the_setting_only_a_leftover_classic_entry_is_doubted() {
        assert_eq!(doubted(&[]), [0; 0]);
        let strict = Witness { admits_classic: false, ..witness(1, "complete", &[1, 2], &[3]) };
        assert_eq!(doubted(&[strict]), [3]);
    }
}
