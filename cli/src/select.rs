//! Which nodes a command is about: the entry node, or members that it lists.

use std::fmt::Write;

use anyhow::{Context as _, Result, anyhow, bail};
use futures_util::{StreamExt, stream};
use spore_protocol::api::{Member, MemberStatus};
use wildmatch::WildMatch;

use crate::args;
use crate::context::Context;
use crate::output::{NodeResult, Results};
use spore_client::sim_record;
use spore_client::{Address, Node};

/// How many nodes are asked at once.
const PARALLEL: usize = 32;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Choosing nodes")]
pub(crate) struct Selection {
    /// Every member, in place of the entry node
    #[arg(long, global = true)]
    pub all: bool,
    /// Members with this label; repeat it to require several
    #[arg(long = "label", global = true, value_name = "KEY=VALUE", value_parser = args::key_value)]
    pub labels: Vec<(String, String)>,
    /// Members whose hostname or address matches, such as 'lamp-*'; repeat it to allow several
    #[arg(long = "host", global = true, value_name = "GLOB")]
    pub hosts: Vec<String>,
}

impl Selection {
    /// Whether any flag was given.
    pub(crate) fn selects_members(&self) -> bool {
        self.all || self.narrows()
    }

    pub(crate) fn narrows(&self) -> bool {
        !self.labels.is_empty() || !self.hosts.is_empty()
    }

    pub(crate) fn matches(&self, member: &Member) -> bool {
        let address = format!("{}:{}", member.ip, member.port.unwrap_or(80));
        let names = |glob: &String| {
            let glob = WildMatch::new_case_insensitive(glob);
            [&member.hostname, &member.ip, &address].iter().any(|name| glob.matches(name))
        };
        self.labels.iter().all(|(key, value)| member.labels.get(key) == Some(value))
            && (self.hosts.is_empty() || self.hosts.iter().any(names))
    }

    fn flags(&self) -> String {
        let mut flags = String::new();
        self.labels.iter().for_each(|(key, value)| _ = write!(flags, " --label {key}={value}"));
        self.hosts.iter().for_each(|glob| _ = write!(flags, " --host {glob}"));
        flags
    }
}

impl Context {
    /// The entry node. Unless it was discovered, it has not been contacted yet.
    pub(crate) async fn entry(&self) -> Result<Node> {
        if let Some(address) = &self.node {
            return self.client.resolve(address).await;
        }
        if let Some(address) = self.settings.parsed::<Address>("API_NODE")? {
            return self.client.resolve(&address).await.context("cannot use API_NODE");
        }
        if let Some(nodes) = sim_record::running(&self.home) {
            let node = self.client.node(nodes[0]);
            self.out.note(format_args!("Using the running `spore sim up` at {node}"));
            return Ok(node);
        }
        let node = self.client.first_to_answer().await?;
        self.out.note(format_args!("Using {node}, found on the LAN"));
        Ok(node)
    }

    /// Names the setting that chose the entry node, since a forgotten one is a likely fault.
    pub(crate) fn describe(&self, entry: &Node) -> String {
        match self.settings.get("API_NODE") {
            Ok(Some(setting)) if self.node.is_none() => {
                format!("{entry}, the API_NODE of {}", setting.origin)
            }
            _ => entry.to_string(),
        }
    }

    /// The entry node's members that pass the filters, whatever their status. Never empty.
    pub(crate) async fn members(&self, selection: &Selection) -> Result<Vec<(Node, Member)>> {
        let entry = self.entry().await?;
        self.members_of(&entry, selection).await
    }

    pub(crate) async fn members_of(
        &self,
        entry: &Node,
        selection: &Selection,
    ) -> Result<Vec<(Node, Member)>> {
        let members = entry.members().await.with_context(|| self.describe(entry))?;
        let listed = members.len();
        let mut chosen: Vec<_> = members
            .into_iter()
            .filter(|member| selection.matches(member))
            .filter_map(|member| Some((self.client.member(&member)?, member)))
            .collect();
        if chosen.is_empty() {
            bail!(
                "none of the {listed} members of {entry} matches{}; `spore cluster members` lists them",
                selection.flags()
            );
        }
        chosen.sort_by(|(a, _), (b, _)| {
            (a.hostname(), a.address()).cmp(&(b.hostname(), b.address()))
        });
        Ok(chosen)
    }

    /// The chosen members, or else the entry node; with the reason where one cannot be asked.
    pub(crate) async fn targets(&self, selection: &Selection) -> Result<Results<()>> {
        if !selection.selects_members() {
            let entry = self.entry().await?;
            return Ok(Results(vec![match entry.identified().await {
                Ok(node) => NodeResult { node, outcome: Ok(()) },
                Err(error) => return Err(anyhow!(error).context(self.describe(&entry))),
            }]));
        }
        let targets = self.members(selection).await?.into_iter().map(|(node, member)| {
            let outcome = match member.status {
                MemberStatus::Dead => {
                    Err(anyhow!("not asked, because the cluster lists it as dead"))
                }
                _ => Ok(()),
            };
            NodeResult { node, outcome }
        });
        Ok(Results(targets.collect()))
    }

    /// Does `action` on the chosen nodes, many at once.
    pub(crate) async fn on_nodes<T>(
        &self,
        selection: &Selection,
        action: impl AsyncFn(&Node) -> Result<T>,
    ) -> Result<Results<T>> {
        Ok(self.targets(selection).await?.then(async |node, ()| action(node).await).await)
    }
}

impl<T> Results<T> {
    /// Takes a further step on each node that has not failed, many at once.
    pub(crate) async fn then<U>(self, step: impl AsyncFn(&Node, T) -> Result<U>) -> Results<U> {
        let step = &step;
        let steps = self.0.into_iter().enumerate().map(|(index, result)| async move {
            let NodeResult { node, outcome } = result;
            let outcome = match outcome {
                Ok(value) => step(&node, value).await,
                Err(error) => Err(error),
            };
            (index, NodeResult { node, outcome })
        });
        // Unordered, so that one stalling node holds up no other.
        let mut done: Vec<_> = stream::iter(steps).buffer_unordered(PARALLEL).collect().await;
        done.sort_by_key(|(index, _)| *index);
        Results(done.into_iter().map(|(_, result)| result).collect())
    }
}
