//! Keeps a terminal from acting on text that came from a node or a file.

use std::borrow::Cow;
use std::fmt::Write;

/// Control characters, and those that reorder or break the text around them.
fn is_hazard(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, in which each hazard is spelled out, as `\n` or `\u{1b}`.
pub(crate) fn safe(text: &str) -> Cow<'_, str> {
    replace(text, is_hazard, |out, c| out.extend(c.escape_default()))
}

/// As [`safe`], but line feeds stay.
pub(crate) fn safe_lines(text: &str) -> Cow<'_, str> {
    replace(text, |c| c != '\n' && is_hazard(c), |out, c| out.extend(c.escape_default()))
}

/// The same JSON value, with the hazards that JSON allows in a string escaped too.
pub(super) fn json(text: &str) -> Cow<'_, str> {
    // JSON may be long, and is nearly always plain. With no early exit, the compiler checks many
    // bytes at once.
    let is_plain = |byte: u8| matches!(byte, b' '..=b'~' | b'\n');
    if text.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
        return Cow::Borrowed(text);
    }
    replace(
        text,
        |c| c != '\n' && is_hazard(c),
        |out, c| {
            let _ = write!(out, "\\u{:04x}", u32::from(c));
        },
    )
}

fn replace(text: &str, wanted: fn(char) -> bool, spell: fn(&mut String, char)) -> Cow<'_, str> {
    if !text.contains(wanted) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len() + 16);
    text.chars().for_each(|c| if wanted(c) { spell(&mut out, c) } else { out.push(c) });
    Cow::Owned(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hazards_are_spelled_out_and_other_text_is_kept() {
        assert_eq!(safe("a\x1b[2J\r\n\u{9b}\u{202e}"), r"a\u{1b}[2J\r\n\u{9b}\u{202e}");
        assert_eq!(safe("Küche 灯 \\ \"x\""), "Küche 灯 \\ \"x\"");
        assert_eq!(safe_lines("a\nb\x07"), "a\nb\\u{7}");
    }

    #[test]
    fn escaped_json_keeps_its_value() {
        let value = serde_json::json!({ "k\u{7f}": "\\\u{9b}31m\u{2028}\n" });
        let text = json(&serde_json::to_string_pretty(&value).unwrap()).into_owned();
        assert!(text.is_ascii() && !text.contains('\u{7f}'));
        assert_eq!(json("\"~\u{7f}\""), r#""~\u007f""#);
        assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap(), value);
    }
}
