//! What counts as a problem, and what to do about each.

use std::collections::{BTreeMap, BTreeSet};

use spore_base::units;
use spore_client::keys::Keys;
use spore_client::{Node, NodeError};
use spore_protocol::api::{FirmwareState, ResetReason};

use super::problem::Severity::{Error, Note, Warning};
use super::problem::{MISSING, Problem};
use super::survey::{Survey, View};

/// Where a node starts to shed load, unless it is configured otherwise.
const LOW_HEAP: u32 = 10_000;
/// From here down, Wi-Fi loses enough frames to stall an update.
const WEAK_SIGNAL: i32 = -80;

pub(super) fn all(survey: &Survey, keys: &Keys) -> Vec<Problem> {
    let checks = membership(survey)
        .into_iter()
        .chain(coverage(survey))
        .chain(health(survey))
        .chain(locks(survey, keys));
    checks.flatten().chain(drift(survey)).collect()
}

/// A line for each node that `detail` has something to say about. It may be empty.
fn nodes(survey: &Survey, detail: impl Fn(&Node, &View) -> Option<String>) -> Vec<String> {
    let line = |(node, view): (&Node, _)| match detail(node, view)? {
        detail if detail.is_empty() => Some(node.to_string()),
        detail => Some(format!("{node}: {detail}")),
    };
    survey.answered().filter_map(line).collect()
}

fn membership(survey: &Survey) -> [Option<Problem>; 5] {
    let failures = |for_memory: bool| {
        let failed = survey.views.failed().filter(move |(_, error)| {
            error.downcast_ref().is_some_and(NodeError::is_short_of_memory) == for_memory
        });
        failed.map(|(node, error)| format!("{node}: {error:#}"))
    };
    let answering: Vec<_> = survey.answered().map(|(node, _)| (node.address(), node)).collect();
    let unheard = |_: &Node, view: &View| {
        let hears = view.hears.as_ref()?;
        let mut others = answering.iter().filter(|(address, _)| !hears.contains(address));
        let first = others.next()?.1.name();
        Some(match others.count() {
            0 => format!("does not hear {first}"),
            more => format!("does not hear {first} and {more} more"),
        })
    };
    let mut names = BTreeMap::<_, usize>::new();
    answering
        .iter()
        .for_each(|(_, node)| *names.entry(node.name().to_lowercase()).or_default() += 1);
    let shares_name =
        |node: &Node, _: &View| (names[&node.name().to_lowercase()] > 1).then(String::new);
    [
        Problem::new(
            Error,
            "unreachable",
            "members do not answer",
            "Check their power and signal. For one that is gone for good, run `spore cluster forget NAME`.",
        )
        .on(failures(false)),
        Problem::new(Error, "low_heap", "members are too short of memory to answer", "Run `spore node restart` on them.")
        .on(failures(true)),
        Problem::new(
            Error,
            "split",
            "the cluster is split: some members do not hear others",
            "If it lasts a minute, check that all have the same key (`spore key status --all`) and \
             network.udp_port, and that the access point's client isolation is off.",
        )
        .on(nodes(survey, unheard)),
        Problem::new(
            Warning,
            "outsider",
            "nodes on this network are not in the cluster's list",
            "Unless they are another cluster, compare their keys with `spore key status --node HOST`. \
             Locked nodes hear classic ones only with security.admit_classic=true.",
        )
        .on(survey.outsiders.iter().map(Node::to_string)),
        Problem::new(
            Warning,
            "duplicate_hostname",
            "nodes share a hostname",
            "Rename them with `spore config set network.hostname=NAME --node HOST`.",
        )
        .on(nodes(survey, shares_name)),
    ]
}

fn coverage(survey: &Survey) -> [Option<Problem>; 3] {
    let coverage = survey.views.coverage.as_ref();
    let missing = coverage.into_iter().flat_map(|coverage| &coverage.missing).map(|peer| {
        format!("{}: last seen {}", peer.node, peer.last_seen_in_words().unwrap_or_default())
    });
    let with_id = |node: &Node| node.id().map(|id| format!("{node}: chip id {:06X}", id.chip_id));
    [
        Problem::new(
            Warning,
            MISSING,
            "nodes are missing from the cluster",
            "Check their power and signal. For one that is gone for good, run `spore cluster forget NAME`.",
        )
        .on(missing),
        coverage.and_then(|coverage| coverage.completeness.doubt()).map(|doubt| {
            Problem::new(Note, "incomplete", format!("some nodes may be left out: {doubt}"), "")
        }),
        Problem::new(
            Error,
            "duplicate_id",
            "boards share a chip id, and their peers cannot tell them apart",
            "Update every node, so that each goes by its whole MAC. If their MACs are the same too, \
             replace one board; for desktop nodes, delete the copied flash file.",
        )
        .on(survey.clashing.iter().filter_map(with_id)),
    ]
}

fn health(survey: &Survey) -> [Option<Problem>; 4] {
    let low_heap = |_: &Node, view: &View| {
        let free = view.status.resources.free_heap;
        (free < LOW_HEAP || view.sheds_load).then(|| format!("{} free", units::size(free.into())))
    };
    let weak = |_: &Node, view: &View| {
        view.rssi.filter(|&rssi| rssi <= WEAK_SIGNAL).map(|it| format!("{it} dBm"))
    };
    let crashed = |_: &Node, view: &View| {
        let (reason, uptime) = (view.status.health.as_ref()?.reset_reason, view.status.uptime?);
        matches!(reason, ResetReason::Crash | ResetReason::Watchdog)
            .then(|| format!("{reason}, {} ago", units::millis(uptime)))
    };
    let on_trial = |_: &Node, view: &View| {
        (view.status.firmware.as_ref()?.state == Some(FirmwareState::Trial)).then(String::new)
    };
    [
        Problem::new(
            Warning,
            "low_heap",
            "free heap is low",
            "Close WebSocket clients that you do not need, or `spore node restart`. If it falls again, \
             the app is leaking.",
        )
        .on(nodes(survey, low_heap)),
        Problem::new(
            Warning,
            "weak_signal",
            "the Wi-Fi signal is weak",
            "Move the node or the access point; `spore wifi scan` shows what the node hears.",
        )
        .on(nodes(survey, weak)),
        Problem::new(
            Warning,
            "crashed",
            "the last restart was not asked for",
            "Check the power supply, and watch the serial log with `spore monitor`. After an update, \
             see `spore ota status`.",
        )
        .on(nodes(survey, crashed)),
        Problem::new(
            Note,
            "trial",
            "new firmware is still on trial",
            "It confirms itself after a minute of healthy running, or on `spore ota confirm`.",
        )
        .on(nodes(survey, on_trial)),
    ]
}

fn locks(survey: &Survey, keys: &Keys) -> [Option<Problem>; 4] {
    let current = keys.current().ok().flatten().map(|key| key.id().to_string());
    let is_ours = |id: &str| matches!(keys.find(id), Ok(Some(_)));
    let open = |_: &Node, view: &View| (!view.status.lock.as_ref()?.locked).then(String::new);
    let classic = |_: &Node, view: &View| view.status.lock.is_none().then(String::new);
    let foreign = |_: &Node, view: &View| {
        let id = view.status.lock.as_ref()?.key_id.as_ref()?;
        (!is_ours(id)).then(|| format!("key {id}"))
    };
    let behind = |_: &Node, view: &View| {
        let lock = view.status.lock.as_ref()?;
        let id = lock.key_id.as_ref().filter(|id| is_ours(id))?;
        let old = lock.previous_key_id.as_ref().or((current.as_ref() != Some(id)).then_some(id))?;
        Some(format!("accepts key {old}"))
    };
    let lock_them = match current {
        Some(_) => "Lock them with `spore key install --all`.",
        None => "Lock them with `spore key new`, then `spore key install --all`.",
    };
    [
        Problem::new(Warning, "open", "nodes are open: anyone on the network can reflash them", lock_them)
            .on(nodes(survey, open)),
        Problem::new(
            Warning,
            "open",
            "classic nodes are open: anyone on the network can reflash them",
            "They cannot be locked. Put native firmware on them with `spore flash`.",
        )
        .on(nodes(survey, classic)),
        Problem::new(
            Warning,
            "foreign_key",
            "nodes are locked with a key that you do not have",
            "Copy the key file from the computer that locked them, or recover them with `spore flash`.",
        )
        .on(nodes(survey, foreign)),
        Problem::new(Warning, "rotation", "a key rotation is unfinished", "Run `spore key rotate`.")
            .on(nodes(survey, behind)),
    ]
}

/// Builds are compared within one board, because each board has its own build of a version.
fn drift(survey: &Survey) -> Vec<Problem> {
    let mut apps = BTreeMap::<_, Vec<_>>::new();
    for (node, view) in survey.answered() {
        if let Some(firmware) = &view.status.firmware {
            apps.entry(&firmware.app).or_default().push((node, firmware));
        }
    }
    let problems = apps.into_iter().filter_map(|(app, nodes)| {
        let versions: BTreeSet<_> = nodes.iter().map(|(_, it)| &it.version).collect();
        let boards: BTreeSet<_> = nodes.iter().map(|(_, it)| &it.board).collect();
        let ids: BTreeSet<_> = nodes.iter().map(|(_, it)| (&it.board, &it.id)).collect();
        let differ = versions.len() > 1 || ids.len() > boards.len();
        let mut builds = BTreeMap::<_, Vec<_>>::new();
        for (node, firmware) in nodes.iter().filter(|_| differ) {
            builds.entry((&firmware.version, &firmware.id)).or_default().push(node.name());
        }
        let lines = builds.iter().map(|((version, id), names)| match &names[..] {
            [first, rest @ ..] if rest.len() > 2 => {
                format!("{version} ({id}): {first} and {} more", rest.len())
            }
            names => format!("{version} ({id}): {}", names.join(", ")),
        });
        let advice = "Bring them level with `spore ota all`.";
        Problem::new(
            Warning,
            "version_drift",
            format!("nodes run different builds of {app}"),
            advice,
        )
        .on(lines)
    });
    problems.collect()
}
