//! `spore entities`.

use anyhow::{Result, anyhow};
use serde_json::{Value, json};
use spore_base::units;
use spore_client::Node;
use spore_client::entities::{Change, Entities, SetError};
use spore_client::fleet::{NodeResult, Results};
use spore_protocol::api::EntityKind;

use crate::context::Context;
use crate::output::{Cell, MoreFields, Page, PrintResults, Table, Tone};
use crate::select::Selection;

/// List and set what a node's app offers: sensors, switches, lights and the like
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore entities set relay on --label room=attic")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// List the entities, with their values and what each takes
    #[command(after_help = "Example:\n  spore entities list --all")]
    List,
    /// Give an entity a value, and show what it holds afterwards
    #[command(after_help = "Among several nodes, those that lack the entity are skipped, unless \
--host names them.

Examples:
  spore entities set relay toggle --all
  spore entities set set_point -4.5 --host freezer
  spore entities set strip '#FF8000'")]
    Set {
        name: String,
        /// Such as on, off, toggle, 21.5, an option, a text, or press
        #[arg(allow_negative_numbers = true)]
        value: String,
    },
}

pub(crate) async fn run(Args { command, selection }: Args, cx: &Context) -> Result<()> {
    match command {
        Command::List => {
            let read = async |node: &Node| Ok(node.entities().await?);
            let results = cx.read_nodes(&selection, read).await?;
            results.print_sections(cx.out, |page, _, entities| render_list(page, entities))
        }
        Command::Set { name, value } => {
            // In one step, so that no node's command waits for another node's list.
            let set = async |node: &Node| {
                let entities = node.entities().await?;
                Ok(match entities.find(&name) {
                    Some(entity) => Attempt::Made(Box::new(node.set_entity(entity, &value).await)),
                    None => Attempt::Lacking(entities.lack_of(&name)),
                })
            };
            let mut attempts = cx.change_nodes(&selection, set).await?;
            let skipped = skip_those_without(&mut attempts, &selection);
            let judge = async |_: &Node, attempt| match attempt {
                Attempt::Made(outcome) => Ok((*outcome)?),
                Attempt::Lacking(cause) => Err(anyhow!(cause)),
            };
            let results = attempts.then(judge).await;
            let mut more = MoreFields::default();
            if !skipped.is_empty() {
                let nodes = units::count(skipped.len(), "node");
                cx.out.note(format_args!("Skipped {nodes} without the entity '{name}'"));
                more.document = json!({ "skipped": skipped });
            }
            results
                .print_with(cx.out, more, |page, done| page.node_lines(done, |_, it| outcome(it)))
        }
    }
}

/// What came of `set` on a node that listed its entities.
enum Attempt {
    Made(Box<Result<Change, SetError>>),
    Lacking(String),
}

/// A node that was asked for by name must have the entity, and so must some node.
fn skip_those_without(attempts: &mut Results<Attempt>, selection: &Selection) -> Vec<Node> {
    let names_nodes = selection.hosts.iter().any(|host| !host.contains(['*', '?']));
    if names_nodes || !attempts.succeeded().any(|(_, it)| matches!(it, Attempt::Made(_))) {
        return Vec::new();
    }
    let lacks = |it: &mut NodeResult<Attempt>| matches!(it.outcome, Ok(Attempt::Lacking(_)));
    attempts.nodes.extract_if(.., lacks).map(|result| result.node).collect()
}

fn outcome(Change { entity, .. }: &Change) -> String {
    let name = &entity.name;
    match entity.kind {
        EntityKind::Button => format!("{name} pressed"),
        _ if entity.reports_value() => format!("{name} is {}", entity.value_in_words()),
        _ => format!("sent to {name}, whose value this node does not report"),
    }
}

fn render_list(page: &mut Page, entities: &Entities) {
    if entities.is_empty() {
        return page.line("No entities.");
    }
    let mut table = Table::new(&["ENTITY", "KIND", "VALUE", "TAKES"]).optional(&["TAKES"]);
    for entity in entities.iter() {
        let value = match entity.value {
            _ if !entity.reports_value() => Cell::maybe(None::<&str>),
            Value::Null => Tone::Warning.cell(entity.value_in_words()),
            _ => entity.value_in_words().into(),
        };
        let choices = Cell::maybe(entity.choices());
        table.row([(&entity.name).into(), entity.kind_name().into(), value, choices]);
    }
    page.table(table);
}
