//! A queue of byte strings in one fixed buffer.

use core::ops::{Deref, DerefMut};

use spore_protocol::bytes::{Sink, Source, offset_of};

/// Records lie back to back, each after its length. The methods are on the unsized form, so that
/// queues of every capacity share one copy of the code.
pub struct Records<B: ?Sized> {
    used: usize,
    count: usize,
    bytes: B,
}

impl<const N: usize> Records<[u8; N]> {
    pub const fn new() -> Self {
        Self { used: 0, count: 0, bytes: [0; N] }
    }
}

impl<const N: usize> Deref for Records<[u8; N]> {
    type Target = Records<[u8]>;

    fn deref(&self) -> &Self::Target {
        self
    }
}

impl<const N: usize> DerefMut for Records<[u8; N]> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self
    }
}

impl Records<[u8]> {
    pub fn count(&self) -> usize {
        self.count
    }

    /// Oldest first.
    pub fn iter(&self) -> Iter<'_> {
        Iter(Source(self.bytes.get(..self.used).unwrap_or_default()))
    }

    /// Appends the parts as one record. False if there is no room.
    #[inline(never)]
    pub fn push(&mut self, parts: &[&[u8]]) -> bool {
        let len: usize = parts.iter().map(|part| part.len()).sum();
        let mut sink = Sink::new(self.bytes.get_mut(self.used..).unwrap_or_default());
        parts.iter().fold(sink.bytes(&(len as u16).to_le_bytes()), |sink, part| sink.bytes(part));
        let Some(written) = sink.finish() else { return false };
        self.used += written.len();
        self.count += 1;
        true
    }

    #[inline(never)]
    pub fn remove(&mut self, index: usize) {
        let Some(record) = self.iter().nth(index) else { return };
        let (start, len) = (offset_of(record, &self.bytes) - 2, record.len() + 2);
        self.bytes.copy_within(start + len..self.used, start);
        self.used -= len;
        self.count -= 1;
    }
}

pub struct Iter<'a>(Source<'a>);

impl<'a> Iterator for Iter<'a> {
    type Item = &'a [u8];

    #[inline(never)]
    fn next(&mut self) -> Option<&'a [u8]> {
        let len = self.0.u16()?;
        self.0.take(len.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_queue_takes_more_once_a_record_is_removed() {
        let mut records = Records::<[u8; 12]>::new();
        assert!(records.push(&[b"a", b"b"]) && records.push(&[b"c"]) && records.push(&[]));
        assert!(!records.push(&[b"de"]));
        records.remove(1);
        assert!(records.push(&[b"de"]));
        assert_eq!(records.iter().collect::<Vec<_>>(), [&b"ab"[..], b"", b"de"]);
        assert_eq!(records.count(), 3);
    }
}
