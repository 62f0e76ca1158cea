//! `spore flash`.

mod progress;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use spore_base::firmware::{Content, FirmwareFile};
use spore_base::{text_file, units};
use spore_protocol::config::settings;
use spore_toolchain::flash::{FlashJob, Flashable, FlashedBoard, LockChange, Provision};

use self::progress::ProgressDisplay;
use crate::args;
use crate::context::Context;
use crate::error::Usage;
use crate::last_build::last_build;
use crate::output::{Page, Report, Tone};
use crate::port::PortArgs;

/// Variables of `.env`, besides those for Wi-Fi, and the settings that they provision.
const VARIABLES: [(&str, &str); 3] = [
    ("CLUSTER_PORT", "network.udp_port"),
    ("DISCOVERY_INTERVAL", "cluster.discovery_interval_ms"),
    ("HEALTH_CHECK_INTERVAL", "cluster.status_update_interval_ms"),
];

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
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The node's config")]
struct ConfigArgs {
    /// The Wi-Fi network [default: WIFI_SSID, also read from .env]
    #[arg(long)]
    ssid: Option<String>,
    /// Read its password from standard input [default: WIFI_PASSWORD, also read from .env]
    #[arg(long)]
    password_stdin: bool,
    /// Any other setting, such as labels.room=attic; repeat it for several
    #[arg(long, value_name = "KEY=VALUE", value_parser = args::key_value)]
    set: Vec<(String, String)>,
    /// Leave the node open: remove its key, and do not install yours
    #[arg(long)]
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
        Flashable::Bundle(..) => args.config.provision(cx)?,
        Flashable::Plain(..) => args.config.none()?,
    };
    let serial = args.port.open()?;
    let job =
        FlashJob { firmware, provision, reset: !args.no_reset, wait: args.wait, erase: args.erase };
    let mut display = ProgressDisplay::new(cx.out)?;
    let flashed = job.run(serial, &mut |progress| display.show(progress));
    display.clear();
    cx.out.print(&flashed?)
}

impl ConfigArgs {
    fn provision(self, cx: &Context) -> Result<Provision> {
        let mut provision = Provision::default();
        for (variable, key) in VARIABLES {
            if let Some(found) = cx.settings.get(variable)? {
                let source = || format!("{}: cannot use {variable}", found.origin);
                provision.set(key, found.value.trim()).with_context(source)?;
            }
        }
        let password =
            self.password_stdin.then(|| text_file::read_secret(Path::new("-"))).transpose()?;
        let password_variable = match &self.ssid {
            Some(ssid) => cx.settings.wifi_password(ssid.as_ref()),
            None => cx.settings.get("WIFI_PASSWORD"),
        };
        for (given, variable, found, setting) in [
            (&self.ssid, "WIFI_SSID", cx.settings.get("WIFI_SSID"), &settings::WIFI_SSID),
            (&password, "WIFI_PASSWORD", password_variable, &settings::WIFI_PASSWORD),
        ] {
            if let Some(value) = given {
                provision.set(setting.key, value)?;
            } else if let Some(found) = found? {
                let source = || format!("{}: cannot use {variable}", found.origin);
                provision.set(setting.key, &found.value).with_context(source)?;
            }
        }
        for (key, value) in &self.set {
            provision.set(key, value)?;
        }
        if self.unlock {
            provision.lock = LockChange::Remove;
        } else if let Some(key) = cx.keys.current()? {
            provision.lock = LockChange::Install(key.lock());
        }
        Ok(provision)
    }

    fn none(self) -> Result<Provision> {
        if self.ssid.is_some() || self.password_stdin || self.unlock || !self.set.is_empty() {
            let cause = "only a bundle takes --ssid, --password-stdin, --set and --unlock; this \
                         image has its settings compiled in";
            bail!(Usage(cause.to_owned()));
        }
        Ok(Provision::default())
    }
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
