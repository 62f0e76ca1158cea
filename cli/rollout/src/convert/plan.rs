//! Which nodes can be converted without being stranded, and with what file.

use anyhow::{Context, Result, bail, ensure};
use futures_util::future::join_all;
use serde_json::Value;
use spore_base::firmware::{Content, FirmwareFile};
use spore_base::units;
use spore_client::fleet::Trust;
use spore_client::{Node, NodeError};
use spore_protocol::api::{NetworkStatus, path};
use spore_protocol::config::{LABEL_PREFIX, settings};

use crate::plan::{
    CLASSIC_RESERVED, ClassicFacts, Decision, Facts, Rules, SMALLEST_SKETCH, only_suitable,
    refuse_mixed_apps,
};
use crate::poll::patiently;
use crate::report::NodeReport;
use crate::survey::Target;

/// Dotted keys and their values.
type Settings = [(String, String)];

/// What a rollout needs to convert nodes, instead of updating them.
pub struct Conversion<'a> {
    /// The network that the files hold the credentials of.
    pub ssid: &'a str,
    /// Whether each node may be sent them.
    pub trust: &'a Trust,
    /// From the index of a bundle, and the settings that the node has now.
    pub make_file: &'a dyn Fn(usize, &Settings) -> Result<Vec<u8>>,
    /// The settings that the user gave, which replace the node's.
    pub is_replaced: &'a dyn Fn(&str) -> bool,
    /// Is shown the plan before anything is sent. An error ends the rollout.
    pub approve: &'a dyn Fn(&[NodeReport]) -> Result<()>,
}

/// One node's own file, and what the node must come back with.
pub(crate) struct Prepared {
    pub file: FirmwareFile,
    pub kept: Vec<(String, String)>,
}

/// Each decision to update names a bundle, and comes with the file that is made from it.
pub(crate) async fn decide_all(
    conversion: &Conversion<'_>,
    targets: &[Target],
    files: &[FirmwareFile],
    rules: Rules,
) -> (Vec<Decision>, Vec<Option<Prepared>>) {
    let decide = async |target: &Target| match &target.facts {
        Facts::Classic(facts) => match prepare(conversion, &target.node, facts, files, rules).await
        {
            Ok((index, prepared)) => (Decision::Update(index), Some(prepared)),
            Err(error) if error.downcast_ref().is_some_and(NodeError::is_transient) => {
                (Decision::Fail(format!("{error:#}")), None)
            }
            Err(error) => (Decision::Refuse(format!("{error:#}")), None),
        },
        Facts::Native(_) => (Decision::Skip("it is native already".into()), None),
        Facts::NotActive(status) => (Decision::silent(*status), None),
        Facts::Unreachable(cause) => (Decision::Fail(cause.clone()), None),
    };
    let (mut decisions, prepared): (Vec<_>, _) =
        join_all(targets.iter().map(decide)).await.into_iter().unzip();
    let facts: Vec<&Facts> = targets.iter().map(|target| &target.facts).collect();
    refuse_mixed_apps(&facts, &mut decisions, files, rules);
    let planned: Vec<_> =
        decisions.iter_mut().filter(|it| matches!(it, Decision::Update(_))).collect();
    if planned.len() > 1 && (conversion.is_replaced)(settings::HOSTNAME.key) {
        let why = "--set would give several nodes one hostname; choose one with --host";
        planned.into_iter().for_each(|decision| *decision = Decision::Refuse(why.into()));
    }
    (decisions, prepared)
}

async fn prepare(
    conversion: &Conversion<'_>,
    node: &Node,
    facts: &ClassicFacts,
    files: &[FirmwareFile],
    rules: Rules,
) -> Result<(usize, Prepared)> {
    let verdicts = files.iter().enumerate().map(|(index, file)| (index, suits(file, facts)));
    let index = only_suitable(verdicts.collect(), files).map_err(anyhow::Error::msg)?;
    conversion.trust.check(node, "the Wi-Fi password").await?;

    let wifi =
        optional::<NetworkStatus>(node, path::NETWORK_STATUS).await?.unwrap_or_default().wifi;
    ensure!(
        wifi.mode != "AP",
        "it is on no router's network, but runs its own, which would close; connect it to your \
         router first"
    );
    match (wifi.ssid.as_str(), conversion.ssid) {
        ("", ours) => ensure!(
            rules.force,
            "it does not say which network it is on; if that is '{ours}', use --force"
        ),
        (its, ours) => ensure!(
            its == ours,
            "it is on the network '{its}', and the credentials are for '{ours}'. Give those of \
             its own, and move it afterwards with `spore wifi set`"
        ),
    }

    let hostname = Some(wifi.hostname).filter(|name| !name.is_empty()).or_else(|| node.hostname());
    // A native node's `version` label follows its firmware.
    let labels =
        facts.labels.iter().filter(|(name, value)| *name != "version" && !value.is_empty());
    let mut kept: Vec<_> =
        labels.map(|(name, value)| (format!("{LABEL_PREFIX}{name}"), value.clone())).collect();
    kept.extend(hostname.map(|name| (settings::HOSTNAME.key.to_owned(), name)));
    kept.retain(|(key, _)| !(conversion.is_replaced)(key));
    let bytes = (conversion.make_file)(index, &kept)?;

    let resources = optional::<Value>(node, path::MONITORING_RESOURCES).await?.unwrap_or_default();
    let file_system = resources["filesystem"]["total_bytes"].as_u64().filter(|size| *size > 0);
    check_room(bytes.len(), facts.flash_size, file_system, rules)?;
    let file = FirmwareFile::parse(&files[index].path, bytes).context("the file came out wrong")?;
    Ok((index, Prepared { file, kept }))
}

/// `None` if this firmware lacks the route.
async fn optional<T: serde::de::DeserializeOwned>(
    node: &Node,
    path: &str,
) -> Result<Option<T>, NodeError> {
    match patiently(node, async || node.get::<T>(path).await).await {
        Err(error) if error.is_transient() => Err(error),
        reply => Ok(reply.ok().map(|reply| reply.value)),
    }
}

fn suits(file: &FirmwareFile, node: &ClassicFacts) -> Result<(), String> {
    let Content::Bundle(bundle) = &file.content else { return Err("it is no bundle".into()) };
    let manifest = bundle.manifest();
    let [needed, found] =
        [manifest.layout.flash_size, node.flash_size].map(|size| units::size(size.into()));
    match node.flash_size {
        0 => Err("it does not say how large its flash is; convert it with `spore flash`".into()),
        size if size == manifest.layout.flash_size => Ok(()),
        _ => Err(format!(
            "the bundle is for {}, with {needed} of flash, and the node has {found}; build for its \
             target",
            manifest.identity.board
        )),
    }
}

/// The node stores the file between its sketch, whose size it does not report, and its file system.
fn check_room(len: usize, flash_size: u32, file_system: Option<u64>, rules: Rules) -> Result<()> {
    // What classic's own two builds set aside.
    let usual = if flash_size > 1 << 20 { 1 << 20 } else { 64 << 10 };
    let taken = file_system.unwrap_or(usual).saturating_add(CLASSIC_RESERVED as u64);
    let room = u64::from(flash_size).saturating_sub(taken);
    let [file, both] = [len as u64, room].map(units::size);
    if (len + SMALLEST_SKETCH) as u64 > room {
        bail!(
            "the file takes {file}, and the node has {both} for it and its sketch; use `spore flash`"
        )
    }
    // A sketch that can update itself takes at most half.
    ensure!(
        rules.force || len as u64 <= room / 2,
        "the file takes {file}, and the node has {both} for it and its sketch. Convert it to a \
         smaller app first, or try with --force: a node that has no room declines the file"
    );
    Ok(())
}
