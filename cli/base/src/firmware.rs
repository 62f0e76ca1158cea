//! Firmware files: finding the last build, and loading one in which no damage is found.

mod find;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
pub use find::{Build, bundles, last_bundle, nearest_project, newest};
use sha2::{Digest, Sha256};
use spore_protocol::api::Firmware;
use spore_protocol::bundle::{Bundle, HEADER_LEN, Identity};
use spore_protocol::image::Image;

/// A bundle holds two images at most.
const MAX_FILE_LEN: usize = HEADER_LEN + 2 * Image::MAX_LEN;

/// A file whose every checksum has been verified.
#[derive(Debug)]
pub struct FirmwareFile {
    pub path: PathBuf,
    /// Of the whole file, in hex.
    pub sha256: String,
    pub content: Content,
}

#[derive(Debug)]
pub enum Content {
    Bundle(Bundle),
    /// A bare image, and the file's bytes.
    Image(Image, Vec<u8>),
}

impl FirmwareFile {
    /// Reads a file that is to go to a running node, which a bad one could put out of reach.
    pub fn load(path: &Path) -> Result<Self> {
        let file = Self::load_any(path)?;
        // Such a header hides which flash the sketch was linked for. The sketch would look for its
        // files, and store its next update, at addresses that suit the other size.
        if let Content::Image(image, _) = &file.content
            && image.original_flash.is_some_and(|original| original.size() != image.flash.size())
        {
            bail!(
                "{} cannot be sent to a node: the flash size in its header was changed after the \
                 build, so the node might lose its files or take no further update. Send the \
                 file as it was built, or write this one with `spore flash`",
                path.display()
            );
        }
        Ok(file)
    }

    /// Reads a file that is to be described, or written over serial.
    pub fn load_any(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_FILE_LEN as u64 + 1).read_to_end(&mut bytes))
            .with_context(|| format!("cannot read the image {}", path.display()))?;
        Self::parse(path, bytes).map_err(|cause| {
            anyhow::anyhow!(
                "{} cannot be used: {cause}. Get an intact file for the ESP8266",
                path.display()
            )
        })
    }

    pub fn parse(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        let sha256 = hex::encode(Sha256::digest(&bytes));
        let content = match Bundle::has_magic(&bytes) {
            true => Content::Bundle(Bundle::parse(bytes)?),
            false => Content::Image(Image::parse(&bytes)?, bytes),
        };
        Ok(Self { path: path.to_owned(), sha256, content })
    }

    pub fn bytes(&self) -> &[u8] {
        match &self.content {
            Content::Bundle(bundle) => bundle.as_bytes(),
            Content::Image(_, bytes) => bytes,
        }
    }
}

/// The identity as the API shows it.
pub fn identity(identity: Identity<'_>) -> Firmware {
    let mut firmware = Firmware::default();
    firmware.app = identity.app.into();
    firmware.version = identity.version.into();
    firmware.board = identity.board.into();
    firmware.id = identity.id_hex();
    firmware
}
