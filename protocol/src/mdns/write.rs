//! Writes responses and probes. Names are not compressed: all records fit in one small datagram.

use super::{
    A, ANY, Advert, CLASS_FLAG, CLASS_IN, HEADER_LEN, Name, PTR, RECORDS, SRV, TTL_SECONDS,
    TXT_DATA, TYPE_A, TYPE_NSEC, TYPE_PTR, TYPE_SRV, UNIQUE,
};

const AUTHORITATIVE_RESPONSE: u16 = 0x8400;
/// An ordinary DNS client never hears of a change, so it must not keep an answer for long.
const LEGACY_TTL_SECONDS: u32 = 10;

/// Where the header counts the entries of each section.
const QUESTIONS: usize = 4;
const ANSWERS: usize = 6;
const AUTHORITIES: usize = 8;
const ADDITIONALS: usize = 10;

/// What a response asks of the caches that hear it.
#[derive(Clone, Copy)]
pub(super) enum Lifetime<'a> {
    /// Keep these records, and drop any others of the same name and type.
    Normal,
    /// For an ordinary DNS client, whose header and questions are repeated.
    Legacy(&'a [u8]),
    /// Drop these records, and any others of the same name and type.
    Goodbye,
    /// Drop these records only, because the name now belongs to another host.
    Yielded,
}

pub(super) fn response(
    advert: &Advert<'_>,
    answers: u8,
    lifetime: Lifetime<'_>,
    out: &mut [u8],
) -> Option<usize> {
    let (start, ttl, flush): (&[u8], _, _) = match lifetime {
        Lifetime::Normal => (&[0; HEADER_LEN], TTL_SECONDS, true),
        Lifetime::Legacy(asked) => (asked, LEGACY_TTL_SECONDS, false),
        Lifetime::Goodbye => (&[0; HEADER_LEN], 0, true),
        Lifetime::Yielded => (&[0; HEADER_LEN], 0, false),
    };
    // What the asker would have to ask for next.
    let implied =
        if answers & PTR != 0 { UNIQUE } else { 0 } | if answers & SRV != 0 { A } else { 0 };
    let mut writer = Writer { out, at: 0, advert, ttl, flush };
    writer.bytes(start);
    writer.patch(2, AUTHORITATIVE_RESPONSE.into());
    writer.section(ANSWERS, answers);
    writer.section(AUTHORITIES, 0);
    writer.section(ADDITIONALS, implied & !answers);
    writer.finish()
}

/// Asks whether anyone has the node's two names, and lists the records that it means to give them.
pub(super) fn probe(advert: &Advert<'_>, wants_unicast: bool, out: &mut [u8]) -> Option<usize> {
    let mut writer = Writer { out, at: 0, advert, ttl: TTL_SECONDS, flush: false };
    writer.bytes(&[0; HEADER_LEN]);
    writer.patch(QUESTIONS, 2);
    for name in [Name::Host, Name::Instance] {
        writer.name(name);
        writer.u16(ANY);
        writer.u16(if wants_unicast { CLASS_IN | CLASS_FLAG } else { CLASS_IN });
    }
    writer.section(AUTHORITIES, UNIQUE);
    writer.finish()
}

/// Counts on past the end of the buffer, so that one check at the end finds an overflow.
struct Writer<'a> {
    out: &'a mut [u8],
    at: usize,
    advert: &'a Advert<'a>,
    ttl: u32,
    /// Whether unique records carry the cache-flush bit.
    flush: bool,
}

impl Writer<'_> {
    fn finish(&self) -> Option<usize> {
        let is_label = (1..64).contains(&self.advert.hostname.len());
        (is_label && self.at <= self.out.len()).then_some(self.at)
    }

    #[inline(never)]
    fn section(&mut self, count_at: usize, set: u8) {
        let mut count = 0;
        for (bit, &(name, kind)) in RECORDS.iter().enumerate() {
            if set >> bit & 1 != 0 {
                self.record(name, kind);
                count += 1;
            }
        }
        self.patch(count_at, count);
    }

    fn record(&mut self, name: Name, kind: u16) {
        self.name(name);
        self.u16(kind);
        // Every node has a PTR record under the same name, so that one must not flush the others.
        self.u16(if self.flush && kind != TYPE_PTR { CLASS_IN | CLASS_FLAG } else { CLASS_IN });
        self.bytes(&self.ttl.to_be_bytes());
        self.u16(0);
        let data = self.at;
        match (kind, name) {
            (TYPE_PTR, Name::Enumeration) => self.name(Name::Service),
            (TYPE_PTR, _) => self.name(Name::Instance),
            (TYPE_SRV, _) => {
                // Priority and weight.
                self.bytes(&[0; 4]);
                self.u16(self.advert.port);
                self.name(Name::Host);
            }
            (TYPE_A, _) => self.bytes(&self.advert.ip.octets()),
            (TYPE_NSEC, _) => {
                self.name(Name::Host);
                // Window 0, one byte of bitmap, in which only A is set.
                self.bytes(&[0, 1, 0x80 >> TYPE_A]);
            }
            _ => self.bytes(TXT_DATA),
        }
        self.patch(data - 2, self.at - data);
    }

    fn name(&mut self, name: Name) {
        let (has_hostname, rest) = name.parts();
        if has_hostname {
            self.bytes(&[self.advert.hostname.len() as u8]);
            self.bytes(self.advert.hostname.as_bytes());
        }
        self.bytes(rest);
    }

    fn u16(&mut self, value: u16) {
        self.bytes(&value.to_be_bytes());
    }

    fn patch(&mut self, at: usize, value: usize) {
        let end = core::mem::replace(&mut self.at, at);
        self.u16(value as u16);
        self.at = end;
    }

    #[inline(never)]
    fn bytes(&mut self, bytes: &[u8]) {
        let end = self.at + bytes.len();
        if let Some(room) = self.out.get_mut(self.at..end) {
            room.copy_from_slice(bytes);
        }
        self.at = end;
    }
}
