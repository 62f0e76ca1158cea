//! What entities of every kind have in common.

use core::fmt;
use core::panic::RefUnwindSafe;

use spore_protocol::entity::is_name;
use spore_protocol::json::Writer;

use super::table::{Slot, Table};

/// An entity of any kind. Declare one as a [`Sensor`](super::Sensor), a [`Switch`](super::Switch)
/// and so on.
pub struct Entity<K: ?Sized = dyn Kind> {
    pub(crate) head: Head,
    pub(crate) kind: K,
}

#[derive(Clone, Copy)]
pub struct Head {
    pub name: &'static str,
    /// A hash of the name. On the chip the name lies in flash, where each byte costs a trap.
    pub id: u32,
    pub unit: &'static str,
    pub class: &'static str,
}

impl<K: Copy> Entity<K> {
    pub(super) const fn of(name: &'static str, kind: K) -> Self {
        assert!(
            is_name(name),
            "an entity's name is a lower-case letter, and then up to 31 more, digits or '_'"
        );
        // FNV-1a.
        let (mut id, mut rest) = (0x811C_9DC5_u32, name.as_bytes());
        while let [byte, after @ ..] = rest {
            (id, rest) = ((id ^ *byte as u32).wrapping_mul(0x0100_0193), after);
        }
        Self { head: Head { name, id, unit: "", class: "" }, kind }
    }

    /// One of Home Assistant's device classes, such as `temperature`, `motion` or `outlet`.
    pub const fn class(mut self, class: &'static str) -> Self {
        assert!(is_name(class), "a class is a word in lower case, such as \"temperature\"");
        self.head.class = class;
        self
    }
}

impl<K: ?Sized> Entity<K> {
    pub const fn name(&self) -> &'static str {
        self.head.name
    }
}

impl<K: ?Sized> fmt::Debug for Entity<K> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Entity").field(&self.head.name).finish()
    }
}

/// How the node treats one kind of entity. An app links only the kinds that it lists.
///
/// Every value but a text is kept as 64 bits, whose meaning is the kind's own.
#[allow(unused_variables)]
///
/// The bounds are what a `Description`, which holds entities, promises its users.
pub trait Kind: Sync + RefUnwindSafe {
    fn name(&self) -> &'static str;

    /// The bits that a new entity's slot starts with. `None` if the table lacks room for it.
    fn reserve(&self, table: &Table) -> Option<i64> {
        Some(0)
    }

    /// Writes the fields that only this kind has.
    fn describe(&self, json: &mut Writer<'_>) {}

    /// Writes the field `value` of an entity that is available.
    fn write(&self, slot: Slot<'_>, json: &mut Writer<'_>);

    /// Reads a command, given the present value. `None` if it is not one for this entity.
    fn parse(&self, text: &str, present: Option<i64>) -> Option<i64> {
        None
    }

    /// Ends a sentence that begins with the entity's name, and says which commands it takes.
    fn explain(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("can only be read")
    }
}

/// A kind whose value a service can read back.
#[diagnostic::on_unimplemented(message = "the value of a text or a button cannot be read back")]
pub trait Readable {
    type Value;

    fn decode(&self, bits: i64) -> Self::Value;
}

/// A kind that takes commands.
#[diagnostic::on_unimplemented(message = "a sensor takes no commands")]
pub trait Settable {
    type Wish<'a>;

    fn wish<'a>(&self, command: &Command<'a>) -> Self::Wish<'a>;
}

/// What can be published for an entity of kind `K`. Each kind says what that is. An `Option` of it
/// will do too, and `None` is unavailable.
#[diagnostic::on_unimplemented(
    message = "this entity cannot have a value of type `{Self}`",
    note = "sensors and numbers take integers, floats and `Fixed`; binary sensors and switches \
            `bool`; lights `LightState`; selects `&str`; texts `&str` and `format_args!`"
)]
pub trait Value<K> {
    /// False if the value is not one of the entity's choices, and then it is unavailable.
    #[doc(hidden)]
    fn store(self, kind: &K, slot: Slot<'_>) -> bool;
}

impl<K, V: Value<K>> Value<K> for Option<V> {
    fn store(self, kind: &K, slot: Slot<'_>) -> bool {
        match self {
            Some(value) => value.store(kind, slot),
            None => !slot.set(None),
        }
    }
}

/// What someone asks of one of a service's entities. The node has checked it against the entity.
#[derive(Clone, Copy, Debug)]
pub struct Command<'a> {
    pub(crate) id: u32,
    pub(crate) bits: i64,
    pub(crate) text: &'a str,
}

impl<'a> Command<'a> {
    /// Whether it is for `entity`. That is all there is to know for a button.
    pub fn is<K: Settable>(&self, entity: &Entity<K>) -> bool {
        self.id == entity.head.id
    }

    /// The value that is asked for, if the command is for `entity`: a `bool` for a switch, a
    /// [`LightState`](super::LightState), a [`Fixed`](super::Fixed) for a number, and a `&str` for
    /// a select or a text.
    pub fn get<K: Settable>(&self, entity: &Entity<K>) -> Option<K::Wish<'a>> {
        self.is(entity).then(|| entity.kind.wish(self))
    }
}
