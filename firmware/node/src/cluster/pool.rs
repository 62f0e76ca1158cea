//! One copy of each profile, label set and route list, however many members share it.

use crate::base::{Records, capacity};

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

    /// `None` if there is no room. Give the handle to a member before the next call.
    #[inline(never)]
    pub fn intern(&mut self, bytes: &[u8], is_used: &dyn Fn(Handle) -> bool) -> Option<Handle> {
        if bytes.is_empty() {
            return Some(Handle::NONE);
        }
        if let Some((handle, _)) = self.iter().find(|entry| entry.1 == bytes) {
            return Some(handle);
        }
        let handle = loop {
            self.last_handle = self.last_handle.wrapping_add(1);
            let number = self.last_handle.to_le_bytes();
            let handle = Handle(core::array::from_fn(|index| number[index]));
            if handle != Handle::NONE && !is_used(handle) {
                break handle;
            }
        };
        let former = self.iter().position(|entry| entry.0 == handle);
        if let Some(former) = former {
            self.entries.remove(former);
        }
        while !self.entries.push(&[&handle.0, bytes]) {
            let unused = self.iter().position(|(handle, _)| !is_used(handle))?;
            self.entries.remove(unused);
        }
        Some(handle)
    }
}
