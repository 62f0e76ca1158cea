//! Reads the header, records and compressed names of a DNS message.

use core::cmp::Ordering;

use super::{CLASS_FLAG, HEADER_LEN, Name};

const POINTER: u8 = 0xC0;
/// Real names need a few. The bound ends loops, and keeps the work per name small.
const MAX_POINTERS: u8 = 8;

/// The flags of a message, and how many entries each of its sections has.
pub(super) struct Header {
    pub(super) flags: u16,
    pub(super) questions: u16,
    pub(super) answers: u16,
    pub(super) authorities: u16,
    pub(super) additionals: u16,
}

/// A record of another host. Names may point into the rest of the message, so they are offsets.
pub(super) struct Record<'a> {
    pub(super) name_at: usize,
    pub(super) kind: u16,
    /// Without the cache-flush bit.
    pub(super) class: u16,
    pub(super) ttl: u32,
    pub(super) data_at: usize,
    pub(super) data: &'a [u8],
}

#[derive(Clone)]
pub(super) struct Reader<'a> {
    message: &'a [u8],
    hostname: &'a str,
    pub(super) at: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(message: &'a [u8], hostname: &'a str) -> Self {
        Self { message, hostname, at: 0 }
    }

    #[inline(never)]
    pub(super) fn u16(&mut self) -> Option<u16> {
        let bytes = self.message.get(self.at..)?.first_chunk()?;
        self.at += 2;
        Some(u16::from_be_bytes(*bytes))
    }

    pub(super) fn header(&mut self) -> Option<Header> {
        let _id = self.u16()?;
        Some(Header {
            flags: self.u16()?,
            questions: self.u16()?,
            answers: self.u16()?,
            authorities: self.u16()?,
            additionals: self.u16()?,
        })
    }

    /// Returns where the question's name is, its type and its class.
    pub(super) fn question(&mut self) -> Option<(usize, u16, u16)> {
        Some((self.skip_name()?, self.u16()?, self.u16()?))
    }

    #[inline(never)]
    pub(super) fn record(&mut self) -> Option<Record<'a>> {
        let (name_at, kind, class) = self.question()?;
        let ttl = u32::from(self.u16()?) << 16 | u32::from(self.u16()?);
        let length = usize::from(self.u16()?);
        let data_at = self.at;
        let data = self.message.get(data_at..)?.get(..length)?;
        self.at += length;
        Some(Record { name_at, kind, class: class & !CLASS_FLAG, ttl, data_at, data })
    }

    /// Steps over a name, and returns where it began.
    pub(super) fn skip_name(&mut self) -> Option<usize> {
        let start = self.at;
        loop {
            let length = *self.message.get(self.at)?;
            self.at += match length {
                0..64 => 1 + usize::from(length),
                POINTER.. => 2,
                _ => return None,
            };
            if length == 0 || length >= POINTER {
                return Some(start);
            }
        }
    }

    /// Whether the name at `at` is `name`, in either case.
    pub(super) fn name_is(&self, at: usize, name: Name) -> bool {
        self.compare_name(at, name).is_eq()
    }

    /// Orders the name at `at` against `name` by the bytes of the first label that differs in more
    /// than case. A malformed name comes first.
    #[inline(never)]
    pub(super) fn compare_name(&self, mut at: usize, name: Name) -> Ordering {
        let (has_hostname, mut rest) = name.parts();
        let mut order = Ordering::Equal;
        if has_hostname {
            order = self.compare_label(&mut at, self.hostname.as_bytes());
        }
        while order.is_eq()
            && let Some((label, tail)) =
                rest.split_first().and_then(|(&n, tail)| tail.split_at_checked(n.into()))
        {
            order = self.compare_label(&mut at, label);
            rest = tail;
        }
        order
    }

    fn compare_label(&self, at: &mut usize, label: &[u8]) -> Ordering {
        match self.next_label(at) {
            None => Ordering::Less,
            Some(found) if found.len() != label.len() => found.len().cmp(&label.len()),
            Some(found) if found.iter().zip(label).all(|(a, b)| a.eq_ignore_ascii_case(b)) => {
                Ordering::Equal
            }
            Some(found) => found.cmp(label),
        }
    }

    fn next_label(&self, at: &mut usize) -> Option<&'a [u8]> {
        for _ in 0..MAX_POINTERS {
            let (&length, rest) = self.message.get(*at..)?.split_first()?;
            if length < POINTER {
                *at += 1 + usize::from(length);
                return rest.get(..length.into());
            }
            let target = usize::from(length & !POINTER) << 8 | usize::from(*rest.first()?);
            if !(HEADER_LEN..*at).contains(&target) {
                return None;
            }
            *at = target;
        }
        None
    }
}
