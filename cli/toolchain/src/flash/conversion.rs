//! The file with which a classic node's own updater installs a bundle.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use spore_protocol::bundle::{Bundle, Descriptor};
use spore_protocol::layout::Slot;
use spore_protocol::seed::Seed;

use super::firmware::{BootFiles, check_bundle};
use super::provision::Provision;

pub struct Converter<'a> {
    bundle: &'a Bundle,
    boot: BootFiles,
    provision: &'a Provision,
}

impl<'a> Converter<'a> {
    pub fn new(
        bundle: &'a Bundle,
        target: Option<&str>,
        sdk: Option<&Path>,
        provision: &'a Provision,
    ) -> Result<Self> {
        check_bundle(bundle, target)?;
        ensure!(
            Descriptor::of_image(bundle.image(Slot::A)).is_some_and(|it| it.reads_seed),
            "it was built by an earlier spore, and would not start after Arduino; build it again"
        );
        let mut boot = BootFiles::load(sdk, bundle)?;
        // A classic node does not name its flash chip, and XMC's fail at 40 MHz.
        boot.slow_flash();
        let converter = Self { bundle, boot, provision };
        converter.file(&[])?;
        Ok(converter)
    }

    /// For a node that has these settings now.
    pub fn file(&self, inherited: &[(String, String)]) -> Result<Vec<u8>> {
        let config = self.provision.over(inherited).map_err(|cause| {
            anyhow!("its settings cannot be kept: {cause}; choose it alone with --host, and give that key another value with --set")
        })?;
        let mut radio_data = [0xFF; _];
        radio_data[..self.boot.radio_data.len()].copy_from_slice(&self.boot.radio_data);
        let seed = Seed { radio_data: &radio_data, config: &config.to_record() };
        let (image, layout) = (self.bundle.image(Slot::A), self.bundle.manifest().layout);
        seed.behind(&self.boot.bootloader, image, layout)
            .context("the image leaves no sector of its slot for the settings; shrink the app")
    }
}
