//! Reading what the assembler and the linker made.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection, ObjectSymbol, SectionKind};
use spore_protocol::bundle::Descriptor;
use spore_protocol::image::{Segment, write_v2};

use super::sizes::Sizes;
use crate::target::Target;

const FLASH: &str = ".irom0.text";
const IRAM: &str = ".text";
const DATA: &str = ".data";
const HEAP_END: u32 = 0x3FFF_C000;
/// The stand-in leaves this much of the heap alone, for the statics that a real SDK would have.
const SDK_STATICS: u32 = 26_112;

struct Section {
    address: u32,
    in_file: Range<usize>,
}

/// One slot's program.
pub(super) struct Linked {
    bytes: Vec<u8>,
    entry: u32,
    flash: Section,
    iram: Section,
    data: Section,
    /// Those of the linker script.
    symbols: BTreeMap<String, u32>,
}

impl Linked {
    pub fn parse(bytes: Vec<u8>) -> Result<Self> {
        let file = object::File::parse(&*bytes).context("the linker made no ELF file")?;
        for section in
            file.sections().filter(|section| section.address() != 0 && section.size() > 0)
        {
            let name = section.name()?;
            let placed = [FLASH, IRAM, DATA].contains(&name)
                || section.kind() == SectionKind::UninitializedData;
            ensure!(placed, "the app has a section {name}, for which an image has no place");
        }
        let section = |name| -> Result<Section> {
            let section = file.section_by_name(name).with_context(|| format!("no {name}"))?;
            let (start, len) = section.file_range().unwrap_or_default();
            let in_file = start as usize..(start + len) as usize;
            Ok(Section { address: section.address() as u32, in_file })
        };
        let symbols = file.symbols().filter(ObjectSymbol::is_global);
        let symbols = symbols.filter_map(|s| Some((s.name().ok()?.to_owned(), s.address() as u32)));
        Ok(Self {
            entry: file.entry() as u32,
            flash: section(FLASH)?,
            iram: section(IRAM)?,
            data: section(DATA)?,
            symbols: symbols.collect(),
            bytes,
        })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn describe(&mut self, descriptor: &Descriptor<'_>) {
        self.bytes[self.flash.in_file.start..][..Descriptor::LEN]
            .copy_from_slice(&descriptor.to_bytes());
    }

    pub fn image(&self, target: &Target) -> Vec<u8> {
        let [flash, data, iram] = [&self.flash, &self.data, &self.iram].map(|section| Segment {
            address: section.address,
            data: &self.bytes[section.in_file.clone()],
        });
        write_v2(target.flash(), self.entry, flash.data, &[data, iram])
    }

    pub fn sizes(&self, image: u32, target: &Target, emulated: bool) -> Sizes {
        let at = |symbol: &str| self.symbols.get(symbol).copied().unwrap_or_default();
        let data = at("spore_data_end") - at("_data_start");
        Sizes {
            image,
            slot: target.layout.slot_size,
            code: at("spore_flash_end") - self.flash.address + data,
            iram: self.iram.in_file.len() as u32,
            statics: data + at("spore_bss_end") - at("_bss_start"),
            stack: at("spore_stack_top") - at("spore_stack_bottom"),
            heap: HEAP_END
                .saturating_sub(at("_heap_start") + if emulated { SDK_STATICS } else { 0 }),
        }
    }
}

/// The board's table of C expressions and the values that it takes them to have.
pub(super) fn assumptions(object: &[u8]) -> Result<Vec<(String, u32)>> {
    const ENTRY_LEN: usize = 96;
    let file = object::File::parse(object).context("the assembler made no ELF file")?;
    let table = file.section_by_name(".spore.assumptions");
    let table = table.context("the app lacks the board: it must call spore_app::main!")?.data()?;
    let entries = table.as_chunks::<ENTRY_LEN>().0.iter().map(|[text @ .., a, b, c, d]| {
        let text = String::from_utf8_lossy(text).trim_end_matches('\0').to_owned();
        (text, u32::from_le_bytes([*a, *b, *c, *d]))
    });
    Ok(entries.collect())
}
