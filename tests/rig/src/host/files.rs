//! The ROM's dump, the flash's content and the ELF file.

use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::refusal::Refusal;
use crate::base::symbols::Symbols;
use crate::chip::Rom;
use crate::flash::{ERASED, Flash};

pub fn read_rom(path: &Path) -> Result<Box<Rom>, Refusal> {
    let name = path.display();
    let file =
        File::open(path).map_err(|error| Refusal::cannot(format_args!("open {name}"), error))?;
    let mut bytes = Vec::new();
    let read = file.take(size_of::<Rom>() as u64 + 1).read_to_end(&mut bytes);
    read.ok().and_then(|_| bytes.try_into().ok()).ok_or_else(|| {
        Refusal(format!(
            "{name} is not a dump of the ROM, which is the 65,536 bytes from 0x40000000"
        ))
    })
}

/// Also marks the functions whose calls are to be reported.
pub fn read_symbols(path: Option<&Path>, calls: &[String]) -> Result<Symbols, Refusal> {
    let mut symbols = Symbols::default();
    if let Some(path) = path {
        let name = path.display();
        let file =
            fs::read(path).map_err(|error| Refusal::cannot(format_args!("open {name}"), error))?;
        symbols = Symbols::parse(&file).map_err(|flaw| Refusal(format!("{name} {flaw}")))?;
    }
    match calls.iter().find(|name| !symbols.trace(name)) {
        Some(name) => Err(Refusal(format!("--calls needs an --elf that has {name}"))),
        None => Ok(symbols),
    }
}

/// It is read once, and then follows the chip's changes.
pub struct FlashFile {
    file: File,
    path: PathBuf,
}

impl FlashFile {
    /// Returns its content too. With a `size`, the file is made or padded as need be.
    pub fn open(path: PathBuf, size: Option<u64>) -> Result<(Self, Vec<u8>), Refusal> {
        let name = path.display();
        let opened = File::options()
            .read(true)
            .write(true)
            .create(size.is_some())
            .truncate(false)
            .open(&path);
        let file = opened.map_err(|error| {
            Refusal::cannot(format_args!("open {name}"), error)
                .with_advice("--flash-mb makes an erased one")
        })?;
        let cannot_read = |error| Refusal::cannot(format_args!("read {name}"), error);
        let len = file.metadata().map_err(cannot_read)?.len();
        let size = size.unwrap_or(len);
        if len > size {
            return Err(Refusal(format!("{name} is larger than the flash")));
        }
        if !Flash::is_a_size(size) {
            return Err(Refusal(format!(
                "{name} is not the size of a flash chip; --flash-mb pads it"
            )));
        }
        let mut content = vec![ERASED; size as usize];
        let (present, padding) = content.split_at_mut(len as usize);
        (&file).read_exact(present).map_err(cannot_read)?;
        let mut flash_file = Self { file, path };
        flash_file.write(present.len(), padding)?;
        Ok((flash_file, content))
    }

    pub fn write(&mut self, address: usize, bytes: &[u8]) -> Result<(), Refusal> {
        let written = self
            .file
            .seek(SeekFrom::Start(address as u64))
            .and_then(|_| self.file.write_all(bytes));
        written
            .map_err(|error| Refusal::cannot(format_args!("write {}", self.path.display()), error))
    }
}
