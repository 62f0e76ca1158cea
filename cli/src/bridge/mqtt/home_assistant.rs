//! Home Assistant's MQTT discovery: <https://www.home-assistant.io/integrations/mqtt/>.
//!
//! Announcements and states are retained, so they outlast a restart of Home Assistant.

mod device;
mod entity;
mod ids;
mod light;

pub(super) use self::device::Device;
pub(super) use self::entity::{config_topics, state_topics};
pub(super) use self::ids::{DeviceIds, Owner, Record};
