//! What a service shows and lets others control, by name.
//!
//! A service declares each entity as a `const` and lists it in its description. The node then
//! serves it by HTTP, as events and on a page, and the bridges carry it further.
//!
//! ```
//! use spore_node::entity::{Command, Sensor, Switch};
//! use spore_node::{Context, Description, Service};
//!
//! const TEMPERATURE: Sensor = Sensor::new("temperature").unit("°C").class("temperature");
//! const FAN: Switch = Switch::new("fan");
//! static DESCRIPTION: Description = Description::new("cooler").entities(&[&TEMPERATURE, &FAN]);
//!
//! struct Cooler;
//!
//! impl Service for Cooler {
//!     fn describe(&self) -> &'static Description {
//!         &DESCRIPTION
//!     }
//!
//!     fn start(&mut self, cx: &mut Context<'_>) {
//!         cx.publish(&TEMPERATURE, 21.5);
//!         cx.publish(&FAN, false);
//!     }
//!
//!     fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
//!         if let Some(on) = command.get(&FAN) {
//!             cx.publish(&FAN, on);
//!         }
//!         Ok(())
//!     }
//! }
//! ```
//!
//! A value of the wrong type does not compile:
//!
//! ```compile_fail,E0277
//! # use spore_node::entity::Switch;
//! const FAN: Switch = Switch::new("fan");
//! fn show(cx: &mut spore_node::Context<'_>) { cx.publish(&FAN, 21.5) }
//! ```
//!
//! Nor does a bad name, or one that a service lists twice:
//!
//! ```compile_fail,E0080
//! # use spore_node::entity::Switch;
//! static FAN: Switch = Switch::new("Ceiling fan");
//! ```
//!
//! ```compile_fail,E0080
//! # use spore_node::{Description, entity::*};
//! const FAN: Switch = Switch::new("fan");
//! const SPEED: Sensor = Sensor::new("fan");
//! static DESCRIPTION: Description = Description::new("cooler").entities(&[&FAN, &SPEED]);
//! ```

mod choice;
mod kind;
mod light;
mod numeric;
mod switch;
mod table;
mod text;

pub use choice::Select;
pub use kind::{Command, Entity, Value};
pub(crate) use kind::{Head, Readable};
pub use light::{Light, LightState};
pub use numeric::{Number, Sensor};
pub use spore_protocol::entity::{Fixed, is_name};
pub use switch::{BinarySensor, Button, Switch};
pub(crate) use table::{Slot, Table};
pub use text::Text;
