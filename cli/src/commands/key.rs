//! `spore key`.

mod change;
mod install;
mod rotate;
mod waiting;

use anyhow::{Context as _, Result, bail};
use serde::Serialize;
use spore_protocol::api::NodeStatus;
use spore_protocol::key::digest::USER;

use self::change::current_key;
use crate::context::Context;
use crate::error::Usage;
use crate::output::PrintResults;
use crate::output::{Cell, Page, Report, Table, Tone};
use crate::select::Selection;

/// Lock a cluster, so that only you can change it
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore key new\n  spore key install --all")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Make your key; no node changes yet
    #[command(after_help = "Example:\n  spore key new")]
    New,
    /// Lock nodes with your key. Its secret crosses the network in the clear, this once
    #[command(after_help = "Example:\n  spore key install --all")]
    Install {
        /// Let locked nodes go on hearing classic ones, which cannot be locked
        #[arg(long)]
        admit_classic: bool,
        /// With --all, go ahead though some nodes are away; they return outside the cluster
        #[arg(long)]
        force: bool,
    },
    /// Move every member to a new key, or finish a rotation that was begun
    #[command(after_help = "Example:\n  spore key rotate")]
    Rotate {
        /// Retire the old key though some nodes are still away; they return outside the cluster
        #[arg(long)]
        force: bool,
    },
    /// Open nodes again; the key file stays
    #[command(after_help = "Example:\n  spore key remove --all")]
    Remove {
        /// With --all, go ahead though some nodes are away; they return outside the cluster
        #[arg(long)]
        force: bool,
    },
    /// Show which key each node holds
    #[command(after_help = "Example:\n  spore key status --all")]
    Status,
    /// Print the password with which other programs log in, as user `spore`
    #[command(after_help = "Example:
  spore key password --curl | curl --config - http://lamp.local/api/config")]
    Password {
        /// Print it as a config file for curl, which keeps it out of the process list
        #[arg(long)]
        curl: bool,
        /// That of an earlier key
        #[arg(long)]
        id: Option<String>,
    },
}

pub(crate) async fn run(Args { command, selection }: Args, cx: &Context) -> Result<()> {
    match command {
        Command::New => new(cx),
        Command::Install { admit_classic, force } => {
            install::install(admit_classic, force, &selection, cx).await
        }
        Command::Rotate { .. } if selection.narrows() => {
            bail!(Usage("a rotation moves every member; leave out --label and --host".to_owned()))
        }
        Command::Rotate { force } => rotate::run(force, cx).await,
        Command::Remove { force } => install::remove(force, &selection, cx).await,
        Command::Status => status(&selection, cx).await,
        Command::Password { curl, id } => {
            let key = match id {
                Some(id) => cx.keys.find(&id)?.with_context(|| format!("you have no key {id}"))?,
                None => current_key(cx)?,
            };
            let password = String::from_utf8_lossy(&key.secret().password()).into_owned();
            cx.out.print(&Password { ok: true, user: USER, password, curl })
        }
    }
}

fn new(cx: &Context) -> Result<()> {
    let file = cx.keys.path()?.display().to_string();
    if let Some(key) = cx.keys.current()? {
        bail!("you have key {} already, in {file}; `spore key rotate` replaces it", key.id());
    }
    cx.out.print(&NewKey { ok: true, key_id: cx.keys.add()?.id().to_string(), file })?;
    cx.out.note("Back that file up. Then lock the cluster with `spore key install --all`.");
    Ok(())
}

async fn status(selection: &Selection, cx: &Context) -> Result<()> {
    let current = cx.keys.current()?.map(|key| key.id().to_string());
    match &current {
        Some(id) => cx.out.note(format_args!("Your key is {id}, in {}", cx.keys.path()?.display())),
        None => cx.out.note("You have no key; `spore key new` makes one"),
    }
    let results = cx.read_nodes(selection, async |node| Ok(node.status().await?)).await?;
    let table = || Table::new(&["NODE", "LOCK", "KEY", "NOTE"]);
    results.print_table(cx.out, table, |status| status_row(status, current.as_deref(), cx))
}

fn status_row(status: &NodeStatus, current: Option<&str>, cx: &Context) -> Vec<Cell> {
    let open = |note: &str| vec![Tone::Warning.cell("open"), Tone::Faint.cell("-"), note.into()];
    let Some(lock) = &status.lock else { return open("classic firmware cannot be locked") };
    let Some(id) = &lock.key_id else { return open("") };
    let note = match &lock.previous_key_id {
        _ if !matches!(cx.keys.find(id), Ok(Some(_))) => Tone::Bad.cell("not one of your keys"),
        Some(previous) => {
            Tone::Warning.cell(format_args!("also hears {previous}; run `spore key rotate`"))
        }
        None if current != Some(id) => Tone::Warning.cell("an earlier key; run `spore key rotate`"),
        None if lock.admit_classic => "admits classic peers".into(),
        None => "".into(),
    };
    vec![Tone::Good.cell("locked"), id.into(), note]
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct NewKey {
    ok: bool,
    key_id: String,
    file: String,
}

impl Report for NewKey {
    fn render(&self, page: &mut Page) {
        page.line(format_args!("Made key {} in {}", self.key_id, self.file));
    }
}

#[derive(Serialize)]
struct Password {
    ok: bool,
    user: &'static str,
    password: String,
    #[serde(skip)]
    curl: bool,
}

impl Report for Password {
    fn render(&self, page: &mut Page) {
        if self.curl {
            page.line("digest");
            page.line(format_args!("user = \"{}:{}\"", self.user, self.password));
        } else {
            page.line(&self.password);
        }
    }
}
