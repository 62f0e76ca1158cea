//! The HTTP and WebSocket API: its paths, its requests and, with `std`, its replies.
//!
//! The reply types read native and classic nodes alike. Unknown fields are ignored and absent ones
//! take their default, except for the one field that makes a reply what it is, such as `members`.

/// Where each built-in route is.
pub mod path {
    pub const SETUP_PAGE: &str = "/";
    pub const WEBSOCKET: &str = "/ws";
    pub const NODE_STATUS: &str = "/api/node/status";
    pub const NODE_ENDPOINTS: &str = "/api/node/endpoints";
    pub const NODE_RESTART: &str = "/api/node/restart";
    pub const NODE_EVENT: &str = "/api/node/event";
    pub const NODE_LOGS: &str = "/api/node/logs";
    pub const NODE_UPDATE: &str = "/api/node/update";
    pub const MONITORING_RESOURCES: &str = "/api/monitoring/resources";
    pub const CLUSTER_MEMBERS: &str = "/api/cluster/members";
    pub const CLUSTER_EVENT: &str = "/api/cluster/event";
    pub const CLUSTER_SEND: &str = "/api/cluster/send";
    pub const TASKS_STATUS: &str = "/api/tasks/status";
    pub const TASKS_CONTROL: &str = "/api/tasks/control";
    pub const TASKS_INTERVAL: &str = "/api/tasks/interval";
    pub const TASKS_ALL: &str = "/api/tasks/all";
    pub const CONFIG: &str = "/api/config";
    pub const CONFIG_RESET: &str = "/api/config/reset";
    pub const NETWORK_STATUS: &str = "/api/network/status";
    pub const WIFI_SCAN: &str = "/api/network/wifi/scan";
    pub const WIFI_CONFIG: &str = "/api/network/wifi/config";
    pub const OTA_STATUS: &str = "/api/ota/status";
    pub const OTA_STAGE: &str = "/api/ota/stage";
    pub const OTA_ACTIVATE: &str = "/api/ota/activate";
    pub const OTA_CONFIRM: &str = "/api/ota/confirm";
    pub const OTA_ROLLBACK: &str = "/api/ota/rollback";
    pub const KEY: &str = "/api/key";
    /// This and the next exist only on a node that has entities.
    pub const ENTITIES: &str = "/api/entities";
    pub const ENTITIES_PAGE: &str = "/entities";
}

/// The API's own HTTP headers.
pub mod header {
    /// In a reply, the MAC of the node that answered. In a request, the MAC or the decimal chip id
    /// of the node that it is meant for; any other node answers 421 and does nothing.
    pub const NODE: &str = "Spore-Node";
}

#[doc(hidden)]
pub mod field;
#[cfg(feature = "std")]
mod replies;
#[doc(hidden)]
pub mod requests;
#[cfg(feature = "std")]
pub use replies::*;
