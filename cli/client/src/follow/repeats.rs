//! Drops the membership events that another node has already reported.
//!
//! Every node reports each change of every member, and a node that restarts discovers them all
//! again. So the reports are counted, for each topic and each open connection. A report is news if
//! its connection has now made more of them than any other. That needs no common clock, works when
//! some nodes lag, and lets every event of a lone connection pass.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::shared::Shared;
use crate::socket::Event;

/// One node alone may lose sight of a member. After this pause, that counts as a new change.
const HEALTH_CHECKS_TOGETHER: Duration = Duration::from_secs(5);
/// Nodes choose the topics. Past this many, the counting starts again.
const MOST_TOPICS: usize = 8192;

/// One for all the nodes that a stream or a bridge follows. Clones share their counts.
#[derive(Clone, Default)]
pub struct RepeatFilter(Shared<Counts>);

/// One connection's part in a [`RepeatFilter`]. Drop it when the connection ends.
pub struct Reporter {
    counts: Shared<Counts>,
    id: u64,
}

#[derive(Default)]
struct Counts {
    last_id: u64,
    topics: HashMap<String, Reports>,
}

struct Reports {
    latest: Instant,
    /// How many each reporter has made, by its id.
    made: HashMap<u64, u64>,
}

impl RepeatFilter {
    pub fn reporter(&self) -> Reporter {
        let id = self.0.with(|counts| {
            counts.last_id += 1;
            counts.last_id
        });
        Reporter { counts: self.0.clone(), id }
    }
}

impl Reporter {
    /// Always true of an event that is not about membership.
    pub fn is_news(&self, event: &Event) -> bool {
        self.is_news_at(event, Instant::now())
    }

    fn is_news_at(&self, event: &Event, now: Instant) -> bool {
        let Some(topic) = topic(event) else { return true };
        self.counts.with(|Counts { topics, .. }| {
            if topics.len() >= MOST_TOPICS {
                topics.clear();
            }
            let reports = topics.entry(topic).or_insert(Reports { latest: now, made: [].into() });
            let pause = now.duration_since(std::mem::replace(&mut reports.latest, now));
            if event.name == "health_check" && pause > HEALTH_CHECKS_TOGETHER {
                reports.made.clear();
            }
            let most = reports.made.values().copied().max().unwrap_or(0);
            let own = reports.made.entry(self.id).or_default();
            *own += 1;
            *own > most
        })
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        self.counts.with(|counts| {
            counts.topics.retain(|_, reports| {
                reports.made.remove(&self.id);
                !reports.made.is_empty()
            });
        });
    }
}

/// What all reports of one change have in common. Their figures, such as the free heap, may differ.
fn topic(Event { name, payload }: &Event) -> Option<String> {
    let fields: &[&str] = match name.as_str() {
        "node_discovered" | "resource_update" => &["hostname", "ip"],
        "health_check" => &["hostname", "ip", "status"],
        "cluster_updated" => &[],
        _ => return None,
    };
    let subject = match serde_json::from_str(payload) {
        Ok(Value::Object(report)) => {
            let values = fields.iter().map(|field| report.get(*field).cloned());
            values.collect::<Option<Value>>()?.to_string()
        }
        // A classic node gives a bare hostname, or nothing.
        _ => payload.clone(),
    };
    Some(format!("{name} {subject:.256}"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn about(name: &str, member: usize, status: &str) -> Event {
        let payload =
            json!({ "hostname": format!("n{member}"), "ip": "10.0.0.1", "status": status });
        Event { name: name.into(), payload: payload.to_string() }
    }

    fn reporters(count: usize) -> (RepeatFilter, Vec<Reporter>) {
        let filter = RepeatFilter::default();
        let reporters = (0..count).map(|_| filter.reporter()).collect();
        (filter, reporters)
    }

    #[test]
    fn a_rollout_gives_a_few_events_for_each_node() {
        const NODES: usize = 50;
        let (filter, mut nodes) = reporters(NODES);
        let mut shown = HashMap::<String, usize>::new();
        let mut report = |reporter: &Reporter, event: Event| {
            *shown.entry(event.name.clone()).or_default() += usize::from(reporter.is_news(&event));
        };
        for restarted in 0..NODES {
            nodes[restarted] = filter.reporter();
            for peer in (0..NODES).filter(|peer| *peer != restarted) {
                let payload = json!({ "members": peer }).to_string();
                report(&nodes[restarted], Event { name: "cluster_updated".into(), payload });
                report(&nodes[restarted], about("node_discovered", peer, "active"));
                report(&nodes[restarted], about("resource_update", peer, "active"));
                report(&nodes[peer], about("resource_update", restarted, "active"));
            }
        }
        assert_eq!((shown["node_discovered"], shown["cluster_updated"]), (NODES, NODES - 1));
        assert!((NODES..=2 * NODES).contains(&shown["resource_update"]), "{shown:?}");
    }

    #[test]
    fn each_change_passes_once_though_nodes_lag_or_leave() {
        let (_, mut nodes) = reporters(3);
        let update = about("resource_update", 9, "active");
        let passed = [0, 0, 1, 1, 2, 2, 1, 0, 2].map(|node| nodes[node].is_news(&update));
        assert_eq!(passed, [true, true, false, false, false, false, true, false, false]);
        assert!(nodes[0].is_news(&update) && nodes[0].is_news(&update));
        nodes.remove(0);
        assert!(nodes[0].is_news(&update));
    }

    #[test]
    fn a_later_loss_that_only_one_node_sees_is_news() {
        let ((_, nodes), start) = (reporters(3), Instant::now());
        let passed =
            [(0, "inactive", 0), (1, "inactive", 1), (1, "active", 2), (2, "inactive", 60)].map(
                |(node, status, seconds)| {
                    let now = start + Duration::from_secs(seconds);
                    nodes[node].is_news_at(&about("health_check", 9, status), now)
                },
            );
        assert_eq!(passed, [true, false, true, true]);
    }

    #[test]
    fn other_events_always_pass() {
        let (_, nodes) = reporters(2);
        let own = Event { name: "health_check".into(), payload: r#"{"pump":"ok"}"#.into() };
        for event in [about("relay/state", 1, "active"), own] {
            assert!(nodes.iter().all(|node| node.is_news(&event)), "{event:?}");
        }
    }
}
