//! Updates a classic node, for which uploading and activating are one step.

use std::time::{Duration, Instant};

use serde_json::Value;
use spore_protocol::api::path;
use tokio::time::sleep;

use super::executor::Job;
use super::journal::{Key, Step};
use super::plan::ClassicFacts;
use super::poll;
use super::reboot::{Clock, Watch};
use super::report::Verdict;
use spore_base::units;
use spore_client::{NodeError, UploadEnd};

const ATTEMPTS: usize = 3;
/// How often a node may turn a connection away before that counts as an attempt.
const KNOCKS: usize = 5;
/// A node that still answers this long after it should have rebooted is not going to.
const REBOOTS_WITHIN: Duration = Duration::from_secs(5);

enum Setback {
    /// The connection broke at its start, as when the node's few are all in use.
    Busy(String),
    /// The old firmware still runs, and a restart may help.
    Passing(String),
    Final(Verdict),
}

enum After {
    Rebooted,
    StayedUp,
    Gone,
}

pub(super) struct Update<'a> {
    pub job: &'a Job<'a>,
    pub facts: &'a ClassicFacts,
}

impl Update<'_> {
    pub async fn install(&self) -> Result<(), Verdict> {
        let (mut attempts, mut knocks, mut cause) = (0, 0, None);
        let mut needs_restart = self.facts.needs_restart;
        while attempts < ATTEMPTS {
            if let Some(cause) = cause.as_ref().filter(|_| needs_restart) {
                self.job.bar.note(format_args!("{cause}; restarting it to try again"));
            }
            match self.attempt(needs_restart).await {
                Ok(()) => return Ok(()),
                Err(Setback::Busy(_)) if knocks < KNOCKS => {
                    (knocks, needs_restart) = (knocks + 1, false);
                    sleep(poll::INTERVAL).await;
                }
                Err(Setback::Busy(why) | Setback::Passing(why)) => {
                    (attempts, needs_restart, cause) = (attempts + 1, true, Some(why));
                }
                // The earlier failure stands, even though a halt has cut the retries short.
                Err(Setback::Final(halt)) if attempts > 0 && halt == Verdict::not_attempted() => {
                    break;
                }
                Err(Setback::Final(verdict)) => return Err(verdict),
            }
        }
        let cause = cause.unwrap_or_default();
        Err(Verdict::failed(format!("it keeps its old firmware, because {cause}")))
    }

    pub async fn soak(&self, time: Duration) -> Result<(), Verdict> {
        let (watch, start) = (Watch::new(self.job.node, Clock::Unknown), Instant::now());
        let limit = self.job.run.options.boot_timeout;
        self.job.bar.soak(time);
        while start.elapsed() < time {
            sleep(time.saturating_sub(start.elapsed()).min(poll::SOAK_INTERVAL)).await;
            let what = match poll::until(limit, async || watch.has_rebooted().await).await {
                Some(false) => continue,
                Some(true) => "restarted",
                None => "went silent",
            };
            self.forget();
            return Err(Verdict::failed(format!(
                "it took the image, but {what} during the soak. A classic node cannot roll back: \
                 send it a good image, or use `spore flash`"
            )));
        }
        Ok(())
    }

    async fn attempt(&self, restart_first: bool) -> Result<(), Setback> {
        let Job { node, file, bar, .. } = self.job;
        if restart_first {
            self.restart().await?;
        }
        let turn = self.job.turn().await.map_err(Setback::Final)?;
        let watch = self.watch().await?;
        self.job.commit("uploading");
        bar.taken(0);
        self.record(Step::Sending);
        // No file can hold its own hash.
        let boundary = format!("spore{}", &file.sha256[..32]);
        let end = node.upload(file.bytes(), &boundary, |taken| bar.taken(taken)).await;
        drop(turn);
        self.job.bytes_sent.update(|sent| sent + file.bytes().len());
        let answered = match end {
            UploadEnd::Answered(answer) => answer.accepted().and_then(said_ok).map(|()| true),
            UploadEnd::Unanswered => Ok(false),
            UploadEnd::Broken(error) => Err(error),
        };
        let answered = answered.map_err(|error| self.setback(&error))?;
        if answered {
            self.record(Step::Accepted);
            bar.taken(file.bytes().len());
        }
        bar.phase("rebooting");
        let failed = |why: String| {
            self.forget();
            Err(Setback::Final(Verdict::failed(why)))
        };
        match self.after(&watch).await {
            After::Rebooted => {
                bar.taken(file.bytes().len());
                self.record(Step::Updated);
                Ok(())
            }
            After::StayedUp if !answered => Err(Setback::Passing("the upload broke off".into())),
            After::StayedUp => failed(
                "it answered OK, but did not reboot, so it still runs its old firmware; restart \
                 it, and try again"
                    .into(),
            ),
            After::Gone => failed(format!(
                "it took the image, but did not come back as a node within {}. It may have a new \
                 address; if the image does not boot or lacks the API, use `spore flash`",
                units::span(self.job.run.options.boot_timeout)
            )),
        }
    }

    fn setback(&self, error: &NodeError) -> Setback {
        match error {
            NodeError::Timeout(time) => {
                Setback::Passing(format!("the upload stalled for {}", units::span(*time)))
            }
            NodeError::Dropped(how) | NodeError::Unreachable(how) => {
                let why = format!("the upload broke off ({how})");
                if self.job.bar.position() == 0 {
                    Setback::Busy(why)
                } else {
                    Setback::Passing(why)
                }
            }
            NodeError::Refused { status: 200..300 | 408 | 429 | 500.., cause } => {
                Setback::Passing(format!("it rejected the upload ({cause})"))
            }
            error => {
                self.forget();
                Setback::Final(Verdict::failed(format!("it keeps its old firmware: {error}")))
            }
        }
    }

    /// After a broken upload, the node refuses new ones until it has restarted.
    async fn restart(&self) -> Result<(), Setback> {
        let watch = self.watch().await?;
        self.job.bar.phase("restarting");
        // Whatever comes of this, the next upload shows whether it has helped.
        let _ = self.job.node.post::<Value>(path::NODE_RESTART, &[]).await;
        self.after(&watch).await;
        Ok(())
    }

    async fn watch(&self) -> Result<Watch, Setback> {
        let (node, limit) = (self.job.node, self.job.run.options.boot_timeout);
        match poll::until(limit, async || Clock::read(node).await.ok()).await {
            Some(clock) => Ok(Watch::new(node, clock)),
            None => Err(Setback::Final(Verdict::failed(format!(
                "it has not answered for {}, and has no new image; check its power and signal",
                units::span(limit)
            )))),
        }
    }

    async fn after(&self, watch: &Watch) -> After {
        let (start, limit) = (Instant::now(), self.job.run.options.boot_timeout);
        let probe = async || {
            let is_overdue = start.elapsed() > REBOOTS_WITHIN.min(limit / 2);
            match watch.has_rebooted().await? {
                true => Some(After::Rebooted),
                false => is_overdue.then_some(After::StayedUp),
            }
        };
        poll::until(limit, probe).await.unwrap_or(After::Gone)
    }

    fn key(&self) -> Key {
        Key::new(self.facts.chip_id, &self.job.node.label())
    }

    fn record(&self, step: Step) {
        let run = self.job.run;
        run.check_journal(run.journal.write(&self.key(), &self.job.file.sha256, step));
    }

    fn forget(&self) {
        self.job.run.check_journal(self.job.run.journal.forget(&self.key()));
    }
}

/// Status 200 can carry `FAIL`, as text or anywhere in its JSON.
fn said_ok(body: Value) -> Result<(), NodeError> {
    fn failure(value: &Value) -> Option<&str> {
        match value {
            Value::String(text) => text.to_uppercase().contains("FAIL").then_some(text.trim()),
            Value::Object(fields) => fields.values().find_map(failure),
            _ => None,
        }
    }
    let refused =
        |text: &str| NodeError::Refused { status: 200, cause: text.chars().take(200).collect() };
    failure(&body).map(refused).map_or(Ok(()), Err)
}
