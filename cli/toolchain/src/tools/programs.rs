//! Finding and running other programs.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub(super) fn on_path(program: &'static str) -> impl Iterator<Item = PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    folders.into_iter().map(move |folder| folder.join(program)).filter(|path| path.is_file())
}

/// What the program printed, if it ran and succeeded.
pub(super) fn output_of(
    program: impl AsRef<OsStr>,
    arguments: &[&str],
    folder: &Path,
) -> Option<String> {
    let answer = run(Command::new(program).args(arguments).current_dir(folder)).ok()?;
    Some(answer.trim().to_owned())
}

/// Returns what the program printed, or fails with its error output.
pub(crate) fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let output =
        command.stdin(Stdio::null()).output().with_context(|| format!("cannot run {program}"))?;
    let stderr = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed:\n{}", stderr.trim_end());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
