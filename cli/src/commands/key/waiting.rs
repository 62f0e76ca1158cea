//! The nodes that unfinished rotations wait for. A cluster forgets an absent member within minutes,
//! and without this record the next `key rotate` would retire the only key that it has.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::output::Results;
use spore_base::home::{self, Home};
use spore_base::text_file;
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

    /// Takes this cluster's rotation out of the record, and gives its nodes that are no longer listed.
    pub(super) fn take_missing(&mut self, members: &[Node], client: &Client) -> Vec<Node> {
        let listed = |hostname: &String| members.iter().any(|node| node.name() == *hostname);
        let ours = self.record.rotations.extract_if(.., |it| it.moved.iter().any(listed));
        ours.flat_map(|rotation| rotation.behind)
            .filter(|(hostname, _)| !listed(hostname))
            .map(|(hostname, address)| client.node(address).named(&hostname))
            .collect()
    }

    /// Writes the record, with this cluster's rotation in it if that is `unfinished`.
    pub(super) fn save<T>(mut self, unfinished: Option<&Results<T>>) -> Result<()> {
        if let Some(results) = unfinished {
            let (moved, behind): (Vec<_>, Vec<_>) =
                results.0.iter().partition(|it| it.outcome.is_ok());
            self.record.rotations.push(Rotation {
                moved: moved.iter().map(|it| it.node.name()).collect(),
                behind: behind.iter().map(|it| (it.node.name(), it.node.address())).collect(),
            });
        }
        home::write_private(&self.path, &serde_json::to_vec(&self.record)?)
    }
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
