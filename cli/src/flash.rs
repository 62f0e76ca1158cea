//! Writing a board over serial. Everything that can be refused is refused before the first erase.

mod connect;
mod firmware;
mod loader;
mod plan;
mod provision;
mod spi;

use std::time::Duration;

use anyhow::{Context, Result, bail};
use espflash::connection::Port;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

pub(crate) use self::firmware::Firmware;
use self::loader::Loader;
use self::plan::Step;
use self::provision::ConfigSummary;
pub(crate) use self::provision::{LockChange, Provision};
use crate::output::Output;
use spore_base::units;

/// The ROM reaches no further.
const MAX_ERASE: u32 = 4 << 20;
/// How much is read back at each end of what was written. Reading all would take minutes.
const SAMPLE: usize = 64;
const UNCHANGED: &str = "the board stopped answering, and nothing was changed; check its cable and \
                         power, or lower --baud";

pub(crate) struct Job {
    pub firmware: Firmware,
    pub provision: Provision,
    /// Whether DTR and RTS may be used.
    pub reset: bool,
    pub wait: Duration,
    pub erase: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Flashed {
    ok: bool,
    pub port: String,
    pub mac: String,
    pub flash_size: u32,
    pub firmware: String,
    /// Only a bundle has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub config: Option<ConfigSummary>,
    /// False if the board still needs a reset by hand.
    pub restarted: bool,
}

impl Job {
    pub(crate) fn run(self, port: Port, name: String, baud: u32, out: Output) -> Result<Flashed> {
        let mut loader = Loader::new(port, baud);
        let auto_reset = connect::connect(&mut loader, &name, self.reset, self.wait, out)?;
        let (mac, flash_size) = self.check_board(&mut loader, out)?;

        let mut steps = Vec::new();
        if self.erase {
            steps.push(Step::erase("whole flash", 0, flash_size.min(MAX_ERASE)));
        }
        let config = match &self.firmware {
            Firmware::Plain(image) => {
                steps.push(Step::write("firmware", 0, image.bytes.clone()));
                None
            }
            Firmware::Bundle(bundle, boot) => {
                let found = match self.erase {
                    true => None,
                    false => provision::read(&mut loader, bundle.manifest().layout, flash_size)
                        .context(UNCHANGED)?,
                };
                let (config, summary) = self.provision.apply(found, mac, out)?;
                steps.extend(plan::for_bundle(bundle, boot, &config));
                Some(summary)
            }
        };
        execute(&mut loader, &steps, out)?;

        let restarted = self.reset && loader.connection.reset().is_ok() && auto_reset;
        if !restarted {
            loader.leave();
        }
        Ok(Flashed {
            ok: true,
            port: name,
            mac: mac.map(|byte| format!("{byte:02X}")).join(":"),
            flash_size,
            firmware: self.firmware.to_string(),
            config,
            restarted,
        })
    }

    /// Its MAC address and the size of its flash.
    fn check_board(&self, loader: &mut Loader, out: Output) -> Result<([u8; 6], u32)> {
        if !loader.is_esp8266().context(UNCHANGED)? {
            bail!(
                "this chip is not an ESP8266, and nothing was changed; check the board and --port"
            );
        }
        let mac = loader.mac().context(UNCHANGED)?;
        loader.attach_flash().context(UNCHANGED)?;
        let id = spi::jedec_id(&mut loader.connection).context(UNCHANGED)?;
        let Some(size) = spi::flash_size(id) else {
            bail!(
                "the flash chip gives no known size (its id is {id:02X?}), and nothing was changed; \
                 check the 3.3 V supply, and that nothing is wired to GPIO6 to GPIO11"
            );
        };
        let [has, needs] = [size, self.firmware.flash_size()].map(|size| units::size(size.into()));
        if size < self.firmware.flash_size() {
            bail!(
                "{} needs {needs} of flash, and this board has {has}; nothing was changed, so \
                 build for the target that matches the board",
                self.firmware
            );
        }
        out.note(format_args!("Found an ESP8266 with {has} of flash"));
        Ok((mac, size))
    }
}

fn execute(loader: &mut Loader, steps: &[Step], out: Output) -> Result<()> {
    let total = steps.iter().map(|step| step.data.len() as u64).sum();
    let bar = if out.animates() { ProgressBar::new(total) } else { ProgressBar::hidden() };
    let template = "{msg:26} {wide_bar} {bytes}/{total_bytes} {eta:>4}";
    bar.set_style(ProgressStyle::with_template(template)?);
    let outcome = steps.iter().try_for_each(|step| {
        let verb = if step.data.is_empty() { "Erasing" } else { "Writing" };
        if !out.animates() {
            let size = units::size(step.length.into());
            out.note(format_args!("{verb} the {} ({size} at {:#x})", step.what, step.address));
        }
        bar.set_message(format!("{verb} {}", step.what));
        perform(loader, step, &bar).with_context(|| {
            format!(
                "flashing stopped at the {}, and the board may not start until it is flashed \
                 again; check its cable and 3.3 V supply, or lower --baud",
                step.what
            )
        })
    });
    bar.finish_and_clear();
    outcome
}

fn perform(loader: &mut Loader, step: &Step, bar: &ProgressBar) -> Result<()> {
    loader.begin(step.address, step.length)?;
    loader.write(&step.data, |taken| bar.inc(taken as u64))?;
    // The ROM acknowledges a block whether or not the flash took it.
    let length = step.data.len().min(SAMPLE);
    for offset in [0, step.data.len() - length].into_iter().filter(|_| length > 0) {
        let mut found = vec![0; length];
        let address = step.address + offset as u32;
        spi::read(&mut loader.connection, address, &mut found)?;
        if found != step.data[offset..][..length] {
            bail!("the flash does not hold what was written at {address:#x}");
        }
    }
    Ok(())
}
