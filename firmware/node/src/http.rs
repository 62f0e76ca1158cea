//! The HTTP and WebSocket server: a fixed number of connections, each a small state machine.
//!
//! A request waits in the board's receive queue until it is whole, and is then handled in one
//! scratch buffer. So a connection costs no buffer, and TCP's splits cannot matter.

mod addressee;
mod chunked;
mod connection;
mod endpoint;
mod frames;
mod head;
mod intake;
mod login;
mod origin;
mod portal;
mod reply;
mod request;
mod respond;
mod router;
mod serve;
mod server;
mod step;
mod stream;
#[cfg(test)]
mod tests;
mod turn;
mod websocket;

pub use endpoint::{Endpoint, File, Param};
pub(crate) use endpoint::{Handling, Priority};
pub(crate) use reply::Next;
pub use reply::{Cursor, Refused, Reply, Stream};
pub use request::Request;
pub use router::{Body, Progress, Resource, RouteId, Router};
pub use server::Server;
