//! `spore sim image`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use spore_base::firmware::FirmwareFile;
use spore_protocol::bundle::synthetic;

use crate::commands::image::Info;
use crate::context::Context;
use crate::error::Usage;

/// Write a bundle for desktop nodes, which take on its identity but run no code from it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore sim image --version 2.0.0 -o new.spore")]
pub(crate) struct Args {
    /// The version that nodes report once they run it
    #[arg(long, value_name = "V")]
    version: String,
    /// The size of the image, to the nearest that the format allows
    #[arg(long, value_name = "BYTES", default_value_t = 300_000)]
    size: usize,
    /// Make it crash its trial boot, so that nodes roll back
    #[arg(long)]
    broken: bool,
    /// Where to write the bundle
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub(crate) fn run(args: Args, cx: &Context) -> Result<()> {
    let bundle = synthetic("sim", &args.version, spore_host::BOARD, args.size, args.broken)
        .map_err(|error| Usage(format!("cannot make that bundle: {error}")))?;
    fs::write(&args.output, bundle.as_bytes())
        .with_context(|| format!("cannot write {}", args.output.display()))?;
    cx.out.print(&Info::of(&FirmwareFile::parse(&args.output, bundle.as_bytes().to_vec())?))
}
