//! `spore new`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail, ensure};
use serde::Serialize;
use spore_toolchain::files::write_atomically;

use crate::context::Context;
use crate::error::Usage;
use crate::output::{Page, Report};

const MAIN: &str = include_str!("new/main.rs.in");
const MANIFEST: &str = include_str!("new/Cargo.toml.in");
/// Cargo refuses or confuses packages of these names.
const RESERVED: &[&str] = &[
    "alloc",
    "build",
    "core",
    "deps",
    "examples",
    "incremental",
    "std",
    "test",
    "spore-app",
    "spore-esp8266",
    "spore-host",
    "spore-node",
    "spore-protocol",
    "spore-services",
];

/// Start a firmware app
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore new lamp
  spore new lamp --path ~/src/spore")]
pub(crate) struct Args {
    /// The folder to make; its last part is the app's name
    name: PathBuf,
    /// Depend on this checkout of SPORE [default: where this `spore` was built from]
    #[arg(long, value_name = "DIR")]
    path: Option<PathBuf>,
    /// Depend on SPORE in this git repository
    #[arg(long, value_name = "URL", conflicts_with = "path")]
    git: Option<String>,
    /// The commit or tag of that repository
    #[arg(long, requires = "git")]
    rev: Option<String>,
}

enum Source {
    Checkout(PathBuf),
    Git { url: String, rev: Option<String> },
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let name = app_name(&args.name)?.to_owned();
    let source = match (args.git, args.path) {
        (Some(url), _) => Source::Git { url, rev: args.rev },
        (None, Some(path)) => Source::checkout(&path)?,
        (None, None) => Source::of_this_program()?,
    };
    let folder = args.name;
    let is_free = fs::read_dir(&folder).map_or(!folder.exists(), |mut all| all.next().is_none());
    ensure!(is_free, "{} exists, and was left as it is. Choose another name", folder.display());

    let manifest = MANIFEST
        .replace("{name}", &name)
        .replace("{app}", &source.dependency("firmware/app"))
        .replace("{services}", &source.dependency("firmware/services"));
    let main = MAIN.replace("{name}", &name);
    for (file, text) in
        [("src/main.rs", &*main), (".gitignore", "/target\n.env\n"), ("Cargo.toml", &manifest)]
    {
        write_atomically(&folder.join(file), text.as_bytes())?;
    }
    // The versions that SPORE was tested with on the chip. Cargo drops those that the app lacks.
    if let Source::Checkout(root) = &source
        && let Ok(lock) = fs::read(root.join("Cargo.lock"))
    {
        write_atomically(&folder.join("Cargo.lock"), &lock)?;
    }
    cx.out.print(&Started { name, folder })
}

fn app_name(folder: &Path) -> Result<&str> {
    let name = folder.file_name().and_then(|name| name.to_str()).unwrap_or_default();
    let well_formed = name.len() <= 32
        && name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
    if !well_formed {
        let rule = "it is a letter and then up to 31 letters, digits, `-` and `_`";
        bail!(Usage(format!("{} cannot name an app: {rule}", folder.display())));
    }
    if RESERVED.contains(&name) {
        bail!(Usage(format!("Cargo has another use for the name {name}: choose another")));
    }
    Ok(name)
}

impl Source {
    fn checkout(folder: &Path) -> Result<Self> {
        let whole =
            folder.canonicalize().ok().filter(|f| f.join("firmware/app/Cargo.toml").is_file());
        whole.map(Self::Checkout).with_context(|| {
            format!(
                "{} is not a checkout of SPORE. Name one with --path, or its repository with --git",
                folder.display()
            )
        })
    }

    fn of_this_program() -> Result<Self> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap_or(Path::new("."));
        match installed_from(root) {
            Some((url, rev)) => Ok(Self::Git { url, rev: Some(rev) }),
            None => Self::checkout(root),
        }
    }

    fn dependency(&self, part: &str) -> String {
        // A JSON string is a TOML string too.
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        match self {
            Self::Checkout(root) => {
                format!("path = {}", quoted(&root.join(part).to_string_lossy()))
            }
            Self::Git { url, rev: None } => format!("git = {}", quoted(url)),
            Self::Git { url, rev: Some(rev) } => {
                format!("git = {}, rev = {}", quoted(url), quoted(rev))
            }
        }
    }
}

/// After `cargo install --git`, the source is `CARGO_HOME/git/checkouts/REPOSITORY/COMMIT`, which
/// Cargo may delete. Its record of installs has the URL, as `(git+URL?QUERY#COMMIT)`.
fn installed_from(root: &Path) -> Option<(String, String)> {
    let checkouts = root.ancestors().nth(2).filter(|folder| folder.ends_with("git/checkouts"))?;
    let record = fs::read_to_string(checkouts.ancestors().nth(2)?.join(".crates.toml")).ok()?;
    let entry = record.lines().find(|line| line.starts_with("\"spore-cli "))?;
    let (address, commit) = entry.split_once("(git+")?.1.split_once(')')?.0.rsplit_once('#')?;
    Some((address.split('?').next()?.to_owned(), commit.to_owned()))
}

#[derive(Serialize)]
struct Started {
    name: String,
    folder: PathBuf,
}

impl Report for Started {
    fn render(&self, page: &mut Page) {
        page.line(format!("Started {} in {}. There:", self.name, self.folder.display()));
        page.line("  cargo run                Runs it on this computer");
        page.line("  spore build --emulator   Builds it for `spore sim up --emulate`");
        page.line("  spore build --sdk DIR    Builds it for a board");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_installed_from_git_names_that_commit() {
        let home = tempfile::tempdir().unwrap();
        let record = "[v1]\n\"spore-cli 0.1.0 (git+https://example.org/spore?tag=v1#0a1b2c)\" = [\"spore\"]\n";
        fs::write(home.path().join(".crates.toml"), record).unwrap();
        let found = installed_from(&home.path().join("git/checkouts/spore-5f3a/0a1b2c"));
        assert_eq!(found, Some(("https://example.org/spore".to_owned(), "0a1b2c".to_owned())));
        assert_eq!(installed_from(&home.path().join("src/projects/rust/spore")), None);
    }
}
