//! Home Assistant's MQTT discovery: <https://www.home-assistant.io/integrations/mqtt/>.
//!
//! Announcements and states are retained, so they outlast a restart of Home Assistant.

mod classes;
mod config;
mod device;
mod ids;
mod stock;
mod strip;

pub(super) use self::config::topic as entity_config_topic;
pub(super) use self::device::Device;
pub(super) use self::ids::{DeviceIds, Owner, Record};
pub(super) use self::stock::{config_topics, state_topics};
