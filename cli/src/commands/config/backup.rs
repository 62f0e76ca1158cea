//! The settings of several nodes, as `config export --all --json` prints them.

use anyhow::{Result, bail};
use serde::Deserialize;
use serde_json::Value;
use spore_client::{Node, NodeId};

use super::document::{self, Settings};

pub(super) struct Backup(Vec<Saved>);

pub(super) struct Saved {
    /// Absent from a backup by an earlier `spore`.
    id: Option<NodeId>,
    address: String,
    pub hostname: String,
    settings: Settings,
}

impl Backup {
    /// `name` is that of the file.
    pub fn read(results: &[Value], name: &str) -> Result<Self> {
        let saved = results.iter().filter(|result| result["ok"] != false).map(|result| {
            let text = |field: &str| result[field].as_str().unwrap_or_default().to_owned();
            Ok(Saved {
                id: NodeId::deserialize(result).ok(),
                address: text("node"),
                hostname: text("hostname"),
                settings: document::settings_in(&result["data"], name)?,
            })
        });
        let saved: Vec<_> = saved.collect::<Result<_>>()?;
        if saved.is_empty() {
            bail!("{name} holds no node's settings; its export had failed");
        }
        Ok(Self(saved))
    }

    /// What was saved of this board, which is one of `chosen`.
    pub fn of(&self, node: &Node, chosen: &[Node]) -> Result<Option<&Saved>> {
        let mut own: Vec<_> = self.0.iter().filter(|saved| saved.could_be(node)).collect();
        // Boards with one id differ in nothing but their addresses.
        if own.len() > 1 && own.iter().all(|saved| saved.id.is_some()) {
            own.retain(|saved| saved.address == node.label());
        }
        match own[..] {
            [] => Ok(None),
            [saved]
                if saved.id.is_some()
                    || chosen.iter().filter(|it| saved.could_be(it)).count() == 1 =>
            {
                Ok(Some(saved))
            }
            _ => bail!(
                "the backup knows nodes only by their names, and this one's is not unique; nothing \
                 was changed. Import a file that holds only its settings"
            ),
        }
    }

    /// Those that were saved of other boards than these.
    pub fn apart_from<'a>(&'a self, chosen: &'a [Node]) -> impl Iterator<Item = &'a Saved> {
        self.0.iter().filter(|saved| !chosen.iter().any(|node| saved.could_be(node)))
    }
}

impl Saved {
    fn could_be(&self, node: &Node) -> bool {
        match self.id {
            Some(id) => node.id().is_some_and(|own| own.matches(id)),
            None => node.hostname().is_some_and(|hostname| hostname == self.hostname),
        }
    }

    /// The saved settings, and the removal of each label that the node has been given since.
    pub fn restoring(&self, current: &Value) -> Settings {
        let labels =
            document::flatten("labels", &current["labels"]).into_iter().map(|(key, _)| key);
        let added = labels
            .filter(|key| key != "labels" && self.settings.iter().all(|(saved, _)| saved != key));
        added.map(|key| (key, String::new())).chain(self.settings.iter().cloned()).collect()
    }
}
