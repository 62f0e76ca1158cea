//! An 802.11g access point for one station, open or with WPA2, and bridged to the wire.

use std::net::Ipv4Addr;

use super::air::Air;
use super::dhcp;
use super::wpa::{self, Handshake, Step};
use crate::base::Env;
use crate::base::clock::{Alarm, Ticks, US};
use crate::frame::{
    Address, EVERYONE, Frame, LONGEST_PACKET, Packet, capability, element, flag, is_group, kind,
};

pub const ADDRESS: Address = [0x02, 0, 0, 0, 0, 0xA1];
/// In units of 1,024 µs.
const BEACON_INTERVAL: u16 = 100;
const SUCCESS: u16 = 0;
const REFUSED: u16 = 1;
const NOT_ASSOCIATED: u16 = 7;
const ASSOCIATION_ID: u16 = 0xC001;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Off,
    Alone,
    Associated,
    Authorised,
}

pub struct Router {
    ssid: Vec<u8>,
    channel: u8,
    lease: Option<Ipv4Addr>,
    refuses_11n: bool,
    /// An open network has none.
    handshake: Option<Handshake>,
    state: State,
    station: Address,
    protected_frames: u32,
}

impl Router {
    pub fn new(
        ssid: Vec<u8>,
        password: Option<&[u8]>,
        channel: u8,
        lease: Option<Ipv4Addr>,
        refuses_11n: bool,
    ) -> Self {
        let handshake = password.map(|password| Handshake::new(&ssid, password, ADDRESS));
        Self {
            ssid,
            channel,
            lease,
            refuses_11n,
            handshake,
            state: State::Off,
            station: [0; 6],
            protected_frames: 0,
        }
    }

    pub fn switch(&mut self, on: bool, air: &mut Air, env: &mut Env) {
        if on {
            self.state = State::Alone;
            self.send_beacon(air, env);
        } else {
            self.state = State::Off;
            env.clock.cancel(Alarm::Beacon);
        }
    }

    pub fn send_beacon(&self, air: &mut Air, env: &mut Env) {
        const INTERVAL: Ticks = BEACON_INTERVAL as Ticks * 1024 * US;
        self.announce(kind::BEACON, EVERYONE, air, env);
        env.clock.set_after(Alarm::Beacon, INTERVAL - env.now() % INTERVAL);
    }

    /// Returns whether it acknowledges the frame.
    pub fn hear(
        &mut self,
        frame: &Frame,
        channel: u8,
        air: &mut Air,
        wire: &mut Vec<Packet>,
        env: &mut Env,
    ) -> bool {
        if self.state == State::Off || channel != self.channel {
            return false;
        }
        if frame.kind() == kind::PROBE_REQUEST {
            self.announce(kind::PROBE_RESPONSE, frame.sender(), air, env);
        }
        if frame.receiver() != ADDRESS {
            return false;
        }
        match frame.kind() {
            kind::AUTHENTICATION => {
                self.state = State::Alone;
                // Open system, second step.
                let reply =
                    management(kind::AUTHENTICATION, frame.sender()).with_fields(&[0, 2, SUCCESS]);
                air.send(reply, self.channel, env);
            }
            kind::ASSOCIATION_REQUEST | kind::REASSOCIATION_REQUEST => {
                self.associate(frame, air, env)
            }
            kind::DISASSOCIATION | kind::DEAUTHENTICATION => {
                if self.state != State::Alone {
                    env.note(format_args!(
                        "the chip left \"{}\"",
                        String::from_utf8_lossy(&self.ssid)
                    ));
                }
                self.state = State::Alone;
            }
            other if other & kind::TYPE_BITS == kind::DATA => self.hear_data(frame, air, wire, env),
            _ => {}
        }
        true
    }

    pub fn forward(&mut self, packet: &Packet, air: &mut Air, env: &mut Env) {
        if self.state != State::Authorised || !packet.is_for(self.station) {
            return;
        }
        let frame = if self.handshake.is_some() {
            self.protected_frames = self.protected_frames.wrapping_add(1);
            data_header(packet).with_protected_packet(packet, self.protected_frames)
        } else {
            data_header(packet).with_packet(packet)
        };
        air.send(frame, self.channel, env);
    }

    fn capabilities(&self) -> u16 {
        let privacy = if self.handshake.is_some() { capability::IS_PRIVATE } else { 0 };
        capability::IS_AP | capability::SHORT_SLOTS | privacy
    }

    fn announce(&self, kind: u8, receiver: Address, air: &mut Air, env: &mut Env) {
        let mut frame = management(kind, receiver)
            .with(&(env.now() / US).to_le_bytes())
            .with_fields(&[BEACON_INTERVAL, self.capabilities()])
            .with_element(element::SSID, &self.ssid)
            .with_rates()
            .with_element(element::CHANNEL, &[self.channel]);
        if kind == kind::BEACON {
            frame = frame.with_element(element::TRAFFIC_MAP, &[0, 1, 0, 0]);
        }
        if self.handshake.is_some() {
            frame = frame.with(&wpa::ELEMENT);
        }
        if self.refuses_11n {
            frame = frame.with_802_11n(self.channel);
        }
        air.send(frame, self.channel, env);
    }

    fn associate(&mut self, request: &Frame, air: &mut Air, env: &mut Env) {
        self.station = request.sender();
        let is_refused = self.refuses_11n && request.requests(element::HT_CAPABILITIES);
        let (status, id) = if is_refused { (REFUSED, 0) } else { (SUCCESS, ASSOCIATION_ID) };
        let reply = management(kind::ASSOCIATION_RESPONSE, self.station).with_fields(&[
            self.capabilities(),
            status,
            id,
        ]);
        air.send(reply.with_rates(), self.channel, env);
        if is_refused {
            self.state = State::Alone;
            return env.note("the router refused the chip, which asked for 802.11n");
        }
        self.state = State::Associated;
        match &mut self.handshake {
            Some(handshake) => {
                let first = handshake.begin(self.station, &mut env.random);
                air.send(data_header(&first).with_packet(&first), self.channel, env);
            }
            None => self.authorise(env),
        }
    }

    fn authorise(&mut self, env: &mut Env) {
        self.state = State::Authorised;
        env.note(format_args!("the chip joined \"{}\"", String::from_utf8_lossy(&self.ssid)));
    }

    fn hear_data(&mut self, frame: &Frame, air: &mut Air, wire: &mut Vec<Packet>, env: &mut Env) {
        if self.state == State::Alone {
            let reply =
                management(kind::DEAUTHENTICATION, frame.sender()).with_fields(&[NOT_ASSOCIATED]);
            return air.send(reply, self.channel, env);
        }
        let Some(packet) = frame.packet() else { return };
        if packet.ethertype() == wpa::ETHERTYPE {
            return self.hear_handshake(&packet, air, env);
        }
        if self.state != State::Authorised {
            return;
        }
        if let Some(lease) = self.lease
            && dhcp::is_for_server(&packet)
        {
            return self.serve_dhcp(&packet, lease, air, env);
        }
        // An access point repeats a broadcast to everyone, its sender included.
        if is_group(packet.receiver()) && packet.bytes().len() <= LONGEST_PACKET {
            self.forward(&packet, air, env);
        }
        wire.push(packet);
    }

    fn hear_handshake(&mut self, packet: &Packet, air: &mut Air, env: &mut Env) {
        match self.handshake.as_mut().and_then(|handshake| handshake.hear(packet.payload())) {
            Some(Step::Send(reply)) => {
                air.send(data_header(&reply).with_packet(&reply), self.channel, env)
            }
            Some(Step::Complete) => self.authorise(env),
            Some(Step::WrongPassword) => env.note("the chip has another password than the router"),
            None => {}
        }
    }

    fn serve_dhcp(&mut self, packet: &Packet, lease: Ipv4Addr, air: &mut Air, env: &mut Env) {
        let Some(reply) = dhcp::answer(packet, ADDRESS, lease) else { return };
        self.forward(&reply.packet, air, env);
        if reply.grants_lease {
            env.note(format_args!("the chip leased {lease}"));
        }
    }
}

fn management(kind: u8, receiver: Address) -> Frame {
    Frame::new(kind, 0, receiver, ADDRESS, ADDRESS)
}

fn data_header(packet: &Packet) -> Frame {
    Frame::new(kind::DATA, flag::FROM_AP, packet.receiver(), ADDRESS, packet.sender())
}
