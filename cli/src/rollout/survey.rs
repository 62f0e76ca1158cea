//! Asks each node what it is, and changes nothing.

use anyhow::Result;
use futures_util::{StreamExt, stream};
use spore_protocol::api::{MemberStatus, NodeStatus, UpdateStatus, path};
use spore_protocol::key::OperatorKey;

use super::Scope;
use super::journal::{Journal, Key, Step};
use super::plan::{ClassicFacts, Facts, NativeFacts};
use super::poll::patiently;
use super::reboot::{Clock, LAST_SEEN_LAG};
use crate::context::Context;
use spore_client::{Node, NodeError};

/// Above the size of most fleets, so that nodes that do not answer are all waited for at once.
const PARALLEL: usize = 64;

pub(super) struct Target {
    pub node: Node,
    pub facts: Facts,
    /// What a locked node wants its images signed with.
    pub key: Option<OperatorKey>,
}

impl Target {
    pub fn journal_key(&self) -> Option<Key> {
        let Facts::Classic(facts) = &self.facts else { return None };
        Some(Key::new(facts.chip_id, &self.node.label()))
    }
}

pub(super) async fn all(cx: &Context, scope: Scope, journal: &Journal) -> Result<Vec<Target>> {
    let nodes = match scope {
        Scope::Fleet(nodes) => nodes,
        Scope::Named(node) => match patiently(&node, async || node.identified().await).await {
            Ok(node) => vec![(node, MemberStatus::Active)],
            Err(error) => return Ok(vec![Target { node, facts: unreachable(&error), key: None }]),
        },
    };
    let surveys = nodes.into_iter().enumerate().map(async |(index, (node, status))| {
        let facts = match status {
            MemberStatus::Inactive | MemberStatus::Dead => Facts::NotActive(status),
            _ => patiently(&node, async || ask(&node, journal).await)
                .await
                .unwrap_or_else(|error| unreachable(&error)),
        };
        (index, Target { node, facts, key: None })
    });
    let mut targets: Vec<_> = stream::iter(surveys).buffer_unordered(PARALLEL).collect().await;
    targets.sort_by_key(|(index, _)| *index);
    targets.into_iter().map(|(_, target)| find_key(cx, target)).collect()
}

fn unreachable(error: &NodeError) -> Facts {
    Facts::Unreachable(error.to_string())
}

fn find_key(cx: &Context, mut target: Target) -> Result<Target> {
    if let Facts::Native(facts) = &mut target.facts
        && let Some(id) = &facts.missing_key
    {
        target.key = cx.keys.find(id)?;
        facts.missing_key.take_if(|_| target.key.is_some());
    }
    Ok(target)
}

async fn ask(node: &Node, journal: &Journal) -> Result<Facts, NodeError> {
    let status = node.status().await?.value;
    if status.firmware.is_none() {
        return Ok(Facts::Classic(ask_classic(node, status, journal).await?));
    }
    let missing_key = status.lock.filter(|lock| lock.locked).and_then(|lock| lock.key_id);
    let status = node.get::<UpdateStatus>(path::OTA_STATUS).await?.value;
    Ok(Facts::Native(Box::new(NativeFacts { status, missing_key })))
}

async fn ask_classic(
    node: &Node,
    mut status: NodeStatus,
    journal: &Journal,
) -> Result<ClassicFacts, NodeError> {
    let chip_id = status.resources.chip_id;
    let mut facts = ClassicFacts {
        chip_id,
        flash_size: status.resources.flash_chip_size,
        app: status.labels.remove("app"),
        ..ClassicFacts::default()
    };
    let Some(entry) = journal.read(&Key::new(chip_id, &node.label())) else { return Ok(facts) };
    let (uptime, age) = (Clock::read(node).await?.since_boot(), entry.age());
    let has_rebooted = uptime.zip(age).is_some_and(|(uptime, age)| uptime < age);
    let has_rebooted_again =
        uptime.zip(age).is_some_and(|(uptime, age)| uptime + LAST_SEEN_LAG < age);
    match entry.step {
        Step::Sending => facts.needs_restart = !has_rebooted,
        Step::Accepted if !has_rebooted => {}
        // Someone may have restored it by other means.
        Step::Updated if has_rebooted_again => {}
        Step::Accepted | Step::Updated => facts.installed = Some(entry.sha256),
    }
    Ok(facts)
}
