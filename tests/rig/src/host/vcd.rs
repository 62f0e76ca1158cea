//! The levels of the pins as a Value Change Dump, which GTKWave and PulseView open.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use super::refusal::Refusal;
use crate::base::{bit, field};
use crate::chip::{Change, PINS};

pub struct Vcd {
    file: File,
    path: PathBuf,
    last: Option<Change>,
}

/// The character that stands for a pin.
fn code(pin: u32) -> char {
    char::from(b'a' + pin as u8)
}

impl Vcd {
    pub fn create(path: PathBuf) -> Result<Self, Refusal> {
        let file = File::create(&path)
            .map_err(|error| Refusal::cannot(format_args!("make {}", path.display()), error))?;
        let mut text = "$timescale 1ns $end\n$scope module esp8266 $end\n".to_owned();
        text.extend((0..PINS).map(|pin| format!("$var wire 1 {} gpio{pin} $end\n", code(pin))));
        let mut vcd = Self { file, path, last: None };
        vcd.write(&(text + "$upscope $end\n$enddefinitions $end\n"))?;
        Ok(vcd)
    }

    pub fn add(&mut self, changes: &[Change]) -> Result<(), Refusal> {
        let mut text = String::new();
        for &(time, levels) in changes {
            let last = self.last.replace((time, levels));
            if last.is_none_or(|(last_time, _)| last_time != time) {
                let _ = writeln!(text, "#{time}");
            }
            let changed = last.map_or(!0, |(_, before)| before ^ levels);
            for pin in (0..PINS).filter(|&pin| changed & bit(pin) != 0) {
                let _ = writeln!(text, "{}{}", field(levels, pin, 1), code(pin));
            }
        }
        self.write(&text)
    }

    fn write(&mut self, text: &str) -> Result<(), Refusal> {
        let written = self.file.write_all(text.as_bytes());
        written
            .map_err(|error| Refusal::cannot(format_args!("write {}", self.path.display()), error))
    }
}
