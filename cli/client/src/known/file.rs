//! The file of known nodes. It is replaced in one step, so a reader needs no lock.

use std::net::SocketAddr;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};
use std::{fs, io};

use anyhow::{Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use spore_base::home::{self, Home};

use super::clusters::{Clusters, Remembered};
use super::node::{KnownNode, Seen};
use crate::identity::NodeId;
use crate::shared::Shared;

const FILE: &str = "nodes.json";
const VERSION: u32 = 1;
/// How far off the time of an active node's last sighting may be.
const PRECISION: Duration = Duration::from_secs(5);
/// A bridge runs for months, often from an SD card, and should seldom write to it.
const PRECISION_WHILE_RUNNING: Duration = Duration::from_secs(300);

#[derive(Serialize, Deserialize)]
struct Contents<C> {
    version: u32,
    clusters: C,
}

/// Why the memory is of less use than it should be.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Trouble {
    #[error("{0}")]
    CannotRead(String),
    #[error("{0}; until that is fixed, a node that goes away may not be reported as missing")]
    CannotWrite(String),
}

/// Cheap to clone.
#[derive(Clone)]
pub(crate) struct KnownNodes {
    home: Home,
    /// What could not be saved, so that at least this process keeps its nodes and their names.
    unsaved: Shared<Option<Clusters>>,
    first_update: Shared<Option<Instant>>,
}

impl KnownNodes {
    pub fn new(home: &Home) -> Self {
        Self { home: home.clone(), unsaved: Shared::default(), first_update: Shared::default() }
    }

    pub fn around(&self, members: &[NodeId], port: Option<u16>) -> Vec<KnownNode> {
        self.load().unwrap_or_default().around(members, port)
    }

    pub fn knows_in_full(&self, members: &[NodeId]) -> bool {
        self.load().unwrap_or_default().knows_in_full(members)
    }

    /// The cluster of the one node that `is_it`, if there is one.
    pub fn around_one(&self, is_it: impl Fn(&KnownNode) -> bool) -> Vec<KnownNode> {
        let clusters = self.load().unwrap_or_default();
        let ids: Vec<_> =
            clusters.everyone().iter().filter(|it| is_it(it)).map(|it| it.id).collect();
        if ids.len() == 1 { clusters.around(&ids, None) } else { Vec::new() }
    }

    /// Where this node and its peers were last seen.
    pub fn addresses_around(&self, id: NodeId) -> Vec<SocketAddr> {
        self.around(&[id], None).iter().map(|node| node.address).collect()
    }

    pub fn everyone(&self) -> Result<Vec<KnownNode>> {
        Ok(self.load()?.everyone())
    }

    pub fn update(&self, seen: &[Seen<'_>], port: Option<u16>) -> (Remembered, Option<Trouble>) {
        let running_for =
            self.first_update.with(|at| at.get_or_insert_with(Instant::now).elapsed());
        let precision = if running_for > PRECISION { PRECISION_WHILE_RUNNING } else { PRECISION };
        let update = |clusters: &mut Clusters| clusters.update(seen, port, precision);

        let stored = self.load();
        let unsaved = self.unsaved.with(Option::take);
        let mut clusters = unsaved.or_else(|| stored.as_ref().ok().cloned()).unwrap_or_default();
        let remembered = update(&mut clusters);
        let trouble = match stored {
            Err(error) => Trouble::CannotRead(format!("{error:#}")),
            Ok(stored) if stored == clusters => return (remembered, None),
            Ok(_) => match self.change(update) {
                Ok(remembered) => return (remembered, None),
                Err(error) => Trouble::CannotWrite(format!("{error:#}")),
            },
        };
        self.unsaved.with(|unsaved| *unsaved = Some(clusters));
        (remembered, Some(trouble))
    }

    pub fn forget(&self, node: &KnownNode) -> Result<()> {
        self.change(|clusters| clusters.forget(node, SystemTime::now()))
    }

    /// Reads the file afresh under the lock, so that no other run's change is lost.
    fn change<T>(&self, change: impl FnOnce(&mut Clusters) -> T) -> Result<T> {
        let path = self.home.state(FILE)?;
        let _lock = home::lock_beside(&path)?;
        let mut clusters = read(&path)?;
        let result = change(&mut clusters);
        let contents = serde_json::to_string(&Contents { version: VERSION, clusters })?;
        home::write_private(&path, (contents + "\n").as_bytes())?;
        Ok(result)
    }

    fn load(&self) -> Result<Clusters> {
        self.home.state(FILE).map_or(Ok(Clusters::default()), |path| read(&path))
    }
}

fn read(path: &Path) -> Result<Clusters> {
    let bytes = match fs::read(path) {
        Ok(bytes) => bytes,
        Err(error) => match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => {
                return Ok(Clusters::default());
            }
            _ => bail!("cannot read {} ({error}); check its permissions", path.display()),
        },
    };
    let parsed = serde_json::from_slice::<Contents<Clusters>>(&bytes).ok();
    if let Some(Contents { version: VERSION, clusters }) = parsed {
        return Ok(clusters);
    }
    let json: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
    Err(match json["version"].as_u64() {
        Some(version) if version > VERSION.into() => {
            anyhow!("{} was written by a newer `spore`; upgrade this one", path.display())
        }
        _ => anyhow!("{} is damaged; delete it once every node is online", path.display()),
    })
}

#[cfg(test)]
mod tests {
    use spore_protocol::api::Member;

    use super::*;

    const VERSION_1: &str = concat!(
        r#"{"version":1,"clusters":[{"udpPort":4210,"nodes":[{"chipId":66051,"#,
        r#""mac":"5C:CF:7F:01:02:03","name":"lamp","hostname":"lamp","address":"10.0.0.7:80","#,
        r#""labels":{"role":"lamp"},"firmware":{"app":"relay","version":"1.0.0","#,
        r#""board":"d1_mini","id":"0011223344556677"},"lastSeenMs":1790000000000},"#,
        r#"{"chipId":9,"name":"lamp@10.0.0.8","hostname":"lamp","address":"10.0.0.8:80","#,
        r#""labels":{},"lastSeenMs":1790000000000,"forgottenMs":1790000001000}]}]}"#,
        "\n"
    );

    fn stored(text: &str) -> (tempfile::TempDir, KnownNodes) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(FILE), text).unwrap();
        let known = KnownNodes::new(&Home::at(folder.path()));
        (folder, known)
    }

    fn see(known: &KnownNodes, chips: &[u32]) -> (Remembered, Option<Trouble>) {
        let member = Member::default();
        let seen = chips.iter().map(|&chip_id| Seen {
            id: NodeId { chip_id, mac: None },
            address: ([10, 0, 0, chip_id as u8], 80).into(),
            member: &member,
            last_seen: SystemTime::now(),
        });
        known.update(&seen.collect::<Vec<_>>(), None)
    }

    #[test]
    fn version_1_is_frozen() {
        let (folder, known) = stored(VERSION_1);
        let [lamp] = &known.everyone().unwrap()[..] else { panic!("one node is not forgotten") };
        assert_eq!((lamp.id.chip_id, lamp.labels["role"].as_str()), (0x01_0203, "lamp"));
        known.change(|_| ()).unwrap();
        assert_eq!(fs::read_to_string(folder.path().join(FILE)).unwrap(), VERSION_1);
    }

    #[test]
    fn a_damaged_or_newer_file_is_left_alone_and_the_process_remembers_instead() {
        let newer = VERSION_1.replace(":1,", ":2,");
        for (text, cause) in [(&VERSION_1[..90], "damaged"), (&newer, "newer")] {
            let (folder, known) = stored(text);
            assert!(see(&known, &[1, 2]).1.unwrap().to_string().contains(cause));
            assert_eq!(see(&known, &[1]).0.missing.len(), 1);
            assert_eq!(fs::read_to_string(folder.path().join(FILE)).unwrap(), text);
        }
    }

    #[test]
    fn runs_at_the_same_time_lose_nothing() {
        let (folder, known) = stored(VERSION_1);
        std::thread::scope(|scope| {
            for chip in 100..116 {
                let known = KnownNodes::new(&Home::at(folder.path()));
                scope.spawn(move || assert!(see(&known, &[66051, chip]).1.is_none()));
            }
        });
        assert_eq!(known.everyone().unwrap().len(), 17);
    }
}
