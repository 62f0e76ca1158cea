//! What an app adds to a node, and what it sees of it.

mod app;
mod context;
mod description;
mod handlers;
mod registry;

pub use app::{App, Full, Services};
pub use context::Context;
pub use description::Description;
pub use handlers::Service;
pub use registry::Registry;
