//! `spore mkfs`, and what `spore flashfs` shares with it.

use std::io;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use spore_toolchain::platformio::{self, FileSystem, Project, Wanted};

use crate::context::Context;
use crate::last_build::choose_environment;
use crate::output::{Page, Report, Tone};

/// Pack a PlatformIO project's data folder into a file system for a classic node
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  spore mkfs\n  spore mkfs target d1_mini")]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
}

#[derive(Debug, clap::Args)]
pub(super) struct Source {
    /// A PlatformIO environment, as in `target d1_mini` [default: the one last built or packed]
    #[arg(value_name = "TARGET", num_args = 0..=2)]
    words: Vec<String>,
    /// The project's folder
    #[arg(long, value_name = "DIR", default_value = ".", value_hint = clap::ValueHint::DirPath)]
    app: PathBuf,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let (project, environment) = args.source.open(cx)?;
    cx.out.print(&project.pack_files(&environment, io::stderr().into())?)
}

impl Source {
    /// The project, and the environment to use.
    pub(super) fn open(&self, cx: &Context) -> Result<(Project, String)> {
        let named = super::build::target_name(&self.words)?;
        let folder = platformio::locate(&self.app).with_context(|| {
            format!(
                "{} is not in a PlatformIO project, and only classic firmware has a file system. \
                 Name the folder of a platformio.ini with --app",
                std::path::absolute(&self.app).unwrap_or_else(|_| self.app.clone()).display()
            )
        })?;
        let project = Project::open(&folder)?;
        let named = named.map(|name| Wanted::This(name.to_owned()));
        let environment = match named.unwrap_or_else(|| project.wanted_for_files()) {
            Wanted::This(name) => name,
            Wanted::OneOf(mut names) => names.remove(choose_environment(cx.out, &names)?),
        };
        Ok((project, environment))
    }
}

impl Report for FileSystem {
    fn render(&self, page: &mut Page) {
        let (environment, file) = (&self.environment, self.file.display());
        if self.flashed {
            let port = self.port.as_ref().map(|port| format!(" on {port}")).unwrap_or_default();
            page.line(Tone::Good.cell(format!("Flashed the files of {environment}{port}: {file}")));
        } else {
            page.line(format!("Packed the files of {environment}: {file}"));
        }
    }
}
