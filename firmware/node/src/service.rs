//! What an app adds to a node, and what it sees of it.

mod app;
mod context;
mod context_entities;
mod description;
mod entity_hooks;
mod handlers;
mod registry;
mod time;

pub use app::{App, Full, Services};
pub use context::Context;
pub use description::Description;
pub use entity_hooks::{EntityHooks, EntityOwners, Host};
pub use handlers::Service;
pub use registry::Registry;
pub use time::{Time, TimeOfDay};
