//! `spore flash`.

mod progress;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use spore_base::firmware::{Content, FirmwareFile};
use spore_base::units;
use spore_toolchain::flash::{FlashJob, Flashable, FlashedBoard, LockChange, Provision};

use self::progress::ProgressDisplay;
use crate::args;
use crate::context::Context;
use crate::error::Usage;
use crate::last_build::last_build;
use crate::output::{Page, Report, Tone};
use crate::port::PortArgs;
use crate::provision::{ConfigArgs, HEADING};

/// Write firmware, Wi-Fi credentials and your key to a board over serial
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore flash
  spore flash target d1_mini --port /dev/ttyUSB0 --baud 460800
  spore flash --image app.spore --set labels.room=attic")]
pub(crate) struct Args {
    /// The board, or PlatformIO environment, whose last build to take, as in `target d1_mini`; the word `target` is optional
    #[arg(value_name = "TARGET", num_args = 0..=2)]
    words: Vec<String>,
    /// A bundle or an Arduino image [default: the last build]
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    /// The SDK, whose bootloader and radio data go with a bundle [default: ESP8266_SDK]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    sdk: Option<PathBuf>,
    #[command(flatten)]
    port: PortArgs,
    /// Leave DTR and RTS alone: you put the chip into its loader
    #[arg(long)]
    no_reset: bool,
    /// How long to wait for the chip's loader
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = args::duration)]
    wait: Duration,
    /// Erase the whole flash first, and the node's config with it
    #[arg(long)]
    erase: bool,
    #[command(flatten)]
    config: ConfigArgs,
    /// Leave the node open: remove its key, and do not install yours
    #[arg(long, help_heading = HEADING)]
    unlock: bool,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let target = super::build::target_name(&args.words)?;
    let is_for_a_board = |target: &str| !target.starts_with("emulator");
    let path = match args.image {
        Some(path) => path,
        None => last_build(cx.out, target, is_for_a_board)?,
    };
    let file = FirmwareFile::load_any(&path)?;
    let sdk = match (args.sdk, &file.content) {
        (None, Content::Bundle(_)) => cx.settings.get("ESP8266_SDK")?.map(|found| found.path()),
        (given, _) => given,
    };
    let firmware = Flashable::new(file, target, sdk.as_deref())?;
    let provision = match firmware {
        Flashable::Bundle(..) => {
            let mut provision = args.config.provision(cx)?;
            provision.lock = lock_change(args.unlock, cx)?;
            provision
        }
        Flashable::Plain(..) if args.config.is_given() || args.unlock => {
            let cause = "only a bundle takes --ssid, --password-stdin, --set and --unlock; this \
                         image has its settings compiled in";
            bail!(Usage(cause.to_owned()));
        }
        Flashable::Plain(..) => Provision::default(),
    };
    let serial = args.port.open()?;
    let job =
        FlashJob { firmware, provision, reset: !args.no_reset, wait: args.wait, erase: args.erase };
    let mut display = ProgressDisplay::new(cx.out)?;
    let flashed = job.run(serial, &mut |progress| display.show(progress));
    display.clear();
    cx.out.print(&flashed?)
}

fn lock_change(unlock: bool, cx: &Context) -> Result<LockChange> {
    if unlock {
        return Ok(LockChange::Remove);
    }
    Ok(cx.keys.current()?.map_or(LockChange::Keep, |key| LockChange::Install(key.lock())))
}

impl Report for FlashedBoard {
    fn render(&self, page: &mut Page) {
        page.line(Tone::Good.cell(format_args!("Flashed {} on {}", self.firmware, self.port)));
        let board =
            format!("ESP8266 {}, {} of flash", self.mac, units::size(self.flash_size.into()));
        let mut fields = vec![("Board", board.into())];
        if self.flash_slowed {
            fields.push(("Flash", "set to 26.7 MHz, since XMC's chips can fail at 40 MHz".into()));
        }
        if let Some(config) = &self.config {
            let suffix: String = self.mac.split(':').skip(4).collect();
            let wifi = match &config.ssid {
                Some(ssid) => ssid.into(),
                None => Tone::Warning.cell(format_args!(
                    "none; join its network SPORE_{suffix} to set one, or flash again with --ssid"
                )),
            };
            let key = config.key_id.as_ref().map_or("open".into(), |id| format!("key {id}"));
            fields.extend([
                ("Hostname", (&config.hostname).into()),
                ("Config", if config.kept { "kept" } else { "new" }.into()),
                ("Wi-Fi", wifi),
                ("Lock", key.into()),
            ]);
        }
        page.fields(fields);
        if !self.restarted {
            page.gap();
            page.line("Now disconnect GPIO0 and power the board off and on. Until then it cannot restart.");
        }
    }
}
