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
/// How much is compared at each end of what was written. Reading all would take minutes.
const SAMPLE: usize = 64;
/// This maker's flash drives its outputs weakly, and at 40 MHz can be misread while the radio sends.
const XMC: u8 = 0x20;
/// The SDK's `call_user_start1` patches this chip. We enter after it, since the patch would cost
/// every node 4.5 KB of RAM.
const TH25Q16HB: [u8; 3] = [0xEB, 0x60, 0x15];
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
    /// Whether the flash was set to 26.7 MHz instead of 40.
    pub flash_slowed: bool,
    pub firmware: String,
    /// Only a bundle has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub config: Option<ConfigSummary>,
    /// False if the board still needs a reset by hand.
    pub restarted: bool,
}

struct Board {
    mac: [u8; 6],
    flash_id: [u8; 3],
    flash_size: u32,
}

impl FlashJob {
    pub fn run(mut self, serial: SerialLine, on_progress: OnProgress<'_>) -> Result<FlashedBoard> {
        let SerialLine { port, name, baud } = serial;
        let mut loader = Loader::new(port, baud);
        let auto_reset = connect::connect(&mut loader, &name, self.reset, self.wait, on_progress)?;
        let Board { mac, flash_id, flash_size } = self.check_board(&mut loader, on_progress)?;
        let flash_slowed = flash_id[0] == XMC && self.firmware.slow_flash();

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
                if flash_id == TH25Q16HB {
                    on_progress(FlashProgress::UnpatchedFlash);
                }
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
            flash_slowed,
            firmware: self.firmware.to_string(),
            config,
            restarted,
        })
    }

    fn check_board(&self, loader: &mut Loader, on_progress: OnProgress<'_>) -> Result<Board> {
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
        Ok(Board { mac, flash_id: id, flash_size: size })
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
    loader.write(step.address, &step.data, |taken| {
        on_progress(FlashProgress::Written { bytes: taken as u64 })
    })?;
    // The ROM reads each block back, but compares only an 8-bit XOR, in which errors can cancel.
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
