//! `spore flashfs`.

use std::io;

use anyhow::Result;

use super::mkfs::Source;
use crate::context::Context;

/// Replace a classic node's files with a PlatformIO project's data folder, over serial
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore flashfs
  spore flashfs target d1_mini --port /dev/ttyUSB0")]
pub(crate) struct Args {
    #[command(flatten)]
    source: Source,
    /// The serial port [default: the project's upload_port, or the only USB serial adapter]
    #[arg(long, value_name = "DEV", value_hint = clap::ValueHint::FilePath)]
    port: Option<String>,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let (project, environment) = args.source.open(cx)?;
    cx.out.print(&project.flash_files(&environment, args.port, io::stderr().into())?)
}
