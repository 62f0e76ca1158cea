//! Puts the image into a node's idle slot.

use std::fmt::Display;
use std::time::{Duration, Instant};

use reqwest::{Method, RequestBuilder};
use spore_base::units;
use spore_client::NodeError;
use spore_protocol::api::{IdleState, RunningSlot, UpdateStatus, path};
use spore_protocol::bundle::{Bundle, HEADER_LEN, MANIFEST_LEN};
use spore_protocol::key::OperatorKey;
use spore_protocol::layout::SECTOR;
use tokio::time::sleep;

use super::reading::{has_a_way_back, has_switched, held, is_staged, status};
use crate::job::Job;
use crate::plan::idle_slot;
use crate::poll;
use crate::progress::Phase;
use crate::verdict::Verdict;

const SMALLEST_PIECE: usize = SECTOR as usize;
const FIRST_PIECE: usize = 16 << 10;
const LARGEST_PIECE: usize = 128 << 10;
/// Long enough that a request's overhead is small, and short enough for a lively progress bar.
const PIECE_TIME: Duration = Duration::from_millis(500);

pub(super) struct Staging<'a> {
    pub job: &'a Job<'a>,
    pub bundle: &'a Bundle,
    pub key: Option<&'a OperatorKey>,
    /// What the node ran at the survey.
    pub surveyed: &'a RunningSlot,
}

impl Staging<'_> {
    /// Takes up where the node says that it is: in `now`, and afresh after each setback.
    pub async fn run(&self, mut now: UpdateStatus) -> Result<(), Verdict> {
        let Job { node, run, .. } = self.job;
        let (header, mut piece) = (self.header(), FIRST_PIECE);
        let mut offset = held(&now, self.bundle);
        let (mut furthest, mut deadline) = (offset, None);
        // What was in the slot before may not be what it seemed.
        let mut may_start_over = offset > 0;
        self.job.set_taken(offset);
        while !is_staged(&now, self.bundle) && !has_switched(&now, self.surveyed, self.bundle) {
            if has_a_way_back(&now) && !self.job.is_cleared() {
                self.job.enter(Phase::WaitingForCanary);
                self.job.wait_until_cleared().await;
                now = self.read().await?;
                offset = held(&now, self.bundle);
                continue;
            }
            let turn = self.job.turn().await?;
            self.job.enter(Phase::Staging);
            let image = self.bundle.image(idle_slot(&now));
            let bytes = &image[offset..image.len().min(offset + piece)];
            let start = Instant::now();
            let sent = self.send(&header, offset, bytes).await;
            drop(turn);
            self.job.bytes_sent.update(|sent| sent + bytes.len());
            match sent {
                // Another update has switched slots, so that piece was of the wrong image.
                Ok(reply) if reply.running.slot != now.running.slot => {
                    now = reply;
                    offset = 0;
                }
                Ok(reply) if held(&reply, self.bundle) > offset => {
                    let taken = held(&reply, self.bundle) - offset;
                    let speed = taken as f64 / start.elapsed().as_secs_f64();
                    run.slots.measured(self.job.index, speed);
                    let fitting = (speed * PIECE_TIME.as_secs_f64()) as usize;
                    piece = fitting.clamp(SMALLEST_PIECE, LARGEST_PIECE) / SMALLEST_PIECE
                        * SMALLEST_PIECE;
                    now = reply;
                    offset += taken;
                }
                Ok(_) => return Err(stopped(offset, image, "it does not keep what it is sent")),
                Err(NodeError::Refused { status: 400, .. }) if may_start_over => {
                    offset = 0;
                    may_start_over = false;
                }
                Err(error) if may_pass(&error) => {
                    let is_first = deadline.is_none();
                    let deadline =
                        *deadline.get_or_insert(Instant::now() + run.options.boot_timeout);
                    if is_first {
                        self.job.note("the upload was interrupted; resuming");
                    } else if Instant::now() > deadline {
                        return Err(stopped(offset, image, error));
                    }
                    sleep(poll::INTERVAL).await;
                    let left = deadline.saturating_duration_since(Instant::now());
                    let settled = async || status(node).await.filter(|now| !is_hashing(now));
                    let reading = poll::until(node, left, settled).await;
                    now = reading.ok_or_else(|| stopped(offset, image, error))?;
                    offset = held(&now, self.bundle);
                    piece = SMALLEST_PIECE;
                }
                Err(error) => return Err(stopped(offset, image, error)),
            }
            if offset > furthest {
                furthest = offset;
                deadline = None;
            }
            self.job.set_taken(offset);
        }
        self.job.enter(Phase::Staged);
        Ok(())
    }

    /// A fresh reading, before this rollout has switched the node.
    pub async fn read(&self) -> Result<UpdateStatus, Verdict> {
        let (node, limit) = (self.job.node, self.job.run.options.boot_timeout);
        poll::until(node, limit, async || status(node).await).await.ok_or_else(|| {
            Verdict::failed(format!(
                "it has not answered for {}, and was not switched; check its power and signal",
                units::span(limit)
            ))
        })
    }

    fn header(&self) -> [u8; HEADER_LEN] {
        let mut header = *self.bundle.header();
        if let Some(key) = self.key {
            header[MANIFEST_LEN..]
                .copy_from_slice(&key.sign_manifest(self.bundle.manifest_bytes()));
        }
        header
    }

    async fn send(
        &self,
        header: &[u8],
        offset: usize,
        bytes: &[u8],
    ) -> Result<UpdateStatus, NodeError> {
        // The last piece is answered only after the whole slot has been hashed.
        let node = self.job.node.with_timeout(self.job.node.timeout() * 2);
        let uri = format!("{}?offset={offset}", path::OTA_STAGE);
        let fill = |request: RequestBuilder| {
            request
                .header("Content-Type", "application/octet-stream")
                .body([header, bytes].concat())
        };
        let answer = match offset {
            0 => node.send(Method::POST, &uri, fill).await,
            // Only a node that has taken this image up to here accepts the next piece.
            _ => node.post_unchecked(&uri, fill).await,
        };
        if offset == 0 && matches!(answer, Err(NodeError::MaybeMisdirected)) {
            self.job.note(
                "another node took over its address, and may have the image in its idle slot",
            );
        }
        Ok(answer?.parse()?.value)
    }
}

fn stopped(offset: usize, image: &[u8], cause: impl Display) -> Verdict {
    let size = image.len();
    Verdict::failed(format!(
        "staging stopped at {offset} of {size} bytes, and it was not switched: {cause}"
    ))
}

/// 409 means another offset than the node's, or that it still waits on an upload that broke.
fn may_pass(error: &NodeError) -> bool {
    error.is_transient()
        || matches!(error, NodeError::Refused { status: 409, .. } | NodeError::MaybeMisdirected)
}

fn is_hashing(status: &UpdateStatus) -> bool {
    status.idle.state == IdleState::Staging && status.idle.received == status.idle.size
}
