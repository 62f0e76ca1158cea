//! `spore image`.

use std::path::PathBuf;

use serde::Serialize;
use spore_protocol::api::Firmware;
use spore_protocol::bundle::{Bundle, Descriptor};
use spore_protocol::image::{Format, Image};

use crate::context::Context;
use crate::output::{Cell, Page, Report, Tone};
use spore_base::firmware::{Content, FirmwareFile, identity};
use spore_base::units;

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

/// Only an intact file gets this far.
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
        flash_mode: String,
        flash_size: Option<u32>,
        #[serde(rename = "flashMHz")]
        flash_mhz: Option<u8>,
        entry: u32,
        has_crc: bool,
    },
}

#[derive(Serialize)]
struct SlotImage {
    size: u32,
    sha256: String,
}

pub(crate) async fn run(args: Args, cx: &Context) -> anyhow::Result<()> {
    let Command::Info { file } = args.command;
    cx.out.print(&Info::of(&FirmwareFile::load(&file)?))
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
        let file = file.path.display().to_string();
        Self { ok: true, file, format, size, sha256, firmware, details }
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
            .map(|image| SlotImage { size: image.size, sha256: hex::encode(&image.sha256) }),
    }
}

fn image_details(image: &Image) -> Details {
    Details::Image {
        gzip: image.gzip,
        expanded_size: image.size,
        flash_mode: format!("{:?}", image.flash.mode).to_uppercase(),
        flash_size: image.flash.size(),
        flash_mhz: image.flash.speed_mhz(),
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
        let checked = match &self.details {
            Details::Bundle { layout, slot_size, signed, slots } => {
                fields.push(("Layout", layout.into()));
                for (name, slot) in ["Slot 0", "Slot 1"].into_iter().zip(slots) {
                    let tone = if slot.size > *slot_size { Tone::Bad } else { Tone::Plain };
                    fields.push((name, tone.cell(format!("{} of {slot_size} bytes", slot.size))));
                }
                let signature =
                    if *signed { "present" } else { "none; `spore ota` signs for locked nodes" };
                fields.push(("Signature", signature.into()));
                "SHA-256"
            }
            Details::Image {
                gzip,
                expanded_size,
                flash_mode,
                flash_size,
                flash_mhz,
                entry,
                has_crc,
            } => {
                if *gzip {
                    fields.push(("Gzip", format!("expands to {expanded_size} bytes").into()));
                }
                let size = flash_size.map(|size| units::size(size.into()));
                let flash =
                    [size, Some(flash_mode.clone()), flash_mhz.map(|mhz| format!("{mhz} MHz"))];
                fields
                    .push(("Flash", Vec::from_iter(flash.into_iter().flatten()).join(", ").into()));
                fields.push(("Entry", format!("{entry:#010x}").into()));
                if *has_crc { "CRC-32" } else { "8-bit checksum" }
            }
        };
        fields.push(("SHA-256", (&self.sha256).into()));
        fields.push(("Intact", Tone::Good.cell(format!("yes, by its {checked}"))));
        page.fields(fields);
    }
}
