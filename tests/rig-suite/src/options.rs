//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;

use crate::target::Target;

/// Run SPORE's bundles through scenarios on the rig, with the real ROM and SDK
#[derive(clap::Parser)]
pub struct Options {
    /// Only the scenarios whose names contain one of these
    #[arg(value_name = "SCENARIO")]
    pub scenarios: Vec<String>,
    /// A dump of the chip's 65,536 bytes from 0x40000000
    #[arg(long, value_name = "FILE")]
    pub rom: Option<PathBuf>,
    /// The folder of ESP8266_NONOS_SDK v3.0.6
    #[arg(long, value_name = "DIR", env = "ESP8266_SDK")]
    pub sdk: Option<PathBuf>,
    /// A folder with a bundle TARGET-APP.spore for each app that the scenarios need
    #[arg(long, value_name = "DIR")]
    pub bundles: Option<PathBuf>,
    /// For `convert`: esp-linker-esp8266.bin, from the esp-linker 1.4.2 package on PyPI
    #[arg(long, value_name = "FILE")]
    pub arduino: Option<PathBuf>,
    /// Only this target [default: both]
    #[arg(long)]
    target: Option<Target>,
    /// How long `soak` keeps up its load, in the chip's time
    #[arg(long, value_name = "DURATION", default_value = "1h")]
    #[arg(value_parser = humantime::parse_duration)]
    pub soak: Duration,
    /// How many of an upload's erases and programs `cut-upload` tries
    #[arg(long, value_name = "N", default_value = "20")]
    pub cuts: NonZeroUsize,
    /// Chooses those, the bits that a cut leaves, and the chip's RAM at power-on
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u32,
    /// How many scenarios run at once
    #[arg(long, value_name = "N", default_value = "1")]
    pub jobs: NonZeroUsize,
    /// The rig [default: this workspace's, which Cargo builds first]
    #[arg(long, value_name = "FILE")]
    pub rig: Option<PathBuf>,
    /// The `spore` command [default: likewise]
    #[arg(long, value_name = "FILE")]
    pub spore: Option<PathBuf>,
    /// The `spore` of 8c1e92d [default: what `.ci/build-release` builds]
    #[arg(long, value_name = "FILE", env = "SPORE_RELEASE_BINARY")]
    pub released_spore: Option<PathBuf>,
    /// List the scenarios, and run none
    #[arg(long)]
    pub list: bool,
}

impl Options {
    pub fn targets(&self) -> Vec<Target> {
        self.target.map_or_else(|| Target::value_variants().to_vec(), |target| vec![target])
    }
}
