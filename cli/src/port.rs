//! The flags that choose a serial port.

use anyhow::Result;
use spore_toolchain::serial::SerialLine;

#[derive(Debug, clap::Args)]
pub(crate) struct PortArgs {
    /// The serial port [default: the only USB serial adapter]
    #[arg(long, value_name = "DEV", value_hint = clap::ValueHint::FilePath)]
    port: Option<String>,
    /// The speed of the line
    #[arg(long, value_name = "N", default_value_t = 115_200)]
    #[arg(value_parser = clap::value_parser!(u32).range(300..=4_000_000))]
    baud: u32,
}

impl PortArgs {
    pub(crate) fn open(&self) -> Result<SerialLine> {
        SerialLine::open(self.port.as_deref(), self.baud)
    }
}
