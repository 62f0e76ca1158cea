//! `spore config set` and `spore config reset`, and saving settings on nodes.

use anyhow::{Result, bail};
use serde::Serialize;
use serde_json::{Value, json};
use spore_client::Node;
use spore_client::fleet::{Purpose, Results, Trust};
use spore_protocol::api::path;
use spore_protocol::config::may_be_secret;
use spore_protocol::config::settings::HOSTNAME;
use spore_protocol::datagram;

use super::document::{self, Settings, fetch, is_password};
use crate::context::Context;
use crate::output::PrintResults;
use crate::select::Selection;

const UDP_PORT: &str = "network.udp_port";
/// A node that misses a change to one of these no longer hears the others.
const SHARED_KEYS: [&str; 4] = [UDP_PORT, "wifi.ssid", "wifi.ssid_hex", "wifi.password"];

/// A setting that a node holds otherwise than it should.
#[derive(Serialize)]
pub(super) struct Difference {
    pub key: String,
    /// `None` if the node has no such setting, or does not reveal it.
    pub from: Option<String>,
    /// `None` for a secret.
    pub to: Option<String>,
}

pub(super) async fn set(
    changes: Settings,
    force: bool,
    selection: &Selection,
    cx: &Context,
) -> Result<()> {
    let (targets, trust) = cx.targets_with_trust(selection).await?;
    if targets.has_several() && changes.iter().any(gives_a_name) {
        bail!(
            "{} would give several nodes one name; nothing was changed. Choose one node",
            HOSTNAME.key
        );
    }
    let planned = targets.then(async |_, ()| Ok(changes.clone())).await;
    save(planned, &trust, force, selection, cx).await
}

/// Gives each node its settings.
pub(super) async fn save(
    planned: Results<Settings>,
    trust: &Trust,
    force: bool,
    selection: &Selection,
    cx: &Context,
) -> Result<()> {
    let guard = async |node: &Node, settings: Settings| {
        if let Some((key, _)) =
            settings.iter().find(|(key, it)| may_be_secret(key) && !it.is_empty())
        {
            trust.check(node, key).await?;
        }
        Ok(settings)
    };
    let planned = planned.then(guard).await;
    let planned = if force { planned } else { wait_for_everyone(planned, selection).await? };
    let post = async |node: &Node, settings: Settings| {
        if settings.is_empty() {
            return Ok(json!({ "status": "success", "message": UNCHANGED, "restarting": false }));
        }
        let form: Vec<_> =
            settings.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
        Ok(node.post::<Value>(path::CONFIG, &form).await?.value)
    };
    planned.then(post).await.print_lines(cx.out, |reply| outcome("saved", reply))
}

pub(super) async fn reset(force: bool, selection: &Selection, cx: &Context) -> Result<()> {
    let targets = cx.targets(selection, Purpose::Change).await?;
    // Of the settings that hold a cluster together, a reset changes only this one.
    let port = async |_: &Node, ()| Ok(vec![(UDP_PORT.to_owned(), datagram::PORT.to_string())]);
    let planned = targets.then(port).await;
    let planned = if force { planned } else { wait_for_everyone(planned, selection).await? };
    let reset = async |node: &Node, _| Ok(node.post::<Value>(path::CONFIG_RESET, &[]).await?.value);
    planned.then(reset).await.print_lines(cx.out, |reply| outcome("reset", reply))
}

/// Fails if the settings would take a whole cluster away from a node that is not here to get them.
async fn wait_for_everyone(
    planned: Results<Settings>,
    selection: &Selection,
) -> Result<Results<Settings>> {
    let is_shared = |key: &String| SHARED_KEYS.contains(&key.as_str());
    let names_one = |settings: &Settings| settings.iter().any(|(key, _)| is_shared(key));
    if !selection.is_everyone() || !planned.succeeded().any(|(_, it)| names_one(it)) {
        return Ok(planned);
    }
    let compare = async |node: &Node, settings: Settings| {
        let differences = differences(&fetch(node).await?, &settings);
        Ok((differences.into_iter().map(|it| it.key).find(is_shared), settings))
    };
    let compared = planned.then(compare).await;
    if let Some(key) = compared.succeeded().find_map(|(_, (key, _))| key.as_ref()) {
        compared.require_everyone(&format!("a change of {key}"), |_| true)?;
    }
    Ok(compared.then(async |_, (_, settings)| Ok(settings)).await)
}

pub(super) fn differences(current: &Value, wanted: &Settings) -> Vec<Difference> {
    let current = document::flatten("", current);
    let difference = |(key, value): &(String, String)| {
        let from = current.iter().find(|(held, _)| held == key).map(|(_, value)| value.clone());
        let is_secret = is_password(key) || may_be_secret(key) && from.is_none();
        let is_same = !is_secret && from.as_deref().unwrap_or_default() == value;
        (!is_same).then(|| Difference {
            key: key.clone(),
            from,
            to: (!is_secret).then(|| value.clone()),
        })
    };
    wanted.iter().filter_map(difference).collect()
}

/// An empty hostname restores each node's own default.
pub(super) fn gives_a_name((key, value): &(String, String)) -> bool {
    key == HOSTNAME.key && !value.is_empty()
}

const UNCHANGED: &str = "nothing to change";

fn outcome(done: &str, reply: &Value) -> String {
    let done = if reply["message"] == UNCHANGED { UNCHANGED } else { done };
    format!("{done}{}", if reply["restarting"] == true { "; restarting" } else { "" })
}
