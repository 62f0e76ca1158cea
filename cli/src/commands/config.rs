//! `spore config`.

mod document;

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use serde_json::Value;
use spore_protocol::api::{MemberStatus, path};
use spore_protocol::config::settings::{self, HOSTNAME};
use spore_protocol::config::{Invalid, Kind, Setting};

use crate::args;
use crate::context::Context;
use crate::error::Usage;
use crate::output::{Cell, Page, Results, Tone, plain};
use crate::select::Selection;
use spore_base::text_file;
use spore_client::{Node, Reply};

/// Read and change a node's stored settings
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore config set labels.room=attic")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// Show every setting, a section or one value; never a password
    #[command(after_help = "Examples:\n  spore config get\n  spore config get labels.room --all")]
    Get {
        /// Such as cluster.heartbeat_interval_ms, or cluster
        key: Option<String>,
    },
    /// Change settings: all of those given, or none
    #[command(after_help = "Examples:
  spore config set labels.room=attic network.hostname=attic-lamp
  spore config set --stdin wifi.fallback_password --all < password.txt")]
    Set {
        /// An empty value restores the default, or removes a label
        #[arg(value_name = "KEY=VALUE", value_parser = args::key_value, required_unless_present = "stdin")]
        changes: Vec<(String, String)>,
        /// Also set this key from stdin, which keeps a password out of the process list
        #[arg(long, value_name = "KEY")]
        stdin: Option<String>,
    },
    /// Print a node's settings as a file for `config import`
    #[command(after_help = "Example:\n  spore config export > lamp.json")]
    Export,
    /// Apply an exported file, or a classic config.json; other settings stay
    #[command(after_help = "Example:\n  spore config import data/config.json --all")]
    Import {
        /// Or - for stdin
        file: PathBuf,
    },
    /// Restore the defaults, apart from the Wi-Fi credentials and the lock
    #[command(after_help = "Example:\n  spore config reset --node lamp.local")]
    Reset,
}

pub(crate) async fn run(Args { command, selection }: Args, cx: &Context) -> Result<()> {
    match command {
        Command::Get { key } => get(key.as_deref().unwrap_or_default(), &selection, cx).await,
        Command::Set { mut changes, stdin } => {
            if let Some((key, _)) =
                changes.iter().find(|(key, value)| is_password(key) && !value.is_empty())
            {
                cx.out
                    .warn(format_args!("other users can see a command line; prefer --stdin {key}"));
            }
            if let Some(key) = stdin {
                changes.push((key, text_file::read_secret(Path::new("-"))?));
            }
            if let Some(key) = document::repeated_key(&changes) {
                bail!(Usage(format!("{key} is given twice; keep one")));
            }
            apply(&changes, cx.targets(&selection).await?, cx).await
        }
        Command::Export => {
            let results = cx.on_nodes(&selection, fetch).await?;
            if results.0.len() > 1 && !cx.out.is_json() {
                bail!(Usage(
                    "a file holds one node's settings; choose one node, or add --json".into()
                ));
            }
            results.print_sections(cx.out, |page, _, document| page.json(document))
        }
        Command::Import { file } => import(&file, &selection, cx).await,
        Command::Reset => {
            let reset =
                async |node: &Node| Ok(node.post::<Value>(path::CONFIG_RESET, &[]).await?.value);
            cx.on_nodes(&selection, reset)
                .await?
                .print_lines(cx.out, |reply| outcome("reset", reply))
        }
    }
}

/// Refuses here what any node would refuse, and what a classic one would take and suffer from.
pub(crate) fn check(setting: &Setting, value: &[u8]) -> Result<()> {
    if !setting.kind.allows(value) {
        bail!("{} {}; nothing was changed", setting.key, Invalid::Value(setting.kind));
    }
    Ok(())
}

fn is_password(key: &str) -> bool {
    settings::ALL.iter().any(|setting| setting.key == key && setting.kind == Kind::Password)
}

async fn fetch(node: &Node) -> Result<Value> {
    let document: Reply<serde_json::Map<String, Value>> = node.get(path::CONFIG).await?;
    Ok(document.raw)
}

async fn get(key: &str, selection: &Selection, cx: &Context) -> Result<()> {
    if is_password(key) {
        bail!("a node never reveals {key}");
    }
    let key = key.trim_end_matches('.');
    let fetch = async |node: &Node| {
        let document = fetch(node).await?;
        document::part(&document, key)
            .with_context(|| format!("it has no {key}; `spore config get` lists what it has"))?;
        Ok(document)
    };
    let results = cx.on_nodes(selection, fetch).await?;
    let part = |document| document::part(document, key).unwrap_or(&Value::Null);
    let mut found = results.0.iter().filter_map(|result| result.outcome.as_ref().ok());
    if results.0.len() > 1 && found.all(|document| !part(document).is_object()) {
        return results
            .print_lines(cx.out, |it| document::part(it, key).map(plain).unwrap_or_default());
    }
    results.print_sections(cx.out, |page, _, document| render(page, document, key))
}

fn render(page: &mut Page, document: &Value, key: &str) {
    match document::part(document, key) {
        Some(Value::Object(section)) if section.is_empty() => {
            page.line(Tone::Faint.cell("none set"))
        }
        Some(section @ Value::Object(_)) => {
            let settings = document::flatten(key, section).into_iter();
            page.fields(settings.map(|(key, value)| (key, Cell::from(value))));
        }
        value => page.line(value.map(plain).unwrap_or_default()),
    }
}

/// A file may be another node's, so its hostname counts only where that makes no namesakes.
async fn import(file: &Path, selection: &Selection, cx: &Context) -> Result<()> {
    let mut changes = document::read(file)?;
    let targets = cx.targets(selection).await?;
    if let Some(index) = changes.iter().position(gives_a_name) {
        let is_taken = match &targets.0[..] {
            [only] => has_namesake(&only.node, &changes[index].1).await,
            _ => true,
        };
        if is_taken {
            let (key, name) = changes.remove(index);
            cx.out.warn(format_args!("{key} is left out, or several nodes would be named {name}"));
        }
    }
    apply(&changes, targets, cx).await
}

/// An empty hostname restores each node's own default.
fn gives_a_name((key, value): &(String, String)) -> bool {
    key == HOSTNAME.key && !value.is_empty()
}

async fn has_namesake(node: &Node, name: &str) -> bool {
    let members = node.members().await.unwrap_or_default();
    let mut others = members.iter().filter(|it| it.status == MemberStatus::Active && !node.is(it));
    others.any(|member| member.hostname.eq_ignore_ascii_case(name))
}

async fn apply(changes: &[(String, String)], targets: Results<()>, cx: &Context) -> Result<()> {
    if targets.0.len() > 1 && changes.iter().any(gives_a_name) {
        bail!(
            "{} would give several nodes one name; nothing was changed. Choose one node",
            HOSTNAME.key
        );
    }
    let form: Vec<_> = changes.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
    let results = targets
        .then(async |node, ()| Ok(node.post::<Value>(path::CONFIG, &form).await?.value))
        .await;
    results.print_lines(cx.out, |reply| outcome("saved", reply))
}

fn outcome(done: &str, reply: &Value) -> String {
    format!("{done}{}", if reply["restarting"] == true { "; restarting" } else { "" })
}
