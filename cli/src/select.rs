//! Which nodes a command is about: the entry node, or members of its cluster.

use anyhow::{Context as _, Result, bail};
use spore_client::fleet::{self, Filter, Fleet, Purpose, Results, Trust};
use spore_client::follow::Roster;
use spore_client::{Choice, Entry, Node};

use crate::args;
use crate::context::Context;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Choosing nodes")]
pub(crate) struct Selection {
    /// Every member, in place of the entry node
    #[arg(long, global = true)]
    pub all: bool,
    /// Members with this label; repeat it to require several
    #[arg(long = "label", global = true, value_name = "KEY=VALUE", value_parser = args::key_value)]
    pub labels: Vec<(String, String)>,
    /// Members whose name or address matches, such as 'lamp-*' or lamp.local; repeat it to allow several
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

    /// Whether `--all` was given, and nothing that narrows it.
    pub(crate) fn is_everyone(&self) -> bool {
        self.all && !self.narrows()
    }

    pub(crate) fn filter(&self) -> Filter {
        Filter::new(&self.labels, &self.hosts)
    }
}

/// The node through which a command reaches its cluster.
pub(crate) struct EntryNode {
    pub entry: Entry,
    pub node: Node,
}

impl EntryNode {
    pub(crate) fn describe(&self) -> String {
        self.entry.describe(&self.node)
    }
}

impl Context {
    /// For a command about a whole cluster. Unless it was discovered, it has not been contacted yet.
    pub(crate) async fn cluster_entry(&self, purpose: Purpose) -> Result<EntryNode> {
        let entry = self.entry()?;
        let node = match purpose {
            Purpose::Change => self.decide("clusters", entry.clusters(&self.client).await?)?,
            _ => entry.any_node(&self.client).await?,
        };
        Ok(self.announce(entry, node))
    }

    pub(crate) async fn fleet(&self, selection: &Selection, purpose: Purpose) -> Result<Fleet> {
        self.fleet_of(&self.cluster_entry(purpose).await?, selection, purpose).await
    }

    pub(crate) async fn fleet_of(
        &self,
        entry: &EntryNode,
        selection: &Selection,
        purpose: Purpose,
    ) -> Result<Fleet> {
        let fleet = fleet::survey(&self.client, &entry.node, &selection.filter(), purpose).await;
        let fleet = fleet.with_context(|| entry.describe())?;
        fleet.warning.iter().for_each(|warning| self.out.warn(warning));
        Ok(fleet)
    }

    pub(crate) fn roster(&self, selection: &Selection) -> Result<Roster> {
        let entry = self.entry()?;
        if let Entry::Simulator(address) = entry {
            self.announce(entry.clone(), self.client.node(address));
        }
        Ok(Roster::new(&self.client, entry, selection.filter()))
    }

    /// The chosen members, or else the entry node; with the reason where one cannot be asked.
    pub(crate) async fn targets(
        &self,
        selection: &Selection,
        purpose: Purpose,
    ) -> Result<Results<()>> {
        if selection.selects_members() {
            return Results::of_fleet(&self.fleet(selection, purpose).await?).await;
        }
        let entry = self.entry()?;
        let node = match purpose {
            Purpose::Change => self.decide("nodes", entry.nodes(&self.client).await?)?,
            _ => entry.any_node(&self.client).await?,
        };
        let entry = self.announce(entry, node);
        Ok(Results::of_node(entry.node.identified().await.with_context(|| entry.describe())?))
    }

    /// The targets of a change that may carry a secret, and which of them may be sent one.
    pub(crate) async fn targets_with_trust(
        &self,
        selection: &Selection,
    ) -> Result<(Results<()>, Trust)> {
        if !selection.selects_members() {
            return Ok((self.targets(selection, Purpose::Change).await?, Trust::default()));
        }
        let fleet = self.fleet(selection, Purpose::Change).await?;
        Ok((Results::of_fleet(&fleet).await?, Trust::of(&fleet)))
    }

    /// Does `action`, which changes nothing, on the chosen nodes, many at once.
    pub(crate) async fn read_nodes<T>(
        &self,
        selection: &Selection,
        action: impl AsyncFn(&Node) -> Result<T>,
    ) -> Result<Results<T>> {
        let targets = self.targets(selection, Purpose::Read).await?;
        Ok(targets.then(async |node, ()| action(node).await).await)
    }

    /// Does `action` on the chosen nodes, many at once, and never on one that merely answered first.
    pub(crate) async fn change_nodes<T>(
        &self,
        selection: &Selection,
        action: impl AsyncFn(&Node) -> Result<T>,
    ) -> Result<Results<T>> {
        let targets = self.targets(selection, Purpose::Change).await?;
        Ok(targets.then(async |node, ()| action(node).await).await)
    }

    fn entry(&self) -> Result<Entry> {
        Entry::choose(self.node.as_ref(), &self.settings, &self.client)
    }

    fn announce(&self, entry: Entry, node: Node) -> EntryNode {
        match entry {
            Entry::Simulator(_) => {
                self.out.note(format_args!("Using the running `spore sim up` at {node}"))
            }
            Entry::Lan => self.out.note(format_args!("Using {node}, found on the LAN")),
            Entry::Flag(_) | Entry::Setting(..) => {}
        }
        EntryNode { entry, node }
    }

    /// `things` is what the choices are, in the plural.
    fn decide(&self, things: &str, mut choices: Vec<Choice>) -> Result<Node> {
        if choices.len() == 1 {
            return Ok(choices.remove(0).node);
        }
        let line = |Choice { node, detail }: &Choice| match detail.is_empty() {
            true => node.to_string(),
            false => format!("{node}: {detail}"),
        };
        let lines: Vec<_> = choices.iter().map(line).collect();
        let problem = format!("the LAN has {} {things}, and none was named", lines.len());
        match self.out.choose(&format!("Which of these {things} should be changed?"), &lines) {
            Some(index) => Ok(choices.swap_remove(index?).node),
            None => bail!(
                "{problem}, so nothing was changed:\n  {}\nName one with --node HOST or API_NODE{}",
                lines.join("\n  "),
                if things == "nodes" {
                    ", or choose with --host GLOB, --label KEY=VALUE or --all"
                } else {
                    ""
                }
            ),
        }
    }
}
