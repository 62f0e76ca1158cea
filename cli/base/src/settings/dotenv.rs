//! Finds a variable in a shell file without running it.
//!
//! The file is split into commands as a shell would split it. Commands about other things are
//! passed over. Where the value would depend on running something, that is an error, not a guess.

use std::iter::Peekable;
use std::mem::take;
use std::str::Chars;

#[derive(Debug, PartialEq, Eq)]
pub struct Found {
    pub value: String,
    pub line: usize,
}

/// `cause` continues a sentence that starts with the variable's name. It never quotes the value.
#[derive(Debug, PartialEq, Eq)]
pub struct Doubt {
    pub line: usize,
    pub cause: &'static str,
}

const EXPANDS: &str =
    "uses $ or `, and this file is never run; write the value out, in single quotes";
const SPACES: &str = "has more after its value; put a value with spaces in quotes";
const OPERATOR: &str = "has one of & | < > ( ) outside quotes; put the value in single quotes";
const UNCLOSED: &str = "has a quote that is not closed on its line";
const SWALLOWED: &str = "is inside a quote that opens on this line; close that quote";
const CONDITIONAL: &str =
    "is set under a condition, and this file is never run; set it on a line of its own";
const ENCODING: &str = "has a character in an unknown encoding; save the file as UTF-8";
const CURLY: &str = "is in curly quotes; use straight ones";
const NO_EQUALS: &str = "is not written as NAME=VALUE";

/// `text` has `\n` line ends, and U+FFFD for what could not be decoded. The last assignment wins.
pub fn lookup(text: &str, name: &str) -> Result<Option<Found>, Doubt> {
    let mut result = Ok(None);
    let mut depth = 0_usize;
    for command in (Splitter { chars: text.chars().peekable(), line: 1 }).commands() {
        let mut words = command.words.as_slice();
        while let [first, rest @ ..] = words {
            match first.text.as_str() {
                "if" | "case" | "for" | "while" | "until" | "{" => depth += 1,
                "fi" | "esac" | "done" | "}" => depth = depth.saturating_sub(1),
                "then" | "else" | "do" | "export" | "declare" | "typeset" | "readonly" | "set" => {}
                "function" => {}
                text if text.starts_with('-') || (text.ends_with(')') && !text.contains('=')) => {}
                _ => break,
            }
            words = rest;
        }
        let doubt = |cause| Err(Doubt { line: command.line, cause });
        match assignment(words, name) {
            None => {}
            Some(_) if depth > 0 || command.conditional => result = doubt(CONDITIONAL),
            Some(Err(cause)) => result = doubt(cause),
            Some(Ok(value)) => result = Ok(value.map(|value| Found { value, line: command.line })),
        }
        // A quote that closes again hides the line from a shell too, so an earlier value stands.
        let matters = |word: &Word| match &result {
            Ok(found) => found.is_none() || word.doubt == Some(UNCLOSED),
            Err(_) => false,
        };
        if command.words.iter().any(|word| word.swallows(name) && matters(word)) {
            result = doubt(SWALLOWED);
        }
    }
    result
}

/// What these words do to `name`, if anything. `Ok(None)` unsets it.
fn assignment(words: &[Word], name: &str) -> Option<Result<Option<String>, &'static str>> {
    let (first, rest) = words.split_first()?;
    if first.text == "unset" {
        return rest.iter().any(|word| word.text == name).then_some(Ok(None));
    }
    // `NAME = value` is no shell, but it has only one meaning.
    if let Some(after @ ("" | "=")) = first.text.strip_prefix(name)
        && let [second, rest @ ..] = rest
        && !second.is_assignment()
    {
        return match (after, second.text.strip_prefix('='), rest) {
            ("=", _, rest) => Some(second.value(0, rest)),
            (_, Some(""), [third, rest @ ..]) => Some(third.value(0, rest)),
            (_, Some(_), rest) => Some(second.value(1, rest)),
            (_, None, _) => None,
        };
    }
    if first.text.strip_prefix(name).is_some_and(|after| after.starts_with([':', '+'])) {
        return Some(Err(NO_EQUALS));
    }
    let assignments = words.iter().take_while(|word| word.is_assignment()).count();
    let sets = |word: &&Word| word.text.split_once('=').is_some_and(|(set, _)| set == name);
    let word = words[..assignments].iter().rfind(sets)?;
    Some(word.value(name.len() + 1, &words[assignments..]))
}

#[derive(Default)]
struct Word {
    text: String,
    quoted: bool,
    doubt: Option<&'static str>,
}

impl Word {
    fn is_assignment(&self) -> bool {
        let in_a_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
        self.text
            .split_once('=')
            .is_some_and(|(name, _)| !name.is_empty() && name.chars().all(in_a_name))
    }

    fn value(&self, start: usize, after: &[Word]) -> Result<Option<String>, &'static str> {
        let value = &self.text[start..];
        match self.doubt {
            _ if value.contains('\n') => Err(UNCLOSED),
            Some(cause) => Err(cause),
            None if !self.quoted && value.starts_with(['“', '”', '„', '‘', '’']) => {
                Err(CURLY)
            }
            None if !after.is_empty() => Err(SPACES),
            None if value.contains(char::REPLACEMENT_CHARACTER) => Err(ENCODING),
            None => Ok(Some(value.to_owned())),
        }
    }

    /// Whether a stray quote has made an assignment on a later line part of this word.
    fn swallows(&self, name: &str) -> bool {
        self.text.lines().skip(1).any(|line| {
            let line = line.trim_start().trim_start_matches("export").trim_start();
            line.strip_prefix(name).is_some_and(|after| after.starts_with('='))
        })
    }
}

#[derive(Default)]
struct Command {
    words: Vec<Word>,
    line: usize,
    /// It follows `&&` or `||`.
    conditional: bool,
}

struct Splitter<'a> {
    chars: Peekable<Chars<'a>>,
    line: usize,
}

impl Splitter<'_> {
    fn commands(mut self) -> Vec<Command> {
        let (mut commands, mut command) = (Vec::new(), Command::default());
        let mut here_document = None;
        while let Some(&c) = self.chars.peek() {
            match c {
                '\n' | ';' => {
                    self.advance();
                    commands.push(take(&mut command));
                    if let Some(end) = here_document.take_if(|_| c == '\n') {
                        self.skip_through(end);
                    }
                }
                '#' => while self.chars.next_if(|&c| c != '\n').is_some() {},
                _ if c.is_whitespace() => _ = self.advance(),
                _ => {
                    if command.words.is_empty() {
                        command.line = self.line;
                    }
                    let word = self.word();
                    let last = command.words.last().map(|last| last.text.as_str());
                    let end = word.text.strip_prefix("<<").filter(|end| !end.starts_with('<'));
                    let end = end.or(matches!(last, Some("<<" | "<<-")).then_some(&word.text));
                    if let Some(end) = end.map(|end| end.trim_start_matches('-')) {
                        here_document = Some(end.to_owned()).filter(|end| !end.is_empty());
                    }
                    if !word.quoted && matches!(word.text.as_str(), "&&" | "||") {
                        commands.push(take(&mut command));
                        command.conditional = true;
                    } else if word.quoted || !word.text.is_empty() {
                        command.words.push(word);
                    }
                }
            }
        }
        commands.push(command);
        commands
    }

    fn advance(&mut self) -> Option<char> {
        self.chars.next().inspect(|&c| self.line += usize::from(c == '\n'))
    }

    fn skip_through(&mut self, last_line: String) {
        while self.chars.peek().is_some() {
            let line: String =
                std::iter::from_fn(|| self.advance().filter(|&c| c != '\n')).collect();
            if line.trim() == last_line {
                return;
            }
        }
    }

    fn word(&mut self) -> Word {
        let mut word = Word::default();
        let mut quote = None;
        while let Some(&c) = self.chars.peek() {
            if quote.is_none() && (c.is_whitespace() || c == ';') {
                return word;
            }
            self.advance();
            let next = self.chars.peek().copied();
            match (quote, c) {
                (Some(open), _) if c == open => quote = None,
                (None, '\'' | '"') => (quote, word.quoted) = (Some(c), true),
                (Some('\''), _) => word.text.push(c),
                (_, '\\')
                    if quote.is_none() || matches!(next, Some('"' | '\\' | '$' | '`' | '\n')) =>
                {
                    word.text.extend(self.advance().filter(|&c| c != '\n'));
                }
                _ => {
                    let starts_expansion = |next: char| {
                        next.is_ascii_alphanumeric()
                            || "_{(@*#?$!-".contains(next)
                            || (quote.is_none() && "'\"".contains(next))
                    };
                    if c == '`' || (c == '$' && next.is_some_and(starts_expansion)) {
                        word.doubt.get_or_insert(EXPANDS);
                    } else if quote.is_none() && "&|<>()".contains(c) {
                        word.doubt.get_or_insert(OPERATOR);
                    }
                    word.text.push(c);
                }
            }
        }
        if quote.is_some() {
            word.doubt = Some(UNCLOSED);
        }
        word
    }
}
