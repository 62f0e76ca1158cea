//! The binary datagrams between native nodes. Readers ignore what follows the fields they know.

use core::net::Ipv4Addr;

use super::{Envelope, Seal, is_hostname, seal};
use crate::bundle::Identity;
use crate::bytes::{Sink, Source};
use crate::json::Value;
use crate::key::Lock;

/// The digit is the format's version.
const MAGIC: &[u8] = b"SPORE_1";
const PRESENCE: u8 = b'P';
const RESEND: u8 = b'R';
const EVENT: u8 = b'E';
/// The bit of a presence's flags which says that a [`BoardInfo`] follows it.
const HAS_BOARD: u8 = 1 << 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Native<'a> {
    pub sender: Sender,
    pub body: Body<'a>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sender {
    pub chip_id: u32,
    /// Random for each boot.
    pub session: u32,
    /// Rises with each datagram of a session.
    pub counter: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// A heartbeat, a probe, or the answer to one.
    Presence(Presence<'a>),
    /// Asks for the events of a session again, from one number on.
    Resend { session: u32, from: u32 },
    /// `is_oldest` says that the sender can repeat no earlier event. A repair brings the next
    /// events too, [packed](Envelope::pack) in `later`.
    Event { number: u32, is_oldest: bool, event: Envelope<'a>, later: &'a [u8] },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Presence<'a> {
    /// Milliseconds.
    pub uptime: u64,
    pub free_heap: u32,
    /// The number of the latest event. The first is 1.
    pub last_event: u32,
    /// Changes when the details do.
    pub details_tag: u32,
    /// How many active peers the sender lists, counting none whose chip id is already counted.
    pub peers: u8,
    pub on_trial: bool,
    /// Asks nodes that list more peers than the sender to answer.
    pub joining: bool,
    /// Asks for a presence with an [`Echo`].
    pub wants_answer: bool,
    pub wants_details: bool,
    pub echo: Option<Echo>,
    pub details: Option<Details<'a>>,
}

/// Follows a presence, and tells apart boards that share a chip id. Older firmware neither sends
/// nor reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BoardInfo {
    pub mac: [u8; 6],
    pub http_port: u16,
    /// How many active peers the sender lists, whatever their chip ids.
    pub peers: u8,
}

impl BoardInfo {
    /// `None` unless the datagram is a presence that has one.
    #[inline(never)]
    pub fn of(datagram: &[u8]) -> Option<Self> {
        let (_, _, mut source) = Native::open(datagram)?;
        let &[PRESENCE, flags, ..] = source.0 else { return None };
        source.byte()?;
        Presence::read(&mut source).filter(|_| flags & HAS_BOARD != 0)?;
        Some(Self { mac: source.array()?, http_port: source.u16()?, peers: source.byte()? })
    }
}

/// Proves that an answer is recent, and that it comes from the address that it claims.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Echo {
    /// The asker's session, XOR the high half of its uptime.
    pub session: u32,
    /// The low half of the asker's uptime at the time that it asked.
    pub asked_at: u32,
    /// The answerer's.
    pub address: Ipv4Addr,
}

/// The facts about a node that seldom change. A new peer needs them once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Details<'a> {
    pub hostname: &'a str,
    pub http_port: u16,
    /// A [`Profile`].
    pub profile: &'a [u8],
    /// Names and values, each after its length.
    pub labels: &'a [u8],
    /// The first event of the last few seconds, or else the next one, and its age in milliseconds.
    pub recent_event: (u32, u32),
}

/// What nodes with the same hardware and firmware have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Profile<'a> {
    /// The same for nodes that serve the same routes.
    pub api_tag: u32,
    pub cpu_mhz: u32,
    pub flash_size: u32,
    pub sdk_version: &'a str,
    /// Classic nodes report none.
    pub firmware: Option<Identity<'a>>,
}

impl Sender {
    pub(super) fn read(source: &mut Source<'_>) -> Option<Self> {
        Some(Self { chip_id: source.u32()?, session: source.u32()?, counter: source.u32()? })
    }

    pub(super) fn write<'s, 'a>(&self, sink: &'s mut Sink<'a>) -> &'s mut Sink<'a> {
        sink.u32(self.chip_id).u32(self.session).u32(self.counter)
    }
}

impl<'a> Native<'a> {
    /// The sender, the seal, and the body that lies between them.
    #[inline(never)]
    fn open(bytes: &'a [u8]) -> Option<(Sender, Seal<'a>, Source<'a>)> {
        let macs = usize::from(*bytes.strip_prefix(MAGIC)?.first()?);
        let (sealed, macs) = bytes.split_at(bytes.len().checked_sub(macs * seal::MAC_LEN)?);
        let mut source = Source(sealed.get(MAGIC.len() + 1..)?);
        Some((Sender::read(&mut source)?, Seal::read(sealed, macs)?, source))
    }

    pub(super) fn parse(bytes: &'a [u8]) -> Option<(Self, Seal<'a>)> {
        let (sender, seal, mut source) = Self::open(bytes)?;
        let body = match source.byte()? {
            PRESENCE => Body::Presence(Presence::read(&mut source)?),
            RESEND => Body::Resend { session: source.u32()?, from: source.u32()? },
            EVENT => {
                let (number, is_oldest) = (source.u32()?, source.byte()? & 1 != 0);
                let event = Envelope::unpack(&mut source)?;
                Body::Event { number, is_oldest, event, later: source.0 }
            }
            _ => return None,
        };
        Some((Self { sender, body }, seal))
    }

    /// `None` if it does not fit.
    pub fn write<'b>(&self, lock: Option<&Lock>, out: &'b mut [u8]) -> Option<&'b [u8]> {
        self.write_from(None, lock, out)
    }

    /// As [`write`](Self::write), with `board` after a presence.
    pub fn write_from<'b>(
        &self,
        board: Option<&BoardInfo>,
        lock: Option<&Lock>,
        out: &'b mut [u8],
    ) -> Option<&'b [u8]> {
        let mut sink = Sink::new(out);
        self.sender.write(sink.bytes(MAGIC).byte(seal::secrets(lock).count() as u8));
        match &self.body {
            Body::Presence(presence) => presence.write(sink.byte(PRESENCE), board),
            Body::Resend { session, from } => _ = sink.byte(RESEND).u32(*session).u32(*from),
            Body::Event { number, is_oldest, event, later } => {
                event.pack(sink.byte(EVENT).u32(*number).byte(u8::from(*is_oldest))).bytes(later);
            }
        }
        seal::append(&mut sink, lock, false);
        sink.finish()
    }
}

impl<'a> Envelope<'a> {
    #[doc(hidden)]
    #[inline(never)]
    pub fn unpack(source: &mut Source<'a>) -> Option<Self> {
        let mut value = || source.u16().and_then(|len| Value::parse(source.take(len.into())?));
        Some(Self { name: value()?, data: value()? })
    }

    #[doc(hidden)]
    #[inline(never)]
    pub fn pack<'s, 'b>(&self, sink: &'s mut Sink<'b>) -> &'s mut Sink<'b> {
        for json in [self.name.raw(), self.data.raw()] {
            sink.bytes(&(json.len() as u16).to_le_bytes()).text(json);
        }
        sink
    }
}

impl<'a> Presence<'a> {
    fn read(source: &mut Source<'a>) -> Option<Self> {
        let flags = source.byte()?;
        let flag = |bit: u8| flags >> bit & 1 != 0;
        let mut presence = Self {
            on_trial: flag(0),
            joining: flag(1),
            wants_answer: flag(2),
            wants_details: flag(3),
            peers: source.byte()?,
            uptime: u64::from_le_bytes(source.array()?),
            free_heap: source.u32()?,
            last_event: source.u32()?,
            details_tag: source.u32()?,
            echo: None,
            details: None,
        };
        if flag(4) {
            let (session, asked_at) = (source.u32()?, source.u32()?);
            presence.echo = Some(Echo { session, asked_at, address: source.array::<4>()?.into() });
        }
        if flag(5) {
            presence.details = Some(Details {
                hostname: source.text().filter(|name| is_hostname(name))?,
                http_port: source.u16()?,
                profile: source.short()?,
                labels: source.short()?,
                recent_event: (source.u32()?, source.u32()?),
            });
        }
        Some(presence)
    }

    fn write(&self, sink: &mut Sink<'_>, board: Option<&BoardInfo>) {
        let flags = [
            self.on_trial,
            self.joining,
            self.wants_answer,
            self.wants_details,
            self.echo.is_some(),
            self.details.is_some(),
            board.is_some(),
        ];
        sink.byte(flags.iter().rfold(0, |bits, &flag| bits << 1 | u8::from(flag)));
        sink.byte(self.peers).bytes(&self.uptime.to_le_bytes());
        sink.u32(self.free_heap).u32(self.last_event).u32(self.details_tag);
        if let Some(echo) = &self.echo {
            sink.u32(echo.session).u32(echo.asked_at).bytes(&echo.address.octets());
        }
        if let Some(details) = &self.details {
            sink.short(details.hostname.as_bytes()).bytes(&details.http_port.to_le_bytes());
            sink.short(details.profile).short(details.labels);
            sink.u32(details.recent_event.0).u32(details.recent_event.1);
        }
        if let Some(board) = board {
            sink.bytes(&board.mac).bytes(&board.http_port.to_le_bytes()).byte(board.peers);
        }
    }
}

impl<'a> Profile<'a> {
    /// Reads only that field.
    pub fn api_tag(bytes: &[u8]) -> Option<u32> {
        Source(bytes).u32()
    }

    #[inline(never)]
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let mut source = Source(bytes);
        let (api_tag, cpu_mhz, flash_size) = (source.u32()?, source.u32()?, source.u32()?);
        let sdk_version = source.text()?;
        let mut firmware = || {
            let (app, version, board) = (source.text()?, source.text()?, source.text()?);
            Some(Identity { app, version, board, id: source.array()? })
        };
        Some(Self { api_tag, cpu_mhz, flash_size, sdk_version, firmware: firmware() })
    }

    pub fn write(&self, sink: &mut Sink<'_>) {
        sink.u32(self.api_tag).u32(self.cpu_mhz).u32(self.flash_size);
        sink.short(self.sdk_version.as_bytes());
        if let Some(Identity { app, version, board, id }) = &self.firmware {
            sink.short(app.as_bytes()).short(version.as_bytes()).short(board.as_bytes()).bytes(id);
        }
    }
}
