//! The last value of each entity, and which of them are still to be reported.
//!
//! On the chip the table is a static, which the linker drops from an app without entities. Its
//! cells are atomics only because a static needs that; one thread uses them. A desktop has many
//! nodes in a process, so there each has a table of its own.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicU8, AtomicU32};

use crate::base::Env;
use crate::base::capacity::{ENTITIES, ENTITY_TEXT};

/// The least time between two state events of one entity, and between any two.
const ENTITY_SPACING_MS: u16 = 250;
const NODE_SPACING_MS: u32 = 25;

const _: () = assert!(ENTITIES <= 32, "each entity has a bit in a word");

struct Word(AtomicU32);

impl Word {
    const fn new() -> Self {
        Self(AtomicU32::new(0))
    }

    #[cfg_attr(target_arch = "xtensa", inline(never))]
    fn get(&self) -> u32 {
        self.0.load(Relaxed)
    }

    #[cfg_attr(target_arch = "xtensa", inline(never))]
    fn set(&self, word: u32) {
        self.0.store(word, Relaxed);
    }

    /// Returns whether that changed it.
    #[inline(never)]
    fn set_bit(&self, position: usize, is_set: bool) -> bool {
        let before = self.get();
        let after = before & !(1 << position) | u32::from(is_set) << position;
        self.set(after);
        after != before
    }

    fn bit(&self, position: usize) -> bool {
        self.get() >> position & 1 == 1
    }
}

struct Record {
    id: Word,
    /// From the low end: its service's place in the app, its place in that service's list, and 16
    /// bits of the time of its last state event.
    place_and_time: Word,
    low: Word,
    high: Word,
}

struct Values {
    count: Word,
    /// A bit for each record.
    available: Word,
    unreported: Word,
    last_report: Word,
    /// A bit for each id, modulo 32, that the log has complained of.
    complained: Word,
    text_used: Word,
    records: [Record; ENTITIES],
}

type Texts = [AtomicU8; ENTITY_TEXT];

impl Values {
    const fn new() -> Self {
        const fn zero() -> Word {
            Word::new()
        }
        Self {
            count: zero(),
            available: zero(),
            unreported: zero(),
            last_report: zero(),
            complained: zero(),
            text_used: zero(),
            records: [const { Record { id: zero(), place_and_time: zero(), low: zero(), high: zero() } };
                _],
        }
    }
}

cfg_select! {
    target_arch = "xtensa" => {
        pub struct Table;

        impl Table {
            pub const fn new() -> Self {
                Self
            }

            fn values(&self) -> &Values {
                static VALUES: Values = Values::new();
                &VALUES
            }

            fn texts(&self) -> &Texts {
                static TEXTS: Texts = [const { AtomicU8::new(0) }; _];
                &TEXTS
            }
        }
    }
    _ => {
        pub struct Table(Values, Texts);

        impl Table {
            pub const fn new() -> Self {
                Self(Values::new(), [const { AtomicU8::new(0) }; _])
            }

            fn values(&self) -> &Values {
                &self.0
            }

            fn texts(&self) -> &Texts {
                &self.1
            }
        }
    }
}

impl Table {
    /// Adds an entity that is unavailable. False if the table is full.
    pub fn add(&self, id: u32, service: u8, index: u8, bits: i64) -> bool {
        let count = &self.values().count;
        let Some(record) = self.values().records.get(count.get() as usize) else { return false };
        record.id.set(id);
        record.place_and_time.set(u32::from_le_bytes([service, index, 0, 0]));
        record.low.set(bits as u32);
        record.high.set((bits >> 32) as u32);
        count.set(count.get() + 1);
        true
    }

    #[inline(never)]
    pub fn get(&self, position: usize) -> Option<Slot<'_>> {
        (position < self.values().count.get() as usize).then_some(Slot { table: self, position })
    }

    #[inline(never)]
    pub fn find(&self, id: u32) -> Option<Slot<'_>> {
        self.get(self.values().records.iter().position(|record| record.id.get() == id)?)
    }

    /// True once for an id, so that a mistake in a service does not fill the log.
    pub fn is_first_complaint(&self, id: u32) -> bool {
        self.values().complained.set_bit(id as usize % 32, true)
    }

    /// The changed entity that has waited longest, if a state event may fire now. It counts as
    /// reported, since an empty queue has room for its event. If one must wait, asks for a poll.
    pub fn take_unreported(&self, env: &mut Env<'_>) -> Option<Slot<'_>> {
        let (values, now) = (self.values(), env.stamp());
        if values.unreported.get() == 0 {
            return None;
        }
        env.wake_in(NODE_SPACING_MS);
        if env.since(values.last_report.get()) < NODE_SPACING_MS || !env.base.events.is_empty() {
            return None;
        }
        // The time wraps after 65 s, which at worst delays an event as if it had just had one.
        let (mut longest, mut found) = (ENTITY_SPACING_MS - 1, None);
        for (position, record) in values.records.iter().enumerate() {
            let waited = (now as u16).wrapping_sub((record.place_and_time.get() >> 16) as u16);
            if values.unreported.bit(position) && waited > longest {
                (longest, found) = (waited, Some(position));
            }
        }
        let slot = self.get(found?)?;
        let word = &slot.record().place_and_time;
        word.set(word.get() & 0xFFFF | now << 16);
        values.unreported.set_bit(slot.position, false);
        values.last_report.set(now);
        Some(slot)
    }

    /// The bits of an empty text that may grow to `len` bytes: its start above its length.
    pub(super) fn reserve_text(&self, len: usize) -> Option<i64> {
        let start = self.values().text_used.get() as usize;
        self.texts().get(start..start + len)?;
        self.values().text_used.set((start + len) as u32);
        Some((start as i64) << 32)
    }
}

/// One entity's place in the table.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    table: &'a Table,
    position: usize,
}

impl<'a> Slot<'a> {
    fn record(self) -> &'a Record {
        &self.table.values().records[self.position % ENTITIES]
    }

    /// Its service's place in the app, and its own in that service's list.
    pub(crate) fn place(self) -> (u8, u8) {
        let [service, index, ..] = self.record().place_and_time.get().to_le_bytes();
        (service, index)
    }

    #[inline(never)]
    pub(super) fn bits(self) -> i64 {
        i64::from(self.record().high.get()) << 32 | i64::from(self.record().low.get())
    }

    /// `None` while it is unavailable.
    pub(crate) fn value(self) -> Option<i64> {
        self.table.values().available.bit(self.position).then(|| self.bits())
    }

    /// Returns whether it is now available.
    #[inline(never)]
    pub(crate) fn set(self, value: Option<i64>) -> bool {
        let mut is_new = self.table.values().available.set_bit(self.position, value.is_some());
        if let Some(bits) = value {
            is_new |= bits != self.bits();
            self.record().low.set(bits as u32);
            self.record().high.set((bits >> 32) as u32);
        }
        if is_new {
            self.table.values().unreported.set_bit(self.position, true);
        }
        value.is_some()
    }

    fn text_cells(self) -> impl Iterator<Item = &'a AtomicU8> {
        self.table.texts().iter().skip(self.record().high.get() as usize)
    }

    pub(super) fn text(self, buffer: &mut [u8]) -> &[u8] {
        buffer.iter_mut().zip(self.text_cells()).for_each(|(to, from)| *to = from.load(Relaxed));
        buffer.get(..self.record().low.get() as usize).unwrap_or_default()
    }

    /// `text` is no longer than what was reserved.
    pub(super) fn set_text(self, text: &[u8]) {
        for (&byte, cell) in text.iter().zip(self.text_cells()) {
            if cell.load(Relaxed) != byte {
                cell.store(byte, Relaxed);
                self.table.values().unreported.set_bit(self.position, true);
            }
        }
        self.set(Some(self.bits() >> 32 << 32 | text.len() as i64));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::events::Origin;
    use crate::base::testing::Fixture;

    fn table(count: u8) -> Table {
        let table = Table::new();
        assert!((0..count).all(|index| table.add(index.into(), 0, index, 0)));
        table
    }

    /// Which entity is reported at this time, and with what value.
    fn report(table: &Table, fixture: &mut Fixture, now: u64) -> Option<(u8, Option<i64>)> {
        table.take_unreported(&mut fixture.at(now)).map(|slot| (slot.place().1, slot.value()))
    }

    #[test]
    fn a_change_is_reported_at_once_and_the_last_of_a_burst_later() {
        let (table, mut fixture) = (table(1), Fixture::new());
        let slot = table.get(0).unwrap();
        slot.set(Some(1));
        assert_eq!(report(&table, &mut fixture, 1000), Some((0, Some(1))));
        slot.set(Some(2));
        slot.set(None);
        assert_eq!(report(&table, &mut fixture, 1249), None);
        assert_eq!(fixture.base.clock.next_wake(), 1274);
        assert_eq!(report(&table, &mut fixture, 1250), Some((0, None)));
        slot.set(None);
        assert_eq!(report(&table, &mut fixture, 2000), None);
    }

    #[test]
    fn a_state_waits_for_other_events() {
        let (table, mut fixture) = (table(1), Fixture::new());
        table.get(0).unwrap().set(Some(1));
        fixture.at(1000).fire(Origin::LOCAL, "bell", "").unwrap();
        assert_eq!(report(&table, &mut fixture, 1000), None);
        fixture.base.events.withdraw_last();
        assert_eq!(report(&table, &mut fixture, 1001), Some((0, Some(1))));
    }

    #[test]
    fn entities_that_never_rest_take_turns_even_when_the_clock_wraps() {
        let (table, mut fixture, mut counts) = (table(32), Fixture::new(), [0; 32]);
        let start = u64::from(u32::MAX) - 40_000;
        for now in start..start + 80_000 {
            (0..32).for_each(|at| _ = table.get(at).unwrap().set(Some(now as i64)));
            if let Some((index, _)) = report(&table, &mut fixture, now) {
                counts[usize::from(index)] += 1;
            }
        }
        assert_eq!(counts, [100; 32]);
    }
}
