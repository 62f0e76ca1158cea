//! How much stack an app gets.
//!
//! An app keeps its services in local variables, so the frames between `main!` and `Device::step`
//! can be any size. They are read from the compiler. The engine's need is measured instead, since
//! it calls through trait objects.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use super::assembly::{Function, Program, split};

/// The deepest that `spore sim measure` sees the engine go, without the app's own frames.
const ENGINE_DEPTH: u32 = 7_056;
/// Interrupt and exception handlers run on the same stack. Nested, the SDK's take about 1,040 bytes.
const INTERRUPT_MARGIN: u32 = 1_200;
const ENGINE: u32 = ENGINE_DEPTH + INTERRUPT_MARGIN;
/// What the ROM saves for each interrupt. The board's can come on top of the SDK's, and of each other.
const INTERRUPT_FRAME: u32 = 256;
const APP: &str = "spore_main";
/// Part of a mangled name.
const STEP: &str = "6Device4step";

pub(super) fn needed(program: &Program<'_>) -> Result<u32> {
    let mut unvisited =
        program.functions.iter().map(|function| (function.name, function)).collect();
    let app = depth_to_step(APP, &mut unvisited, &mut BTreeMap::new());
    let app = app.context(
        "the app never calls `Device::run` or `Device::step`, so it could not be updated again. No \
         bundle was written",
    )?;
    let handlers = program.functions.iter().filter(|function| function.is_handler());
    let handlers: u32 = handlers.map(|handler| INTERRUPT_FRAME + frame_size(handler.frame)).sum();
    Ok(ENGINE + app + handlers)
}

/// The deepest chain of frames from this function that ends in `Device::step`, if there is one.
fn depth_to_step<'a>(
    name: &'a str,
    unvisited: &mut BTreeMap<&'a str, &'a Function<'a>>,
    known: &mut BTreeMap<&'a str, u32>,
) -> Option<u32> {
    if name.contains(STEP) {
        return Some(0);
    }
    if let Some(function) = unvisited.remove(name) {
        let callees = function.literals.values();
        let deepest = callees.filter_map(|callee| depth_to_step(callee, unvisited, known)).max()?;
        known.insert(name, frame_size(function.frame) + deepest);
    }
    known.get(name).copied()
}

/// Reads the ULEB128 number in `.byte 16` or `.ascii "\220\003"`.
fn frame_size(directive: &str) -> u32 {
    let (_, operand) = split(directive);
    let Some(text) = operand.strip_prefix('"').and_then(|text| text.strip_suffix('"')) else {
        return operand.parse().unwrap_or(0);
    };
    let (mut rest, mut digits) = (text.as_bytes(), Vec::new());
    while let [first, tail @ ..] = rest {
        let byte;
        (byte, rest) = match (first, tail) {
            (b'\\', [a @ b'0'..=b'3', b, c, tail @ ..]) => {
                ((a & 7) << 6 | (b & 7) << 3 | c & 7, tail)
            }
            (b'\\', [escaped, tail @ ..]) => {
                let control = b"btn_fr".iter().position(|letter| letter == escaped);
                (control.map_or(*escaped, |index| 8 + index as u8), tail)
            }
            _ => (*first, tail),
        };
        digits.push(u32::from(byte & 0x7F));
    }
    digits.iter().rfold(0, |size, digit| size << 7 | digit)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn function(name: &str, frame: &str, callees: &[&str]) -> String {
        let pool: String = callees.iter().map(|to| format!("\t.literal .L{to}, {to}\n")).collect();
        format!(
            "{pool}\t.section\t.text.{name}\n\t.size\t{name}, .Lfunc_end0-{name}\n\
             \t.section\t.stack_sizes\n\t.long\t.Lfunc_begin0\n\t{frame}\n"
        )
    }

    #[test]
    fn counts_only_the_frames_that_the_engine_runs_on_top_of() {
        let text = [
            function(APP, ".byte\t32", &["setup", "serve", STEP]),
            function("setup", r#".ascii "\200\177""#, &["setup"]),
            function("serve", r#".ascii "\220\n""#, &[STEP]),
        ];
        assert_eq!(needed(&Program::parse(&text.concat())).unwrap(), ENGINE + 32 + 1296);
    }

    #[test]
    fn leaves_room_for_each_of_the_boards_interrupts() {
        let handler = function("play", ".byte\t48", &[]).replace(".text.play", ".iram.play.text");
        let text = function(APP, ".byte\t32", &[STEP]) + &handler;
        assert_eq!(needed(&Program::parse(&text)).unwrap(), ENGINE + 32 + INTERRUPT_FRAME + 48);
    }

    #[test]
    fn refuses_an_app_that_never_runs_the_engine() {
        let error = needed(&Program::parse(&function(APP, ".byte\t32", &[]))).unwrap_err();
        assert!(error.to_string().contains("never calls"), "{error}");
    }
}
