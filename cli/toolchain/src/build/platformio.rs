//! Building a classic node's firmware, which PlatformIO does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use crate::files::write_atomically;

#[derive(Serialize)]
pub struct PlatformioBuild {
    pub file: PathBuf,
    pub board: String,
}

pub fn is_project(folder: &Path) -> bool {
    folder.join("platformio.ini").is_file()
}

/// Runs `pio`, whose standard output goes to `messages`, and copies the image to `output` if given.
pub fn build(
    project: &Path,
    environment: &str,
    output: Option<&Path>,
    messages: Stdio,
) -> Result<PlatformioBuild> {
    let mut pio = Command::new("pio");
    pio.args(["run", "-e", environment]).current_dir(project).stdout(messages);
    let status = pio.status().context(
        "this is a PlatformIO project, and `pio` does not run. Install it with \
         `pipx install platformio`",
    )?;
    ensure!(status.success(), "`pio run -e {environment}` failed. Its messages are above");
    let mut file = project.join(".pio/build").join(environment).join("firmware.bin");
    ensure!(file.is_file(), "`pio` succeeded, and left no {}", file.display());
    if let Some(copy) = output {
        let image = fs::read(&file).with_context(|| format!("cannot read {}", file.display()))?;
        write_atomically(copy, &image)?;
        file = copy.to_owned();
    }
    Ok(PlatformioBuild { file, board: environment.to_owned() })
}
