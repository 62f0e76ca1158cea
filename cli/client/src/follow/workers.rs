//! A task for each node.

use std::collections::BTreeMap;

use tokio::task::JoinHandle;

use super::roster::Peers;
use crate::fleet::Peer;
use crate::node::Node;

/// A task for each member, and a `T` through which to reach it.
pub struct Workers<T>(BTreeMap<String, Worker<T>>);

struct Worker<T> {
    node: Node,
    handle: T,
    task: JoinHandle<()>,
}

impl<T> Workers<T> {
    /// Stops the tasks of names that are gone or belong to another board now, and starts those that
    /// are lacking. Returns the names that are gone.
    pub fn sync<F: Future<Output = ()> + Send + 'static>(
        &mut self,
        peers: &Peers,
        mut start: impl FnMut(&str, &Peer) -> (T, F),
    ) -> Vec<String> {
        let left = self.0.extract_if(.., |name, _| !peers.contains_key(name));
        let left = left.map(|(name, _)| name).collect();
        for (name, peer) in peers {
            if self.0.get(name).is_none_or(|worker| !worker.node.is(&peer.node)) {
                let (handle, work) = start(name, peer);
                self.0.insert(
                    name.clone(),
                    Worker { node: peer.node.clone(), handle, task: tokio::spawn(work) },
                );
            }
        }
        left
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.0.get(name).map(|worker| &worker.handle)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.0.iter().map(|(name, worker)| (name.as_str(), &worker.handle))
    }
}

impl<T> Default for Workers<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> Drop for Worker<T> {
    fn drop(&mut self) {
        self.task.abort();
    }
}
