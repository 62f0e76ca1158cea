//! Turns LLVM's assembly into what GNU `as` should see.
//!
//! LLVM 22 writes each function's literal pool into the section before the function's, where it does
//! not link. Its young Xtensa back end also leaves easy savings behind, which are taken here.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

/// The board's versions read flash by words, where the ROM's would trap on each byte.
const REDIRECTED: [(&str, &str); 3] =
    [("memcpy", "spore_memcpy"), ("memcmp", "spore_memcmp"), ("bcmp", "spore_memcmp")];
/// Never an argument, and never preserved across a call.
const SCRATCH: [&str; 4] = ["a8", "a9", "a10", "a11"];
/// How the names of the sections begin that the linker script gathers for open-drain pins.
const TIMED: &str = ".text.timed.";
/// A wrapper has up to this many lines, of which about ten are directives.
const SHORT_LINES: usize = 56;
/// A jump reaches 128 KB, and the assembler makes at most 6 bytes of a line.
const GROUP_LINES: usize = 20_000;

pub(super) struct Function<'a> {
    pub name: &'a str,
    /// Values by label: numbers, and the addresses of whatever it uses or calls.
    pub literals: BTreeMap<&'a str, &'a str>,
    /// Its bytes of stack, as LLVM wrote them: a directive for a ULEB128 number.
    pub frame: &'a str,
    /// From its section to its `.size`.
    lines: Vec<&'a str>,
}

pub(super) struct Program<'a> {
    pub functions: Vec<Function<'a>>,
    data: Vec<&'a str>,
}

impl<'a> Program<'a> {
    pub fn parse(text: &'a str) -> Self {
        let (mut functions, mut data) = (Vec::<Function<'_>>::new(), Vec::new());
        let (mut literals, mut pending) = (BTreeMap::new(), Vec::new());
        let mut lines = text.lines();
        while let Some(line) = lines.next() {
            match split(line) {
                (".literal_position", _) => {}
                (".literal", operands) => literals.extend(operands.split_once(", ")),
                (".section", name) if name.starts_with(".stack_sizes") => {
                    if let Some((function, frame)) = functions.last_mut().zip(lines.nth(1)) {
                        function.frame = frame;
                    }
                }
                (".section", _) => data.extend(std::mem::replace(&mut pending, vec![line])),
                (".size", operands) if operands.contains(".Lfunc_end") => {
                    pending.push(line);
                    functions.push(Function {
                        name: operands.split(',').next().unwrap_or_default(),
                        literals: std::mem::take(&mut literals),
                        frame: "",
                        lines: std::mem::take(&mut pending),
                    });
                }
                _ => pending.push(line),
            }
        }
        data.extend(pending);
        Self { functions, data }
    }

    /// A function or a constant in flash that an interrupt's handler uses, if there is one.
    pub fn flash_used_by_handlers(&self) -> Option<&'a str> {
        let handlers = self.functions.iter().filter(|function| function.is_handler());
        handlers.flat_map(|handler| handler.literals.values().copied()).find(|value| {
            value.starts_with(".L")
                || REDIRECTED.iter().any(|(name, _)| name == value)
                || self.functions.iter().any(|it| it.name == *value && !it.is_handler())
        })
    }

    pub fn for_gnu(&self) -> String {
        let in_flash = self.functions.iter().filter(|function| !function.is_handler());
        let names = in_flash.map(|function| function.name);
        // All of these lie together in flash, within the reach of a direct call.
        let near: BTreeSet<&str> = names.chain(["abort"]).collect();
        let (timed, mut endings, mut text) = (self.timed(), Endings::default(), String::new());
        for function in &self.functions {
            function.write(&near, timed.contains(function.name), &mut endings, &mut text);
        }
        text + &self.data.join("\n") + "\n"
    }

    /// The functions that may run between two edges of an open-drain pin, which the board reads into
    /// the flash cache beforehand: the pin's own, their callers, and the short ones that those call.
    /// A short caller may be a mere wrapper, so its callers count too.
    fn timed(&self) -> BTreeSet<&str> {
        let own = self.functions.iter().filter(|function| function.lines[0].contains(TIMED));
        let mut timed: Vec<&Function<'_>> = own.collect();
        let own = timed.len();
        let mut gather = |joins: &dyn Fn(usize, &Function<'_>, &Function<'_>) -> bool| {
            let mut index = 0;
            while let Some(&member) = timed.get(index) {
                for other in self.functions.iter().filter(|other| joins(index, member, other)) {
                    if !timed.iter().any(|known| known.name == other.name) {
                        timed.push(other);
                    }
                }
                index += 1;
            }
        };
        gather(&|index, member, other| (index < own || member.is_short()) && other.uses(member));
        gather(&|_, member, other| member.uses(other) && other.is_short());
        timed.iter().map(|function| function.name).collect()
    }
}

impl Function<'_> {
    /// Whether it is an interrupt's handler, which the board keeps in IRAM.
    pub fn is_handler(&self) -> bool {
        split(self.lines[0]).1.starts_with(".iram.")
    }

    fn is_short(&self) -> bool {
        self.lines.len() <= SHORT_LINES
    }

    fn uses(&self, other: &Function<'_>) -> bool {
        self.literals.values().any(|value| *value == other.name)
    }

    fn literal(&self, label: &str) -> Option<&str> {
        let value = *self.literals.get(label)?;
        Some(REDIRECTED.iter().find(|(from, _)| *from == value).map_or(value, |(_, to)| to))
    }

    fn write(
        &self,
        near: &BTreeSet<&str>,
        is_timed: bool,
        endings: &mut Endings,
        text: &mut String,
    ) {
        let mut lines: Vec<String> = self.lines.iter().map(|line| shorten_move(line)).collect();
        if is_timed && !lines[0].contains(TIMED) {
            lines[0] = lines[0].replacen(".text.", TIMED, 1);
        }
        for at in 1..lines.len() {
            adjust_stack_directly(&mut lines, at);
            self.call_directly(&mut lines, at, near);
        }
        lines.retain(|line| !line.is_empty());
        // Timed code and handlers must not wait for flash. What is exported keeps its own section,
        // which the linker drops if nothing uses it.
        let is_exported = lines.iter().any(|line| split(line).0.starts_with(".glob"));
        if !is_timed && !is_exported && split(&lines[0]).1.starts_with(".text.") {
            endings.share(&mut lines);
        }
        let words = lines.iter().flat_map(|line| line.split([' ', '\t', ',']));
        let used: BTreeSet<&str> = words.filter(|word| self.literals.contains_key(word)).collect();
        // The first line is its section, which the assembler names the pool's after.
        let _ = writeln!(text, "{}", lines[0]);
        for (label, value) in used.iter().filter_map(|label| Some((label, self.literal(label)?))) {
            let _ = writeln!(text, "\t.literal {label}, {value}");
        }
        lines[1..].iter().for_each(|line| _ = writeln!(text, "{line}"));
    }

    /// `l32r a8, f` and then `callx0 a8` become `call0 f`, if nothing between them has a use for a8.
    fn call_directly(&self, lines: &mut [String], at: usize, near: &BTreeSet<&str>) {
        let ("callx0", register) = split(&lines[at]) else { return };
        let matters = |line: &String| {
            let (operation, operands) = split(line);
            let leaves_the_block = operation.starts_with(['b', 'j', 'c']) || line.ends_with(':');
            leaves_the_block || operands.split(", ").any(|operand| operand == register)
        };
        let Some(load) = lines[..at].iter().rposition(matters) else { return };
        if let ("l32r", operands) = split(&lines[load])
            && SCRATCH.contains(&register)
            && let Some((_, label)) = operands.split_once(", ")
            && let Some(callee) = self.literal(label).filter(|callee| near.contains(callee))
        {
            lines[at] = format!("\tcall0\t{callee}");
            lines[load].clear();
        }
    }
}

/// `or a2, a3, a3` becomes `mov a2, a3`, which has a two-byte form.
fn shorten_move(line: &str) -> String {
    let (operation, operands) = split(line);
    match operands.split(", ").collect::<Vec<_>>()[..] {
        [to, left, right] if operation == "or" && left == right => format!("\tmov\t{to}, {left}"),
        _ => line.to_owned(),
    }
}

/// LLVM moves the stack pointer through a8, which it then has no further use for.
fn adjust_stack_directly(lines: &mut [String], at: usize) {
    let (operation @ ("addi" | "add"), operands) = split(&lines[at - 1]) else { return };
    if lines[at] == "\tmov\ta1, a8"
        && let Some(amount) = operands.strip_prefix("a8, a1, ")
    {
        lines[at] = format!("\t{operation}\ta1, a1, {amount}");
        lines[at - 1].clear();
    }
}

/// Most functions end alike: they restore registers, give back their frame and return. One that
/// ends as an earlier one of its group does jumps there. A group is one section, since the linker
/// may move sections out of each other's reach.
#[derive(Default)]
struct Endings {
    group: usize,
    lines_in_group: usize,
    /// The number in each ending's label, by its text.
    written: BTreeMap<String, usize>,
}

impl Endings {
    fn share(&mut self, lines: &mut Vec<String>) {
        self.lines_in_group += lines.len();
        if self.lines_in_group > GROUP_LINES {
            *self = Self { group: self.group + 1, lines_in_group: lines.len(), ..Self::default() };
        }
        lines[0] = format!("\t.section\t.text.group{},\"ax\",@progbits", self.group);
        let restores = |line: &&String| match split(line) {
            ("l32i" | "l32i.n", operands) => operands.contains(", a1, "),
            (operation, operands) => operation == "addi" && operands.starts_with("a1, a1, "),
        };
        let mut at = 0;
        while let Some(line) = lines.get(at) {
            let length = match split(line).0 {
                "ret" | "ret.n" => lines[..at].iter().rev().take_while(restores).count(),
                _ => 0,
            };
            if length >= 2 {
                let (start, unused) = (at - length, self.written.len());
                let number = *self.written.entry(lines[start..=at].concat()).or_insert(unused);
                let label = format!(".Lending{}_{number}", self.group);
                if number == unused {
                    lines.insert(start, format!("{label}:"));
                    at += 1;
                } else {
                    lines.splice(start..=at, [format!("\tj\t{label}")]);
                    at = start;
                }
            }
            at += 1;
        }
    }
}

/// The operation or directive, and its operands.
pub(super) fn split(line: &str) -> (&str, &str) {
    let line = line.trim_start();
    line.split_once(['\t', ' ']).unwrap_or((line, ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What becomes of a function `f` with this body, whose literals are `.F` (itself) and `.ROM`.
    fn rewritten(body: &str) -> String {
        let body = body.replace("; ", "\n");
        let text = format!(
            "\t.literal_position\n\t.literal .F, f\n\t.literal .ROM, memset\n\
             \t.section\t.text.before\n\t.section\t.text.f\n{body}\n\t.size\tf, .Lfunc_end0-f\n"
        );
        let result = Program::parse(&text).for_gnu();
        let lines = result.lines().take_while(|line| !line.contains(".size"));
        let lines: Vec<_> = lines.map(|line| line.trim().replace('\t', " ")).collect();
        assert!(lines[0].starts_with(".section .text.group0,"));
        lines[1..].join("; ")
    }

    #[test]
    fn a_pins_driver_is_gathered_with_its_wrappers_and_no_more() {
        let function = |section: &str, length: usize, callees: &[&str]| {
            let name = section.trim_start_matches("timed.");
            let pool: String =
                callees.iter().map(|to| format!("\t.literal .L{to}, {to}\n")).collect();
            let body = "\tnop\n".repeat(length);
            format!(
                "{pool}\t.section\t.text.{section}\n{body}\t.size\t{name}, .Lfunc_end0-{name}\n"
            )
        };
        let text = [
            function("timed.set_low", 100, &[]),
            function("wrapper", 5, &["set_low"]),
            function("driver", 100, &["wrapper", "pause", "checksum"]),
            function("pause", 5, &["delay"]),
            function("delay", 5, &[]),
            function("checksum", 100, &[]),
            function("service", 100, &["driver", "pause"]),
        ];
        let result = Program::parse(&text.concat()).for_gnu();
        let timed: Vec<_> = result.lines().filter_map(|it| Some(it.split_once(TIMED)?.1)).collect();
        assert_eq!(timed, ["set_low", "wrapper", "driver", "pause", "delay"]);
    }

    #[test]
    fn a_handler_may_use_nothing_in_flash() {
        for (used, is_in_flash) in
            [("f", true), (".Lswitch.table", true), ("memcpy", true), ("gpio_input_get", false)]
        {
            let text = format!(
                "\t.section\t.text.f\n\t.size\tf, .Lfunc_end0-f\n\t.literal .L1, {used}\n\
                 \t.section\t.iram.h.text\n\t.size\th, .Lfunc_end1-h\n"
            );
            assert_eq!(Program::parse(&text).flash_used_by_handlers(), is_in_flash.then_some(used));
        }
    }

    #[test]
    fn a_large_frame_is_taken_directly() {
        let body = "movi a8, -400; \tadd\ta8, a1, a8; or a1, a8, a8";
        assert_eq!(rewritten(body), "movi a8, -400; add a1, a1, a8");
    }

    #[test]
    fn an_ending_is_shared_only_within_reach_and_by_ordinary_functions() {
        let function = |section: &str, length: usize, frame: u32| {
            format!(
                "\t.section\t{section}\n{}\tl32i\ta0, a1, 0\n\taddi\ta1, a1, {frame}\n\tret\n\
                 \t.size\t{section}, .Lfunc_end0-f\n",
                "\tnop\n".repeat(length)
            )
        };
        let text = [
            function(".text.first", 0, 16),
            function(".text.same", 0, 16),
            function(".text.larger", 0, 32),
            function(".text.timed.pin", 0, 16),
            function(".iram.handler.text", 0, 16),
            function(".text.exported", 1, 16).replace("nop", ".global\texported"),
            function(".text.far", GROUP_LINES - 10, 16),
            function(".text.near_far", 0, 16),
        ];
        let result = Program::parse(&text.concat()).for_gnu();
        let functions: Vec<_> = result.split(".section").skip(1).collect();
        let end = |function: &&str| {
            let (_, label) = function.split_once("\tj\t")?;
            let label = format!("{}:", label.lines().next().unwrap());
            functions.iter().position(|other| other.contains(&label))
        };
        let ends: Vec<_> = functions.iter().map(end).collect();
        assert_eq!(ends, [None, Some(0), None, None, None, None, None, Some(6)]);
        assert_eq!(result.matches("\tret\n").count(), 6);
    }

    #[test]
    fn a_near_call_needs_no_literal() {
        assert_eq!(rewritten("l32r a8, .F; or a2, a3, a3; callx0 a8"), "mov a2, a3; call0 f");
    }

    #[test]
    fn other_calls_stay_and_their_pool_moves_into_the_functions_section() {
        for body in [
            "l32r a12, .F; callx0 a12",
            "l32r a8, .F; .LBB0_1:; callx0 a8",
            "l32r a8, .F; beqz a2, .LBB0_1; callx0 a8",
            "l32r a8, .F; s32i a8, a1, 0; callx0 a8",
            "l32r a8, .F; l32i a8, a8, 0; callx0 a8",
        ] {
            assert_eq!(rewritten(body), format!(".literal .F, f; {body}"));
        }
        let far = "l32r a8, .ROM; callx0 a8";
        assert_eq!(rewritten(far), format!(".literal .ROM, memset; {far}"));
    }
}
