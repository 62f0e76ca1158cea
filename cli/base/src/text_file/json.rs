//! JSON as people write it by hand.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

/// Drops comments and trailing commas. Everything else stays on its line.
pub(super) fn without_liberties(mut text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut comma = None;
    while let Some(c) = text.chars().next() {
        let comment = if text.starts_with("//") || c == '#' {
            Some(text.find('\n').unwrap_or(text.len()))
        } else {
            let end = text.strip_prefix("/*").map(|inside| inside.find("*/"));
            if end == Some(None) {
                // Left for the parser to point at.
                return out + text;
            }
            end.flatten().map(|end| end + 4)
        };
        let length = comment.unwrap_or(if c == '"' { string_length(text) } else { c.len_utf8() });
        let (token, rest) = text.split_at(length);
        text = rest;
        if comment.is_some() || c.is_whitespace() {
            out.push(' ');
            out.extend(token.matches('\n'));
            continue;
        }
        if let (Some(at), '}' | ']') = (comma, c) {
            out.replace_range(at..=at, " ");
        }
        comma = (c == ',').then_some(out.len());
        out += token;
    }
    out
}

fn string_length(text: &str) -> usize {
    let mut escaped = true;
    let end = text.bytes().position(|byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    });
    end.map_or(text.len(), |end| end + 1)
}

/// On failure, the line and the cause, which never quotes a value.
pub(super) fn parse(text: &str) -> Result<Value, (usize, String)> {
    let parsed = serde_json::from_str::<UniqueKeys>(text).and_then(|_| serde_json::from_str(text));
    parsed.map_err(|error| {
        let (line, message) = (error.line().max(1), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let source = text.lines().nth(line - 1).unwrap_or_default();
        let cause = match () {
            () if text.trim().is_empty() => "the file is empty".to_owned(),
            () if error.is_data() => cause.to_owned(),
            () if error.is_eof() => "the JSON ends too early; is the file cut short?".to_owned(),
            () if source.contains(['“', '”', '„']) => {
                "JSON takes straight quotes, not curly ones".to_owned()
            }
            () if cause.starts_with("recursion") => "the JSON is nested too deeply".to_owned(),
            () => format!("not valid JSON: {cause}"),
        };
        (line, cause)
    })
}

/// Reads any JSON, unless an object has a key twice: either value could be the one that was meant.
struct UniqueKeys;

impl<'de> Deserialize<'de> for UniqueKeys {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($visit:ident($($scalar:ty)?)),*) => {
        $(fn $visit<E>(self $(, _: $scalar)?) -> Result<Self, E> { Ok(self) })*
    };
}

impl<'de> Visitor<'de> for UniqueKeys {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some(key) = fields.next_key::<String>()? {
            if let Some(key) = seen.replace(key) {
                return Err(A::Error::custom(format_args!("'{key}' is given twice; keep one")));
            }
            fields.next_value::<Self>()?;
        }
        Ok(self)
    }
}
