//! Long-running links from a cluster to an MQTT broker and to Prometheus.

mod members;
pub(crate) mod mqtt;
pub(crate) mod prometheus;
