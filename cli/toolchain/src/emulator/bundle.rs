//! Which bundles the emulator can run.

use std::path::Path;

use anyhow::{Context, Result, bail};
use spore_base::firmware::{Content, FirmwareFile};
use spore_protocol::bundle::Bundle;

use crate::target::Target;

/// Reads a bundle that the emulator can run.
pub fn load(path: &Path) -> Result<Bundle> {
    let Content::Bundle(bundle) = FirmwareFile::load(path)?.content else {
        bail!("{} is a bare image: make a bundle with `spore build --emulator`", path.display());
    };
    target_of(&bundle).with_context(|| path.display().to_string())?;
    Ok(bundle)
}

pub(super) fn target_of(bundle: &Bundle) -> Result<&'static Target> {
    let board = bundle.manifest().identity.board;
    Target::ALL.iter().find(|target| target.emulator == board).with_context(|| {
        format!(
            "the emulator cannot run a bundle for {board}: build it with `spore build --emulator`"
        )
    })
}
