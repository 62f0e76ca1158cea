//! The radios around the chip, and the wire behind them.

mod air;
mod dhcp;
mod router;
mod visitor;
mod wpa;

use std::net::Ipv4Addr;

use air::Air;
use router::Router;
use visitor::Visitor;

use crate::base::{Env, Halt};
use crate::frame::{Frame, Packet, Reception};

#[derive(Clone)]
pub struct Settings {
    /// Without it there is no router.
    pub ssid: Option<Vec<u8>>,
    pub password: Option<Vec<u8>>,
    pub channel: u8,
    /// Without it, DHCP is left to the wire.
    pub lease: Option<Ipv4Addr>,
    /// Whether the router offers 802.11n, and then turns away a station that asks for it.
    pub refuses_11n: bool,
    pub visit: bool,
    pub loss_percent: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            ssid: None,
            password: None,
            channel: 6,
            lease: None,
            refuses_11n: false,
            visit: false,
            loss_percent: 0,
        }
    }
}

pub struct Network {
    air: Air,
    router: Option<Router>,
    visitor: Option<Visitor>,
    for_wire: Vec<Packet>,
}

impl Network {
    /// The router starts switched off.
    pub fn new(settings: Settings) -> Self {
        let Settings { ssid, password, channel, lease, refuses_11n, visit, loss_percent } =
            settings;
        Self {
            air: Air::new(loss_percent, password.is_some()),
            router: ssid
                .map(|ssid| Router::new(ssid, password.as_deref(), channel, lease, refuses_11n)),
            visitor: visit.then(Visitor::default),
            for_wire: Vec::new(),
        }
    }

    pub fn switch_router(&mut self, on: bool, env: &mut Env) {
        if let Some(router) = &mut self.router {
            router.switch(on, &mut self.air, env);
        }
    }

    pub fn send_beacon(&mut self, env: &mut Env) {
        if let Some(router) = &self.router {
            router.send_beacon(&mut self.air, env);
        }
    }

    pub fn end_visit(&mut self, env: &mut Env) {
        if let Some(visitor) = &mut self.visitor {
            visitor.give_up(env);
        }
    }

    /// Offers the next frame to the chip, which is tuned to `channel`.
    pub fn deliver(
        &mut self,
        channel: u8,
        env: &mut Env,
        receive: impl FnOnce(&Frame, &mut Env) -> Result<Reception, Halt>,
    ) -> Result<(), Halt> {
        self.air.deliver(channel, env, receive)
    }

    /// Takes a frame from the chip. Returns whether anybody acknowledged it.
    pub fn hear(&mut self, frame: &Frame, channel: u8, env: &mut Env) -> bool {
        let Self { air, router, visitor, for_wire } = self;
        if !air.carries_from_chip(frame, channel, env) {
            // It was lost further on, so the chip does not repeat it.
            return true;
        }
        let by_router =
            router.as_mut().is_some_and(|router| router.hear(frame, channel, air, for_wire, env));
        let by_visitor = visitor
            .as_mut()
            .is_some_and(|visitor| visitor.hear(frame, channel, air, for_wire, env));
        by_router || by_visitor
    }

    /// Whether to take more from the wire.
    pub fn has_room(&self) -> bool {
        self.air.has_room()
    }

    /// Takes a packet from the wire.
    pub fn forward(&mut self, packet: &Packet, env: &mut Env) {
        if let Some(router) = &mut self.router {
            router.forward(packet, &mut self.air, env);
        }
        if let Some(visitor) = &self.visitor {
            visitor.forward(packet, &mut self.air, env);
        }
    }

    pub fn take_for_wire(&mut self) -> Vec<Packet> {
        std::mem::take(&mut self.for_wire)
    }
}

#[cfg(test)]
mod tests;
