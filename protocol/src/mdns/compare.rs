//! Compares another host's records with the node's own.

use core::cmp::Ordering;

use super::read::{Reader, Record};
use super::{
    Advert, CLASS_IN, Name, RECORDS, TTL_SECONDS, TXT_DATA, TYPE_A, TYPE_NSEC, TYPE_PTR, TYPE_SRV,
    TYPE_TXT,
};

/// The opcode and the error code are zero in a response that counts.
const RESPONSE_MASK: u16 = 0xF80F;
const RESPONSE: u16 = 0x8000;

/// What another host's response means for the node.
#[derive(Default)]
pub(super) struct Overheard {
    /// It has a record of its own, of any type, under one of the node's names.
    pub(super) uses_name: bool,
    /// It has a record with the name and type of one of the node's, and other data.
    pub(super) contradicts: bool,
    /// The node's records that it has just given out too.
    pub(super) repeated: u8,
    /// The node's records that it tells caches to drop soon.
    pub(super) expiring: u8,
}

/// `None` when the message is no response.
#[inline(never)]
pub(super) fn response(message: &[u8], advert: &Advert<'_>) -> Option<Overheard> {
    let mut reader = Reader::new(message, advert.hostname);
    let header = reader.header()?;
    if header.flags & RESPONSE_MASK != RESPONSE {
        return None;
    }
    for _ in 0..header.questions {
        reader.question()?;
    }
    let mut heard = Overheard::default();
    for _ in 0..header.answers.saturating_add(header.authorities).saturating_add(header.additionals)
    {
        let Some(record) = reader.record() else { break };
        let same = same_as(&reader, &record, advert);
        if record.ttl >= TTL_SECONDS {
            heard.repeated |= same;
        } else if record.ttl < TTL_SECONDS / 2 {
            heard.expiring |= same;
        }
        // A goodbye gives a name up, and NSEC only says what a host does not have.
        if same != 0 || record.ttl == 0 || record.class != CLASS_IN || record.kind == TYPE_NSEC {
            continue;
        }
        for (name, kinds) in CLAIMS {
            if reader.name_is(record.name_at, name) {
                heard.uses_name = true;
                heard.contradicts |= kinds.contains(&record.kind);
            }
        }
    }
    Some(heard)
}

/// The names that a node probes for, each with the types of its records in rising order.
const CLAIMS: [(Name, &[u16]); 2] =
    [(Name::Host, &[TYPE_A]), (Name::Instance, &[TYPE_TXT, TYPE_SRV])];

/// Whether a host that probes at the same time, with `count` records at `proposals`, has the better
/// claim (RFC 6762, section 8.2).
///
/// The host name decides, and the service name only if that leaves a tie. If each name counted by
/// itself, two nodes could win one each, and both would wait for ever.
#[inline(never)]
pub(super) fn loses_tie_break(proposals: &Reader<'_>, count: u16, advert: &Advert<'_>) -> bool {
    for (name, kinds) in CLAIMS {
        // Both sides' records are compared in sorted order, and the first difference decides.
        // Counting the other side's records finds that difference with no room to sort them in.
        for (matched, &kind) in kinds.iter().enumerate() {
            let (mut earlier, mut equal, mut later) = (0, false, false);
            let mut reader = proposals.clone();
            for _ in 0..count {
                let Some(record) = reader.record() else { break };
                if reader.name_is(record.name_at, name) {
                    match order(&reader, &record, name, kind, advert) {
                        Ordering::Less => earlier += 1,
                        Ordering::Equal => equal = true,
                        Ordering::Greater => later = true,
                    }
                }
            }
            if earlier == 0 && !equal && !later {
                break;
            }
            if earlier > matched {
                return false;
            }
            if !equal {
                return later;
            }
            if later && matched + 1 == kinds.len() {
                return true;
            }
        }
    }
    false
}

/// The bit of the node's record that `record` equals, or zero.
#[inline(never)]
pub(super) fn same_as(reader: &Reader<'_>, record: &Record<'_>, advert: &Advert<'_>) -> u8 {
    let found = RECORDS.iter().position(|&(name, kind)| {
        kind == record.kind
            && kind != TYPE_NSEC
            && reader.name_is(record.name_at, name)
            && order(reader, record, name, kind, advert).is_eq()
    });
    found.map_or(0, |bit| 1 << bit)
}

/// Orders `record` against the node's record of this name and type: by class, type and then data.
#[inline(never)]
fn order(
    reader: &Reader<'_>,
    record: &Record<'_>,
    name: Name,
    kind: u16,
    advert: &Advert<'_>,
) -> Ordering {
    (record.class, record.kind).cmp(&(CLASS_IN, kind)).then_with(|| match (kind, name) {
        (TYPE_PTR, Name::Enumeration) => reader.compare_name(record.data_at, Name::Service),
        (TYPE_PTR, _) => reader.compare_name(record.data_at, Name::Instance),
        (TYPE_SRV, _) => {
            // Priority, weight and port come before the target's name.
            let [high, low] = advert.port.to_be_bytes();
            let numbers = [0, 0, 0, 0, high, low];
            let theirs = record.data.get(..numbers.len()).unwrap_or(record.data);
            theirs
                .cmp(&numbers)
                .then_with(|| reader.compare_name(record.data_at + numbers.len(), Name::Host))
        }
        (TYPE_A, _) => record.data.cmp(&advert.ip.octets()),
        _ => record.data.cmp(TXT_DATA),
    })
}
