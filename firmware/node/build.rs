//! Makes the node's web pages small, since they lie in every image that serves them.

use std::io::Write;
use std::path::PathBuf;
use std::{env, fs, io};

use flate2::Compression;
use flate2::write::GzEncoder;

/// Drops indentation, and lines that are only a comment.
fn trimmed(text: &str) -> String {
    let lines = text.lines().map(str::trim).filter(|line| !line.starts_with("//"));
    lines.flat_map(|line| [line, "\n"]).collect()
}

/// Also drops the spaces that keep no two words or signs apart. It knows only what our scripts
/// use: strings in `"` or in backticks, with no escaped or nested quote, and no `//` after code.
fn squeezed(script: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '$');
    let (script, mut out, mut quote) = (trimmed(script), String::new(), None);
    let mut chars = script.chars().peekable();
    while let Some(c) = chars.next() {
        let (before, after) =
            (out.chars().next_back().unwrap_or(' '), *chars.peek().unwrap_or(&' '));
        match (c, quote) {
            ('"' | '`', None) => quote = Some(c),
            (_, Some(open)) if c == open => quote = None,
            (' ', None) if !(is_word(before) && is_word(after)) && before != after => continue,
            ('\n', None) if matches!(before, ';' | '{' | ',') => continue,
            _ => {}
        }
        out.push(c);
    }
    assert!(quote.is_none(), "a script has a quote that this cannot follow");
    out
}

fn main() -> io::Result<()> {
    // Cargo runs this again anyway when it, or a file that it includes, has changed.
    println!("cargo::rerun-if-env-changed=OUT_DIR");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));

    // Not compressed: it is at `/`, where any client may look.
    fs::write(out.join("setup-start"), trimmed(include_str!("pages/setup.html")) + "<script>\n")?;
    fs::write(out.join("login.js"), squeezed(include_str!("pages/login.js")))?;
    fs::write(out.join("setup-end"), squeezed(include_str!("pages/setup.js")) + "</script>\n")?;

    let mut page = GzEncoder::new(Vec::new(), Compression::best());
    let (markup, script) = (include_str!("pages/entities.html"), include_str!("pages/entities.js"));
    write!(page, "{}<script>{}</script>", trimmed(markup), squeezed(script))?;
    fs::write(out.join("entities.html.gz"), page.finish()?)
}
