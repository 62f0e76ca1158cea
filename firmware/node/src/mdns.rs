//! Answers for `<hostname>.local` and `_spore._tcp`.
//!
//! The protocol crate's `Responder` decides what to send and when. This connects it to the board.

#[cfg(test)]
mod tests;

use core::net::SocketAddrV4;

use spore_protocol::mdns::{Moment, Responder};

use crate::base::{Env, Level, Rate};
use crate::board::Channel;

/// Why the responder is called.
#[derive(Clone, Copy)]
enum Cause<'a> {
    NewNameOrAddress,
    Timer,
    Datagram(SocketAddrV4, &'a [u8]),
}

pub struct Mdns {
    responder: Responder,
    /// Limits what other hosts can make the node send at once. The responder paces the rest.
    replies: Rate<50, 40>,
}

impl Mdns {
    pub const fn new() -> Self {
        Self { responder: Responder::new(), replies: Rate::new() }
    }

    /// Checks that the node's name is free, and then announces it. Call it after a change of address.
    pub fn announce(&mut self, env: &mut Env<'_>) {
        self.run(env, Cause::NewNameOrAddress);
    }

    /// If the hostname has changed, takes back the old name and claims the new one.
    pub fn apply_settings(&mut self, env: &mut Env<'_>) {
        if env.hostname() != self.responder.hostname() {
            self.announce(env);
        }
    }

    pub fn poll(&mut self, env: &mut Env<'_>) {
        if self.responder.due_at().is_some_and(|time| env.reached(time)) {
            self.run(env, Cause::Timer);
        }
    }

    pub fn receive(&mut self, env: &mut Env<'_>, from: SocketAddrV4, message: &[u8]) {
        self.run(env, Cause::Datagram(from, message));
    }

    /// Never inlined, so that the buffer is on the stack only while there is work.
    #[inline(never)]
    fn run(&mut self, env: &mut Env<'_>, cause: Cause<'_>) {
        let Some(ip) = env.board.address() else { return self.responder.stop() };
        let at = Moment { now: env.now(), ip, port: env.ports().http, random: env.board.random() };
        let mut out = [0; 512];
        let packet = match cause {
            Cause::NewNameOrAddress => self.responder.start(env.hostname(), &at, &mut out),
            Cause::Timer => self.responder.poll(&at, &mut out),
            Cause::Datagram(from, message) => {
                let reply = self.responder.receive(message, from, &at, &mut out);
                reply.filter(|_| self.replies.take(at.now))
            }
        };
        if let Some(packet) = packet {
            env.board.udp_send(Channel::Mdns, packet.to, out.get(..packet.len).unwrap_or_default());
            if packet.announces_substitute {
                self.log_substitute(env);
            }
        }
        if let Some(time) = self.responder.due_at() {
            env.wake_at(time);
        }
    }

    #[inline(never)]
    fn log_substitute(&self, env: &mut Env<'_>) {
        let name = self.responder.name();
        let name = name.as_str();
        env.log(
            Level::Warn,
            format_args!(
                "another host has this hostname; answering as {name}.local. Rename one of them"
            ),
        );
    }
}
