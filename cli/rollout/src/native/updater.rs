//! Switches a native node to its staged image, and judges it by what it runs.

use std::cell::{Cell, RefCell};

use spore_base::firmware::identity;
use spore_base::units;
use spore_client::NodeError;
use spore_protocol::api::{Accepted, ResetReason, RunningSlot, UpdateStatus, path};
use spore_protocol::bundle::Bundle;
use spore_protocol::key::OperatorKey;

use super::reading::{has_switched, is_staged, judge_departure, status};
use super::staging::Staging;
use crate::job::{Job, Moment};
use crate::plan::is_image_of;
use crate::poll::{self, for_polling};
use crate::progress::Phase;
use crate::verdict::Verdict;

/// To stage or to switch. A restart, or another update, costs a node its staged image.
const ATTEMPTS: usize = 6;

pub(crate) struct Updater<'a> {
    job: &'a Job<'a>,
    bundle: &'a Bundle,
    survey: &'a UpdateStatus,
    staging: Staging<'a>,
    /// What the node ran just before it was asked to switch.
    before: RefCell<RunningSlot>,
    /// In which it was first seen on the new image.
    first_boot: Cell<Option<u32>>,
    /// It has restarted on the new image, which running that image does not make up for.
    is_unstable: Cell<bool>,
}

/// What came of asking the node to switch.
enum Activation {
    Judged(Result<(), Verdict>),
    ImageLost,
}

impl<'a> Updater<'a> {
    pub fn new(
        job: &'a Job<'a>,
        bundle: &'a Bundle,
        survey: &'a UpdateStatus,
        key: Option<&'a OperatorKey>,
    ) -> Self {
        Self {
            job,
            bundle,
            survey,
            staging: Staging { job, bundle, key, surveyed: &survey.running },
            before: RefCell::new(survey.running.clone()),
            first_boot: Cell::new(None),
            is_unstable: Cell::new(false),
        }
    }

    pub async fn stage_as_surveyed(&self) -> Result<(), Verdict> {
        self.staging.run(self.survey.clone()).await
    }

    pub async fn activate(&self) -> Result<(), Verdict> {
        for _ in 0..ATTEMPTS {
            let now = self.staging.read().await?;
            if has_switched(&now, &self.survey.running, self.bundle) {
                return Ok(());
            }
            if is_staged(&now, self.bundle) {
                self.job.check_halt()?;
                self.before.replace(now.running.clone());
                if let Activation::Judged(result) = self.switch().await {
                    return result;
                }
            } else {
                self.staging.run(now).await?;
            }
        }
        Err(Verdict::failed(
            "it keeps losing the staged image, and was not switched; check its power, and that no \
             other update is running"
                .into(),
        ))
    }

    /// Whether the node still runs the new image. Waits for one that is away.
    pub async fn check(&self, moment: Moment) -> Result<(), Verdict> {
        let (node, limit) = (self.job.node, self.job.run.options.boot_timeout);
        let silent = || self.silent(&format!("went silent {}, for", moment.words()));
        let answer = poll::until(node, limit, async || for_polling(node).status().await.ok()).await;
        let now = answer.ok_or_else(silent)?.value;
        let health = now.health.unwrap_or_default();
        let runs_it = now.firmware.is_some_and(|firmware| is_image_of(&firmware, self.bundle));
        let first_boot = self.first_boot.get().unwrap_or(health.boot_count);
        self.first_boot.set(Some(first_boot));
        let has_restarted = health.boot_count != first_boot;
        if runs_it && !has_restarted {
            return Ok(());
        }
        let slots = poll::until(node, limit, async || status(node).await).await;
        let slots = slots.ok_or_else(silent)?;
        if !has_switched(&slots, &self.before.borrow(), self.bundle) {
            return Err(self.departure(&slots));
        }
        // Once it has passed, a power cut or a requested restart says nothing against the image.
        let has_crashed = matches!(health.reset_reason, ResetReason::Crash | ResetReason::Watchdog);
        if moment == Moment::Passed && !has_crashed {
            self.first_boot.set(Some(health.boot_count));
            return Ok(());
        }
        self.is_unstable.set(true);
        Err(Verdict::failed(format!(
            "it restarted {} ({}), and still runs the new image; see `spore node logs`, or \
             `spore ota rollback`",
            moment.words(),
            health.reset_reason
        )))
    }

    /// A new verdict on a node that has failed, if a last reading gives one.
    pub async fn reconsider(&self) -> Option<Verdict> {
        let now = status(self.job.node).await.filter(|_| self.job.is_committed())?;
        if has_switched(&now, &self.before.borrow(), self.bundle) {
            return (!self.is_unstable.get()).then(Verdict::updated);
        }
        (self.is_unstable.get() || now.last_rollback.is_some()).then(|| self.departure(&now))
    }

    /// Goes by what the node runs afterwards, since the reply to a reboot may be lost.
    async fn switch(&self) -> Activation {
        let (node, limit) = (self.job.node, self.job.run.options.boot_timeout);
        self.job.commit(Phase::Rebooting);
        let acknowledged = Cell::new(match self.ask_to_activate().await {
            Ok(()) => true,
            Err(error) if error.is_transient() => false,
            Err(NodeError::Refused { status: 409, .. } | NodeError::MaybeMisdirected) => false,
            Err(error) => {
                return Activation::Judged(Err(Verdict::failed(format!(
                    "it was not switched: {error}"
                ))));
            }
        });
        let (is_asking, last) = (Cell::new(false), RefCell::new(None));
        let probe = async || {
            let now = status(node).await;
            last.replace(now.clone());
            let now = now?;
            if has_switched(&now, &self.before.borrow(), self.bundle) {
                return Some(Activation::Judged(Ok(())));
            }
            if is_staged(&now, self.bundle) {
                if !acknowledged.get() && !self.job.run.is_halted() && !is_asking.replace(true) {
                    acknowledged.set(self.ask_to_activate().await.is_ok());
                    is_asking.set(false);
                }
                return None;
            }
            match now.last_rollback {
                // It is about to restart.
                None if now.blocked.is_some() || is_asking.get() => None,
                None if !acknowledged.get() => Some(Activation::ImageLost),
                _ => Some(Activation::Judged(Err(self.departure(&now)))),
            }
        };
        poll::until(node, limit, probe).await.unwrap_or_else(|| {
            Activation::Judged(Err(match last.take() {
                None => self.silent("did not come back within"),
                Some(now) => Verdict::failed(format!(
                    "it did not reboot within {}, and still runs {}; {}",
                    units::span(limit),
                    now.running.firmware.version,
                    now.blocked.as_deref().unwrap_or("try again")
                )),
            }))
        })
    }

    async fn ask_to_activate(&self) -> Result<(), NodeError> {
        let id = self.bundle.manifest().identity.id_hex();
        let node = self.job.node.without_search();
        node.post::<Accepted>(path::OTA_ACTIVATE, &[("id", &id)]).await.map(drop)
    }

    fn departure(&self, now: &UpdateStatus) -> Verdict {
        let ours = identity(self.bundle.manifest().identity);
        judge_departure(now, &ours, Some(&self.before.borrow().firmware))
    }

    fn silent(&self, what: &str) -> Verdict {
        Verdict::failed(format!(
            "it {what} {}. If the new image cannot join the network, the node returns to the old \
             one by itself; check later with `spore ota status`",
            units::span(self.job.run.options.boot_timeout)
        ))
    }
}
