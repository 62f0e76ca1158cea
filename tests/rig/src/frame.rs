//! 802.11 frames, and the Ethernet packets that they carry.

use crate::base::clock::{Ticks, US};

pub type Address = [u8; 6];

pub const EVERYONE: Address = [0xFF; 6];
pub const LONGEST_FRAME: usize = 1600;
pub const LONGEST_PACKET: usize = 1514;
pub const ETHERNET_HEADER: usize = 14;

/// A frame's first byte: its type and subtype.
pub mod kind {
    pub const ASSOCIATION_REQUEST: u8 = 0x00;
    pub const ASSOCIATION_RESPONSE: u8 = 0x10;
    pub const REASSOCIATION_REQUEST: u8 = 0x20;
    pub const PROBE_REQUEST: u8 = 0x40;
    pub const PROBE_RESPONSE: u8 = 0x50;
    pub const BEACON: u8 = 0x80;
    pub const DISASSOCIATION: u8 = 0xA0;
    pub const AUTHENTICATION: u8 = 0xB0;
    pub const DEAUTHENTICATION: u8 = 0xC0;
    pub const DATA: u8 = 0x08;
    pub const QOS_DATA: u8 = 0x88;
    pub const TYPE_BITS: u8 = 0x0C;
}

pub mod flag {
    pub const TO_AP: u8 = 0x01;
    pub const FROM_AP: u8 = 0x02;
    pub const PROTECTED: u8 = 0x40;
}

pub mod element {
    pub const SSID: u8 = 0;
    pub const RATES: u8 = 1;
    pub const CHANNEL: u8 = 3;
    pub const TRAFFIC_MAP: u8 = 5;
    pub const HT_CAPABILITIES: u8 = 45;
    pub const RSN: u8 = 48;
    pub const MORE_RATES: u8 = 50;
    pub const HT_OPERATION: u8 = 61;
}

pub mod capability {
    pub const IS_AP: u16 = 0x01;
    pub const IS_PRIVATE: u16 = 0x10;
    pub const SHORT_SLOTS: u16 = 0x400;
}

pub const HEADER: usize = 24;
const QOS_FIELD: usize = 2;
const CCMP_HEADER: usize = 8;
const CCMP_TRAILER: usize = 8;
const SNAP: [u8; 6] = [0xAA, 0xAA, 0x03, 0, 0, 0];

pub fn is_group(address: Address) -> bool {
    address[0] & 1 != 0
}

/// At 24 Mbit/s, with the wait for the channel and the acknowledgement.
pub fn air_time(len: usize) -> Ticks {
    150 * US + 8 * len as Ticks * US / 24
}

fn address_at(bytes: &[u8], at: usize) -> Address {
    std::array::from_fn(|i| bytes[at + i])
}

/// An Ethernet packet. It has at least a header.
#[derive(Clone, Debug, PartialEq)]
pub struct Packet(Vec<u8>);

impl Packet {
    pub fn new(receiver: Address, sender: Address, ethertype: u16, payload: &[u8]) -> Self {
        Self([&receiver[..], &sender, &ethertype.to_be_bytes(), payload].concat())
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        (bytes.len() >= ETHERNET_HEADER).then(|| Self(bytes.to_vec()))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn receiver(&self) -> Address {
        address_at(&self.0, 0)
    }

    pub fn sender(&self) -> Address {
        address_at(&self.0, 6)
    }

    pub fn ethertype(&self) -> u16 {
        u16::from_be_bytes([self.0[12], self.0[13]])
    }

    pub fn payload(&self) -> &[u8] {
        &self.0[ETHERNET_HEADER..]
    }

    pub fn is_for(&self, address: Address) -> bool {
        is_group(self.receiver()) || self.receiver() == address
    }
}

/// A frame without its checksum. It has at least a header.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame(Vec<u8>);

impl Frame {
    pub fn new(kind: u8, flags: u8, receiver: Address, sender: Address, third: Address) -> Self {
        Self([&[kind, flags, 0, 0][..], &receiver, &sender, &third, &[0, 0]].concat())
    }

    pub fn parse(bytes: Vec<u8>) -> Option<Self> {
        (bytes.len() >= HEADER).then_some(Self(bytes))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn kind(&self) -> u8 {
        self.0[0]
    }

    pub fn flags(&self) -> u8 {
        self.0[1]
    }

    pub fn has(&self, flag: u8) -> bool {
        self.flags() & flag != 0
    }

    pub fn receiver(&self) -> Address {
        address_at(&self.0, 4)
    }

    pub fn sender(&self) -> Address {
        address_at(&self.0, 10)
    }

    fn third(&self) -> Address {
        address_at(&self.0, 16)
    }

    /// The address of the network's access point.
    pub fn bssid(&self) -> Address {
        if self.has(flag::TO_AP) {
            self.receiver()
        } else if self.has(flag::FROM_AP) {
            self.sender()
        } else {
            self.third()
        }
    }

    pub fn body(&self) -> &[u8] {
        &self.0[HEADER..]
    }

    /// Whether a request to associate, or to do so again, has this element.
    pub fn requests(&self, element: u8) -> bool {
        let fields = if self.kind() == kind::REASSOCIATION_REQUEST { 10 } else { 4 };
        let mut rest = self.body().get(fields..);
        while let Some([id, len, after @ ..]) = rest {
            if *id == element {
                return true;
            }
            rest = after.get(usize::from(*len)..);
        }
        false
    }

    pub fn set_sequence(&mut self, number: u16) {
        self.0[22..HEADER].copy_from_slice(&(number << 4).to_le_bytes());
    }

    pub fn with(mut self, bytes: &[u8]) -> Self {
        self.0.extend(bytes);
        self
    }

    pub fn with_fields(self, fields: &[u16]) -> Self {
        fields.iter().fold(self, |frame, field| frame.with(&field.to_le_bytes()))
    }

    pub fn with_element(self, element: u8, content: &[u8]) -> Self {
        self.with(&[element, content.len() as u8]).with(content)
    }

    /// Those of 802.11b and g, in half megabits.
    pub fn with_rates(self) -> Self {
        self.with_element(element::RATES, &[0x82, 0x84, 0x8B, 0x96, 12, 18, 24, 36])
            .with_element(element::MORE_RATES, &[48, 72, 96, 108])
    }

    /// The least of 802.11n: one stream on 20 MHz.
    pub fn with_802_11n(self, channel: u8) -> Self {
        const NO_POWER_SAVING: u8 = 0x0C;
        const RATES_0_TO_7: u8 = 0xFF;
        let (mut capabilities, mut operation) = ([0; 26], [0; 22]);
        (capabilities[0], capabilities[3], operation[0]) = (NO_POWER_SAVING, RATES_0_TO_7, channel);
        self.with_element(element::HT_CAPABILITIES, &capabilities)
            .with_element(element::HT_OPERATION, &operation)
    }

    pub fn with_packet(self, packet: &Packet) -> Self {
        self.with(&SNAP).with(&packet.ethertype().to_be_bytes()).with(packet.payload())
    }

    /// Adds the packet as the MAC would leave it after decrypting: in the clear, inside CCMP's
    /// fields.
    pub fn with_protected_packet(mut self, packet: &Packet, number: u32) -> Self {
        const EXTENDED: u16 = 0x20 << 8;
        const GROUP_KEY: u16 = 0x40 << 8;
        self.0[1] |= flag::PROTECTED;
        let key = if is_group(self.receiver()) { GROUP_KEY } else { 0 };
        self.with_fields(&[number as u16, EXTENDED | key, (number >> 16) as u16, 0])
            .with_packet(packet)
            .with(&[0; CCMP_TRAILER])
    }

    /// What a data frame carries.
    pub fn packet(&self) -> Option<Packet> {
        let mut body = match self.kind() {
            kind::DATA => self.body(),
            kind::QOS_DATA => self.body().get(QOS_FIELD..)?,
            _ => return None,
        };
        if self.has(flag::PROTECTED) {
            body = body.get(CCMP_HEADER..body.len().checked_sub(CCMP_TRAILER)?)?;
        }
        let (ethertype, payload) = body.get(SNAP.len()..)?.split_first_chunk()?;
        let (receiver, sender) = if self.has(flag::TO_AP) {
            (self.third(), self.sender())
        } else {
            (self.receiver(), self.third())
        };
        Some(Packet::new(receiver, sender, u16::from_be_bytes(*ethertype), payload))
    }
}

/// What became of a frame for the chip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reception {
    Received,
    NotListening,
    NoBuffer,
}
