//! Returns a native node to its previous image.

use std::time::Duration;

use anyhow::{Result, bail};
use serde::Serialize;
use serde_json::Value;
use spore_base::units;
use spore_client::{Node, NodeError};
use spore_protocol::api::{Firmware, IdleState, UpdateStatus, path};

use crate::native::{is_same_image, status};
use crate::poll;

#[derive(Serialize)]
#[serde(transparent)]
pub struct RolledBack {
    /// Null if the node rebooted before it answered.
    reply: Value,
    #[serde(skip)]
    pub firmware: Firmware,
}

pub async fn roll_back(node: &Node, boot_timeout: Duration) -> Result<RolledBack> {
    let before = node.get::<UpdateStatus>(path::OTA_STATUS).await?.value;
    let version = &before.running.firmware.version;
    let obstacle = match before.idle.state {
        IdleState::Empty => {
            Some("there is no previous image: it never had one, or staging has overwritten it")
        }
        IdleState::Staging | IdleState::Staged => {
            Some("staging has overwritten the previous image")
        }
        IdleState::Rejected => Some("it has already rolled back, and has no previous image"),
        _ => None,
    };
    if let Some(why) = obstacle {
        bail!("{why}, so it stays on {version}; send it an older bundle with `spore ota update`");
    }
    node.meet_peers().await;
    let reply = match node.post::<Value>(path::OTA_ROLLBACK, &[]).await {
        Ok(reply) => reply.value,
        // The node may have acted, which only a reading can tell.
        Err(NodeError::Timeout(_) | NodeError::Dropped(_) | NodeError::MaybeMisdirected) => {
            Value::Null
        }
        Err(error) => bail!("it stays on {version}: {error}"),
    };
    let has_switched = |now: &UpdateStatus| now.running.slot != before.running.slot;
    match poll::until(node, boot_timeout, async || status(node).await.filter(has_switched)).await {
        Some(now) => {
            let firmware = now.running.firmware;
            if before.idle.firmware.is_some_and(|previous| !is_same_image(&previous, &firmware)) {
                let Firmware { app, version, .. } = firmware;
                bail!("it came back on {app} {version}, which another update has installed");
            }
            Ok(RolledBack { reply, firmware })
        }
        None => bail!(
            "it has not come back on its previous image within {}; see `spore ota status`",
            units::span(boot_timeout)
        ),
    }
}
