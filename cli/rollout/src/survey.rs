//! Asks each node what it is, and changes nothing.

use std::time::Duration;

use anyhow::Result;
use futures_util::{StreamExt, stream};
use spore_client::keys::Keys;
use spore_client::{Node, NodeError};
use spore_protocol::api::{MemberStatus, NodeStatus, UpdateStatus, path};
use spore_protocol::key::OperatorKey;

use crate::journal::{Journal, JournalKey, UploadStep};
use crate::plan::{ClassicFacts, Facts, NativeFacts};
use crate::poll::patiently;
use crate::reboot::{Clock, LAST_SEEN_LAG};

/// Above the size of most fleets, so that nodes that do not answer are all waited for at once.
const PARALLEL: usize = 64;
/// A member that its peers no longer hear gets one chance, which must not hold up the others.
const SILENT_MEMBER_TIMEOUT: Duration = Duration::from_secs(1);

/// Whom a rollout is for.
pub enum Scope {
    Named(Node),
    /// Each with its status in the member list. Earlier ones become canaries first.
    Fleet(Vec<(Node, MemberStatus)>),
}

pub(crate) struct Target {
    pub node: Node,
    pub facts: Facts,
    /// What a locked node wants its images signed with.
    pub key: Option<OperatorKey>,
}

pub(crate) async fn all(scope: Scope, keys: &Keys, journal: &Journal) -> Result<Vec<Target>> {
    let nodes = match scope {
        Scope::Fleet(nodes) => nodes,
        Scope::Named(node) => match patiently(&node, async || node.identified().await).await {
            Ok(node) => {
                node.meet_peers().await;
                vec![(node, MemberStatus::Active)]
            }
            Err(error) => return Ok(vec![Target { node, facts: unreachable(&error), key: None }]),
        },
    };
    let surveys = nodes.into_iter().enumerate().map(async |(index, (node, status))| {
        let facts = match status {
            MemberStatus::Inactive | MemberStatus::Dead => {
                ask(&node.quickly(SILENT_MEMBER_TIMEOUT), journal)
                    .await
                    .unwrap_or(Facts::NotActive(status))
            }
            _ => patiently(&node, async || ask(&node, journal).await)
                .await
                .unwrap_or_else(|error| unreachable(&error)),
        };
        (index, (status != MemberStatus::Active, Target { node, facts, key: None }))
    });
    let mut targets: Vec<_> = stream::iter(surveys).buffer_unordered(PARALLEL).collect().await;
    // A node that its peers do not hear would make a poor canary.
    targets.sort_by_key(|(index, (is_unheard, _))| (*is_unheard, *index));
    targets.into_iter().map(|(_, (_, target))| find_key(keys, target)).collect()
}

fn unreachable(error: &NodeError) -> Facts {
    Facts::Unreachable(error.to_string())
}

fn find_key(keys: &Keys, mut target: Target) -> Result<Target> {
    if let Facts::Native(facts) = &mut target.facts
        && let Some(id) = &facts.missing_key
    {
        target.key = keys.find(id)?;
        facts.missing_key.take_if(|_| target.key.is_some());
    }
    Ok(target)
}

async fn ask(node: &Node, journal: &Journal) -> Result<Facts, NodeError> {
    let status = node.identify().await?.value;
    if status.firmware.is_none() {
        return Ok(Facts::Classic(ask_classic(node, status, journal).await?));
    }
    let missing_key = status.lock.filter(|lock| lock.locked).and_then(|lock| lock.key_id);
    let status = node.get::<UpdateStatus>(path::OTA_STATUS).await?.value;
    Ok(Facts::Native(Box::new(NativeFacts { status, missing_key })))
}

async fn ask_classic(
    node: &Node,
    status: NodeStatus,
    journal: &Journal,
) -> Result<ClassicFacts, NodeError> {
    let mut facts = ClassicFacts {
        flash_size: status.resources.flash_chip_size,
        labels: status.labels,
        ..ClassicFacts::default()
    };
    let Some(entry) = journal.read(&JournalKey::of(node)) else { return Ok(facts) };
    let (uptime, age) = (Clock::read(node).await?.since_boot(), entry.age());
    let has_rebooted = uptime.zip(age).is_some_and(|(uptime, age)| uptime < age);
    let has_rebooted_again =
        uptime.zip(age).is_some_and(|(uptime, age)| uptime + LAST_SEEN_LAG < age);
    match entry.step {
        UploadStep::Sending => facts.needs_restart = !has_rebooted,
        UploadStep::Accepted if !has_rebooted => {}
        // Someone may have restored it by other means.
        UploadStep::Updated if has_rebooted_again => {}
        UploadStep::Accepted | UploadStep::Updated => facts.installed = Some(entry.sha256),
    }
    Ok(facts)
}
