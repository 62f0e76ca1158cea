use core::fmt;

use crate::bytes::Sink;

/// Writes JSON into a buffer. Each method takes the field's key, or `""` where there is none.
///
/// ```
/// # use spore_protocol::json::Writer;
/// let mut buffer = [0; 64];
/// let mut json = Writer::new(&mut buffer);
/// json.object("").text("state", "on").array("pins").number("", 12).end_array().end_object();
/// assert_eq!(json.finish(), Some(r#"{"state":"on","pins":[12]}"#));
/// ```
pub struct Writer<'a> {
    #[doc(hidden)]
    pub sink: Sink<'a>,
    /// Whether a comma must come before the next value.
    #[doc(hidden)]
    pub after_value: bool,
}

impl<'a> Writer<'a> {
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { sink: Sink::new(buffer), after_value: false }
    }

    /// The text, unless it did not fit.
    pub fn finish(self) -> Option<&'a str> {
        core::str::from_utf8(self.sink.finish()?).ok()
    }

    pub fn object(&mut self, key: &str) -> &mut Self {
        self.open(key, b'{')
    }

    pub fn array(&mut self, key: &str) -> &mut Self {
        self.open(key, b'[')
    }

    pub fn end_object(&mut self) -> &mut Self {
        self.close(b'}')
    }

    pub fn end_array(&mut self) -> &mut Self {
        self.close(b']')
    }

    #[inline(never)]
    pub fn text(&mut self, key: &str, text: &str) -> &mut Self {
        self.key(key).byte(b'"');
        escape(&mut self.sink, text);
        self.close(b'"')
    }

    /// A string, with U+FFFD for whatever is not UTF-8.
    #[inline(never)]
    pub fn lossy(&mut self, key: &str, bytes: &[u8]) -> &mut Self {
        self.key(key).byte(b'"');
        for chunk in bytes.utf8_chunks() {
            escape(&mut self.sink, chunk.valid());
            if !chunk.invalid().is_empty() {
                self.sink.text("\u{FFFD}");
            }
        }
        self.close(b'"')
    }

    /// A string of lower-case hex digits.
    #[inline(never)]
    pub fn hex(&mut self, key: &str, bytes: &[u8]) -> &mut Self {
        self.key(key).byte(b'"').hex(bytes);
        self.close(b'"')
    }

    /// A string, formatted.
    #[inline(never)]
    pub fn display(&mut self, key: &str, text: fmt::Arguments<'_>) -> &mut Self {
        self.key(key).byte(b'"');
        // The sink remembers an overflow itself.
        let _ = fmt::write(&mut Escaped(&mut self.sink), text);
        self.close(b'"')
    }

    #[inline(never)]
    pub fn number(&mut self, key: &str, number: u64) -> &mut Self {
        self.key(key).decimal(number);
        self
    }

    #[inline(never)]
    pub fn signed(&mut self, key: &str, number: i32) -> &mut Self {
        self.key(key).text(if number < 0 { "-" } else { "" }).decimal(number.unsigned_abs().into());
        self
    }

    pub fn flag(&mut self, key: &str, flag: bool) -> &mut Self {
        self.raw(key, if flag { "true" } else { "false" })
    }

    /// A value that is JSON already, such as a decimal fraction.
    #[inline(never)]
    pub fn raw(&mut self, key: &str, json: &str) -> &mut Self {
        self.key(key).text(json);
        self
    }

    #[inline(never)]
    fn open(&mut self, key: &str, bracket: u8) -> &mut Self {
        self.key(key).byte(bracket);
        self.after_value = false;
        self
    }

    #[inline(never)]
    fn close(&mut self, bracket: u8) -> &mut Self {
        self.sink.byte(bracket);
        self.after_value = true;
        self
    }

    #[inline(never)]
    fn key(&mut self, key: &str) -> &mut Sink<'a> {
        if core::mem::replace(&mut self.after_value, true) {
            self.sink.byte(b',');
        }
        if !key.is_empty() {
            escape(self.sink.byte(b'"'), key);
            self.sink.byte(b'"').byte(b':');
        }
        &mut self.sink
    }
}

struct Escaped<'a, 'b>(&'a mut Sink<'b>);

impl fmt::Write for Escaped<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        escape(self.0, text);
        Ok(())
    }
}

/// Reads each byte once: on the chip most text lies in flash, where a byte costs a trap.
#[inline(never)]
fn escape(sink: &mut Sink<'_>, text: &str) {
    let mut rest = text.as_bytes();
    loop {
        // Plain bytes go in one copy: one by one, they were most of the work of a reply.
        let plain = rest.iter().position(|&byte| byte < b' ' || byte == b'"' || byte == b'\\');
        let Some((plain, &[byte, ref after @ ..])) = plain.and_then(|at| rest.split_at_checked(at))
        else {
            sink.bytes(rest);
            return;
        };
        rest = after;
        sink.bytes(plain);
        match byte {
            b'\n' => sink.text("\\n"),
            ..b' ' => sink.text("\\u00").hex(&[byte]),
            _ => sink.byte(b'\\').byte(byte),
        };
    }
}
