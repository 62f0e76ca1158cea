//! Writing the files that a build leaves.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// Leaves the old file or the new one, never a part.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let path = std::path::absolute(path)?;
        let folder = path.parent().unwrap_or(&path);
        fs::create_dir_all(folder)?;
        let draft = tempfile::tempdir_in(folder)?;
        fs::write(draft.path().join("new"), bytes)?;
        fs::rename(draft.path().join("new"), &path)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
