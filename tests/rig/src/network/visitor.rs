//! A station that joins the chip's own access point, if that is open, and lends the wire its place.

use super::air::Air;
use crate::base::Env;
use crate::base::clock::{Alarm, SECOND, Ticks};
use crate::frame::{Address, Frame, Packet, capability, element, flag, kind};

/// The tap device must have this address too.
pub const ADDRESS: Address = [0x02, 0, 0, 0, 0, 0xB1];
const LONGEST_SILENCE: Ticks = 3 * SECOND;
const LONGEST_SSID: usize = 32;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Searching,
    Joining,
    Joined,
}

#[derive(Default)]
pub struct Visitor {
    state: State,
    bssid: Address,
    ssid: Vec<u8>,
    channel: u8,
}

impl Visitor {
    pub fn give_up(&mut self, env: &mut Env) {
        if self.state == State::Joined {
            env.note("the visitor lost the chip's network");
        }
        self.state = State::Searching;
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
        let is_mine = frame.receiver() == ADDRESS;
        match frame.kind() {
            kind::BEACON => {
                self.channel = channel;
                match self.state {
                    State::Searching => self.authenticate(frame, air, env),
                    State::Joining => {}
                    State::Joined => env.clock.set_after(Alarm::Visitor, LONGEST_SILENCE),
                }
            }
            kind::AUTHENTICATION if is_mine => self.associate(air, env),
            kind::ASSOCIATION_RESPONSE if is_mine && matches!(frame.body(), [_, _, 0, ..]) => {
                self.state = State::Joined;
                env.note(format_args!(
                    "the visitor joined \"{}\"",
                    String::from_utf8_lossy(&self.ssid)
                ));
            }
            kind::DEAUTHENTICATION if frame.sender() == self.bssid => self.give_up(env),
            _ if self.state == State::Joined && frame.has(flag::FROM_AP) => {
                // The chip repeats the visitor's own broadcasts.
                wire.extend(frame.packet().filter(|packet| packet.sender() != ADDRESS));
            }
            _ => {}
        }
        is_mine
    }

    pub fn forward(&self, packet: &Packet, air: &mut Air, env: &mut Env) {
        if self.state == State::Joined && packet.is_for(self.bssid) {
            let frame = Frame::new(kind::DATA, flag::TO_AP, self.bssid, ADDRESS, packet.receiver());
            air.send(frame.with_packet(packet), self.channel, env);
        }
    }

    fn authenticate(&mut self, beacon: &Frame, air: &mut Air, env: &mut Env) {
        let Some(ssid) = open_network(beacon) else { return };
        self.bssid = beacon.sender();
        self.ssid = ssid.to_vec();
        // Open system, first step.
        air.send(self.management(kind::AUTHENTICATION).with_fields(&[0, 1, 0]), self.channel, env);
        self.state = State::Joining;
        env.clock.set_after(Alarm::Visitor, LONGEST_SILENCE);
    }

    fn associate(&self, air: &mut Air, env: &mut Env) {
        const LISTEN_INTERVAL: u16 = 1;
        let request = self
            .management(kind::ASSOCIATION_REQUEST)
            .with_fields(&[capability::IS_AP, LISTEN_INTERVAL])
            .with_element(element::SSID, &self.ssid)
            .with_rates();
        air.send(request, self.channel, env);
    }

    fn management(&self, kind: u8) -> Frame {
        Frame::new(kind, 0, self.bssid, ADDRESS, self.bssid)
    }
}

/// The name in a beacon, unless the network needs a password.
fn open_network(beacon: &Frame) -> Option<&[u8]> {
    const TIME_AND_INTERVAL: usize = 10;
    let [low, high, _, len, rest @ ..] = beacon.body().get(TIME_AND_INTERVAL..)? else {
        return None;
    };
    let is_open = u16::from_le_bytes([*low, *high]) & capability::IS_PRIVATE == 0;
    rest.get(..usize::from(*len)).filter(|ssid| is_open && ssid.len() <= LONGEST_SSID)
}
