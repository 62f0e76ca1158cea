//! Finding and running `pio`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub(super) struct Pio(PathBuf);

impl Pio {
    /// PlatformIO's installer and its editor extensions put it in `penv`, and not on the PATH.
    pub(super) fn find() -> Result<Self> {
        let cores = [
            env::var_os("PLATFORMIO_CORE_DIR").map(PathBuf::from),
            env::home_dir().map(|home| home.join(".platformio")),
        ];
        let programs = if cfg!(windows) { "Scripts" } else { "bin" };
        let private = cores.into_iter().flatten().map(|core| core.join("penv").join(programs));
        let path = env::var_os("PATH").unwrap_or_default();
        let mut files = env::split_paths(&path)
            .chain(private)
            .filter(|folder| !folder.as_os_str().is_empty())
            .map(|folder| folder.join(format!("pio{}", env::consts::EXE_SUFFIX)));
        let found = files.find(|file| file.is_file()).context(
            "this is a PlatformIO project, and `pio` is neither on the PATH nor in \
             ~/.platformio/penv. Install it with `pipx install platformio`",
        )?;
        Ok(Self(std::path::absolute(found)?))
    }

    /// What `pio project config --json-output` prints.
    pub(super) fn config(&self, project: &Path) -> Result<String> {
        let mut pio = Command::new(&self.0);
        pio.args(["project", "config", "--json-output"]).current_dir(project);
        let output = pio.output().with_context(|| self.does_not_start())?;
        let [stdout, stderr] =
            [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        ensure!(
            output.status.success(),
            "`pio project config` failed in {}, so nothing was done:\n{}",
            project.display(),
            format!("{stdout}{stderr}").trim()
        );
        Ok(stdout.into_owned())
    }

    /// `pio run`, with its standard output going to `messages`.
    pub(super) fn run(&self, project: &Path, args: &[&str], messages: Stdio) -> Result<()> {
        let mut pio = Command::new(&self.0);
        pio.arg("run").args(args).current_dir(project).stdout(messages);
        let status = pio.status().with_context(|| self.does_not_start())?;
        ensure!(status.success(), "`pio run {}` failed. Its messages are above", args.join(" "));
        Ok(())
    }

    fn does_not_start(&self) -> String {
        format!(
            "{} does not start. Install it again with `pipx install platformio`",
            self.0.display()
        )
    }
}
