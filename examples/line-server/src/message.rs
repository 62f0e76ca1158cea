//! The line protocol's requests and replies.

use core::fmt::{self, Write};

pub const LONGEST: usize = 2048;

pub struct Request<'a> {
    pub subject: &'a str,
    lines: core::str::Lines<'a>,
}

impl<'a> Request<'a> {
    /// `None` while more may come. An empty line ends a request, and so does `has_ended`.
    pub fn parse(bytes: &'a [u8], has_ended: bool) -> Result<Option<Self>, &'static str> {
        let end = bytes.windows(4).position(|four| four == b"\r\n\r\n");
        if end.map_or(bytes.len(), |end| end + 4) > LONGEST {
            return Err("a request has at most 2048 bytes");
        } else if end.is_none() && !has_ended {
            return Ok(None);
        }
        let bytes = &bytes[..end.map_or(bytes.len(), |end| end + 2)];
        let text = str::from_utf8(bytes).map_err(|_| "a request is text in UTF-8")?;
        let is_line = |line: &str| {
            line.strip_suffix("\r\n").is_some_and(|it| !it.bytes().any(|it| it.is_ascii_control()))
        };
        if !text.split_inclusive('\n').all(is_line) {
            return Err("each line ends in CR LF, and has no other control character");
        }
        let mut lines = text.lines();
        let subject = lines.next().filter(|subject| is_word(subject, u8::is_ascii_uppercase));
        let subject = subject.ok_or("a request starts with a subject in capitals")?;
        let is_field = |(key, _)| is_word(key, u8::is_ascii_lowercase);
        if !lines.clone().all(|line| line.split_once(':').is_some_and(is_field)) {
            return Err("each further line is key:value, with the key in lower case");
        }
        Ok(Some(Self { subject, lines }))
    }

    pub fn fields(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.lines.clone().filter_map(|line| line.split_once(':'))
    }
}

fn is_word(word: &str, is_letter: fn(&u8) -> bool) -> bool {
    word.as_bytes().first().is_some_and(is_letter)
        && word.bytes().all(|it| is_letter(&it) || it.is_ascii_digit() || b"_-.".contains(&it))
}

#[derive(Default)]
pub struct Reply {
    text: heapless::String<LONGEST>,
    is_overfull: bool,
}

impl Reply {
    pub fn add(&mut self, key: &str, value: impl fmt::Display) {
        self.is_overfull |= write!(self.text, "{key}:{value}\r\n").is_err();
    }

    /// Puts the first line before the fields. A failure's only field is its cause.
    pub fn finish(&mut self, outcome: Result<(), &str>) -> &[u8] {
        if let Err(cause) = outcome {
            self.text.clear();
            self.is_overfull = false;
            self.add("error", cause);
        }
        let status = if outcome.is_ok() { ",OK\r\n" } else { ",FAIL\r\n" };
        // The length counts its own digits, and these may carry it to one more.
        let rest = (status.len() + self.text.len()) as u32;
        let digits = |number: u32| number.ilog10() + 1;
        let mut first = heapless::String::<12>::new();
        self.is_overfull |=
            write!(first, "{}{status}", rest + digits(rest + digits(rest))).is_err();
        if self.is_overfull || self.text.insert_str(0, &first).is_err() {
            return self.finish(Err("the reply would have more than 2048 bytes"));
        }
        self.text.as_bytes()
    }
}
