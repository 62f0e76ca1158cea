//! Sends a classic node its file, and judges it by what it then runs.

use std::cell::Cell;

use spore_base::units;
use spore_protocol::api::{NodeStatus, ResetReason};
use spore_protocol::bundle::Bundle;
use spore_protocol::config::LABEL_PREFIX;

use super::plan::Prepared;
use crate::classic;
use crate::job::{Job, Moment};
use crate::plan::{ClassicFacts, is_image_of};
use crate::poll::{self, for_polling};
use crate::verdict::Verdict;

const IF_LOST: &str = "If it was given a wrong Wi-Fi password, the node opens the network SPORE_…, with \
                       that password and a setup page. Otherwise use `spore flash`";

pub(crate) struct Updater<'a> {
    job: &'a Job<'a>,
    bundle: &'a Bundle,
    kept: &'a [(String, String)],
    upload: classic::Updater<'a>,
    /// In which it was last seen native.
    boot: Cell<u32>,
}

impl<'a> Updater<'a> {
    pub fn new(
        job: &'a Job<'a>,
        bundle: &'a Bundle,
        facts: &'a ClassicFacts,
        prepared: &'a Prepared,
    ) -> Self {
        let upload = classic::Updater::sending(job, facts, &prepared.file, IF_LOST);
        Self { job, bundle, kept: &prepared.kept, upload, boot: Cell::new(0) }
    }

    pub async fn install(&self) -> Result<(), Verdict> {
        self.upload.install().await?;
        let status = self.native_status("after its restart").await?;
        self.boot.set(status.health.as_ref().map_or(0, |health| health.boot_count));
        let has = |(key, value): &&(String, String)| match key.strip_prefix(LABEL_PREFIX) {
            Some(label) => status.labels.get(label) == Some(value),
            None => status.hostname.as_ref() == Some(value),
        };
        match self.kept.iter().find(|setting| !has(setting)) {
            None => Ok(()),
            Some((key, value)) => Err(Verdict::failed(format!(
                "it is native now, but has lost {key}={value}; see `spore config set`"
            ))),
        }
    }

    /// Whether the node has stayed up. It has no previous image to fall back to.
    pub async fn check(&self, moment: Moment) -> Result<(), Verdict> {
        let health = self.native_status(moment.words()).await?.health.unwrap_or_default();
        let has_crashed = matches!(health.reset_reason, ResetReason::Crash | ResetReason::Watchdog);
        // Once it has passed, a power cut or a requested restart says nothing against the image.
        let is_harmless = moment == Moment::Passed && !has_crashed;
        if self.boot.replace(health.boot_count) == health.boot_count || is_harmless {
            return Ok(());
        }
        Err(Verdict::failed(format!(
            "it is native now, but restarted {} ({}); see `spore node logs`, and send it a good \
             bundle with `spore ota update`",
            moment.words(),
            health.reset_reason
        )))
    }

    async fn native_status(&self, when: &str) -> Result<NodeStatus, Verdict> {
        let (node, limit) = (self.job.node, self.job.run.options.boot_timeout);
        let answer = poll::until(node, limit, async || for_polling(node).status().await.ok()).await;
        let Some(status) = answer.map(|reply| reply.value) else {
            return Err(Verdict::failed(format!(
                "it took the file, but went silent {when}, for {}; check its power and signal",
                units::span(limit)
            )));
        };
        match &status.firmware {
            Some(firmware) if is_image_of(firmware, self.bundle) => Ok(status),
            Some(other) => Err(Verdict::failed(format!(
                "it is native now, but runs {} {}, which is not what it was sent",
                other.app, other.version
            ))),
            None => Err(Verdict::failed(
                "it restarted, but still runs its classic firmware; try again, or use `spore flash`"
                    .into(),
            )),
        }
    }
}
