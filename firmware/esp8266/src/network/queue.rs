//! Received bytes, in equal chunks of the SDK's heap: a flood of tiny packets costs no more than
//! their bytes, and a freed chunk always fits the next one.

use core::ops::Range;
use core::ptr::NonNull;

use crate::memory::{self, Reserve};
use crate::sdk::lwip::pbuf;

const CHUNK: usize = 256;

type Link = Option<NonNull<Chunk>>;

struct Chunk {
    next: Link,
    bytes: [u8; CHUNK],
}

pub(super) struct Queue {
    first: Link,
    /// How much of the first chunk is consumed.
    start: u16,
    len: u16,
}

impl Queue {
    pub(super) const fn new() -> Self {
        Self { first: None, start: 0, len: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.len.into()
    }

    /// Adds `header` and then at most `limit` bytes of the packet, or else nothing at all.
    pub(super) fn push(
        &mut self,
        header: &[u8],
        packet: &pbuf,
        limit: usize,
        reserve: Reserve,
    ) -> bool {
        let mut left = limit.min(packet.tot_len.into());
        if !self.reserve(header.len() + left, reserve) {
            return false;
        }
        self.append(header);
        let mut next = Some(packet);
        while let Some(part) = next {
            let len = left.min(part.len.into());
            // SAFETY: each part of a chain holds `len` bytes, and lives as long as the first.
            unsafe {
                self.append(core::slice::from_raw_parts(part.payload, len));
                next = part.next.as_ref();
            }
            left -= len;
        }
        true
    }

    /// Adds all of `bytes`, or else nothing.
    pub(super) fn push_bytes(&mut self, bytes: &[u8], reserve: Reserve) -> bool {
        let has_room = self.reserve(bytes.len(), reserve);
        if has_room {
            self.append(bytes);
        }
        has_room
    }

    pub(super) fn clear(&mut self) {
        self.consume(self.len());
    }

    /// Copies the first bytes, and returns how many.
    pub(super) fn peek(&self, buffer: &mut [u8]) -> usize {
        let count = buffer.len().min(self.len());
        // SAFETY: both sides hold the range, and a chunk is never part of the buffer.
        self.visit(0, count, &mut |held, at, len| unsafe {
            held.copy_to_nonoverlapping(buffer.as_mut_ptr().add(at), len);
        });
        count
    }

    /// Drops the first bytes, and returns how many.
    pub(super) fn consume(&mut self, count: usize) -> u16 {
        let count = count.min(self.len()) as u16;
        self.len -= count;
        let mut start = usize::from(self.start) + usize::from(count);
        while start >= CHUNK {
            self.free_first();
            start -= CHUNK;
        }
        self.start = start as u16;
        self.release_if_empty();
        count
    }

    /// Drops bytes from the middle, by moving those before them up. Returns how many.
    pub(super) fn remove(&mut self, range: Range<usize>) -> u16 {
        let gap = range.end.min(self.len()).saturating_sub(range.start);
        for offset in (0..range.start.min(self.len())).rev() {
            let mut byte = 0;
            // SAFETY: the offset is below the length, so its byte has been written.
            self.visit(offset, 1, &mut |held, _, _| byte = unsafe { held.read() });
            // SAFETY: as above.
            self.visit(offset + gap, 1, &mut |held, _, _| unsafe { held.write(byte) });
        }
        self.consume(gap)
    }

    fn reserve(&mut self, more: usize, reserve: Reserve) -> bool {
        let Ok(len) = u16::try_from(self.len() + more) else { return false };
        let has_grown = self.grow(len.into(), reserve);
        if !has_grown {
            self.release_if_empty();
        }
        has_grown
    }

    fn grow(&mut self, len: usize, reserve: Reserve) -> bool {
        let mut link = &raw mut self.first;
        for _ in 0..(usize::from(self.start) + len).div_ceil(CHUNK) {
            // SAFETY: `link` lies in the queue or in one of its chunks. A new chunk has its own
            // link written before the walk reads it.
            unsafe {
                if (*link).is_none() {
                    *link = memory::allocate_keeping::<Chunk>(reserve)
                        .inspect(|new| (*new.as_ptr()).next = None);
                }
                let Some(chunk) = *link else { return false };
                link = &raw mut (*chunk.as_ptr()).next;
            }
        }
        true
    }

    fn append(&mut self, bytes: &[u8]) {
        // SAFETY: the caller has reserved the range, and a chunk is never part of the source.
        self.visit(self.len(), bytes.len(), &mut |room, at, len| unsafe {
            room.copy_from_nonoverlapping(bytes.as_ptr().add(at), len);
        });
        self.len += bytes.len() as u16;
    }

    /// Calls `each(address, offset in the range, length)` for the pieces of a reserved range.
    fn visit(&self, offset: usize, len: usize, each: &mut dyn FnMut(*mut u8, usize, usize)) {
        let (mut link, mut skip, mut done) = (self.first, usize::from(self.start) + offset, 0);
        while let Some(chunk) = link.filter(|_| done < len) {
            // SAFETY: the queue owns its chunks. No reference to their unwritten bytes is made.
            let bytes = unsafe {
                link = (*chunk.as_ptr()).next;
                (&raw mut (*chunk.as_ptr()).bytes).cast::<u8>()
            };
            if skip < CHUNK {
                let piece = (CHUNK - skip).min(len - done);
                each(bytes.wrapping_add(skip), done, piece);
                done += piece;
            }
            skip = skip.saturating_sub(CHUNK);
        }
    }

    fn release_if_empty(&mut self) {
        while self.len == 0 && self.first.is_some() {
            self.free_first();
            self.start = 0;
        }
    }

    fn free_first(&mut self) {
        if let Some(chunk) = self.first {
            // SAFETY: the chunk came from `grow`, and this was the only link to it.
            unsafe {
                self.first = (*chunk.as_ptr()).next;
                memory::free(chunk);
            }
        }
    }
}
