//! One copy of each profile, label set and route list, however many members share it.

use super::Cluster;
use crate::capacity;
use crate::records::Records;

/// A member uses three handles, so one byte numbers those of the chip's table.
const HANDLE_LEN: usize = if 3 * capacity::PEERS < 255 { 1 } else { 2 };

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Handle([u8; HANDLE_LEN]);

impl Handle {
    pub const NONE: Self = Self([0; HANDLE_LEN]);
}

pub struct Pool {
    /// Each is a handle and its bytes.
    entries: Records<[u8; capacity::POOL]>,
    last_handle: u16,
}

impl Pool {
    pub const fn new() -> Self {
        Self { entries: Records::new(), last_handle: 0 }
    }

    /// Empty for [`Handle::NONE`].
    #[inline(never)]
    pub fn get(&self, handle: Handle) -> &[u8] {
        self.iter().find(|entry| entry.0 == handle).map_or(&[], |entry| entry.1)
    }

    fn iter(&self) -> impl Iterator<Item = (Handle, &[u8])> {
        let entries = self.entries.iter().filter_map(<[u8]>::split_first_chunk);
        entries.map(|(handle, bytes)| (Handle(*handle), bytes))
    }
}

impl Cluster {
    /// `None` if there is no room. Give the handle to a member before the next call.
    #[inline(never)]
    pub(super) fn intern(&mut self, bytes: &[u8]) -> Option<Handle> {
        if bytes.is_empty() {
            return Some(Handle::NONE);
        }
        if let Some((handle, _)) = self.pool.iter().find(|entry| entry.1 == bytes) {
            return Some(handle);
        }
        let handle = loop {
            self.pool.last_handle = self.pool.last_handle.wrapping_add(1);
            let number = self.pool.last_handle.to_le_bytes();
            let handle = Handle(core::array::from_fn(|index| number[index]));
            if handle != Handle::NONE && !self.uses(handle) {
                break handle;
            }
        };
        let former = self.pool.iter().position(|entry| entry.0 == handle);
        if let Some(former) = former {
            self.pool.entries.remove(former);
        }
        while !self.pool.entries.push(&[&handle.0, bytes]) {
            let unused = self.pool.iter().position(|(handle, _)| !self.uses(handle))?;
            self.pool.entries.remove(unused);
        }
        Some(handle)
    }

    fn uses(&self, handle: Handle) -> bool {
        self.members.iter().any(|one| [one.profile, one.labels, one.routes].contains(&handle))
    }
}
