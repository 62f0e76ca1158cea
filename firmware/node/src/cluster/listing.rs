//! The member list as the API shows it: each entry, how far the list can be trusted, and a digest
//! by which to compare it.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::datagram::Profile;

use super::details;
use super::identity::OwnRoutes;
use super::member::{Flag, Status};
use super::state::Cluster;
use super::tasks::{CLUSTER_LISTEN, is_running};
use crate::base::Env;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ListState {
    Complete,
    Joining,
    Behind,
    Full,
}

impl ListState {
    pub fn name(self) -> &'static str {
        ["complete", "joining", "behind", "full"][self as usize]
    }
}

/// What is known about a member.
pub struct Entry<'a> {
    pub hostname: &'a str,
    pub http_address: SocketAddrV4,
    pub mac: Option<[u8; 6]>,
    /// Zero if it is not known.
    pub chip_id: u32,
    pub status: Status,
    /// On this node's clock.
    pub last_seen: u64,
    pub latency: u16,
    pub free_heap: u32,
    /// `None` for a classic member.
    pub uptime: Option<u64>,
    pub is_on_trial: bool,
    /// Its current profile or labels are lacking.
    pub is_incomplete: bool,
    pub profile: Option<Profile<'a>>,
    pub packed_labels: &'a [u8],
}

impl Cluster {
    /// One more than the highest index. A member keeps its index for as long as it is listed.
    pub fn end(&self) -> usize {
        self.members.end()
    }

    /// Changes whenever a member is added.
    pub fn additions(&self) -> u16 {
        self.members.additions()
    }

    pub fn entry(&self, env: &Env<'_>, index: usize) -> Option<Entry<'_>> {
        let member = self.members.get(index)?;
        let last_seen = env.now().saturating_sub(env.since(member.heard_at).into());
        // Of a silent member, only the uptime that it had reached is known.
        let known_until = if member.is_active() { env.now() } else { last_seen };
        let if_current = |flag, handle| if member.has(flag) { self.pool.get(handle) } else { &[] };
        Some(Entry {
            hostname: member.hostname.as_str(),
            http_address: SocketAddrV4::new(member.ip(), member.http_port),
            mac: member.mac(),
            chip_id: member.chip_id,
            status: member.status,
            last_seen,
            latency: member.latency,
            free_heap: member.free_heap,
            uptime: member.is_native().then(|| member.uptime(known_until)),
            is_on_trial: member.has(Flag::OnTrial),
            is_incomplete: member.is_incomplete(),
            profile: Profile::parse(if_current(Flag::CurrentProfile, member.profile)),
            packed_labels: if_current(Flag::CurrentLabels, member.labels),
        })
    }

    /// Whether a member is known to serve exactly this node's routes.
    pub fn has_own_routes(&self, index: usize) -> bool {
        self.members.get(index).is_some_and(|member| details::has_own_routes(self, member))
    }

    /// The method and path of a member's route, counting from 0.
    pub fn route_of(
        &self,
        index: usize,
        route: usize,
        own_routes: OwnRoutes<'_>,
    ) -> Option<(&str, &str)> {
        details::route_of(self, self.members.get(index)?, route, own_routes)
    }

    /// This node's profile, in the form that its peers get.
    pub fn own_profile<'a>(
        &self,
        env: &mut Env<'_>,
        buffer: &'a mut [u8; 160],
    ) -> Option<Profile<'a>> {
        Profile::parse(self.identity.profile(env, buffer))
    }

    pub fn configured_port(&self) -> u16 {
        self.configured_port
    }

    /// The HTTP address of a live board that is not listed, since it cannot be told from another.
    pub fn clashing_board(&self, env: &Env<'_>) -> Option<SocketAddrV4> {
        let board = self.clash.current(env, &self.members)?;
        Some(SocketAddrV4::new(*board.address.ip(), board.http_port))
    }

    #[inline(never)]
    pub fn list_state(&self, env: &Env<'_>) -> ListState {
        if self.members.vacancy().is_none() {
            ListState::Full
        } else if self.announcer.is_joining(env.now()) {
            ListState::Joining
        } else if self.members.is_behind_a_peer()
            || self.members.has_left_out(env.now())
            || !is_running(env, CLUSTER_LISTEN)
        {
            ListState::Behind
        } else {
            ListState::Complete
        }
    }

    /// Counts this node too.
    pub fn active_count(&self) -> usize {
        1 + self.members.count(Status::Active)
    }

    /// A sum of hashes, so the order of the table does not matter.
    #[inline(never)]
    pub fn digest(&self, env: &Env<'_>) -> u32 {
        let address = env.board.address().unwrap_or(Ipv4Addr::UNSPECIFIED);
        let own = hash(address, env.ports().http, env.board.facts().chip_id);
        let active = self.members.iter().filter(|member| member.is_active());
        active.map(|one| hash(one.ip(), one.http_port, one.chip_id)).fold(own, u32::wrapping_add)
    }
}

/// Mixes after each field, or two members that trade addresses would leave the sum as it was.
#[inline(never)]
fn hash(ip: Ipv4Addr, port: u16, chip_id: u32) -> u32 {
    let scramble = |bits: u32| (bits ^ bits >> 16).wrapping_mul(0x9E37_79B1);
    let fields = [ip.to_bits(), port.into(), chip_id];
    fields.into_iter().fold(0, |hash, field| scramble(scramble(hash ^ field)))
}
