//! Who a node is, and where it was last seen.

use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use serde::{Serialize, Serializer};

use crate::address;
use crate::host::{Host, Transport};
use crate::identity::{Mac, NodeId};
use crate::locator::{Locator, Lost};
use crate::shared::Shared;

const SEARCH_PAUSE: Duration = Duration::from_secs(1);

/// A board, wherever it is. Once its [id](Self::id) is known, no other board's answer is taken for
/// its own, and it is looked for when it has moved.
///
/// A handle holds no connection, and is cheap to clone. Clones share what they learn.
#[derive(Clone)]
pub struct Node {
    transport: Transport,
    locator: Arc<Locator>,
    whereabouts: Shared<Whereabouts>,
    timeout: Duration,
    /// Whether a request that fails looks for the node.
    searches: bool,
}

struct Whereabouts {
    id: Option<NodeId>,
    address: SocketAddr,
    hostname: Option<String>,
    /// Another board has the same id, so only the address tells them apart.
    is_pinned: bool,
}

impl Node {
    pub(crate) fn new(transport: Transport, locator: Arc<Locator>, address: SocketAddr) -> Self {
        let whereabouts = Whereabouts { id: None, address, hostname: None, is_pinned: false };
        let timeout = transport.timeout;
        Self { transport, locator, whereabouts: Shared::new(whereabouts), timeout, searches: true }
    }

    pub fn named(self, hostname: &str) -> Self {
        self.set_hostname(hostname);
        self
    }

    /// The same node with another deadline, in place of `--timeout`.
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { timeout, ..self.clone() }
    }

    /// The same node, for a request that should fail quickly if the node is not at its address.
    pub fn without_search(&self) -> Self {
        Self { searches: false, ..self.clone() }
    }

    /// The same node, for a request that gets at most this long, at the node's present address.
    pub fn quickly(&self, limit: Duration) -> Self {
        self.with_timeout(self.timeout.min(limit)).without_search()
    }

    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// `None` until a member list or the node itself has told it.
    pub fn id(&self) -> Option<NodeId> {
        self.whereabouts.with(|it| it.id)
    }

    /// Where it was last seen.
    pub fn address(&self) -> SocketAddr {
        self.whereabouts.with(|it| it.address)
    }

    pub fn hostname(&self) -> Option<String> {
        self.whereabouts.with(|it| it.hostname.clone())
    }

    /// `IP[:PORT]`, as results show it.
    pub fn label(&self) -> String {
        address::label(self.address())
    }

    /// The hostname, or else the label.
    pub fn name(&self) -> String {
        self.hostname().unwrap_or_else(|| self.label())
    }

    /// Whether both handles are on one board.
    pub fn is(&self, other: &Self) -> bool {
        let at_one_address = self.address() == other.address();
        match self.id().zip(other.id()) {
            _ if self.whereabouts.is_shared_with(&other.whereabouts) => true,
            Some((ours, theirs)) if self.is_pinned() || other.is_pinned() => {
                ours.matches(theirs) && at_one_address
            }
            Some((ours, theirs)) => ours.matches(theirs),
            None => at_one_address,
        }
    }

    /// Awaits `work`, which polls this node, and meanwhile looks for it at other addresses.
    pub async fn while_searching<T>(&self, work: impl Future<Output = T>) -> T {
        let searching = async {
            loop {
                tokio::time::sleep(SEARCH_PAUSE).await;
                self.search().await;
            }
        };
        tokio::select! {
            result = work => result,
            never = searching => never,
        }
    }

    /// For after a key change: the node would refuse the old login, and log that as a warning.
    pub fn forget_login(&self) {
        self.host().forget_login();
    }

    pub(crate) fn set_hostname(&self, hostname: &str) {
        let hostname = Some(hostname.to_owned()).filter(|hostname| !hostname.is_empty());
        self.whereabouts.with(|it| it.hostname = hostname);
    }

    pub(crate) fn set_address(&self, address: SocketAddr) {
        self.whereabouts.with(|it| it.address = address);
    }

    /// Ties the handle to a board, unless it is tied already.
    pub(crate) fn bind(&self, id: Option<NodeId>) {
        self.whereabouts.with(|it| it.id = it.id.or(id));
        self.learn_mac(id.and_then(|id| id.mac));
    }

    pub(crate) fn set_pinned(&self, is_pinned: bool) {
        self.whereabouts.with(|it| it.is_pinned = is_pinned);
    }

    pub(crate) fn is_pinned(&self) -> bool {
        self.whereabouts.with(|it| it.is_pinned)
    }

    pub(super) fn learn_mac(&self, mac: Option<Mac>) {
        self.whereabouts.with(|it| it.id = it.id.map(|id| id.or_mac(mac)));
    }

    pub(super) fn host(&self) -> Host {
        self.transport.host(self.address(), self.id()).with_timeout(self.timeout)
    }

    pub(super) fn locator(&self) -> &Locator {
        &self.locator
    }

    /// Whether a request that failed at this address is worth repeating at another.
    pub(super) async fn has_moved_from(&self, tried: SocketAddr) -> bool {
        if self.searches && self.address() == tried {
            self.search().await;
        }
        self.address() != tried
    }

    /// Whether the node was found at another address.
    pub(crate) async fn search(&self) -> bool {
        let Some(id) = self.id().filter(|_| !self.is_pinned()) else { return false };
        let lost = Lost { id, hostname: self.hostname(), last_address: self.address() };
        self.locator.find(&lost).await.inspect(|address| self.set_address(*address)).is_some()
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.hostname() {
            Some(hostname) => write!(f, "{hostname} ({})", self.label()),
            None => f.write_str(&self.label()),
        }
    }
}

/// `node`, `hostname`, and where known `chipId` and `mac`: to be flattened into a result.
impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields {
            node: String,
            hostname: Option<String>,
            #[serde(flatten)]
            id: Option<NodeId>,
        }
        Fields { node: self.label(), hostname: self.hostname(), id: self.id() }
            .serialize(serializer)
    }
}
