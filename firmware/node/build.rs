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

fn main() -> io::Result<()> {
    // Cargo runs this again anyway when it, or a file that it includes, has changed.
    println!("cargo::rerun-if-env-changed=OUT_DIR");
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));

    // Not compressed: it is at `/`, where any client may look.
    fs::write(out.join("setup-start"), trimmed(include_str!("pages/setup.html")) + "<script>\n")?;
    fs::write(out.join("login.js"), trimmed(include_str!("pages/login.js")))?;
    fs::write(out.join("setup-end"), trimmed(include_str!("pages/setup.js")) + "</script>\n")?;

    let mut page = GzEncoder::new(Vec::new(), Compression::best());
    page.write_all(trimmed(include_str!("pages/entities.html")).as_bytes())?;
    fs::write(out.join("entities.html.gz"), page.finish()?)
}
