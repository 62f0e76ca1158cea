//! Notices a second live board with the identity of this node or of a member.
//!
//! A board that takes a member's entry is usually that member, restarted at a new address. It is
//! another board only if the one that lost the entry speaks again. That one then stays unlisted, so
//! that the two do not take turns.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::datagram::Sender;

use super::member::Member;
use super::members::Members;
use crate::base::Env;

/// A board that is not listed.
#[derive(Clone, Copy)]
pub struct Unlisted {
    /// Its cluster socket.
    pub address: SocketAddrV4,
    pub http_port: u16,
    pub chip_id: u32,
    pub mac: Option<[u8; 6]>,
    /// Zero for a classic node, which has none.
    pub session: u32,
}

impl Unlisted {
    pub fn of(member: &Member) -> Self {
        let &Member { address, http_port, chip_id, session, .. } = member;
        Self { address, http_port, chip_id, mac: member.mac(), session }
    }

    fn resembles(&self, chip_id: u32, mac: Option<[u8; 6]>) -> bool {
        self.chip_id == chip_id && self.mac.zip(mac).is_none_or(|(own, other)| own == other)
    }
}

/// The board that last lost its entry, or that was last found to clash.
pub struct Clash {
    board: Unlisted,
    /// Until when it counts as heard. Zero if it has not spoken since it lost its entry.
    heard_until: u64,
}

impl Clash {
    pub const fn new() -> Self {
        let address = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0);
        Self {
            board: Unlisted { address, http_port: 0, chip_id: 0, mac: None, session: 0 },
            heard_until: 0,
        }
    }

    /// The board that is heard but not listed, if there is one.
    #[inline(never)]
    pub fn current(&self, env: &Env<'_>, members: &Members) -> Option<Unlisted> {
        (env.now() < self.heard_until && self.is_identity_taken(env, members)).then_some(self.board)
    }

    /// Whether the board cannot be told from this node, or from an active member at another address.
    fn is_identity_taken(&self, env: &Env<'_>, members: &Members) -> bool {
        let board = &self.board;
        let mut active = members.iter().filter(|one| one.is_active());
        let facts = env.board.facts();
        board.resembles(facts.chip_id, Some(facts.mac))
            || active
                .any(|one| board.resembles(one.chip_id, one.mac()) && one.address != board.address)
    }

    /// Whether a native sender is the remembered board, and must stay unlisted.
    #[inline(never)]
    pub fn keeps_out(&self, env: &Env<'_>, members: &Members, sender: &Sender) -> bool {
        let board = &self.board;
        (board.chip_id, board.session) == (sender.chip_id, sender.session)
            && self.is_identity_taken(env, members)
    }

    /// Whether the remembered board has this chip id and address.
    pub fn remembers(&self, chip_id: u32, address: SocketAddrV4) -> bool {
        let board = &self.board;
        (board.chip_id, board.address) == (chip_id, address)
    }

    /// Notes that `board` has lost its entry to the board at `successor`.
    #[inline(never)]
    pub fn note_displaced(
        &mut self,
        env: &Env<'_>,
        members: &Members,
        board: Unlisted,
        successor: SocketAddrV4,
    ) {
        if self.current(env, members).is_none_or(|known| known.address == successor) {
            *self = Self { board, heard_until: 0 };
        }
    }

    /// Notes a sign of life from a board that cannot be listed.
    #[inline(never)]
    pub fn note_heard(&mut self, env: &mut Env<'_>, members: &mut Members, board: Unlisted) {
        // Its classic datagrams may have got it an entry before it was recognized.
        if let Some(index) = members.find(|one| one.address == board.address && !one.is_native()) {
            members.remove(env, index);
        }
        // Nothing probes it, so this must outlast a lost heartbeat or two.
        let heard_until = env.after(members.thresholds().active / 5 * 8);
        *self = Self { board, heard_until };
    }
}
