//! `spore tasks`.

use std::time::Duration;

use anyhow::{Result, bail};
use spore_base::units;
use spore_client::{Node, NodeError, Reply};
use spore_protocol::api::{Task, TaskOutcome, Tasks, path};

use crate::args;
use crate::context::Context;
use crate::error::Usage;
use crate::output::PrintResults;
use crate::output::{Cell, Page, Table, Tone};
use crate::select::Selection;

const EVERY_TASK: &str = "*";

/// List and control the tasks that run on a node
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore tasks disable heartbeat --all")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    /// List the tasks, with how often and how long they run
    #[command(after_help = "Example:\n  spore tasks list --host 'lamp-*'")]
    List,
    /// Show one task
    #[command(after_help = "Example:\n  spore tasks status heartbeat --all")]
    Status { name: String },
    /// Enable a task and start it
    #[command(after_help = "Example:\n  spore tasks enable heartbeat")]
    Enable {
        /// The task, or '*' for every one
        name: String,
    },
    /// Disable a task and stop it, until the node restarts
    #[command(after_help = "Example:\n  spore tasks disable heartbeat --label room=attic")]
    Disable {
        /// The task, or '*' for every one
        name: String,
    },
    /// Start a task
    #[command(after_help = "Example:\n  spore tasks start print_members")]
    Start { name: String },
    /// Stop a task, and leave it enabled
    #[command(after_help = "Example:\n  spore tasks stop print_members")]
    Stop { name: String },
    /// Change how often a task runs, until the node restarts
    #[command(after_help = "Example:\n  spore tasks interval heartbeat 2s")]
    Interval {
        name: String,
        /// Such as 250ms, 5s or 1m
        #[arg(value_parser = args::duration)]
        duration: Duration,
    },
}

pub(crate) async fn run(Args { command, selection }: Args, cx: &Context) -> Result<()> {
    let act = async |name: &str, action: &str, done: &str| {
        let results =
            cx.change_nodes(&selection, async |node| control(node, name, action).await).await?;
        let name = if name == EVERY_TASK { "every task" } else { name };
        results.print_lines(cx.out, |_| format!("{name} {done}"))
    };
    match command {
        Command::List => {
            let list = async |node: &Node| Ok(node.get::<Tasks>(path::TASKS_STATUS).await?);
            let results = cx.read_nodes(&selection, list).await?;
            results.print_sections(cx.out, |page, _, tasks| render_list(page, tasks))
        }
        Command::Status { name } => {
            let status = async |node: &Node| control(node, &name, "status").await;
            cx.read_nodes(&selection, status).await?.print_table(
                cx.out,
                || table(&["NODE", "TASK"]),
                |reply| reply.task_details.as_ref().map(|it| row(&it.task)).unwrap_or_default(),
            )
        }
        Command::Enable { name } => act(&name, "enable", "enabled").await,
        Command::Disable { name } => act(&name, "disable", "disabled").await,
        Command::Start { name } => act(&name, "start", "started").await,
        Command::Stop { name } => act(&name, "stop", "stopped").await,
        Command::Interval { name, duration } => {
            let Ok(ms @ 1..) = u32::try_from(duration.as_millis()) else {
                bail!(Usage("an interval is from 1ms to 49 days".to_owned()));
            };
            let ms = ms.to_string();
            let form = [("task", name.as_str()), ("interval", &ms)];
            let change = async |node: &Node| post(node, path::TASKS_INTERVAL, &name, &form).await;
            let results = cx.change_nodes(&selection, change).await?;
            results.print_lines(cx.out, |_| format!("{name} runs every {}", units::span(duration)))
        }
    }
}

pub(crate) async fn control(node: &Node, name: &str, action: &str) -> Result<Reply<TaskOutcome>> {
    if name == EVERY_TASK && matches!(action, "enable" | "disable") {
        return Ok(node.post(path::TASKS_ALL, &[("action", action)]).await?);
    }
    post(node, path::TASKS_CONTROL, name, &[("task", name), ("action", action)]).await
}

/// Nodes word "no such task" in many ways, so after a refusal the list of tasks decides.
async fn post(
    node: &Node,
    route: &str,
    name: &str,
    form: &[(&str, &str)],
) -> Result<Reply<TaskOutcome>> {
    let reply = node.post(route, form).await;
    if let Err(NodeError::Refused { status: 200 | 400 | 404, .. }) = reply
        && let Ok(list) = node.get::<Tasks>(path::TASKS_STATUS).await
        && list.tasks.iter().all(|task| task.name != name)
    {
        let names: Vec<_> = list.tasks.iter().map(|task| task.name.as_str()).collect();
        bail!("there is no task '{name}'; its tasks are {}", names.join(", "));
    }
    Ok(reply?)
}

pub(crate) fn render_list(page: &mut Page, tasks: &Tasks) {
    let mut table = table(&["TASK"]);
    tasks.tasks.iter().for_each(|task| table.row(row(task)));
    page.table(table);
}

fn table(first: &[&'static str]) -> Table {
    Table::new(&[first, &["STATE", "EVERY", "RUNS", "LAST", "LONGEST"]].concat())
        .right(&["EVERY", "RUNS", "LAST", "LONGEST"])
        .optional(&["LAST", "LONGEST", "RUNS"])
}

fn row(task: &Task) -> Vec<Cell> {
    let took = |us: Option<u32>| Cell::maybe(us.map(|us| units::micros(us.into())));
    vec![
        (&task.name).into(),
        match (task.enabled, task.running) {
            (_, true) => Tone::Good.cell("running"),
            (true, false) => Tone::Warning.cell("stopped"),
            (false, false) => Tone::Warning.cell("disabled"),
        },
        units::millis(task.interval.into()).into(),
        Cell::maybe(task.run_count),
        took(task.last_duration_us),
        took(task.max_duration_us),
    ]
}
