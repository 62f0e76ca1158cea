//! One run of flashing: connect, check the board, write, and restart it.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde::Serialize;
use spore_base::units;

use super::firmware::Flashable;
use super::loader::Loader;
use super::plan::{self, FlashStep};
use super::progress::{FlashProgress, FlashRegion, OnProgress};
use super::provision::{self, ConfigSummary, Provision};
use super::{connect, spi};
use crate::serial::SerialLine;

/// The ROM reaches no further.
const MAX_ERASE: u32 = 4 << 20;
/// How much is read back at each end of what was written. Reading all would take minutes.
const SAMPLE: usize = 64;
const UNCHANGED: &str = "the board stopped answering, and nothing was changed; check its cable and \
                         power, or lower --baud";

pub struct FlashJob {
    pub firmware: Flashable,
    pub provision: Provision,
    /// Whether DTR and RTS may be used.
    pub reset: bool,
    pub wait: Duration,
    pub erase: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct FlashedBoard {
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

impl FlashJob {
    pub fn run(self, serial: SerialLine, on_progress: OnProgress<'_>) -> Result<FlashedBoard> {
        let SerialLine { port, name, baud } = serial;
        let mut loader = Loader::new(port, baud);
        let auto_reset = connect::connect(&mut loader, &name, self.reset, self.wait, on_progress)?;
        let (mac, flash_size) = self.check_board(&mut loader, on_progress)?;

        let mut steps = Vec::new();
        if self.erase {
            steps.push(FlashStep::erase("whole flash", 0, flash_size.min(MAX_ERASE)));
        }
        let config = match &self.firmware {
            Flashable::Plain(image) => {
                steps.push(FlashStep::write("firmware", 0, image.bytes.clone()));
                None
            }
            Flashable::Bundle(bundle, boot) => {
                let found = match self.erase {
                    true => None,
                    false => provision::read(&mut loader, bundle.manifest().layout, flash_size)
                        .context(UNCHANGED)?,
                };
                let (config, summary) = self.provision.apply(found, mac, on_progress)?;
                steps.extend(plan::for_bundle(bundle, boot, &config));
                Some(summary)
            }
        };
        execute(&mut loader, &steps, on_progress)?;

        let restarted = self.reset && loader.connection.reset().is_ok() && auto_reset;
        if !restarted {
            loader.leave();
        }
        Ok(FlashedBoard {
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
    fn check_board(
        &self,
        loader: &mut Loader,
        on_progress: OnProgress<'_>,
    ) -> Result<([u8; 6], u32)> {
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
        if size < self.firmware.flash_size() {
            let has = units::size(size.into());
            let needs = units::size(self.firmware.flash_size().into());
            bail!(
                "{} needs {needs} of flash, and this board has {has}; nothing was changed, so \
                 build for the target that matches the board",
                self.firmware
            );
        }
        on_progress(FlashProgress::FoundBoard { flash_size: size });
        Ok((mac, size))
    }
}

fn execute(loader: &mut Loader, steps: &[FlashStep], on_progress: OnProgress<'_>) -> Result<()> {
    let total_bytes = steps.iter().map(|step| step.data.len() as u64).sum();
    on_progress(FlashProgress::Starting { total_bytes });
    steps.iter().try_for_each(|step| {
        let region = FlashRegion { name: step.what, address: step.address, length: step.length };
        on_progress(match step.data.is_empty() {
            true => FlashProgress::Erasing(region),
            false => FlashProgress::Writing(region),
        });
        perform(loader, step, on_progress).with_context(|| {
            format!(
                "flashing stopped at the {}, and the board may not start until it is flashed \
                 again; check its cable and 3.3 V supply, or lower --baud",
                step.what
            )
        })
    })
}

fn perform(loader: &mut Loader, step: &FlashStep, on_progress: OnProgress<'_>) -> Result<()> {
    loader.begin(step.address, step.length)?;
    loader
        .write(&step.data, |taken| on_progress(FlashProgress::Written { bytes: taken as u64 }))?;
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
