//! Which Home Assistant device each board is.
//!
//! An id is made from the name under which a board was first seen, and then stays with the board.
//! It is kept in a file and in the node's retained status, so that either may be lost.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use spore_base::home::{self, Home};
use spore_base::text_file;
use spore_client::NodeId;
use spore_protocol::api::Member;

const VERSION: u32 = 1;
const MAX_RECORDS: usize = 2048;
const MAX_ID: usize = 4096;

/// What a node is known by.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Owner {
    /// In the topics. For a namesake it is more than the hostname.
    name: String,
    hostname: String,
    address: String,
    app: Option<String>,
    #[serde(flatten)]
    pub board: Option<NodeId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub id: String,
    #[serde(flatten)]
    pub owner: Owner,
}

#[derive(Serialize, Deserialize)]
struct IdFile {
    version: u32,
    devices: Vec<Record>,
}

impl Owner {
    pub(crate) fn new(name: &str, member: &Member, board: Option<NodeId>) -> Self {
        Self {
            name: name.to_owned(),
            hostname: member.hostname.clone(),
            address: format!("{}:{}", member.ip, member.port.unwrap_or(80)),
            app: member.firmware.as_ref().map(|firmware| firmware.app.clone()),
            board,
        }
    }

    /// `None` if either board is not known.
    fn is_same_board(&self, other: &Self) -> Option<bool> {
        Some(self.board?.matches(other.board?))
    }

    /// How well `node` fits, the best being 0. An older bridge's status does not name the board.
    fn distance(&self, node: &Self) -> Option<u8> {
        let same_address = self.address == node.address;
        match self.is_same_board(node) {
            Some(true) if self.board == node.board => Some(0),
            Some(same) => same.then_some(1),
            None if same_address && self.hostname == node.hostname => Some(2),
            None if self.name == node.name => Some(3),
            None => (same_address && self.app == node.app).then_some(4),
        }
    }
}

pub(crate) struct DeviceIds {
    prefix: String,
    /// The newest first.
    records: Vec<Record>,
    /// `None` if there is nowhere to keep them but the broker.
    file: Option<PathBuf>,
    saved: Vec<Record>,
}

impl DeviceIds {
    pub(crate) fn new(prefix: &str) -> Self {
        Self { prefix: prefix.to_owned(), records: Vec::new(), file: None, saved: Vec::new() }
    }

    /// Reads the prefix's file, and saves to it from now on. After an error the file is left alone.
    pub(crate) fn open(&mut self, home: &Home) -> Result<()> {
        let hash = hex::encode(&Sha256::digest(&self.prefix)[..8]);
        let file = home.state(&format!("home-assistant-{hash}.json"))?;
        self.records = read(&file)?;
        self.file = Some(file);
        Ok(())
    }

    /// Takes note of a status on the broker, and returns the id that goes with it.
    pub(crate) fn learn(&mut self, id: Option<&str>, owner: Owner) -> String {
        let id = id.filter(|id| self.is_ours(id));
        let id = id.map_or_else(|| self.id_from(&owner.name), str::to_owned);
        self.records = merge(vec![Record { id: id.clone(), owner }], &self.records);
        id
    }

    /// Gives each node an id that no other has, and returns them by name.
    pub(crate) fn assign(&mut self, nodes: Vec<Owner>) -> BTreeMap<String, Record> {
        let mut fits = Vec::new();
        for (age, record) in self.records.iter().enumerate() {
            let fit = |node| Some((record.owner.distance(node)?, age, record, node));
            fits.extend(nodes.iter().filter_map(fit));
        }
        // Only their names tell two boards with one chip id apart.
        fits.sort_by_key(|&(distance, age, record, node)| {
            (distance, record.owner.name != node.name, age)
        });

        let mut assigned = BTreeMap::new();
        let mut taken = BTreeSet::new();
        for (_, _, record, node) in fits {
            if !assigned.contains_key(&node.name) && taken.insert(record.id.clone()) {
                let mut owner = node.clone();
                // A member list may leave out what an earlier one said.
                owner.board = owner.board.or(record.owner.board);
                assigned.insert(node.name.clone(), Record { id: record.id.clone(), owner });
            }
        }
        for node in nodes {
            assigned.entry(node.name.clone()).or_insert_with(|| {
                let first = self.id_from(&node.name);
                let mut id = first.clone();
                for number in 2.. {
                    if taken.insert(id.clone()) {
                        break;
                    }
                    id = format!("{first}__{number}");
                }
                Record { id, owner: node }
            });
        }
        self.records = merge(assigned.values().cloned().collect(), &self.records);
        assigned
    }

    /// Writes the file, if anything has changed. A failed write is not repeated until the next change.
    pub(crate) fn save(&mut self) -> Result<()> {
        let Some(file) = self.file.as_ref().filter(|_| self.saved != self.records) else {
            return Ok(());
        };
        self.saved = self.records.clone();
        // A bridge for another cluster may have written it since.
        let devices = merge(self.records.clone(), &read(file)?);
        let text = serde_json::to_string_pretty(&IdFile { version: VERSION, devices })? + "\n";
        home::write_private(file, text.as_bytes())
    }

    /// Distinct for each prefix and name, and of the only characters that a discovery topic may have.
    fn id_from(&self, name: &str) -> String {
        format!("{}__{}", encode(&self.prefix), encode(name))
    }

    pub(crate) fn is_ours(&self, id: &str) -> bool {
        id.starts_with(&self.id_from(""))
            && id.len() <= MAX_ID
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
    }
}

/// `newer`, and then the older records that it does not replace.
fn merge(mut newer: Vec<Record>, older: &[Record]) -> Vec<Record> {
    let is_replaced = |old: &Record| {
        let mut same_id = newer.iter().filter(|new| new.id == old.id);
        same_id.any(|new| {
            old.owner.board.is_none() || new.owner.is_same_board(&old.owner) == Some(true)
        })
    };
    let kept: Vec<_> = older.iter().filter(|old| !is_replaced(old)).cloned().collect();
    newer.extend(kept);
    newer.truncate(MAX_RECORDS);
    newer
}

fn read(file: &std::path::Path) -> Result<Vec<Record>> {
    if !file.exists() {
        return Ok(Vec::new());
    }
    let json: serde_json::Value =
        serde_json::from_str(&text_file::read_lossy(file)?).unwrap_or_default();
    if json["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
        bail!("{} was written by a newer `spore`; upgrade this one", file.display());
    }
    match serde_json::from_value::<IdFile>(json) {
        Ok(contents) => Ok(contents.devices),
        Err(_) => bail!("{} is damaged; delete it, and start the bridge again", file.display()),
    }
}

/// Never gives `__`, which parts an id.
pub(super) fn encode(text: &str) -> String {
    text.bytes().fold(String::new(), |mut id, byte| {
        match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' => id.push(byte.into()),
            _ => _ = write!(id, "_{byte:02X}"),
        }
        id
    })
}

#[cfg(test)]
mod tests;
