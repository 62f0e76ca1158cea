//! The metrics: their names, meanings and labels.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;
use std::time::SystemTime;

use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, NoLabelSet, prometheus_text};
use prometheus_client::metrics::MetricType::{self, Counter, Gauge};
use prometheus_client::registry::Registry;
use serde_json::Value;
use spore_client::entities::Entity;
use spore_protocol::api::{EntityKind, Health, Task};

use super::reading::{Figures, Reading};
use crate::output::safe;
use crate::version;

#[derive(Debug)]
struct Metric {
    /// A counter gets `_total` added.
    name: &'static str,
    kind: MetricType,
    help: &'static str,
}

macro_rules! metrics {
    ($($constant:ident: $kind:ident $name:literal $help:literal;)*) => {
        $(const $constant: Metric = Metric { name: $name, kind: $kind, help: $help };)*
    };
}

metrics! {
    CLUSTER_UP: Gauge "spore_cluster_up" "Whether a node answered the last request for the member list.";
    CLUSTER_COMPLETE: Gauge "spore_cluster_list_complete" "Whether the member list is known to hold every node.";
    UP: Gauge "spore_node_up" "Whether the node answered its last poll.";
    LAST_SEEN: Gauge "spore_node_last_seen_timestamp_seconds" "When a missing node was last seen.";
    INFO: Gauge "spore_node_info" "The node's address and firmware, in the labels.";
    LABEL: Gauge "spore_node_label_info" "One of the node's own labels.";
    HEAP: Gauge "spore_node_heap_free_bytes" "Free heap.";
    HEAP_MIN: Gauge "spore_node_heap_min_free_bytes" "The lowest free heap since boot.";
    RSSI: Gauge "spore_node_wifi_rssi_dbm" "Wi-Fi signal strength.";
    UPTIME: Gauge "spore_node_uptime_seconds" "Time since boot.";
    LOAD: Gauge "spore_node_cpu_load_ratio" "The share of the last second spent in the engine.";
    BOOTS: Counter "spore_node_boots" "Boots since the node was flashed over serial.";
    DROPS: Counter "spore_node_drops" "What the node has thrown away since boot, by kind.";
    TASK_ENABLED: Gauge "spore_task_enabled" "Whether the task is enabled.";
    TASK_RUNNING: Gauge "spore_task_running" "Whether the task is running.";
    TASK_INTERVAL: Gauge "spore_task_interval_seconds" "The time between two runs.";
    TASK_RUNS: Counter "spore_task_runs" "Runs since boot.";
    TASK_LAST: Gauge "spore_task_last_duration_seconds" "How long the last run took.";
    TASK_MAX: Gauge "spore_task_max_duration_seconds" "How long the longest run took.";
    ENTITY_AVAILABLE: Gauge "spore_entity_available" "Whether the entity has a value.";
    ENTITY_VALUE: Gauge "spore_entity_value" "The entity's value in its own unit, or 1 for on and 0 for off.";
    ENTITY_BRIGHTNESS: Gauge "spore_entity_brightness_ratio" "A light's brightness when it is on.";
    ENTITY_OPTION: Gauge "spore_entity_option" "Whether this is the option that a select holds.";
}

/// Shared by all samples of a node or a task.
type Labels = Arc<[(&'static str, String)]>;
type Sample = (Labels, f64);

/// The samples of one scrape, grouped by metric as the format requires.
#[derive(Debug, Default)]
pub(super) struct Metrics(BTreeMap<&'static str, (Metric, Vec<Sample>)>);

impl Metrics {
    pub(super) fn add_cluster(&mut self, is_up: bool, is_complete: bool) {
        self.set(CLUSTER_UP, &Labels::default(), is_up);
        self.set(CLUSTER_COMPLETE, &Labels::default(), is_complete);
    }

    pub(super) fn add_missing(&mut self, hostname: &str, last_seen: SystemTime) {
        let node = with(&[], [("hostname", hostname)]);
        let since_1970 = last_seen.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        self.set(UP, &node, false);
        self.set(LAST_SEEN, &node, since_1970.as_secs() as f64);
    }

    pub(super) fn add(&mut self, hostname: &str, reading: &Reading) {
        let node = with(&[], [("hostname", hostname)]);
        match reading {
            Reading::NotYetAsked => {}
            Reading::Down => self.set(UP, &node, false),
            Reading::Up(figures) => self.add_node(&node, figures),
        }
    }

    pub(super) fn into_text(self) -> String {
        let mut registry = Registry::default();
        registry.register_collector(Box::new(self));
        let mut text = String::new();
        prometheus_text::encode(&mut text, &registry).expect("a string takes any text");
        text
    }

    fn add_node(&mut self, node: &Labels, figures: &Figures) {
        let Figures { address, status, tasks, entities } = figures;
        self.set(UP, node, true);
        self.set(HEAP, node, status.resources.free_heap);
        if let Some(uptime) = status.uptime.or(tasks.as_ref().map(|tasks| tasks.system.uptime)) {
            self.set(UPTIME, node, uptime as f64 / 1e3);
        }

        let kind = if status.firmware.is_some() { "native" } else { "classic" };
        let firmware = status.firmware.clone().unwrap_or_default();
        let state = firmware.state.map(|state| state.to_string()).unwrap_or_default();
        let info = [
            ("address", address.as_str()),
            ("kind", kind),
            ("app", &firmware.app),
            ("version", version::of(status.firmware.as_ref(), &status.labels).unwrap_or_default()),
            ("board", &firmware.board),
            ("id", &firmware.id),
            ("state", &state),
        ];
        self.set(INFO, &with(node, info), true);
        for (key, value) in &status.labels {
            self.set(LABEL, &with(node, [("key", key), ("value", value)]), true);
        }

        status.health.iter().for_each(|health| self.add_health(node, health));
        // A series given twice would spoil the scrape for every node.
        let tasks = tasks.iter().flat_map(|tasks| &tasks.tasks);
        for (name, task) in tasks.map(|task| (&task.name, task)).collect::<BTreeMap<_, _>>() {
            self.add_task(&with(node, [("task", name)]), task);
        }
        let entities = entities.iter().filter(|entity| entity.reports_value());
        for entity in entities.map(|it| (safe(&it.name), it)).collect::<BTreeMap<_, _>>().values() {
            self.add_entity(&with(node, [("entity", &entity.name)]), entity);
        }
    }

    /// A text is left out, since each new one would make a new series.
    fn add_entity(&mut self, labels: &Labels, entity: &Entity) {
        let of_kind = with(labels, [("kind", entity.kind_name())]);
        self.set(ENTITY_AVAILABLE, &of_kind, !entity.value.is_null());
        let number = match entity.value.get("on").unwrap_or(&entity.value) {
            Value::Bool(on) => Some(f64::from(*on)),
            value => value.as_f64(),
        };
        if let Some(number) = number {
            let [unit, class] = [&entity.unit, &entity.class].map(|it| it.as_deref().unwrap_or(""));
            self.set(ENTITY_VALUE, &with(&of_kind, [("unit", unit), ("class", class)]), number);
        }
        if let Some(brightness) = entity.value["brightness"].as_f64() {
            self.set(ENTITY_BRIGHTNESS, labels, brightness / 255.0);
        }
        if let (EntityKind::Select, Some(held)) = (entity.kind, entity.value.as_str()) {
            for option in entity.options.iter().map(|it| safe(it)).collect::<BTreeSet<_>>() {
                self.set(ENTITY_OPTION, &with(labels, [("option", &option)]), option == safe(held));
            }
        }
    }

    fn add_health(&mut self, node: &Labels, health: &Health) {
        self.set(HEAP_MIN, node, health.min_free_heap);
        self.set(BOOTS, node, health.boot_count);
        self.set(LOAD, node, f64::from(health.cpu_load) / 100.0);
        if health.rssi != 0 {
            self.set(RSSI, node, health.rssi);
        }
        let drops = &health.drops;
        for (kind, count) in [
            ("datagrams", drops.datagrams),
            ("events", drops.events),
            ("events_collapsed", drops.events_collapsed),
            ("events_lost", drops.events_lost),
            ("members", drops.members),
            ("connections", drops.connections),
            ("requests", drops.requests),
            ("frames", drops.frames),
            ("details", drops.details),
        ] {
            self.set(DROPS, &with(node, [("kind", kind)]), count);
        }
    }

    fn add_task(&mut self, labels: &Labels, task: &Task) {
        self.set(TASK_ENABLED, labels, task.enabled);
        self.set(TASK_RUNNING, labels, task.running);
        self.set(TASK_INTERVAL, labels, f64::from(task.interval) / 1e3);
        for (metric, value, per_unit) in [
            (TASK_RUNS, task.run_count, 1.0),
            (TASK_LAST, task.last_duration_us, 1e6),
            (TASK_MAX, task.max_duration_us, 1e6),
        ] {
            if let Some(value) = value {
                self.set(metric, labels, f64::from(value) / per_unit);
            }
        }
    }

    fn set(&mut self, metric: Metric, labels: &Labels, value: impl Into<f64>) {
        let (_, samples) = self.0.entry(metric.name).or_insert((metric, Vec::new()));
        samples.push((Arc::clone(labels), value.into()));
    }
}

fn with<const N: usize>(
    base: &[(&'static str, String)],
    more: [(&'static str, &str); N],
) -> Labels {
    let more = more.map(|(key, value)| (key, safe(value).into_owned()));
    base.iter().cloned().chain(more).collect()
}

impl Collector for Metrics {
    fn encode(&self, mut encoder: DescriptorEncoder<'_>) -> fmt::Result {
        for (Metric { name, kind, help }, samples) in self.0.values() {
            let mut family = encoder.encode_descriptor(name, help, None, *kind)?;
            for (labels, value) in samples {
                let labels = &labels[..];
                if labels.is_empty() {
                    family.encode_gauge(&(*value as i64))?;
                    continue;
                }
                let mut sample = family.encode_family(&labels)?;
                match kind {
                    Counter => sample.encode_counter::<NoLabelSet, _, u64>(&(*value as u64), None),
                    _ if (*value as i64) as f64 == *value => sample.encode_gauge(&(*value as i64)),
                    _ => sample.encode_gauge(value),
                }?;
            }
        }
        Ok(())
    }
}
