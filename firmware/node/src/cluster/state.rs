//! The cluster's parts. Each has its own file; the exchanges that use several are built on them.

use super::announcer::Announcer;
use super::arp::ArpRation;
use super::clash::Clash;
use super::dialects::Dialects;
use super::identity::Identity;
use super::members::Members;
use super::outbox::Outbox;
use super::poller::Poller;
use super::pool::Pool;
use super::tasks::Intervals;
use super::wire::Wire;

pub struct Cluster {
    /// The cluster port in the config at boot. On loopback the socket has another.
    pub(super) configured_port: u16,
    pub(super) intervals: Intervals,
    pub(super) wire: Wire,
    pub(super) identity: Identity,
    pub(super) announcer: Announcer,
    pub(super) dialects: Dialects,
    pub(super) poller: Poller,
    pub(super) clash: Clash,
    pub(super) members: Members,
    pub(super) arp: ArpRation,
    pub(super) pool: Pool,
    pub(super) outbox: Outbox,
}

impl Cluster {
    pub const fn new() -> Self {
        Self {
            configured_port: 0,
            intervals: Intervals::new(),
            wire: Wire::new(),
            identity: Identity::new(),
            announcer: Announcer::new(),
            dialects: Dialects::new(),
            poller: Poller::new(),
            clash: Clash::new(),
            members: Members::new(),
            arp: ArpRation::new(),
            pool: Pool::new(),
            outbox: Outbox::new(),
        }
    }
}
