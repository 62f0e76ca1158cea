//! Which generations of classic firmware are in earshot.
//!
//! A heartbeat cannot say who wrote it, so hearing one starts nothing that lasts. Only reports do,
//! and those of native nodes are marked: native nodes cannot keep each other talking.

use core::net::{Ipv4Addr, SocketAddrV4};

use spore_protocol::datagram::Form;

use super::wire::hears_classic;
use crate::base::Env;

/// How long a dialect counts as heard: six of its heartbeats.
const MEMORY: u32 = 30_000;
/// A native node's heartbeat comes within this time of its presence.
const AFTER_A_PRESENCE: u32 = 500;

pub struct Dialects {
    discovery_until: u64,
    updates_until: u64,
    /// The sender of the last presence, whether or not it is a member or has our key.
    last_native: SocketAddrV4,
    last_native_at: u32,
}

impl Dialects {
    pub const fn new() -> Self {
        Self {
            discovery_until: 0,
            updates_until: 0,
            last_native: SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0),
            last_native_at: 0,
        }
    }

    pub fn note_presence(&mut self, env: &Env<'_>, from: SocketAddrV4) {
        (self.last_native, self.last_native_at) = (from, env.stamp());
    }

    /// Notes a sign of generation 1 or 2.
    pub fn note_discovery(&mut self, env: &Env<'_>) {
        self.discovery_until = env.after(MEMORY);
    }

    /// Notes a sign of generation 3.
    pub fn note_update(&mut self, env: &Env<'_>) {
        self.updates_until = env.after(MEMORY);
    }

    pub fn hears_discovery(&self, env: &Env<'_>) -> bool {
        env.now() < self.discovery_until
    }

    /// Whether a native node wrote this for classic ones.
    pub fn is_imitation(&self, env: &Env<'_>, from: SocketAddrV4, form: Form) -> bool {
        let follows_a_presence =
            from == self.last_native && env.since(self.last_native_at) <= AFTER_A_PRESENCE;
        form == Form::Imitation || (form == Form::Heartbeat && follows_a_presence)
    }

    pub fn hears_generation_3(&self, env: &Env<'_>) -> bool {
        env.now() < self.updates_until && hears_classic(env)
    }

    /// A classic name that has been quiet for longer may have moved. Generation 3 speaks every 5 s,
    /// and the others each second.
    pub fn longest_pause(&self, env: &Env<'_>) -> u32 {
        if self.hears_generation_3(env) { 6500 } else { 2500 }
    }
}
