//! A cluster of boards on loopback, which a test can move, switch off and look inside.
//!
//! A port stands for a DHCP lease. A native board is its flash file, and a classic one is the
//! stand-in, so each stays the same board wherever it goes. Nothing here runs `spore`.
//!
//! ```
//! use spore_testkit::cluster::{Cluster, OUTAGE, Spec};
//!
//! let mut cluster = Cluster::start([Spec::native("lamp"), Spec::classic("pump")]);
//! let address = cluster[0].address();
//! cluster.trade(0, 1, OUTAGE);
//! assert_eq!((cluster[1].hostname(), cluster[1].address()), ("pump", address));
//! ```

mod app;
mod board;
mod flash;
mod lease;
mod native;
mod spec;

use std::net::SocketAddr;
use std::ops::{Deref, DerefMut};
use std::thread;
use std::time::Duration;

use serde_json::Value;
use spore_host::Segment;
use tempfile::TempDir;

pub use self::app::COUNTER_PATH;
pub use self::board::Board;
pub use self::flash::Flash;
use self::lease::Lease;
pub use self::native::{APP, FIRST_VERSION, IdleSlot, NativeBoard, bundle};
pub use self::spec::{Kind, Spec};
use crate::wait::wait_until;

/// How long a board is off when it changes its address. A real one takes seconds.
pub const OUTAGE: Duration = Duration::from_millis(200);

/// Its boards, in the order in which they were added. Dropping it stops them.
pub struct Cluster {
    boards: Vec<Board>,
    /// Kept after a board has left one, or another test's board could answer there.
    leases: Vec<Lease>,
    segment: Segment,
    folder: TempDir,
}

impl Cluster {
    /// Starts the boards, and waits until they all know each other.
    #[track_caller]
    pub fn start(specs: impl IntoIterator<Item = Spec>) -> Self {
        let folder = TempDir::new().unwrap();
        let mut cluster =
            Self { boards: Vec::new(), leases: Vec::new(), segment: Segment::new(), folder };
        specs.into_iter().for_each(|spec| _ = cluster.add(spec));
        cluster.settle();
        cluster
    }

    /// Starts one more board, and returns its index once it answers.
    pub fn add(&mut self, spec: Spec) -> usize {
        let (index, address) = (self.boards.len(), self.new_address());
        let flash = self.folder.path().join(format!("{index}.flash"));
        let peers = self.leases.iter().map(Lease::address).collect();
        self.boards.push(Board::start(spec, address, flash, &self.segment, peers));
        index
    }

    /// An address that no board has had, for [`Board::power_on_at`].
    pub fn new_address(&mut self) -> SocketAddr {
        let lease = Lease::take();
        let address = lease.address();
        self.leases.push(lease);
        self.boards.iter_mut().for_each(|board| board.add_peer(address));
        address
    }

    /// Switches a board off, and after `outage` on again at a new address.
    pub fn move_board(&mut self, index: usize, outage: Duration) {
        let address = self.new_address();
        self[index].power_off();
        thread::sleep(outage);
        self[index].power_on_at(address);
    }

    /// Switches two boards off, and after `outage` on again, each at the other's address.
    pub fn trade(&mut self, first: usize, second: usize, outage: Duration) {
        let addresses = [self[first].address(), self[second].address()];
        self[first].power_off();
        self[second].power_off();
        thread::sleep(outage);
        self[first].power_on_at(addresses[1]);
        self[second].power_on_at(addresses[0]);
    }

    /// Waits until each board that is on lists each such board as it is now, with its details.
    #[track_caller]
    pub fn settle(&self) {
        let on = || self.iter().filter(|board| board.is_on());
        for (viewer, board) in on().flat_map(|viewer| on().map(move |board| (viewer, board))) {
            wait_until(&format!("{viewer} to list {board}"), || {
                let list = viewer.get("/api/cluster/members").unwrap_or_default();
                let mut members = list["members"].as_array().into_iter().flatten();
                members.any(|member| describes(member, board))
            });
        }
    }
}

fn describes(member: &Value, board: &Board) -> bool {
    member["port"] == board.address().port()
        && member["hostname"] == board.hostname()
        && member["resources"]["chipId"] == board.chip_id()
        && member["status"] == "active"
}

impl Deref for Cluster {
    type Target = [Board];

    fn deref(&self) -> &[Board] {
        &self.boards
    }
}

impl DerefMut for Cluster {
    fn deref_mut(&mut self) -> &mut [Board] {
        &mut self.boards
    }
}
