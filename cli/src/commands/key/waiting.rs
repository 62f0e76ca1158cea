//! The nodes that a rotation waits for if an earlier `spore` began it. That had no memory of nodes,
//! and kept this record instead. It is read and cleared, and never added to.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use spore_base::home::{self, Home};
use spore_base::text_file;
use spore_client::fleet::Fleet;
use spore_client::{Client, Node};

const FILE: &str = "rotations.json";
const VERSION: u32 = 1;

pub(super) struct Waiting {
    path: PathBuf,
    record: Record,
}

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    /// One for each cluster, which is recognised by its members' hostnames.
    rotations: Vec<Rotation>,
}

#[derive(Serialize, Deserialize)]
struct Rotation {
    moved: Vec<String>,
    behind: Vec<(String, SocketAddr)>,
}

impl Waiting {
    pub(super) fn load(home: &Home) -> Result<Self> {
        let path = home.state(FILE)?;
        if !path.exists() {
            return Ok(Self { path, record: Record { version: VERSION, rotations: Vec::new() } });
        }
        let record = serde_json::from_str::<Record>(&text_file::read_lossy(&path)?).ok();
        let record = record.filter(|record| record.version == VERSION).with_context(|| {
            format!("cannot understand {}; delete it once every node is online", path.display())
        })?;
        Ok(Self { path, record })
    }

    /// The nodes that this cluster's rotation waits for, and that the fleet does not know.
    pub(super) fn unknown_to(&self, fleet: &Fleet, client: &Client) -> Vec<Node> {
        let ours = self.record.rotations.iter().filter(|rotation| rotation.is_of(fleet));
        ours.flat_map(|rotation| &rotation.behind)
            .filter(|(hostname, _)| !knows(fleet, hostname))
            .map(|(hostname, address)| client.node(*address).named(hostname))
            .collect()
    }

    /// Takes this cluster's rotation out of the record.
    pub(super) fn finish(mut self, fleet: &Fleet) -> Result<()> {
        match self.record.rotations.extract_if(.., |rotation| rotation.is_of(fleet)).count() {
            0 => Ok(()),
            _ => home::write_private(&self.path, &serde_json::to_vec(&self.record)?),
        }
    }
}

impl Rotation {
    fn is_of(&self, fleet: &Fleet) -> bool {
        self.moved.iter().any(|hostname| knows(fleet, hostname))
    }
}

fn knows(fleet: &Fleet, hostname: &str) -> bool {
    fleet.members.iter().chain(&fleet.missing).any(|peer| peer.node.name() == hostname)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_is_frozen() {
        let text = r#"{"version":1,"rotations":[{"moved":["a"],"behind":[["b","127.0.0.1:80"]]}]}"#;
        let record: Record = serde_json::from_str(text).unwrap();
        assert_eq!(serde_json::to_string(&record).unwrap(), text);
    }
}
