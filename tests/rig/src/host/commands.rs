//! The commands on stdin.

use super::parts::Parts;
use crate::base::Hex;
use crate::board::Board;
use crate::chip::{PINS, Reset};
use crate::options::hexadecimal;

const LONGEST_LINE: usize = 79;

#[derive(PartialEq)]
pub enum Verdict {
    GoOn,
    Quit,
}

enum Command {
    Reset(Reset),
    Pin { pin: u32, high: bool },
    Part { pin: u8, words: Vec<String> },
    Cut(u32),
    Router { on: bool },
    Stats,
    Where,
    Inspect { address: u32, value: Option<u32> },
    Quit,
}

impl Command {
    fn parse(line: &str) -> Option<Self> {
        Some(match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["reset"] => Self::Reset(Reset::Pin),
            ["power"] => Self::Reset(Reset::Power),
            ["pin", pin, level] => Self::Pin {
                pin: pin.parse().ok().filter(|&pin| pin < PINS)?,
                high: level.parse::<u32>().ok()? != 0,
            },
            ["part", pin, ref words @ ..] => Self::Part {
                pin: pin.parse().ok()?,
                words: words.iter().map(|&word| word.into()).collect(),
            },
            ["cut", operation] => Self::Cut(operation.parse().ok()?),
            ["router", "on"] => Self::Router { on: true },
            ["router", "off"] => Self::Router { on: false },
            ["stats"] => Self::Stats,
            ["where"] => Self::Where,
            ["peek", address] => Self::Inspect { address: hexadecimal(address)? & !3, value: None },
            ["poke", address, value] => Self::Inspect {
                address: hexadecimal(address)? & !3,
                value: Some(hexadecimal(value)?),
            },
            ["quit"] => Self::Quit,
            _ => return None,
        })
    }

    fn carry_out(self, Board { env, chip, network }: &mut Board, parts: &Parts) -> Verdict {
        match self {
            Self::Reset(cause) => chip.reset(cause, env),
            Self::Pin { pin, high } => chip.devices().drive_pin(pin, high, env),
            Self::Part { pin, words } => {
                chip.devices().rewire(env, |_, env| parts.obey(pin, &words, env))
            }
            Self::Cut(operation) => chip.devices().flash().cut_power_during(operation),
            Self::Router { on } => network.switch_router(on, env),
            Self::Stats => env.report_stats(),
            Self::Where => chip.show(env),
            Self::Inspect { address, value } => match chip.inspect(address, value) {
                Some(held) => env.note(format_args!("{} holds {}", Hex(address), Hex(held))),
                None => {
                    env.note(format_args!("{} is neither in DRAM nor a register", Hex(address)))
                }
            },
            Self::Quit => return Verdict::Quit,
        }
        Verdict::GoOn
    }
}

#[derive(Default)]
pub struct Commands {
    line: Vec<u8>,
}

impl Commands {
    /// Obeys a line once this byte ends it.
    pub fn take(&mut self, byte: u8, board: &mut Board, parts: &Parts) -> Verdict {
        if byte != b'\n' {
            self.line.push(byte);
            self.line.truncate(LONGEST_LINE);
            return Verdict::GoOn;
        }
        let bytes = std::mem::take(&mut self.line);
        let line = String::from_utf8_lossy(&bytes);
        match Command::parse(&line) {
            Some(command) => return command.carry_out(board, parts),
            None if line.is_empty() => {}
            None => board.env.note(format_args!("unknown command \"{line}\"")),
        }
        Verdict::GoOn
    }
}
