//! How a service publishes the values of its entities.

use super::context::Context;
use crate::base::Level;
use crate::entity::{Entity, Head, Readable, Slot, Value};

impl<'a> Context<'a> {
    /// Gives one of the service's entities its present value. A value that has not changed costs
    /// little and fires no event. `None` and NaN are unavailable.
    pub fn publish<K>(&mut self, entity: &Entity<K>, value: impl Value<K>) {
        if let Some(slot) = self.slot(&entity.head)
            && !value.store(&entity.kind, slot)
        {
            self.complain(&entity.head, "is unavailable: it has no such option or effect");
        }
    }

    /// Says that an entity has no value, as when its sensor does not answer. Each starts so.
    pub fn publish_unavailable<K>(&mut self, entity: &Entity<K>) {
        if let Some(slot) = self.slot(&entity.head) {
            slot.set(None);
        }
    }

    /// What was last published for an entity, by this service or another. `None` while it is
    /// unavailable. A text cannot be read back.
    pub fn value<K: Readable>(&self, entity: &Entity<K>) -> Option<K::Value> {
        Some(entity.kind.decode(self.entities.find(entity.head.id)?.value()?))
    }

    #[inline(never)]
    fn slot(&mut self, head: &Head) -> Option<Slot<'a>> {
        let slot = self.entities.find(head.id).filter(|slot| slot.place().0 == self.service);
        if slot.is_none() {
            self.complain(head, "is published, but is not in its service's description");
        }
        slot
    }

    #[inline(never)]
    fn complain(&mut self, head: &Head, fault: &str) {
        if self.entities.is_first_complaint(head.id) {
            self.env.log(Level::Error, format_args!("entity {} {fault}", head.name));
        }
    }
}
