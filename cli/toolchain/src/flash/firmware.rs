//! What can go onto a board over serial, and what must go with it.

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use spore_base::firmware::{Content, FirmwareFile};
use spore_base::{text_file, units};
use spore_protocol::bundle::Bundle;
use spore_protocol::image::{Format, Image};
use spore_protocol::layout::{SECTOR, Slot};

use crate::target::Target;

const BOOTLOADER: &str = "bin/boot_v1.7.bin";
const RADIO_DATA: &str = "bin/esp_init_data_default_v08.bin";
const RADIO_DATA_LEN: usize = 128;
/// In the low half of a header's fourth byte: 80 MHz divided by three.
const SPEED_26_MHZ: u8 = 1;

pub enum Flashable {
    Bundle(Bundle, BootFiles),
    Plain(PlainImage),
}

/// An image that the ROM starts from address 0, such as Arduino's.
pub struct PlainImage {
    pub(super) bytes: Vec<u8>,
    name: String,
    built_for: u32,
}

/// The vendor's files, which a bundle leaves out.
pub struct BootFiles {
    pub(super) bootloader: Vec<u8>,
    pub(super) radio_data: Vec<u8>,
}

impl Flashable {
    pub fn new(file: FirmwareFile, target: Option<&str>, sdk: Option<&Path>) -> Result<Self> {
        let name = file.path.display().to_string();
        match file.content {
            Content::Bundle(bundle) => {
                check_bundle(&bundle, target)
                    .with_context(|| format!("{name} cannot be flashed"))?;
                let boot = BootFiles::load(sdk, &bundle)?;
                Ok(Self::Bundle(bundle, boot))
            }
            Content::Image(image, _) if image.gzip => {
                bail!("{name} is compressed, which only an update can be; unpack it with gunzip")
            }
            Content::Image(image, _) if image.format == Format::V2 => {
                bail!("{name} is one slot's image; flash the bundle that `spore build` makes")
            }
            Content::Image(image, bytes) => Ok(Self::Plain(PlainImage {
                bytes,
                name,
                built_for: image.flash.size().unwrap_or(0),
            })),
        }
    }

    /// Has a bundle run its flash at 26.7 MHz, and says whether it did. Only the header at 0 counts,
    /// and no update writes there. Any other image is its maker's business.
    pub(super) fn slow_flash(&mut self) -> bool {
        let Self::Bundle(_, boot) = self else { return false };
        boot.slow_flash();
        true
    }

    /// The least flash that it runs on.
    pub(super) fn flash_size(&self) -> u32 {
        match self {
            Self::Bundle(bundle, _) => bundle.manifest().layout.flash_size,
            Self::Plain(image) => image.built_for.max(image.bytes.len() as u32),
        }
    }
}

impl fmt::Display for Flashable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bundle(bundle, _) => {
                let identity = bundle.manifest().identity;
                write!(f, "{} {} for {}", identity.app, identity.version, identity.board)
            }
            Self::Plain(image) => f.write_str(&image.name),
        }
    }
}

pub(super) fn check_bundle(bundle: &Bundle, target: Option<&str>) -> Result<()> {
    let manifest = bundle.manifest();
    let board = manifest.identity.board;
    let boards: Vec<_> = Target::ALL.iter().map(|target| target.name).collect();
    ensure!(
        boards.contains(&board),
        "it is for '{board}', and would not start on a chip; run `spore build target TARGET` with {}",
        boards.join(" or ")
    );
    if let Some(target) = target.filter(|&target| target != board) {
        bail!("it is for {board}, not {target}; leave out the target, or build for it");
    }
    let (size, room) = (manifest.image(Slot::A).size, manifest.layout.slot_size);
    let [size_text, room_text] = [size, room].map(|bytes| units::size(bytes.into()));
    ensure!(
        size <= room,
        "its image takes {size_text}, and a slot holds {room_text}; shrink the app"
    );
    Ok(())
}

impl BootFiles {
    pub(super) fn slow_flash(&mut self) {
        self.bootloader[3] = self.bootloader[3] & 0xF0 | SPEED_26_MHZ;
    }

    pub(super) fn load(sdk: Option<&Path>, bundle: &Bundle) -> Result<Self> {
        const NAME_IT: &str =
            "name the folder of ESP8266_NONOS_SDK v3.0.6 with --sdk or ESP8266_SDK";
        let Some(sdk) = sdk else { bail!("a bundle needs the SDK's bootloader; {NAME_IT}") };
        let read = |file: &str, is_intact: fn(&[u8]) -> bool| {
            let path = sdk.join(file);
            ensure!(path.is_file(), "there is no {}; {NAME_IT}", path.display());
            let bytes = text_file::read_bytes(&path, SECTOR.into())?;
            ensure!(is_intact(&bytes), "{} is damaged; unpack the SDK again", path.display());
            Ok(bytes)
        };
        let mut bootloader = read(BOOTLOADER, |bytes| {
            Image::parse(bytes).is_ok_and(|it| it.format == Format::V1 && !it.gzip)
        })?;
        let radio_data = read(RADIO_DATA, |bytes| bytes.len() == RADIO_DATA_LEN)?;
        // The ROM takes the flash mode from this header, and the SDK the layout.
        bootloader[2..4].copy_from_slice(&Image::parse(bundle.image(Slot::A))?.flash.to_bytes());
        Ok(Self { bootloader, radio_data })
    }
}
