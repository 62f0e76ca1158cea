//! Works out which of the node's records a query asks for.

use core::net::SocketAddrV4;

use super::read::Reader;
use super::write::{self, Lifetime};
use super::{
    ANY, Advert, CLASS_FLAG, CLASS_IN, GROUP, RECORDS, TTL_SECONDS, TYPE_A, TYPE_NSEC, compare,
};

/// The response bit, the opcode and the error code, which are all zero in a query.
const NOT_A_QUERY: u16 = 0xF80F;
const TRUNCATED: u16 = 0x0200;

pub(super) struct Query<'a> {
    /// The records that the questions ask for.
    pub(super) asked: u8,
    /// The records that the asker lists as known and still fresh. Leaving them out keeps a fleet quiet.
    pub(super) known: u8,
    pub(super) wants_multicast: bool,
    /// More known answers follow in another datagram.
    pub(super) continues: bool,
    /// How many records the asker proposes for itself. Only a probe has any.
    pub(super) proposals: u16,
    /// Stands at the first of those records.
    pub(super) rest: Reader<'a>,
    header_and_questions: &'a [u8],
}

impl<'a> Query<'a> {
    /// `None` when the message is no query, or its questions are malformed.
    #[inline(never)]
    pub(super) fn read(message: &'a [u8], advert: &Advert<'a>) -> Option<Self> {
        let mut reader = Reader::new(message, advert.hostname);
        let header = reader.header()?;
        if header.flags & NOT_A_QUERY != 0 {
            return None;
        }

        let (mut asked, mut wants_multicast) = (0, false);
        for _ in 0..header.questions {
            let (name, kind, class) = reader.question()?;
            if !matches!(class & !CLASS_FLAG, CLASS_IN | ANY) {
                continue;
            }
            for (bit, &(owner, owned)) in RECORDS.iter().enumerate() {
                // NSEC says "IPv4 only", which spares a resolver the wait for an AAAA record.
                let suits = if owned == TYPE_NSEC {
                    kind != TYPE_A && kind != ANY
                } else {
                    kind == owned || kind == ANY
                };
                if suits && reader.name_is(name, owner) {
                    asked |= 1 << bit;
                    wants_multicast |= class & CLASS_FLAG == 0;
                }
            }
        }
        let header_and_questions = message.get(..reader.at)?;

        let (mut known, mut proposals) = (0, header.authorities);
        for _ in 0..header.answers {
            // The board cuts a long list short. The part that arrived still counts.
            let Some(record) = reader.record() else {
                proposals = 0;
                break;
            };
            if record.ttl >= TTL_SECONDS / 2 {
                known |= compare::same_as(&reader, &record, advert);
            }
        }
        let continues = header.flags & TRUNCATED != 0;
        Some(Self {
            asked,
            known,
            wants_multicast,
            continues,
            proposals,
            rest: reader,
            header_and_questions,
        })
    }

    /// Writes a response with these records, and returns its length and destination.
    pub(super) fn reply(
        &self,
        answers: u8,
        from: SocketAddrV4,
        advert: &Advert<'_>,
        out: &mut [u8],
    ) -> Option<(usize, SocketAddrV4)> {
        // An ordinary DNS client asks from another port, and expects its question back.
        let legacy = from.port() != GROUP.port();
        let lifetime =
            if legacy { Lifetime::Legacy(self.header_and_questions) } else { Lifetime::Normal };
        let length = write::response(advert, answers, lifetime, out)?;
        Some((length, if self.wants_multicast && !legacy { GROUP } else { from }))
    }
}
