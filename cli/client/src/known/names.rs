//! Gives each node of a cluster a name of its own, such as an MQTT topic needs.
//!
//! A node is named by its hostname. Where an earlier node has that, the later one's name also has
//! the address that it had at the time. A name is never taken away from one node for another.

use std::collections::HashSet;

use super::node::KnownNode;
use crate::address;

/// `nodes` are in the order in which they were first seen.
pub(super) fn assign(nodes: &mut [KnownNode]) {
    let mut taken = HashSet::new();
    for node in nodes.iter_mut() {
        let fits = node.hostname.is_empty() || node.name.split('@').next() == Some(&node.hostname);
        if node.is_forgotten() || !fits || !taken.insert(node.name.clone()) {
            node.name.clear();
        }
    }
    let (present, forgotten): (Vec<_>, Vec<_>) =
        nodes.iter_mut().partition(|it| !it.is_forgotten());
    for node in present.into_iter().chain(forgotten) {
        if !node.hostname.is_empty() && taken.insert(node.hostname.clone()) {
            node.name.clone_from(&node.hostname);
        } else if node.name.is_empty() {
            let mut name = address::label(node.address);
            if !node.hostname.is_empty() {
                name = format!("{}@{name}", node.hostname);
            }
            // A namesake may have had this address before.
            let names = (1..).map(|n| if n == 1 { name.clone() } else { format!("{name}-{n}") });
            node.name = names.into_iter().find(|it| taken.insert(it.clone())).unwrap_or_default();
        }
    }
}
