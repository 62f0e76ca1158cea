//! Where handles on nodes come from.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use spore_protocol::api::Member;

use crate::discovery::Discovery;
use crate::host::Transport;
use crate::identity::NodeId;
use crate::keys::Keys;
use crate::known::KnownNodes;
use crate::locator::Locator;
use crate::node::Node;

/// Cheap to clone. Making one reads no file and contacts no node.
#[derive(Clone)]
pub struct Client {
    pub(crate) transport: Transport,
    pub(crate) discovery: Discovery,
    pub(crate) known: KnownNodes,
    pub(crate) locator: Arc<Locator>,
}

impl Client {
    pub fn new(
        timeout: Duration,
        proxy: Option<reqwest::Url>,
        keys: Keys,
        discovery: Discovery,
    ) -> anyhow::Result<Self> {
        let transport = Transport::new(timeout, proxy, keys)?;
        let known = KnownNodes::new(discovery.home());
        let locator = Arc::new(Locator::new(transport.clone(), discovery.clone(), known.clone()));
        Ok(Self { transport, discovery, known, locator })
    }

    /// Whichever node is at this address, until it is [identified](Node::identified).
    pub fn node(&self, address: SocketAddr) -> Node {
        Node::new(self.transport.clone(), self.locator.clone(), address)
    }

    /// `None` if the member has no usable address.
    pub(crate) fn member(&self, member: &Member) -> Option<Node> {
        let node = self.node(member.address()?.into()).named(&member.hostname);
        node.bind(NodeId::of_member(member));
        Some(node)
    }
}
