//! `spore completions`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap_complete::{Generator, Shell};

use crate::context::Context;

const SHIPPED: [Shell; 4] = [Shell::Bash, Shell::Zsh, Shell::Fish, Shell::PowerShell];

/// Print the tab completions for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore completions fish > ~/.config/fish/completions/spore.fish
  spore completions --dir completions")]
pub(crate) struct Args {
    #[arg(required_unless_present = "dir")]
    shell: Option<Shell>,
    /// Write files here: for SHELL, or else for bash, zsh, fish and PowerShell
    #[arg(long, value_hint = clap::ValueHint::DirPath)]
    dir: Option<PathBuf>,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    for shell in args.shell.map_or(SHIPPED.to_vec(), |shell| vec![shell]) {
        let mut script = Vec::new();
        // `spore help ...` repeats the whole tree, and would double each script.
        let mut command = (cx.command_line)().disable_help_subcommand(true);
        clap_complete::generate(shell, &mut command, "spore", &mut script);
        let Some(dir) = &args.dir else { return cx.out.raw(&script) };
        let path = dir.join(shell.file_name("spore"));
        fs::create_dir_all(dir)
            .and_then(|()| fs::write(&path, script))
            .with_context(|| format!("cannot write {}; name another folder", path.display()))?;
        cx.out.note(format_args!("Wrote {}", path.display()));
    }
    Ok(())
}
