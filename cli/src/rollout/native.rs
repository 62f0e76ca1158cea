//! Updates a native node: stages the image piece by piece, activates it, and sees what boots.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use reqwest::Method;
use spore_protocol::api::{Accepted, IdleState, RollbackReason, UpdateStatus, path};
use spore_protocol::bundle::{Bundle, HEADER_LEN, MANIFEST_LEN};
use spore_protocol::key::OperatorKey;
use spore_protocol::layout::{SECTOR, Slot};
use tokio::time::sleep;

use super::executor::Job;
use super::plan::{idle_slot, is_image_of};
use super::poll::{self, brisk};
use super::report::{Outcome, Verdict};
use spore_base::units;
use spore_client::{Node, NodeError};

const SMALLEST_PIECE: usize = SECTOR as usize;
const FIRST_PIECE: usize = 16 << 10;
const LARGEST_PIECE: usize = 128 << 10;
/// Long enough that a request's overhead is small, and short enough for a lively progress bar.
const PIECE_TIME: Duration = Duration::from_millis(500);

pub(super) struct Update<'a> {
    pub job: &'a Job<'a>,
    pub bundle: &'a Bundle,
    /// From the survey.
    pub before: &'a UpdateStatus,
    pub key: Option<&'a OperatorKey>,
}

impl Update<'_> {
    /// Takes up where the node says that it is, at the start and after each setback.
    pub async fn stage(&self) -> Result<(), Verdict> {
        let Job { node, bar, run, .. } = self.job;
        let (header, image) = (self.header(), self.bundle.image(self.slot()));
        let (mut offset, mut piece) = (self.held(self.before), FIRST_PIECE);
        let (mut furthest, mut deadline) = (offset, None);
        let mut resumed = offset > 0;
        bar.taken(offset);
        while offset < image.len() {
            let turn = self.job.turn().await?;
            bar.phase("staging");
            let (start, bytes) = (Instant::now(), &image[offset..image.len().min(offset + piece)]);
            let sent = self.send(&header, offset, bytes).await;
            drop(turn);
            self.job.bytes_sent.update(|sent| sent + bytes.len());
            match sent {
                Ok(held) if held > offset => {
                    let speed = (held - offset) as f64 / start.elapsed().as_secs_f64();
                    run.air.measured(self.job.index, speed);
                    let fitting = (speed * PIECE_TIME.as_secs_f64()) as usize;
                    piece = fitting.clamp(SMALLEST_PIECE, LARGEST_PIECE) / SMALLEST_PIECE
                        * SMALLEST_PIECE;
                    offset = held;
                }
                Ok(_) => return Err(self.unstaged(offset, "it does not keep what it is sent")),
                // What an earlier run left in the slot may not be what it seemed.
                Err(NodeError::Refused { status: 400, .. }) if resumed => {
                    (offset, resumed) = (0, false)
                }
                Err(error) if is_passing(&error) => {
                    let first = deadline.is_none();
                    let deadline =
                        *deadline.get_or_insert(Instant::now() + run.options.boot_timeout);
                    if first {
                        bar.note("the upload was interrupted; resuming");
                    } else if Instant::now() > deadline {
                        return Err(self.unstaged(offset, error));
                    }
                    sleep(poll::INTERVAL).await;
                    let left = deadline.saturating_duration_since(Instant::now());
                    let settled = async || status(node).await.filter(|now| !is_hashing(now));
                    let status = poll::until(left, settled).await;
                    offset = self.held(&status.ok_or_else(|| self.unstaged(offset, error))?);
                    piece = SMALLEST_PIECE;
                }
                Err(error) => return Err(self.unstaged(offset, error)),
            }
            if offset > furthest {
                (furthest, deadline) = (offset, None);
            }
            bar.taken(offset);
        }
        bar.phase("staged");
        Ok(())
    }

    /// Goes by what the node runs afterwards, since the reply to a reboot may be lost.
    pub async fn activate(&self) -> Result<(), Verdict> {
        let (node, limit) = (self.job.node, self.job.run.options.boot_timeout);
        self.job.commit("rebooting");
        let acknowledged = match self.ask_to_activate().await {
            // A restart has cost it the staged image.
            Err(NodeError::Refused { status: 409, .. }) => {
                let now = poll::until(limit, async || status(node).await).await.unwrap_or_default();
                if now.running.slot == self.before.running.slot {
                    Update { before: &now, ..*self }.stage().await?;
                }
                self.ask_to_activate().await
            }
            result => result,
        };
        let acknowledged = Cell::new(match acknowledged {
            Ok(()) => true,
            Err(error) if error.is_transient() => false,
            Err(error) => return Err(Verdict::failed(format!("it keeps its old image: {error}"))),
        });
        let last = RefCell::new(None);
        let probe = async || {
            let now = status(node).await;
            last.replace(now.clone());
            let now = now?;
            if self.is_staged(&now) && !acknowledged.replace(true) {
                acknowledged.set(self.ask_to_activate().await.is_ok());
            }
            self.judge(&now)
        };
        poll::until(limit, probe).await.unwrap_or_else(|| Err(self.overdue(last.take())))
    }

    pub async fn soak(&self, time: Duration) -> Result<(), Verdict> {
        let (node, limit) = (brisk(self.job.node), self.job.run.options.boot_timeout);
        let (start, mut first_boot) = (Instant::now(), None);
        self.job.bar.soak(time);
        loop {
            let answer = poll::until(limit, async || node.status().await.ok()).await;
            let now = answer.ok_or_else(|| self.overdue(None))?.value;
            let health = now.health.unwrap_or_default();
            let runs_it = now.firmware.is_some_and(|firmware| is_image_of(&firmware, self.bundle));
            if !runs_it || *first_boot.get_or_insert(health.boot_count) != health.boot_count {
                let judged = poll::until(limit, async || self.judge(&status(&node).await?)).await;
                judged.unwrap_or(Ok(()))?;
                return Err(Verdict::failed(format!(
                    "it restarted during the soak ({}), and has the new image on trial; see \
                     `spore node logs`, or `spore ota rollback`",
                    health.reset_reason
                )));
            }
            if start.elapsed() >= time {
                return Ok(());
            }
            sleep(time.saturating_sub(start.elapsed()).min(poll::SOAK_INTERVAL)).await;
        }
    }

    fn slot(&self) -> Slot {
        idle_slot(self.before)
    }

    fn header(&self) -> [u8; HEADER_LEN] {
        let mut header = *self.bundle.header();
        if let Some(key) = self.key {
            header[MANIFEST_LEN..]
                .copy_from_slice(&key.sign_manifest(self.bundle.manifest_bytes()));
        }
        header
    }

    /// How much of the image the node holds. It has the whole only once it has checked the hash.
    fn held(&self, status: &UpdateStatus) -> usize {
        let (idle, size) = (&status.idle, self.bundle.image(self.slot()).len());
        let is_ours = idle.firmware.as_ref().is_some_and(|held| is_image_of(held, self.bundle));
        match idle.state {
            IdleState::Staged if is_ours => size,
            IdleState::Staging if is_ours => {
                idle.received.map(|bytes| bytes as usize).filter(|bytes| *bytes < size).unwrap_or(0)
            }
            _ => 0,
        }
    }

    fn is_staged(&self, status: &UpdateStatus) -> bool {
        self.held(status) == self.bundle.image(self.slot()).len()
    }

    async fn send(&self, header: &[u8], offset: usize, bytes: &[u8]) -> Result<usize, NodeError> {
        // The last piece is answered only after the whole slot has been hashed.
        let node = self.job.node.with_timeout(self.job.node.timeout() * 2);
        let uri = format!("{}?offset={offset}", path::OTA_STAGE);
        let fill = |request: reqwest::RequestBuilder| {
            request
                .header("Content-Type", "application/octet-stream")
                .body([header, bytes].concat())
        };
        let status = node.send(Method::POST, &uri, fill).await?.parse::<UpdateStatus>()?;
        Ok(self.held(&status))
    }

    async fn ask_to_activate(&self) -> Result<(), NodeError> {
        let id = self.bundle.manifest().identity.id_hex();
        self.job.node.post::<Accepted>(path::OTA_ACTIVATE, &[("id", &id)]).await.map(drop)
    }

    /// `None` while the node has yet to reboot.
    fn judge(&self, now: &UpdateStatus) -> Option<Result<(), Verdict>> {
        let has_switched = now.running.slot != self.before.running.slot;
        if has_switched && is_image_of(&now.running.firmware, self.bundle) {
            return Some(Ok(()));
        }
        let why = explain(now.last_rollback.as_ref()?.reason);
        let version = &now.running.firmware.version;
        Some(Err(Verdict::new(Outcome::RolledBack, format!("{why}, so it went back to {version}"))))
    }

    fn overdue(&self, last: Option<UpdateStatus>) -> Verdict {
        let limit = units::span(self.job.run.options.boot_timeout);
        match last {
            Some(now) if self.is_staged(&now) => Verdict::failed(format!(
                "it did not reboot within {limit}, and still runs its old image; try again"
            )),
            Some(now) => Verdict::new(
                Outcome::RolledBack,
                format!("it came back on {}, and gives no reason", now.running.firmware.version),
            ),
            None => Verdict::failed(format!(
                "it did not come back within {limit}. If the new image cannot join the network, \
                 the node returns to the old one by itself; check later with `spore ota status`"
            )),
        }
    }

    fn unstaged(&self, offset: usize, cause: impl std::fmt::Display) -> Verdict {
        let size = self.bundle.image(self.slot()).len();
        Verdict::failed(format!(
            "staging stopped at {offset} of {size} bytes, and it keeps its old image: {cause}"
        ))
    }
}

/// 409 means another offset than the node's, or that it still waits on an upload that broke.
fn is_passing(error: &NodeError) -> bool {
    error.is_transient() || matches!(error, NodeError::Refused { status: 409, .. })
}

fn is_hashing(status: &UpdateStatus) -> bool {
    status.idle.state == IdleState::Staging && status.idle.received == status.idle.size
}

pub(super) async fn status(node: &Node) -> Option<UpdateStatus> {
    Some(brisk(node).get(path::OTA_STATUS).await.ok()?.value)
}

pub(crate) fn explain(reason: RollbackReason) -> &'static str {
    match reason {
        RollbackReason::Crashed => "the new image crashed",
        RollbackReason::Hung => "the new image hung",
        RollbackReason::NoNetwork => "the new image could not join the network",
        RollbackReason::DidNotStart => "the new image did not start",
        RollbackReason::Requested => "a rollback was requested",
        _ => "the new image was given up",
    }
}
