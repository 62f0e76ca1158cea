//! Answers for `<hostname>.local` and `_spore._tcp`.

use core::net::SocketAddrV4;

use spore_protocol::mdns::{self, Advert};

use crate::base::{Env, Hostname, Rate};
use crate::board::Channel;

type Compose<'a> = &'a dyn Fn(&Advert<'_>, &mut [u8]) -> Option<(usize, SocketAddrV4)>;

pub struct Mdns {
    /// The name that was last announced.
    hostname: Hostname,
    announcements_left: u8,
    announce_at: u64,
    answers: Rate<50, 40>,
}

impl Mdns {
    pub const fn new() -> Self {
        Self {
            hostname: Hostname::EMPTY,
            announcements_left: 0,
            announce_at: 0,
            answers: Rate::new(),
        }
    }

    /// Tells the network of a new name or address: twice, a second apart, as RFC 6762 asks.
    pub fn announce(&mut self, env: &mut Env<'_>) {
        self.announcements_left = 2;
        self.announce_at = env.now();
        env.wake_in(0);
    }

    pub fn apply_settings(&mut self, env: &mut Env<'_>) {
        let hostname = *env.base.settings.hostname();
        if core::mem::replace(&mut self.hostname, hostname) != hostname {
            self.announce(env);
        }
    }

    pub fn poll(&mut self, env: &mut Env<'_>) {
        if self.announcements_left > 0 && env.reached(self.announce_at) {
            self.announcements_left -= 1;
            self.announce_at = env.after(1000);
            self.send(env, &|advert, out| Some((mdns::announce(advert, out)?, mdns::GROUP)));
        }
    }

    pub fn receive(&mut self, env: &mut Env<'_>, from: SocketAddrV4, query: &[u8]) {
        self.send(env, &|advert, out| mdns::answer(query, from, advert, out));
    }

    #[inline(never)]
    fn send(&mut self, env: &mut Env<'_>, compose: Compose<'_>) {
        let Some(ip) = env.board.address() else { return };
        let advert = Advert { hostname: self.hostname.as_str(), ip, port: env.ports().http };
        let mut out = [0; 512];
        if let Some((len, to)) = compose(&advert, &mut out)
            && self.answers.take(env.now())
        {
            env.board.udp_send(Channel::Mdns, to, out.get(..len).unwrap_or_default());
        }
    }
}
