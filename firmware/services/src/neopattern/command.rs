//! What a request or an event asks of the strip.

use smart_leds_trait::RGB8;
use spore_node::Request;
use spore_node::json::{Value, Writer};

use super::Pattern;

const BAD_PAYLOAD: &str = "the payload must be a JSON object";
const BAD_PATTERN: &str = "unknown pattern; /api/neopattern/patterns lists the real ones";
const BAD_COLOR: &str = "color must be #RRGGBB, 0xRRGGBB, or a number up to 16777215";
const BAD_COLOR2: &str = "color2 must be #RRGGBB, 0xRRGGBB, or a number up to 16777215";
const BAD_BRIGHTNESS: &str = "brightness must be a number from 0 to 255";
const BAD_STEPS: &str = "total_steps must be a number from 2 to 65535";
const BAD_DIRECTION: &str = "direction must be forward or reverse";
const BAD_INTERVAL: &str = "interval must be a number from 10 to 10000";
const BAD_BROADCAST: &str = "broadcast must be true or false";

/// By whether it is reversed.
pub(super) const DIRECTIONS: [&str; 2] = ["forward", "reverse"];

/// Checked as a whole, so that a bad field changes nothing.
#[derive(Clone, Copy, Default)]
#[cfg_attr(test, derive(Debug, PartialEq))]
pub(super) struct Command {
    pub pattern: Option<Pattern>,
    /// Classic nodes know only `none`, and earlier native ones only `off`.
    pub says_none: bool,
    pub color: Option<RGB8>,
    pub color2: Option<RGB8>,
    pub brightness: Option<u8>,
    pub total_steps: Option<u16>,
    pub is_reversed: Option<bool>,
    pub interval: Option<u16>,
    pub broadcast: bool,
}

/// Reads a field's text into a command. `None` if it makes no sense.
type Reader = fn(&mut Command, &str) -> Option<()>;

/// Each field's name, its reader, and the complaint if that fails.
const FIELDS: &[(&str, Reader, &str)] = &[
    (
        "pattern",
        |it, text| {
            it.says_none = text == "none";
            set(&mut it.pattern, Pattern::named(text))
        },
        BAD_PATTERN,
    ),
    ("color", |it, text| set(&mut it.color, color(text)), BAD_COLOR),
    ("color2", |it, text| set(&mut it.color2, color(text)), BAD_COLOR2),
    (
        "brightness",
        |it, text| set(&mut it.brightness, clamped(text, 0, 255).map(|it| it as u8)),
        BAD_BRIGHTNESS,
    ),
    ("total_steps", |it, text| set(&mut it.total_steps, clamped(text, 2, u16::MAX)), BAD_STEPS),
    ("direction", |it, text| set(&mut it.is_reversed, either(text, DIRECTIONS)), BAD_DIRECTION),
    ("interval", |it, text| set(&mut it.interval, clamped(text, 10, 10_000)), BAD_INTERVAL),
    ("broadcast", |it, text| flag(text).map(|flag| it.broadcast = flag), BAD_BROADCAST),
];

impl Command {
    pub fn from_request(request: &Request<'_>) -> Result<Self, &'static str> {
        let mut command = Self::default();
        for &(name, read, complaint) in FIELDS {
            if let Some(text) = request.text(name) {
                read(&mut command, text).ok_or(complaint)?;
            }
        }
        Ok(command)
    }

    pub fn from_payload(payload: &str) -> Result<Self, &'static str> {
        let payload = if payload.is_empty() { "{}" } else { payload };
        let json = Value::parse(payload.as_bytes()).filter(|json| json.is_object());
        let (json, mut command, mut buffer) = (json.ok_or(BAD_PAYLOAD)?, Self::default(), [0; 32]);
        for &(name, read, complaint) in FIELDS {
            if let Some(value) = json.get(name).filter(|value| !value.is_null()) {
                value
                    .flatten(&mut buffer)
                    .and_then(|text| read(&mut command, text))
                    .ok_or(complaint)?;
            }
        }
        Ok(command)
    }

    /// The same for the peers, who must not pass it on, with numbers and colours that classic ones read.
    pub fn write(&self, json: &mut Writer<'_>) {
        if let Some(pattern) = self.pattern {
            json.text("pattern", if self.says_none { "none" } else { pattern.name() });
        }
        for (name, color) in [("color", self.color), ("color2", self.color2)] {
            color.inspect(|&color| write_color(json, name, color));
        }
        for (name, number) in [
            ("brightness", self.brightness.map(u16::from)),
            ("total_steps", self.total_steps),
            ("interval", self.interval),
        ] {
            number.inspect(|&number| _ = json.number(name, number.into()));
        }
        if let Some(is_reversed) = self.is_reversed {
            json.text("direction", DIRECTIONS[usize::from(is_reversed)]);
        }
    }
}

pub(super) fn write_color(json: &mut Writer<'_>, name: &str, RGB8 { r, g, b }: RGB8) {
    json.display(name, format_args!("#{:06X}", u32::from_be_bytes([0, r, g, b])));
}

fn set<T>(field: &mut Option<T>, value: Option<T>) -> Option<()> {
    *field = Some(value?);
    Some(())
}

fn color(text: &str) -> Option<RGB8> {
    let (digits, radix) = match text.as_bytes() {
        [b'#', b'+', ..] | [b'0', _, b'+', ..] => return None,
        [b'#', _, _, _, _, _, _] => (text.get(1..)?, 16),
        [b'0', b'x' | b'X', ..] => (text.get(2..)?, 16),
        _ => (text, 10),
    };
    let [excess, r, g, b] = u32::from_str_radix(digits, radix).ok()?.to_be_bytes();
    (excess == 0).then_some(RGB8 { r, g, b })
}

/// Takes a decimal number of any size, and drops its fraction.
fn clamped(text: &str, least: u16, most: u16) -> Option<u16> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|c| c.is_ascii_digit());
    let digits = whole.bytes().filter(|_| !text.starts_with('-'));
    let add = |number: u32, digit: u8| (number * 10 + u32::from(digit - b'0')).min(most.into());
    (is_digits(whole) && is_digits(fraction)).then(|| (digits.fold(0, add) as u16).max(least))
}

fn flag(text: &str) -> Option<bool> {
    either(text, ["false", "true"]).or_else(|| either(text, ["0", "1"]))
}

/// Whether it is the second word, in any case. `None` if it is neither.
fn either(text: &str, words: [&str; 2]) -> Option<bool> {
    words.iter().position(|word| word.eq_ignore_ascii_case(text)).map(|index| index == 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colour_is_hex_or_a_number() {
        for color in
            [r##""#ff8001""##, r##""#FF8001""##, r#""0xFF8001""#, "16744449", r#""16744449""#]
        {
            let command = Command::from_payload(&format!(r#"{{"color":{color}}}"#)).unwrap();
            assert_eq!(command.color, Some(RGB8::new(0xFF, 0x80, 1)), "{color}");
        }
        for color in [
            r##""#F80""##,
            r##""#+FF800""##,
            r#""red""#,
            r#""0x""#,
            r#""0x+1""#,
            r#""0x1000000""#,
            "16777216",
            "-1",
            "[]",
        ] {
            let payload = format!(r#"{{"color":{color}}}"#);
            assert_eq!(Command::from_payload(&payload), Err(BAD_COLOR), "{color}");
        }
    }

    #[test]
    fn brightness_is_clamped() {
        for (given, level) in
            [("-5", 0), ("128", 128), ("12.7", 12), ("300", 255), ("99999999999", 255)]
        {
            let command = Command::from_payload(&format!(r#"{{"brightness":{given}}}"#)).unwrap();
            assert_eq!(command.brightness, Some(level), "{given}");
        }
    }

    #[test]
    fn peers_are_sent_the_same_command_but_for_broadcast() {
        let given = r#"{"pattern":"theater_chase","color":"0xFF","color2":1,"brightness":"255",
            "total_steps":"99999","direction":"reverse","interval":"99999","broadcast":"true"}"#;
        let (command, mut buffer) = (Command::from_payload(given).unwrap(), [0; _]);
        assert_eq!((command.total_steps, command.interval), (Some(65_535), Some(10_000)));
        assert!(command.broadcast && command.is_reversed == Some(true));
        let sent = crate::payload(&|json| command.write(json), &mut buffer).unwrap();
        assert_eq!(Command::from_payload(sent), Ok(Command { broadcast: false, ..command }));
    }

    #[test]
    fn peers_are_sent_the_name_that_was_given() {
        for given in [r#"{"pattern":"off"}"#, r#"{"pattern":"none"}"#] {
            let command = Command::from_payload(given).unwrap();
            assert_eq!(crate::payload(&|json| command.write(json), &mut [0; _]).unwrap(), given);
        }
    }

    #[test]
    fn one_bad_field_refuses_the_whole_command() {
        assert_eq!(Command::from_payload(r#"{"brightness":9,"pattern":"x"}"#), Err(BAD_PATTERN));
        assert_eq!(Command::from_payload(r#"{"color":1,"brightness":"x"}"#), Err(BAD_BRIGHTNESS));
        assert_eq!(Command::from_payload("[1]"), Err(BAD_PAYLOAD));
        assert_eq!(Command::from_payload("{"), Err(BAD_PAYLOAD));
    }
}
