//! The size of every table and queue, and what happens when it is full.

use spore_protocol::api::requests;

const fn sized(chip: usize, desktop: usize) -> usize {
    if cfg!(any(target_arch = "xtensa", feature = "chip-capacities")) { chip } else { desktop }
}

/// Members besides this node. A newcomer takes the place of a silent one, or is not listed.
pub const PEERS: usize = sized(64, 255);
/// Bytes for the labels, profiles and route lists of members. Past it they are listed as incomplete.
pub const POOL: usize = sized(3072, 49_152);
/// A new connection evicts the longest-idle one.
pub const CONNECTIONS: usize = sized(4, 32);
/// Bytes of events for the cluster. Sent ones, kept for repairs, give way; then new ones are refused.
pub const OUTBOX: usize = sized(1280, 16_384);
/// Bytes of local events that await their subscribers. New ones are refused.
pub const EVENT_QUEUE: usize = sized(1152, 8192);
/// Bytes of log. The oldest lines go.
pub const LOG: usize = sized(1024, 16_384);
/// The built-in tasks and the app's. Further ones are not run, and the log says so.
pub const TASKS: usize = 16;
/// An app's services. Further ones are refused.
pub const SERVICES: usize = 8;
/// An app's labels. Further ones are left out, and the log says so.
pub const LABELS: usize = 8;
/// An app's entities, and the bytes of its texts. Further ones are left out, and the log says so.
pub const ENTITIES: usize = 32;
pub const ENTITY_TEXT: usize = 256;

pub const EVENT_NAME: usize = requests::EVENT_NAME_LEN;
pub const EVENT_PAYLOAD: usize = requests::EVENT_PAYLOAD_LEN;
