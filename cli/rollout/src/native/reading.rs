//! What a node's update status says about our image. Another rollout may be at work on it too.

use spore_client::Node;
use spore_protocol::api::{Firmware, IdleState, RunningSlot, UpdateStatus, path};
use spore_protocol::bundle::Bundle;

use crate::plan::{idle_slot, is_image_of};
use crate::poll::for_polling;
use crate::verdict::{Outcome, Verdict, explain};

pub(crate) async fn status(node: &Node) -> Option<UpdateStatus> {
    Some(for_polling(node).get(path::OTA_STATUS).await.ok()?.value)
}

pub(crate) fn is_same_image(a: &Firmware, b: &Firmware) -> bool {
    (&a.id, &a.app, &a.version) == (&b.id, &b.app, &b.version)
}

/// How much of the image the node holds. It has the whole only once it has checked the hash.
pub(super) fn held(status: &UpdateStatus, bundle: &Bundle) -> usize {
    let (idle, size) = (&status.idle, bundle.image(idle_slot(status)).len());
    let is_ours = idle.firmware.as_ref().is_some_and(|held| is_image_of(held, bundle));
    match idle.state {
        IdleState::Staged if is_ours => size,
        IdleState::Staging if is_ours => {
            idle.received.map(|bytes| bytes as usize).filter(|bytes| *bytes < size).unwrap_or(0)
        }
        _ => 0,
    }
}

pub(super) fn is_staged(status: &UpdateStatus, bundle: &Bundle) -> bool {
    held(status, bundle) == bundle.image(idle_slot(status)).len()
}

/// Whether the node has switched to the image. If it ran that `before` too, only the slot can tell.
pub(super) fn has_switched(now: &UpdateStatus, before: &RunningSlot, bundle: &Bundle) -> bool {
    is_image_of(&now.running.firmware, bundle)
        && (now.running.slot != before.slot || !is_image_of(&before.firmware, bundle))
}

/// Whether staging would overwrite an image that the node could still return to.
pub(super) fn has_a_way_back(status: &UpdateStatus) -> bool {
    status.trial.is_some() || status.idle.state == IdleState::Previous
}

/// The verdict on a node that should run `ours`, and does not. `old` is what it ran before, if known.
pub(crate) fn judge_departure(
    now: &UpdateStatus,
    ours: &Firmware,
    old: Option<&Firmware>,
) -> Verdict {
    let Firmware { app, version, .. } = &now.running.firmware;
    let has_rejected_ours =
        now.idle.firmware.as_ref().is_some_and(|idle| is_same_image(idle, ours));
    match &now.last_rollback {
        Some(rollback) if has_rejected_ours => {
            let why = explain(rollback.reason);
            Verdict::new(Outcome::RolledBack, format!("{why}, so it went back to {version}"))
        }
        _ if old.is_some_and(|old| is_same_image(old, &now.running.firmware)) => Verdict::new(
            Outcome::RolledBack,
            format!("it came back on {version}, and gives no reason"),
        ),
        _ => Verdict::failed(format!(
            "it now runs {app} {version}, which this rollout did not send; let any other update \
             end, and see `spore ota status`"
        )),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};
    use spore_base::firmware::identity;
    use spore_protocol::bundle::synthetic;

    use super::*;

    fn bundle(version: &str) -> Bundle {
        synthetic("lamp", version, "d1_mini", 1000, false).unwrap()
    }

    fn firmware(version: &str) -> Firmware {
        identity(bundle(version).manifest().identity)
    }

    fn node(slot: u8, version: &str, idle: &str, rollback: Value) -> UpdateStatus {
        let running = json!({ "slot": slot, "firmware": firmware(version) });
        let idle = json!({ "firmware": firmware(idle) });
        serde_json::from_value(
            json!({ "running": running, "idle": idle, "lastRollback": rollback }),
        )
        .unwrap()
    }

    #[test]
    fn what_runs_decides_whichever_slot_it_is_in() {
        let before = node(0, "1", "0", Value::Null).running;
        assert!(has_switched(&node(0, "3", "2", Value::Null), &before, &bundle("3")));
        assert!(!has_switched(&node(1, "2", "1", Value::Null), &before, &bundle("3")));
        assert!(!has_switched(&node(0, "1", "1", Value::Null), &before, &bundle("1")));
        assert!(has_switched(&node(1, "1", "1", Value::Null), &before, &bundle("1")));
    }

    #[test]
    fn only_a_return_from_our_image_is_a_rollback() {
        let crashed = || json!({ "reason": "crashed" });
        let judge = |now| judge_departure(&now, &firmware("2"), Some(&firmware("1")));
        assert!(judge(node(0, "1", "2", crashed())).why.unwrap().contains("crashed"));
        assert!(judge(node(0, "1", "3", crashed())).why.unwrap().contains("no reason"));
        assert_eq!(judge(node(0, "3", "2", Value::Null)).outcome, Outcome::Failed);
    }
}
