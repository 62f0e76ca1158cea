//! A request's fields, from a query, a form, a multipart form or a JSON object, decoded where they lie.

use core::ops::Range;

use crate::bytes::{hexadecimal, offset_of, split_once};
use crate::json::{Value, unescape_in_place};

pub const MAX_FIELDS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormError {
    InvalidJson,
    InvalidMultipart,
    TooManyFields,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field<'a> {
    pub name: &'a [u8],
    /// Empty for JSON's `null`, and as it was written for a number, array or object.
    pub value: &'a [u8],
    pub is_object: bool,
}

/// One bit for each field, by its index. A flag in each [`Span`] would add 80 bytes to the chip's
/// deepest stack.
#[derive(Default)]
struct FieldSet([u8; MAX_FIELDS.div_ceil(8)]);

impl FieldSet {
    fn set(&mut self, index: usize, is_member: bool) {
        if let Some(byte) = self.0.get_mut(index / 8) {
            *byte |= u8::from(is_member) << (index % 8);
        }
    }

    fn contains(&self, index: usize) -> bool {
        self.0.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1)
    }
}

#[derive(Clone)]
struct Span {
    name: Range<u16>,
    value: Range<u16>,
}

/// Where the fields are in a buffer of less than 64 KB.
#[derive(Default)]
pub struct Fields {
    spans: heapless::Vec<Span, MAX_FIELDS>,
    objects: FieldSet,
}

impl Fields {
    /// Adds the `a=1&b=2` that lies in `buffer[part]`.
    #[inline(never)]
    pub fn add_form(&mut self, buffer: &mut [u8], part: Range<usize>) -> Result<(), FormError> {
        let first = self.spans.len();
        let pairs = buffer.get(part).unwrap_or_default().split(|&byte| byte == b'&');
        for pair in pairs.filter(|pair| !pair.is_empty()) {
            let (name, value) = split_once(pair, b"=").unwrap_or((pair, &pair[..0]));
            self.push(buffer, name, value)?;
        }
        for span in self.spans.iter_mut().skip(first) {
            decode_in_place(buffer, &mut span.name, percent_decode);
            decode_in_place(buffer, &mut span.value, percent_decode);
        }
        Ok(())
    }

    /// Adds the fields of the JSON object that lies in `buffer[part]`.
    #[inline(never)]
    pub fn add_json(&mut self, buffer: &mut [u8], part: Range<usize>) -> Result<(), FormError> {
        let first = self.spans.len();
        let object = buffer.get(part).and_then(Value::parse).filter(|value| value.is_object());
        let mut strings = FieldSet::default();
        for (key, value) in object.ok_or(FormError::InvalidJson)?.children() {
            let raw = value.raw().as_bytes();
            let quoted = value.quoted();
            let bytes = quoted.unwrap_or(if value.is_null() { &raw[..0] } else { raw });
            let index = self.spans.len();
            self.push(buffer, key.quoted().ok_or(FormError::InvalidJson)?, bytes)?;
            strings.set(index, quoted.is_some());
            self.objects.set(index, value.is_object());
        }
        for (index, span) in self.spans.iter_mut().enumerate().skip(first) {
            decode_in_place(buffer, &mut span.name, unescape_in_place);
            if strings.contains(index) {
                decode_in_place(buffer, &mut span.value, unescape_in_place);
            }
        }
        Ok(())
    }

    /// Adds the parts of the multipart form that lies in `buffer[part]`, as `curl -F` sends it.
    #[inline(never)]
    pub fn add_multipart(&mut self, buffer: &[u8], part: Range<usize>) -> Result<(), FormError> {
        let split = |bytes, at: &[u8]| split_once(bytes, at).ok_or(FormError::InvalidMultipart);
        let (boundary, mut rest) = split(buffer.get(part).unwrap_or_default(), b"\r\n")?;
        while !rest.starts_with(b"--") {
            let (content, after) = split(rest, boundary)?;
            let (headers, value) = split(content, b"\r\n\r\n")?;
            let (name, _) = split(split(headers, b" name=\"")?.1, b"\"")?;
            self.push(buffer, name, value.strip_suffix(b"\r\n").unwrap_or(value))?;
            rest = after;
        }
        Ok(())
    }

    /// The field at `index`, in the buffer that it was added from.
    #[inline(never)]
    pub fn get<'a>(&self, buffer: &'a [u8], index: usize) -> Option<Field<'a>> {
        let span = self.spans.get(index)?;
        Some(Field {
            name: buffer.get(widen(&span.name))?,
            value: buffer.get(widen(&span.value))?,
            is_object: self.objects.contains(index),
        })
    }

    fn push(&mut self, buffer: &[u8], name: &[u8], value: &[u8]) -> Result<(), FormError> {
        let range = |part: &[u8]| {
            let start = offset_of(part, buffer);
            start as u16..(start + part.len()) as u16
        };
        let span = Span { name: range(name), value: range(value) };
        self.spans.push(span).map_err(|_| FormError::TooManyFields)
    }
}

/// Decoding never lengthens the text, so the range keeps its start.
fn decode_in_place(buffer: &mut [u8], range: &mut Range<u16>, decode: fn(&mut [u8]) -> usize) {
    range.end = range.start + buffer.get_mut(widen(range)).map_or(0, decode) as u16;
}

fn widen(range: &Range<u16>) -> Range<usize> {
    range.start.into()..range.end.into()
}

/// A `%` without two hex digits stands for itself, as in a browser.
fn percent_decode(bytes: &mut [u8]) -> usize {
    let (mut read, mut written) = (0, 0);
    while let Some(&byte) = bytes.get(read) {
        let escaped = bytes.get(read + 1..read + 3).filter(|_| byte == b'%').and_then(hexadecimal);
        bytes[written] = escaped.map_or(if byte == b'+' { b' ' } else { byte }, |code| code as u8);
        read += if escaped.is_some() { 3 } else { 1 };
        written += 1;
    }
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(fields: &Fields, buffer: &[u8]) -> Vec<String> {
        let text = |bytes: &[u8]| bytes.escape_ascii().to_string();
        let all = (0..).map_while(|index| fields.get(buffer, index));
        all.map(|field| format!("{}={}", text(field.name), text(field.value))).collect()
    }

    #[test]
    fn a_query_and_a_json_body_share_a_buffer() {
        let mut buffer = *br#"a+b=%e9%2&&c {"d\u0021":"x\ny","e":null,"f":[1, 2]}"#;
        let (mut fields, len) = (Fields::default(), buffer.len());
        fields.add_form(&mut buffer, 0..12).unwrap();
        fields.add_json(&mut buffer, 13..len).unwrap();
        assert_eq!(pairs(&fields, &buffer), [r"a b=\xe9%2", "c=", r"d!=x\ny", "e=", "f=[1, 2]"]);
    }

    #[test]
    fn each_of_the_most_fields_keeps_its_own_kind() {
        let values = [r#""\n""#, r#"{"a":"\n"}"#, r#"["\n"]"#];
        let body: Vec<_> = (0..MAX_FIELDS).map(|n| format!(r#""k":{}"#, values[n % 3])).collect();
        let mut buffer = format!("{{{}}}", body.join(",")).into_bytes();
        let (mut fields, len) = (Fields::default(), buffer.len());
        fields.add_json(&mut buffer, 0..len).unwrap();
        for index in 0..MAX_FIELDS {
            let field = fields.get(&buffer, index).unwrap();
            assert_eq!(field.value, ["\n", values[1], values[2]][index % 3].as_bytes());
            assert_eq!(field.is_object, index % 3 == 1);
        }
    }

    #[test]
    fn a_multipart_form() {
        let part = |name| format!("--x\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n");
        let body = format!("{}1%20\r\n{}\r\n--x--\r\n", part("a"), part("b")).into_bytes();
        let mut fields = Fields::default();
        fields.add_multipart(&body, 0..body.len()).unwrap();
        assert_eq!(pairs(&fields, &body), ["a=1%20", "b="]);
        assert_eq!(fields.add_multipart(&body, 0..60), Err(FormError::InvalidMultipart));
    }

    #[test]
    fn refusals() {
        let mut many = "a&".repeat(MAX_FIELDS + 1).into_bytes();
        let all = 0..many.len();
        assert_eq!(Fields::default().add_form(&mut many, all), Err(FormError::TooManyFields));
        assert_eq!(Fields::default().add_json(&mut { *b"[]" }, 0..2), Err(FormError::InvalidJson));
    }
}
