//! Where keys and state live: under `SPORE_HOME`, or else in the platform's usual folders.

use std::fs::{self, DirBuilder};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use directories::ProjectDirs;
use tempfile::NamedTempFile;

#[derive(Clone, Debug)]
pub struct Home {
    config: Option<PathBuf>,
    state: Option<PathBuf>,
}

impl Home {
    pub fn locate() -> Self {
        if let Some(home) = std::env::var_os("SPORE_HOME").filter(|home| !home.is_empty()) {
            return Self::at(Path::new(&home));
        }
        let dirs = ProjectDirs::from("", "", "spore");
        Self {
            config: dirs.as_ref().map(|dirs| dirs.config_dir().to_owned()),
            state: dirs.map(|dirs| dirs.state_dir().unwrap_or(dirs.data_local_dir()).to_owned()),
        }
    }

    pub fn at(folder: &Path) -> Self {
        Self { config: Some(folder.to_owned()), state: Some(folder.to_owned()) }
    }

    /// The path of something that the user would back up. Nothing is created.
    pub fn config(&self, name: &str) -> Result<PathBuf> {
        Ok(self.config.as_ref().context(NO_HOME)?.join(name))
    }

    /// The path of something that `spore` remembers between runs. Nothing is created.
    pub fn state(&self, name: &str) -> Result<PathBuf> {
        Ok(self.state.as_ref().context(NO_HOME)?.join(name))
    }
}

const NO_HOME: &str = "this user has no home folder; set SPORE_HOME to a folder for keys and state";

/// Replaces a file, whole or not at all, with one that only this user can read.
pub fn write_private(path: &Path, contents: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        create_private_folder(folder)?;
        let mut file = NamedTempFile::new_in(folder)?;
        file.write_all(contents)?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        // Makes the rename durable, where a folder can be opened.
        let _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
        Ok(())
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

pub fn create_private_folder(folder: &Path) -> std::io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

/// Waits until no other run is changing this file, and keeps them waiting until the result is dropped.
pub fn lock_beside(path: &Path) -> Result<fs::File> {
    let lock = || -> std::io::Result<fs::File> {
        create_private_folder(path.parent().unwrap_or(Path::new(".")))?;
        let file = fs::File::create(path.with_extension("lock"))?;
        file.lock().map(|()| file)
    };
    lock().with_context(|| format!("cannot write {}", path.display()))
}
