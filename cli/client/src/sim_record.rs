//! Lets other commands find a running `spore sim up`.
//!
//! The simulator holds a lock on its record, so one that was killed is known to be gone.

use std::fs::{self, File, TryLockError};
use std::io::{Read, Write};
use std::net::SocketAddr;
use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use spore_base::home::{Home, create_private_folder};
use tempfile::{NamedTempFile, TempPath};

const FOLDER: &str = "sims";
const VERSION: u32 = 1;
const MAX_BYTES: u64 = 1 << 20;

#[derive(Serialize, Deserialize)]
struct Record {
    version: u32,
    nodes: Vec<SocketAddr>,
}

/// Announces a simulator until it is dropped.
pub struct SimRecord {
    _path: TempPath,
    _lock: File,
}

impl SimRecord {
    pub fn publish(home: &Home, nodes: &[SocketAddr]) -> Result<Self> {
        let folder = home.state(FOLDER)?;
        let publish = || -> Result<Self> {
            create_private_folder(&folder)?;
            let mut file = NamedTempFile::new_in(&folder)?;
            file.as_file().write_all(&serde_json::to_vec(&Record {
                version: VERSION,
                nodes: nodes.to_vec(),
            })?)?;
            file.flush()?;
            file.as_file().lock_shared()?;
            // It gets its `.json` only now, so that no reader finds it unlocked.
            let path = file.path().with_extension("json");
            let lock = file.persist(&path)?;
            Ok(Self { _path: TempPath::try_from_path(path)?, _lock: lock })
        };
        publish().with_context(|| format!("cannot record the simulator in {}", folder.display()))
    }
}

/// The nodes of the running simulator that started last.
pub fn running(home: &Home) -> Option<Vec<SocketAddr>> {
    let entries = fs::read_dir(home.state(FOLDER).ok()?).ok()?.flatten();
    entries
        .filter(|entry| entry.path().extension().is_some_and(|extension| extension == "json"))
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, read(&entry.path())?)))
        .max()
        .map(|(_, nodes)| nodes)
}

fn read(path: &Path) -> Option<Vec<SocketAddr>> {
    let file = File::open(path).ok()?;
    if !matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
        let _ = fs::remove_file(path);
        return None;
    }
    let record: Record = serde_json::from_reader(file.take(MAX_BYTES)).ok()?;
    (record.version == VERSION && !record.nodes.is_empty()).then_some(record.nodes)
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = r#"{"version":1,"nodes":["127.0.0.1:4000"]}"#;

    #[test]
    fn a_record_counts_while_its_owner_holds_it() {
        let folder = tempfile::tempdir().unwrap();
        let home = Home::at(folder.path());
        let nodes = vec!["127.0.0.1:4000".parse().unwrap()];
        let record = SimRecord::publish(&home, &nodes).unwrap();
        assert_eq!(fs::read_to_string(&record._path).unwrap(), VERSION_1);
        assert_eq!(running(&home), Some(nodes));
        drop(record);
        assert_eq!(running(&home), None);
    }

    #[test]
    fn the_record_of_a_killed_simulator_is_cleared_away() {
        let folder = tempfile::tempdir().unwrap();
        let left = folder.path().join("sims/left.json");
        spore_base::home::write_private(&left, VERSION_1.as_bytes()).unwrap();
        assert_eq!(running(&Home::at(folder.path())), None);
        assert!(!left.exists());
    }
}
