//! Names for addresses, from an ELF file. They serve messages and the profile, and never execution.

use object::LittleEndian;
use object::elf::{ELFMAG, EM_XTENSA, FileHeader32, SHT_SYMTAB};
use object::read::elf::{FileHeader, Sym};

use super::Hex;

/// An address further than this past the nearest name has none.
const REACH: u32 = 0x8000;

struct Symbol {
    address: u32,
    name: String,
    is_traced: bool,
}

#[derive(Default)]
pub struct Symbols {
    by_address: Vec<Symbol>,
    any_traced: bool,
}

impl Symbols {
    /// The error goes after the file's name.
    pub fn parse(file: &[u8]) -> Result<Self, &'static str> {
        const CUT_SHORT: &str = "is cut short";
        const FOREIGN: &str = "is not an Xtensa ELF file";
        let (header, _) =
            object::pod::from_bytes::<FileHeader32<LittleEndian>>(file).map_err(|()| CUT_SHORT)?;
        if !file.starts_with(&ELFMAG) || header.e_machine(LittleEndian) != EM_XTENSA {
            return Err(FOREIGN);
        }
        let table = header
            .sections(LittleEndian, file)
            .and_then(|sections| sections.symbols(LittleEndian, file, SHT_SYMTAB))
            .map_err(|_| CUT_SHORT)?;
        let mut by_address = Vec::new();
        for entry in table.iter() {
            let address = entry.st_value(LittleEndian);
            let name = entry.name(LittleEndian, table.strings()).unwrap_or_default();
            let is_code = address >> 28 == 4;
            if is_code && !name.is_empty() {
                by_address.push(Symbol {
                    address,
                    name: String::from_utf8_lossy(name).into(),
                    is_traced: false,
                });
            }
        }
        by_address.sort_by_key(|symbol| symbol.address);
        Ok(Self { by_address, any_traced: false })
    }

    /// The index of the nearest name at or before the address.
    pub fn find(&self, address: u32) -> Option<usize> {
        let index =
            self.by_address.partition_point(|symbol| symbol.address <= address).checked_sub(1)?;
        (address - self.by_address[index].address < REACH).then_some(index)
    }

    pub fn name(&self, index: usize) -> &str {
        &self.by_address[index].name
    }

    /// The address, with its function if that is known.
    pub fn place(&self, address: u32) -> String {
        match self.find(address).map(|index| &self.by_address[index]) {
            Some(symbol) => {
                format!("{} ({:.150}+{})", Hex(address), symbol.name, Hex(address - symbol.address))
            }
            None => Hex(address).to_string(),
        }
    }

    /// Marks a function for [`Self::traced_at`]. Returns whether there is one of that name.
    pub fn trace(&mut self, name: &str) -> bool {
        // Of several names for one address, only the last is ever found.
        let named = self.by_address.iter().find(|symbol| symbol.name == name);
        let Some(index) = named.and_then(|symbol| self.find(symbol.address)) else { return false };
        self.by_address[index].is_traced = true;
        self.any_traced = true;
        true
    }

    #[inline]
    pub fn any_traced(&self) -> bool {
        self.any_traced
    }

    pub fn traced_at(&self, address: u32) -> Option<&str> {
        let symbol = &self.by_address[self.find(address)?];
        (symbol.is_traced && symbol.address == address).then_some(&symbol.name)
    }
}
