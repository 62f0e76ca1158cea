//! The text datagrams, which classic nodes read too.

use super::dialect::{self, RESPONSE, split};
use super::{Body, DISCOVERY, Datagram, Native, Seal, Sender, seal};
use crate::bytes::{Sink, Source, offset_of, unhex};
use crate::json::{Value, Writer};
use crate::key::Lock;

const EVENT: &[u8] = b"CLUSTER_EVENT";
/// The sender and the event's number, in hex, before any MACs.
const TAG_DIGITS: usize = 32;

/// An event as JSON: `{"event":…,"data":…}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Envelope<'a> {
    /// A string.
    pub name: Value<'a>,
    /// [Flattened](Value::flatten), it is the payload.
    pub data: Value<'a>,
}

impl<'a> Envelope<'a> {
    /// Reads an object that has its payload, if any, under `data_key`.
    pub fn read(object: Value<'a>, data_key: &str) -> Option<Self> {
        let name = object.get("event").filter(|name| name.is_string() && !name.is(""))?;
        Some(Self { name, data: object.get(data_key).or_else(|| Value::parse(b"null"))? })
    }
}

pub(super) fn parse(bytes: &[u8]) -> Option<Datagram<'_>> {
    match split(bytes) {
        (DISCOVERY, _) => Some(Datagram::Discovery),
        (prefix @ (EVENT | b"cluster/event"), json) => {
            let object = Value::parse(json)?;
            let envelope = Envelope::read(object, "data")?;
            match object.get("spore").filter(|_| prefix == EVENT) {
                Some(tag) => {
                    parse_tag(bytes.get(..EVENT.len() + 1 + json.len())?, tag.quoted()?, envelope)
                }
                None => Some(Datagram::Event(envelope)),
            }
        }
        (prefix, rest) => {
            dialect::read(prefix, rest).map(|(_, hostname)| Datagram::Named { hostname })
        }
    }
}

fn parse_tag<'a>(bytes: &'a [u8], tag: &[u8], event: Envelope<'a>) -> Option<Datagram<'a>> {
    let start = offset_of(tag, bytes);
    // Nothing may follow the tag, since its MACs cover only what comes before them.
    if bytes.get(start + tag.len()..)? != b"\"}" {
        return None;
    }
    let mut buffer = [0; TAG_DIGITS / 2 + 2 * seal::MAC_LEN];
    let mut source = Source(unhex(tag, &mut buffer)?);
    let sender = Sender::read(&mut source)?;
    let body = Body::Event { number: source.u32()?, is_oldest: false, event, later: &[] };
    let seal = Seal::read(bytes.get(..start + TAG_DIGITS)?, source.0)?;
    Some(Datagram::Native(Native { sender, body }, seal))
}

/// `None` if it does not fit.
pub fn write_response<'a>(hostname: &str, out: &'a mut [u8]) -> Option<&'a [u8]> {
    let mut sink = Sink::new(out);
    sink.bytes(RESPONSE).byte(b':').text(hostname);
    sink.finish()
}

/// A plain `CLUSTER_EVENT`. `None` if it does not fit.
pub fn write_event<'a>(name: &str, payload: &str, out: &'a mut [u8]) -> Option<&'a [u8]> {
    let mut json = Writer::new(out);
    json.sink.bytes(EVENT).byte(b':');
    json.object("").text("event", name).text("data", payload).end_object();
    json.sink.finish()
}

impl Sender {
    /// Adds this sender, the event's number and a seal to a plain `CLUSTER_EVENT`.
    pub fn tag<'a>(
        &self,
        plain: &[u8],
        number: u32,
        lock: Option<&Lock>,
        out: &'a mut [u8],
    ) -> Option<&'a [u8]> {
        let mut fields = [0; TAG_DIGITS / 2];
        self.write(&mut Sink::new(&mut fields)).u32(number);
        let mut sink = Sink::new(out);
        sink.bytes(plain.strip_suffix(b"}")?).text(",\"spore\":\"").hex(&fields);
        seal::append(&mut sink, lock, true);
        sink.text("\"}");
        sink.finish()
    }
}
