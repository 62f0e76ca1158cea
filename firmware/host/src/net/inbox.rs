//! Passes datagrams in memory between the nodes of a large segment.
//!
//! There, a broadcast by UDP takes hundreds of system calls, and wakes hundreds of threads.

use std::net::SocketAddrV4;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{DATAGRAM_QUEUE, Waker};
use crate::lock;

/// While broadcasts keep coming, a node collects them this often, as from an access point's beacons.
pub(super) const BEACON_INTERVAL: Duration = Duration::from_millis(100);

pub(super) type Datagram = (SocketAddrV4, Arc<[u8]>);

#[derive(Debug)]
pub(super) struct Inbox {
    contents: Mutex<Contents>,
    waker: Waker,
}

#[derive(Debug, Default)]
struct Contents {
    datagrams: Vec<Datagram>,
    /// The owner will look again within a beacon interval, without being woken.
    is_polled: bool,
}

impl Inbox {
    pub fn new(waker: Waker) -> Self {
        Self { contents: Mutex::default(), waker }
    }

    /// A datagram is dropped if the inbox is full.
    pub fn put(&self, datagram: Datagram, is_broadcast: bool) {
        let mut contents = lock(&self.contents);
        if contents.datagrams.len() < DATAGRAM_QUEUE {
            contents.datagrams.push(datagram);
        }
        let was_polled = std::mem::replace(&mut contents.is_polled, true);
        drop(contents);
        if !(is_broadcast && was_polled) {
            self.waker.wake();
        }
    }

    /// After taking any, the owner must take again within [`BEACON_INTERVAL`].
    pub fn take(&self) -> Vec<Datagram> {
        let mut contents = lock(&self.contents);
        contents.is_polled = !contents.datagrams.is_empty();
        std::mem::take(&mut contents.datagrams)
    }
}
