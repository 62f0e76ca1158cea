//! A whole rollout, from the survey to the report.

use anyhow::Result;
use futures_util::future::join_all;
use spore_base::firmware::{Content, FirmwareFile};
use spore_base::home::Home;
use spore_client::fleet::Coverage;
use spore_client::keys::Keys;
use spore_protocol::image::FlashMode;

use crate::convert::{self, Conversion};
use crate::executor::execute;
use crate::job::Run;
use crate::journal::{Journal, JournalKey};
use crate::native::{self, is_same_image, judge_departure};
use crate::options::Options;
use crate::plan::{self, Decision, Facts, Rules};
use crate::progress::Progress;
use crate::report::{NodeReport, Report};
use crate::schedule::Schedule;
use crate::survey::{self, Scope, Target};
use crate::upload_slots::UploadSlots;
use crate::verdict::Outcome;

pub struct Rollout<'a> {
    pub files: &'a [FirmwareFile],
    pub conversion: Option<&'a Conversion<'a>>,
    pub options: &'a Options,
    pub keys: &'a Keys,
    pub home: &'a Home,
    pub tell: &'a dyn Fn(Progress),
}

impl Rollout<'_> {
    /// `stop` is called once the plan stands, and ends the rollout early when its result resolves.
    pub async fn run<S: Future<Output = ()>>(
        &self,
        scope: Scope,
        coverage: Option<Coverage>,
        stop: impl FnOnce() -> S,
    ) -> Result<Report> {
        let Self { files, options, .. } = *self;
        let rules = Rules { force: options.force, named: matches!(scope, Scope::Named(_)) };
        let journal = Journal::new(self.home.state("rollouts")?);
        let targets = survey::all(scope, self.keys, &journal).await?;
        let facts: Vec<&Facts> = targets.iter().map(|target| &target.facts).collect();
        let (decisions, conversions) = match self.conversion {
            Some(conversion) => convert::decide_all(conversion, &targets, files, rules).await,
            None => (plan::decide_all(&facts, files, rules), Vec::new()),
        };
        let updates: Vec<(usize, usize)> = (decisions.iter().enumerate())
            .filter_map(|(node, decision)| match decision {
                Decision::Update(file) => Some((node, *file)),
                _ => None,
            })
            .collect();
        self.warn_about_flash_modes(&decisions);

        let schedule = Schedule::new(updates, options.canary, options.batch);
        let mut results: Vec<NodeReport> = (targets.iter().zip(&decisions))
            .map(|(target, decision)| NodeReport::new(target, decision, files))
            .collect();
        for (result, prepared) in results.iter_mut().zip(&conversions) {
            result.size = result.size.and(prepared.as_ref().map(|it| it.file.bytes().len()));
        }
        let (mut batches, mut canaries) = (1.., Vec::new());
        for wave in schedule.clone().forecast() {
            let batch = if wave.canary { None } else { batches.next() };
            wave.nodes.iter().for_each(|node| results[*node].batch = batch);
            canaries.extend(wave.nodes.into_iter().filter(|_| wave.canary));
        }
        if options.dry_run {
            return Ok(Report::new(results, None, coverage));
        }

        if let Some(conversion) = self.conversion.filter(|_| !schedule.is_finished()) {
            (conversion.approve)(&results)?;
        }

        canaries.retain(|node| matches!(targets[*node].facts, Facts::Native(_)));
        let run =
            Run::new(options, &journal, UploadSlots::new(options.parallel, &canaries), self.tell);
        let takes_time = !schedule.is_finished();
        let halted =
            execute(&run, files, &targets, &conversions, schedule, &mut results, stop()).await;
        if takes_time {
            join_all(results.iter_mut().map(confirm_current)).await;
        }
        if !results.iter().any(NodeReport::is_left_to_do) {
            self.clear_journal(&journal, &targets);
        }
        Ok(Report::new(results, halted, coverage))
    }

    fn clear_journal(&self, journal: &Journal, targets: &[Target]) {
        let mut classic = targets.iter().filter(|target| matches!(target.facts, Facts::Classic(_)));
        if let Err(error) =
            classic.try_for_each(|target| journal.forget(&JournalKey::of(&target.node)))
        {
            (self.tell)(Progress::Warning(format!("cannot clear the journal: {error}")));
        }
    }

    /// A risk that cannot be ruled out, since a classic node does not say which flash mode it needs.
    fn warn_about_flash_modes(&self, decisions: &[Decision]) {
        for (index, file) in self.files.iter().enumerate() {
            let Content::Image(image, _) = &file.content else { continue };
            let is_sent = decisions.contains(&Decision::Update(index));
            if is_sent && image.gzip && image.flash.mode != FlashMode::Dout {
                (self.tell)(Progress::Warning(format!(
                    "a node cannot adapt the flash mode of {}, which is compressed; an ESP-01S \
                     boots only DOUT images",
                    file.path.display()
                )));
            }
        }
    }
}

/// A node that was current at the survey may have had its image on trial, and have given it up since.
async fn confirm_current(result: &mut NodeReport) {
    if let (Outcome::Current, Some(surveyed)) = (result.verdict.outcome, &result.from)
        && let Some(now) = native::status(&result.node).await
        && !is_same_image(&now.running.firmware, surveyed)
    {
        result.verdict = judge_departure(&now, surveyed, None);
    }
}
