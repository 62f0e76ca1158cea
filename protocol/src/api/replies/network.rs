//! Wi-Fi replies. Their fields are in snake case, as on classic nodes.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::lenient;

/// A node's network state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct NetworkStatus {
    pub wifi: Wifi,
}

/// The station, and the access point while it is open.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Wifi {
    #[serde(deserialize_with = "lenient::or_default")]
    pub connected: bool,
    /// `STA` or `AP`.
    #[serde(deserialize_with = "lenient::or_default")]
    pub mode: String,
    #[serde(deserialize_with = "lenient::or_default")]
    pub ssid: String,
    /// The SSID's bytes, where they are not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ssid_hex: Option<String>,
    #[serde(deserialize_with = "lenient::or_default")]
    pub ip: String,
    #[serde(deserialize_with = "lenient::or_default")]
    pub mac: String,
    #[serde(deserialize_with = "lenient::or_default")]
    pub hostname: String,
    /// dBm.
    #[serde(deserialize_with = "lenient::or_default")]
    pub rssi: i32,
    /// While it is not connected, why its last attempt failed.
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub ap_ip: Option<String>,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub ap_mac: Option<String>,
    #[serde(deserialize_with = "lenient::or_default", skip_serializing_if = "Option::is_none")]
    pub stations_connected: Option<u32>,
}

/// The networks that the last scan found, strongest first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct Scan {
    /// True while a newer scan is under way.
    #[serde(deserialize_with = "lenient::or_default")]
    pub scanning: bool,
    #[serde(deserialize_with = "lenient::or_default")]
    pub access_points: Vec<AccessPoint>,
}

/// A network within reach.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct AccessPoint {
    #[serde(deserialize_with = "lenient::or_default")]
    pub ssid: String,
    /// The SSID's bytes, where they are not UTF-8.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ssid_hex: Option<String>,
    /// dBm.
    #[serde(deserialize_with = "lenient::or_default")]
    pub rssi: i32,
    #[serde(deserialize_with = "lenient::or_default")]
    pub channel: u32,
    /// 2 is WPA, 4 WPA2, 5 WEP, 7 open and 8 mixed.
    #[serde(deserialize_with = "lenient::or_default")]
    pub encryption_type: u32,
    #[serde(deserialize_with = "lenient::or_default")]
    pub hidden: bool,
    #[serde(deserialize_with = "lenient::or_default")]
    pub bssid: String,
}
