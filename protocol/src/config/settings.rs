//! The settings of every node. `docs/config.md` says what each does.

use super::{Kind, Setting};

const HOUR: u32 = 3_600_000;
const DAY: u32 = 24 * HOUR;

macro_rules! settings {
    ($($name:ident = $setting:expr;)*) => {
        $(pub static $name: Setting = $setting;)*
        /// Grouped by section.
        pub static ALL: &[&Setting] = &[$(&$name),*];
    };
}

settings! {
    WIFI_SSID = Setting { key: "wifi.ssid", kind: Kind::Ssid };
    WIFI_PASSWORD = Setting { key: "wifi.password", kind: Kind::Password };
    CONNECT_TIMEOUT = Setting::number("wifi.connect_timeout_ms", 100, 600_000, 15_000);
    RETRY_DELAY = Setting::number("wifi.retry_delay_ms", 10, 600_000, 500);
    FALLBACK_MODE = Setting::choice("wifi.fallback_mode", &["setup", "shared"]);
    FALLBACK_PASSWORD = Setting { key: "wifi.fallback_password", kind: Kind::Password };

    UDP_PORT = Setting::number("network.udp_port", 1, 65_535, 4210);
    HTTP_PORT = Setting::number("network.api_server_port", 1, 65_535, 80);
    HOSTNAME = Setting { key: "network.hostname", kind: Kind::Hostname };

    DISCOVERY_INTERVAL = Setting::number("cluster.discovery_interval_ms", 100, HOUR, 1000);
    HEARTBEAT_INTERVAL = Setting::number("cluster.heartbeat_interval_ms", 100, HOUR, 5000);
    LISTEN_INTERVAL = Setting::number("cluster.cluster_listen_interval_ms", 1, HOUR, 10);
    STATUS_INTERVAL = Setting::number("cluster.status_update_interval_ms", 100, HOUR, 1000);
    POLL_INTERVAL = Setting::number("cluster.member_info_update_interval_ms", 100, HOUR, 10_000);
    PRINT_INTERVAL = Setting::number("cluster.print_interval_ms", 100, HOUR, 5000);
    CLASSIC_HEARTBEATS = Setting::flag("cluster.classic_heartbeats");

    ACTIVE_THRESHOLD = Setting::number("thresholds.node_active_threshold_ms", 500, DAY, 10_000);
    INACTIVE_THRESHOLD = Setting::number("thresholds.node_inactive_threshold_ms", 500, DAY, 60_000);
    DEAD_THRESHOLD = Setting::number("thresholds.node_dead_threshold_ms", 500, DAY, 120_000);

    RESTART_DELAY = Setting::number("system.restart_delay_ms", 0, 60_000, 10);
    JSON_DOC_SIZE = Setting::number("system.json_doc_size", 0, 65_536, 1024);
    LOG_LEVEL = Setting::choice("system.log_level", &["info", "debug", "warn", "error"]);

    LOW_MEMORY = Setting::number("memory.low_memory_threshold_bytes", 0, 65_536, 10_000);
    CRITICAL_MEMORY = Setting::number("memory.critical_memory_threshold_bytes", 0, 65_536, 5000);
    MAX_REQUESTS = Setting::number("memory.max_concurrent_http_requests", 1, 255, 3);

    ALLOWED_ORIGINS = Setting::text("security.allowed_origins", 160);
    ADMIT_CLASSIC = Setting::flag("security.admit_classic");
}

/// New credentials, which take the place of the old ones once the node has joined with them.
#[doc(hidden)]
pub static UNTRIED_SSID: Setting = Setting { key: "_untried.ssid", kind: Kind::Ssid };
#[doc(hidden)]
pub static UNTRIED_PASSWORD: Setting = Setting { key: "_untried.password", kind: Kind::Password };
