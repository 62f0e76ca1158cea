//! `spore man`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use clap::Command;
use clap_mangen::Man;
use serde::Serialize;
use spore_base::units;

use crate::context::Context;
use crate::output::{Page, Report};

/// Write a man page for each command
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore man ~/.local/share/man/man1")]
pub(crate) struct Args {
    /// Where to write them; it is created if need be
    #[arg(value_hint = clap::ValueHint::DirPath)]
    dir: PathBuf,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let mut root = (cx.command_line)().disable_help_subcommand(true);
    root.build();
    let mut pages = Vec::new();
    fs::create_dir_all(&args.dir)
        .and_then(|()| write_pages(&root, &args.dir, &mut pages))
        .with_context(|| format!("cannot write to {}; name another folder", args.dir.display()))?;
    cx.out.print(&Written { ok: true, dir: args.dir.display().to_string(), pages })
}

fn write_pages(command: &Command, dir: &Path, pages: &mut Vec<String>) -> std::io::Result<()> {
    let man = Man::new(command.clone().after_help(None::<&str>))
        .source(concat!("spore ", env!("CARGO_PKG_VERSION")))
        .manual("SPORE Manual");
    let mut page = Vec::new();
    man.render(&mut page)?;
    if let Some(epilogue) = command.get_after_help() {
        page.extend(sections(&epilogue.to_string()).bytes());
    }
    fs::write(dir.join(man.get_filename()), page)?;
    pages.push(man.get_filename());
    let mut visible = command.get_subcommands().filter(|command| !command.is_hide_set());
    visible.try_for_each(|command| write_pages(command, dir, pages))
}

/// Makes a section of each heading, such as `Examples:`. The stock layout would refill their lines.
fn sections(epilogue: &str) -> String {
    let roff = |line: &str| {
        let escaped = line.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
        match (line.strip_prefix("  "), line.strip_suffix(':')) {
            (Some(_), _) => format!(".nf\n\\&{}\n.fi\n", &escaped[2..]),
            (None, Some(heading)) => format!(".SH \"{}\"\n", heading.to_uppercase()),
            _ if line.is_empty() => String::new(),
            _ => format!("\\&{escaped}\n"),
        }
    };
    let untitled = epilogue.lines().next().is_some_and(|first| !first.ends_with(':'));
    let notes = if untitled { ".SH NOTES\n" } else { "" };
    notes.to_owned() + &epilogue.lines().map(roff).collect::<String>()
}

#[derive(Serialize)]
struct Written {
    ok: bool,
    dir: String,
    pages: Vec<String>,
}

impl Report for Written {
    fn render(&self, page: &mut Page) {
        page.line(format_args!("Wrote {} to {}", units::count(self.pages.len(), "page"), self.dir));
    }
}
