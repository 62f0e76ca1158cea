//! `spore config import`.

use std::path::Path;

use anyhow::{Result, bail};
use serde_json::json;
use spore_base::text_file;
use spore_client::Node;
use spore_client::fleet::{self, Filter, Purpose, Results};

use super::backup::Backup;
use super::change::{self, Difference, differences, gives_a_name};
use super::document::{self, Settings, fetch};
use crate::context::Context;
use crate::output::{Page, PrintResults, Tone};
use crate::select::Selection;

enum Source {
    /// The same for each node.
    Template(Settings),
    Backup(Backup),
}

pub(super) async fn run(
    file: &Path,
    dry_run: bool,
    force: bool,
    selection: &Selection,
    cx: &Context,
) -> Result<()> {
    let source = read(file)?;
    // A dry run must be about the nodes that the real one would change.
    let (targets, trust) = cx.targets_with_trust(selection).await?;
    let planned = match source {
        Source::Template(settings) => plan_template(settings, targets, cx).await,
        Source::Backup(backup) => plan_restore(&backup, targets, selection, cx).await,
    };
    if !dry_run {
        return change::save(planned, &trust, force, selection, cx).await;
    }
    let compare = async |node: &Node, settings: Settings| match settings.is_empty() {
        true => Ok(Plan { changes: Vec::new() }),
        false => Ok(Plan { changes: differences(&fetch(node).await?, &settings) }),
    };
    planned.then(compare).await.print_sections(cx.out, |page, _, plan| render(page, plan))
}

fn read(file: &Path) -> Result<Source> {
    let (json, name) = (text_file::read_json(file)?, text_file::name(file));
    Ok(match json["results"].as_array().map(Vec::as_slice) {
        // As `config export --json` prints it.
        Some([only]) if json["backup"] != true => {
            Source::Template(document::settings_in(&only["data"], &name)?)
        }
        Some(several) => Source::Backup(Backup::read(several, &name)?),
        None => Source::Template(document::settings_in(&json, &name)?),
    })
}

/// A file may be another node's, so its hostname counts only where that makes no namesakes.
async fn plan_template(
    mut settings: Settings,
    targets: Results<()>,
    cx: &Context,
) -> Results<Settings> {
    if let Some(index) = settings.iter().position(gives_a_name) {
        let is_taken = match &targets.nodes[..] {
            [only] => has_namesake(&only.node, &settings[index].1, cx).await,
            _ => true,
        };
        if is_taken {
            let (key, name) = settings.remove(index);
            cx.out.warn(format_args!("{key} is left out, or several nodes would be named {name}"));
        }
    }
    targets.then(async |_, ()| Ok(settings.clone())).await
}

/// A node that is away does not count: the file may be for the board that replaces it.
async fn has_namesake(node: &Node, name: &str, cx: &Context) -> bool {
    let fleet = fleet::survey(&cx.client, node, &Filter::default(), Purpose::Read).await;
    let mut others = fleet.into_iter().flat_map(|fleet| fleet.members);
    others.any(|peer| {
        peer.is_active() && !peer.node.is(node) && peer.member.hostname.eq_ignore_ascii_case(name)
    })
}

/// Only what differs is sent, so that a node which needs nothing does not write or restart.
async fn plan_restore(
    backup: &Backup,
    targets: Results<()>,
    selection: &Selection,
    cx: &Context,
) -> Results<Settings> {
    let chosen: Vec<_> = targets.nodes.iter().map(|target| target.node.clone()).collect();
    if selection.is_everyone() {
        for saved in backup.apart_from(&chosen) {
            cx.out
                .warn(format_args!("{} is in the backup, but is not a member now", saved.hostname));
        }
    }
    let plan = async |node: &Node, ()| {
        let Some(saved) = backup.of(node, &chosen)? else {
            if chosen.len() == 1 {
                bail!("the backup holds no settings of this board; nothing was changed");
            }
            cx.out.warn(format_args!("{node} is not in the backup, and keeps its settings"));
            return Ok(Settings::new());
        };
        let current = fetch(node).await?;
        let mut settings = saved.restoring(&current);
        let differing = differences(&current, &settings);
        settings.retain(|(key, _)| differing.iter().any(|difference| difference.key == *key));
        Ok(settings)
    };
    targets.then(plan).await
}

#[derive(serde::Serialize)]
struct Plan {
    changes: Vec<Difference>,
}

fn render(page: &mut Page, plan: &Plan) {
    if plan.changes.is_empty() {
        return page.line(Tone::Faint.cell("nothing to change"));
    }
    let show = |value: &Option<String>, absent: &str| match value.as_deref() {
        None => absent.to_owned(),
        Some("") => "(not set)".to_owned(),
        Some(value) => json!(value).to_string(),
    };
    page.fields(plan.changes.iter().map(|Difference { key, from, to }| {
        let absent = if to.is_none() { "(secret)" } else { "(not set)" };
        (key, format!("{} -> {}", show(from, absent), show(to, absent)).into())
    }));
}
