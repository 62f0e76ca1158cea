//! Updates a classic node, for which uploading and activating are one step.

use std::cell::OnceCell;
use std::time::{Duration, Instant};

use serde_json::Value;
use spore_base::firmware::FirmwareFile;
use spore_base::units;
use spore_client::{NodeError, UploadEnd};
use spore_protocol::api::path;
use tokio::time::sleep;

use crate::job::{Job, Moment};
use crate::journal::{JournalKey, UploadStep};
use crate::plan::ClassicFacts;
use crate::poll;
use crate::progress::Phase;
use crate::reboot::{Clock, RebootWatch};
use crate::verdict::Verdict;

const ATTEMPTS: usize = 3;
/// How often a node may turn a connection away before that counts as an attempt.
const BUSY_RETRIES: usize = 5;
/// A node that still answers this long after it should have rebooted is not going to.
const REBOOTS_WITHIN: Duration = Duration::from_secs(5);

enum AttemptError {
    /// The connection broke at its start, as when the node's few are all in use.
    Busy(String),
    /// The old firmware still runs, and a restart may help.
    Retry(String),
    Final(Verdict),
}

enum After {
    Rebooted,
    StayedUp,
    Gone,
}

pub(crate) struct Updater<'a> {
    job: &'a Job<'a>,
    facts: &'a ClassicFacts,
    file: &'a FirmwareFile,
    /// What the user can do about a node that does not come back.
    if_lost: &'static str,
    /// From the moment that the node was back.
    since_update: OnceCell<RebootWatch>,
}

impl<'a> Updater<'a> {
    pub fn new(job: &'a Job<'a>, facts: &'a ClassicFacts) -> Self {
        let if_lost = "If the image does not boot or lacks the API, use `spore flash`";
        Self::sending(job, facts, job.file, if_lost)
    }

    /// With a file other than the job's.
    pub fn sending(
        job: &'a Job<'a>,
        facts: &'a ClassicFacts,
        file: &'a FirmwareFile,
        if_lost: &'static str,
    ) -> Self {
        Self { job, facts, file, if_lost, since_update: OnceCell::new() }
    }

    pub async fn install(&self) -> Result<(), Verdict> {
        let (mut attempts, mut busy_retries, mut cause) = (0, 0, None);
        let mut needs_restart = self.facts.needs_restart;
        while attempts < ATTEMPTS {
            if let Some(cause) = cause.as_ref().filter(|_| needs_restart) {
                self.job.note(format_args!("{cause}; restarting it to try again"));
            }
            match self.attempt(needs_restart).await {
                Ok(()) => {
                    self.since_update();
                    return Ok(());
                }
                Err(AttemptError::Busy(_)) if busy_retries < BUSY_RETRIES => {
                    busy_retries += 1;
                    needs_restart = false;
                    sleep(poll::INTERVAL).await;
                }
                Err(AttemptError::Busy(why) | AttemptError::Retry(why)) => {
                    attempts += 1;
                    needs_restart = true;
                    cause = Some(why);
                }
                // The earlier failure stands, even though a halt has cut the retries short.
                Err(AttemptError::Final(halt))
                    if attempts > 0 && halt == Verdict::not_attempted() =>
                {
                    break;
                }
                Err(AttemptError::Final(verdict)) => return Err(verdict),
            }
        }
        let cause = cause.unwrap_or_default();
        Err(Verdict::failed(format!("it keeps its old firmware, because {cause}")))
    }

    /// Whether the node has stayed up. It cannot tell a crash from a power cut, so neither may happen.
    pub async fn check(&self, moment: Moment) -> Result<(), Verdict> {
        let (watch, limit) = (self.since_update(), self.job.run.options.boot_timeout);
        let what =
            match poll::until(self.job.node, limit, async || watch.has_rebooted().await).await {
                Some(false) => return Ok(()),
                Some(true) => "restarted",
                None => "went silent",
            };
        self.forget();
        Err(Verdict::failed(format!(
            "it took the image, but {what} {}. A classic node cannot roll back: send it a good \
             image, or use `spore flash`",
            moment.words()
        )))
    }

    fn since_update(&self) -> &RebootWatch {
        self.since_update.get_or_init(|| RebootWatch::new(self.job.node, Clock::Unknown))
    }

    async fn attempt(&self, restart_first: bool) -> Result<(), AttemptError> {
        let (node, file) = (self.job.node, self.file);
        if restart_first {
            self.restart().await?;
        }
        let turn = self.job.turn().await.map_err(AttemptError::Final)?;
        let watch = self.watch().await?;
        self.job.commit(Phase::Uploading);
        self.job.set_taken(0);
        self.record(UploadStep::Sending);
        // No file can hold its own hash.
        let boundary = format!("spore{}", &file.sha256[..32]);
        let end = node.upload(file.bytes(), &boundary, |taken| self.job.set_taken(taken)).await;
        drop(turn);
        self.job.bytes_sent.update(|sent| sent + file.bytes().len());
        let answered = match end {
            UploadEnd::Answered(answer) => answer.accepted().and_then(said_ok).map(|()| true),
            UploadEnd::Unanswered => Ok(false),
            UploadEnd::Broken(error) => Err(error),
        };
        let answered = answered.map_err(|error| self.classify(&error))?;
        if answered {
            self.record(UploadStep::Accepted);
            self.job.set_taken(file.bytes().len());
        }
        self.job.enter(Phase::Rebooting);
        let failed = |why: String| {
            self.forget();
            Err(AttemptError::Final(Verdict::failed(why)))
        };
        match self.after(&watch).await {
            After::Rebooted => {
                self.job.set_taken(file.bytes().len());
                self.record(UploadStep::Updated);
                Ok(())
            }
            After::StayedUp if !answered => Err(AttemptError::Retry("the upload broke off".into())),
            After::StayedUp => failed(
                "it answered OK, but did not reboot, so it still runs its old firmware; restart \
                 it, and try again"
                    .into(),
            ),
            After::Gone => failed(format!(
                "it took the image, but did not come back as a node within {}, at its address or \
                 any other. {}",
                units::span(self.job.run.options.boot_timeout),
                self.if_lost
            )),
        }
    }

    fn classify(&self, error: &NodeError) -> AttemptError {
        match error {
            NodeError::Timeout(time) => {
                AttemptError::Retry(format!("the upload stalled for {}", units::span(*time)))
            }
            NodeError::Dropped(how) | NodeError::Unreachable(how) => {
                let why = format!("the upload broke off ({how})");
                if self.job.taken() == 0 {
                    AttemptError::Busy(why)
                } else {
                    AttemptError::Retry(why)
                }
            }
            NodeError::WrongNode | NodeError::NotSent(_) => AttemptError::Busy(error.to_string()),
            NodeError::Refused { status: 200..300 | 408 | 429 | 500.., cause } => {
                AttemptError::Retry(format!("it rejected the upload ({cause})"))
            }
            error => {
                self.forget();
                AttemptError::Final(Verdict::failed(format!("it keeps its old firmware: {error}")))
            }
        }
    }

    /// After a broken upload, the node refuses new ones until it has restarted.
    async fn restart(&self) -> Result<(), AttemptError> {
        let watch = self.watch().await?;
        self.job.enter(Phase::Restarting);
        // Whatever comes of this, the next upload shows whether it has helped.
        let _ = self.job.node.post::<Value>(path::NODE_RESTART, &[]).await;
        self.after(&watch).await;
        Ok(())
    }

    async fn watch(&self) -> Result<RebootWatch, AttemptError> {
        let (node, limit) = (self.job.node, self.job.run.options.boot_timeout);
        match poll::until(self.job.node, limit, async || Clock::read(node).await.ok()).await {
            Some(clock) => Ok(RebootWatch::new(node, clock)),
            None => Err(AttemptError::Final(Verdict::failed(format!(
                "it has not answered for {}, and has no new image; check its power and signal",
                units::span(limit)
            )))),
        }
    }

    async fn after(&self, watch: &RebootWatch) -> After {
        let (start, limit) = (Instant::now(), self.job.run.options.boot_timeout);
        let probe = async || {
            let is_overdue = start.elapsed() > REBOOTS_WITHIN.min(limit / 2);
            match watch.has_rebooted().await? {
                true => Some(After::Rebooted),
                false => is_overdue.then_some(After::StayedUp),
            }
        };
        poll::until(self.job.node, limit, probe).await.unwrap_or(After::Gone)
    }

    fn key(&self) -> JournalKey {
        JournalKey::of(self.job.node)
    }

    fn record(&self, step: UploadStep) {
        let run = self.job.run;
        run.check_journal(run.journal.write(&self.key(), &self.file.sha256, step));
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
