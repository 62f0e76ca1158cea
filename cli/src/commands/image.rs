//! `spore image`.

mod checks;

use std::path::PathBuf;

use serde::Serialize;
use spore_base::firmware::{Content, FirmwareFile, identity};
use spore_base::units;
use spore_protocol::api::Firmware;
use spore_protocol::bundle::{Bundle, Descriptor};
use spore_protocol::image::{FlashSettings, Format, Image};

use self::checks::Checks;
use crate::context::Context;
use crate::output::{Cell, Page, Report, Tone};

/// Inspect firmware files
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore image info app.spore")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Say what an image or bundle is, and whether it is intact
    #[command(after_help = "Example:\n  spore image info .pio/build/esp01_1m/firmware.bin")]
    Info {
        /// A .spore bundle, or an ESP8266 image, which may be gzipped
        file: PathBuf,
    },
}

/// Only a file in which no damage was found gets this far.
#[derive(Serialize)]
pub(crate) struct Info {
    ok: bool,
    file: String,
    format: &'static str,
    size: usize,
    sha256: String,
    #[serde(flatten)]
    firmware: Option<Firmware>,
    #[serde(flatten)]
    details: Details,
    #[serde(flatten)]
    checks: Checks,
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
enum Details {
    Bundle {
        layout: &'static str,
        slot_size: u32,
        signed: bool,
        slots: [SlotImage; 2],
    },
    Image {
        gzip: bool,
        expanded_size: usize,
        #[serde(flatten)]
        flash: FlashHeader,
        /// Only if the header was changed after the build.
        #[serde(skip_serializing_if = "Option::is_none")]
        original: Option<FlashHeader>,
        entry: u32,
        has_crc: bool,
    },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct FlashHeader {
    flash_mode: String,
    flash_size: Option<u32>,
    #[serde(rename = "flashMHz")]
    flash_mhz: Option<u8>,
}

impl FlashHeader {
    fn of(flash: FlashSettings) -> Self {
        let flash_mode = format!("{:?}", flash.mode).to_uppercase();
        Self { flash_mode, flash_size: flash.size(), flash_mhz: flash.speed_mhz() }
    }

    fn text(&self) -> String {
        let size = self.flash_size.map(|size| units::size(size.into()));
        let speed = self.flash_mhz.map(|mhz| format!("{mhz} MHz"));
        let known = [size, Some(self.flash_mode.clone()), speed].into_iter().flatten();
        Vec::from_iter(known).join(", ")
    }
}

#[derive(Serialize)]
struct SlotImage {
    size: u32,
    sha256: String,
}

pub(crate) async fn run(args: Args, cx: &Context) -> anyhow::Result<()> {
    let Command::Info { file } = args.command;
    cx.out.print(&Info::of(&FirmwareFile::load_any(&file)?))
}

impl Info {
    pub(crate) fn of(file: &FirmwareFile) -> Self {
        let (format, firmware, details) = match &file.content {
            Content::Bundle(bundle) => {
                ("bundle", Some(identity(bundle.manifest().identity)), bundle_details(bundle))
            }
            Content::Image(image, bytes) => {
                let format = match image.format {
                    Format::Arduino => "arduino",
                    Format::V2 => "v2",
                    _ => "v1",
                };
                let described = Descriptor::of_image(bytes).map(|found| identity(found.identity));
                (format, described, image_details(image))
            }
        };
        let (size, sha256) = (file.bytes().len(), file.sha256.clone());
        let checks = Checks::of(file);
        let file = file.path.display().to_string();
        Self { ok: true, file, format, size, sha256, firmware, details, checks }
    }
}

fn bundle_details(bundle: &Bundle) -> Details {
    let manifest = bundle.manifest();
    Details::Bundle {
        layout: manifest.layout.name,
        slot_size: manifest.layout.slot_size,
        signed: bundle.signature().is_some(),
        slots: manifest
            .images
            .map(|image| SlotImage { size: image.size, sha256: hex::encode(image.sha256) }),
    }
}

fn image_details(image: &Image) -> Details {
    Details::Image {
        gzip: image.gzip,
        expanded_size: image.size,
        flash: FlashHeader::of(image.flash),
        original: image.original_flash.map(FlashHeader::of),
        entry: image.entry,
        has_crc: image.has_crc,
    }
}

impl Report for Info {
    fn render(&self, page: &mut Page) {
        let kind = match self.format {
            "bundle" => "SPORE bundle, for native nodes",
            "arduino" => "ESP8266 Arduino image, for classic nodes",
            "v2" => "ESP8266 V2 image, for one slot; nodes take it only inside a bundle",
            _ => "ESP8266 V1 image, for the ROM loader",
        };
        let mut fields: Vec<(&str, Cell)> =
            vec![("File", (&self.file).into()), ("Kind", kind.into())];
        if let Some(Firmware { app, version, board, id, .. }) = &self.firmware {
            fields.push(("Firmware", format!("{app} {version} for {board}, id {id}").into()));
        }
        fields.push(("Size", format!("{} bytes", self.size).into()));
        match &self.details {
            Details::Bundle { layout, slot_size, signed, slots } => {
                fields.push(("Layout", layout.into()));
                for (name, slot) in ["Slot 0", "Slot 1"].into_iter().zip(slots) {
                    let tone = if slot.size > *slot_size { Tone::Bad } else { Tone::Plain };
                    fields.push((name, tone.cell(format!("{} of {slot_size} bytes", slot.size))));
                }
                let signature =
                    if *signed { "present" } else { "none; `spore ota` signs for locked nodes" };
                fields.push(("Signature", signature.into()));
            }
            Details::Image { gzip, expanded_size, flash, original, entry, .. } => {
                if *gzip {
                    fields.push(("Gzip", format!("expands to {expanded_size} bytes").into()));
                }
                fields.push(("Flash", flash.text().into()));
                if let Some(original) = original {
                    let remark = format!(
                        "{}; the header was changed since, so a sketch that calls ESP.checkFlashCRC() gets false",
                        original.text()
                    );
                    fields.push(("Built for", Tone::Warning.cell(remark)));
                }
                fields.push(("Entry", format!("{entry:#010x}").into()));
            }
        }
        fields.push(("SHA-256", (&self.sha256).into()));
        fields.extend(self.checks.fields());
        page.fields(fields);
    }
}
