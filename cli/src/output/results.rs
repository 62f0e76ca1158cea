//! Prints the result of a command that reads or acts on nodes.

use std::fmt::Display;

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value};
use spore_client::fleet::{Coverage, NodeResult, Results};
use spore_client::{Node, NodeId};

use super::{Cell, Output, Page, Report, Table, Tone};

/// What a command adds to the usual JSON.
pub(crate) struct MoreFields<'a, T> {
    /// An object, whose fields join those of the document.
    pub document: Value,
    /// The same for each result that is `ok`.
    pub result: &'a dyn Fn(&Node, &T) -> Value,
}

impl<T> Default for MoreFields<'_, T> {
    fn default() -> Self {
        Self { document: Value::Null, result: &|_, _| Value::Null }
    }
}

pub(crate) trait PrintResults<T> {
    /// Prints the JSON, or else what `render` makes of the nodes that succeeded, and then an error
    /// for each that did not.
    fn print_with(
        &self,
        out: Output,
        more: MoreFields<'_, T>,
        render: impl Fn(&mut Page, &[(&Node, &T)]),
    ) -> Result<()>;

    fn has_several(&self) -> bool;

    fn print(&self, out: Output, render: impl Fn(&mut Page, &[(&Node, &T)])) -> Result<()> {
        self.print_with(out, MoreFields::default(), render)
    }

    /// A line for each node: its name, and what happened there.
    fn print_lines<D: Display>(&self, out: Output, describe: impl Fn(&T) -> D) -> Result<()> {
        self.print(out, |page, done| page.node_lines(done, |_, data| describe(data)))
    }

    /// A section for each node, headed by its name when there are several.
    fn print_sections(&self, out: Output, render: impl Fn(&mut Page, &Node, &T)) -> Result<()> {
        self.print(out, |page, done| page.node_sections(done, self.has_several(), &render))
    }

    /// One table, whose first column is the node's name.
    fn print_table(
        &self,
        out: Output,
        table: impl Fn() -> Table,
        cells: impl Fn(&T) -> Vec<Cell>,
    ) -> Result<()> {
        self.print(out, |page, done| {
            let mut table = table();
            for ((_, data), name) in done.iter().zip(names(done)) {
                table.row([name.into()].into_iter().chain(cells(data)));
            }
            page.table(table);
        })
    }
}

impl<T: Serialize> PrintResults<T> for Results<T> {
    fn print_with(
        &self,
        out: Output,
        more: MoreFields<'_, T>,
        render: impl Fn(&mut Page, &[(&Node, &T)]),
    ) -> Result<()> {
        out.warn_of_gaps(self.coverage.as_ref());
        out.print(&Rendered { results: self, more, render })
    }

    fn has_several(&self) -> bool {
        self.nodes.len() > 1
    }
}

impl Page {
    pub(crate) fn node_lines<T, D: Display>(
        &mut self,
        done: &[(&Node, &T)],
        describe: impl Fn(&Node, &T) -> D,
    ) {
        let cells = done.iter().map(|(node, data)| describe(node, data).into());
        self.fields(names(done).into_iter().zip(cells));
    }

    pub(crate) fn node_sections<T>(
        &mut self,
        done: &[(&Node, &T)],
        with_headings: bool,
        render: impl Fn(&mut Page, &Node, &T),
    ) {
        for (node, data) in done {
            if with_headings {
                self.gap();
                self.line(Tone::Strong.cell(node));
            }
            render(self, node, data);
        }
    }
}

/// With the address, for nodes that share a name. They are sorted by name, and so stand together.
fn names<T>(done: &[(&Node, &T)]) -> Vec<String> {
    let plain: Vec<_> = done.iter().map(|(node, _)| node.name()).collect();
    let name = |(index, (node, _)): (usize, &(&Node, &T))| {
        let neighbours = [index.wrapping_sub(1), index + 1];
        match neighbours.iter().any(|other| plain.get(*other) == Some(&plain[index])) {
            true => node.to_string(),
            false => plain[index].clone(),
        }
    };
    done.iter().enumerate().map(name).collect()
}

struct Rendered<'a, T, F> {
    results: &'a Results<T>,
    more: MoreFields<'a, T>,
    render: F,
}

impl<T: Serialize, F: Fn(&mut Page, &[(&Node, &T)])> Report for Rendered<'_, T, F> {
    fn render(&self, page: &mut Page) {
        let done: Vec<_> = self.results.succeeded().collect();
        if !done.is_empty() {
            (self.render)(page, &done);
        }
        self.results
            .failed()
            .for_each(|(node, error)| page.error(format_args!("{node}: {error:#}")));
        self.results.failure.iter().for_each(|failure| page.error(failure));
    }

    fn succeeded(&self) -> bool {
        self.results.all_ok()
    }
}

impl<T: Serialize, F> Serialize for Rendered<'_, T, F> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { results, more, .. } = self;
        let node = |result| {
            let mut json = NodeJson::new(result);
            // The id tells apart the nodes that were chosen from a list.
            json.id = json.id.filter(|_| results.coverage.is_some());
            json.more = json.data.map(|data| fields((more.result)(&result.node, data)));
            json
        };
        let document = Document {
            ok: results.all_ok(),
            error: summary_of_failures(results),
            results: results.nodes.iter().map(node).collect(),
            coverage: results.coverage.as_ref(),
            more: fields(more.document.clone()),
        };
        document.serialize(serializer)
    }
}

#[derive(Serialize)]
struct Document<'a, T> {
    ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    results: Vec<NodeJson<'a, T>>,
    #[serde(flatten)]
    coverage: Option<&'a Coverage>,
    #[serde(flatten)]
    more: Map<String, Value>,
}

/// One item of `results`.
#[derive(Serialize)]
pub(crate) struct NodeJson<'a, T> {
    node: String,
    hostname: Option<String>,
    #[serde(flatten)]
    id: Option<NodeId>,
    ok: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<&'a T>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(flatten)]
    more: Option<Map<String, Value>>,
}

impl<'a, T> NodeJson<'a, T> {
    pub(crate) fn new(NodeResult { node, outcome }: &'a NodeResult<T>) -> Self {
        Self {
            node: node.label(),
            hostname: node.hostname(),
            id: node.id(),
            ok: outcome.is_ok(),
            data: outcome.as_ref().ok(),
            error: outcome.as_ref().err().map(|error| format!("{error:#}")),
            more: None,
        }
    }
}

fn fields(object: Value) -> Map<String, Value> {
    if let Value::Object(fields) = object { fields } else { Map::new() }
}

/// Gives every failed command an `error`, so that a script can report it without a search.
fn summary_of_failures<T>(results: &Results<T>) -> Option<String> {
    let mut failures = results.failed();
    let Some((node, error)) = failures.next() else { return results.failure.clone() };
    Some(match failures.count() {
        0 => format!("{node}: {error:#}"),
        more => format!("{} of {} nodes failed; {node}: {error:#}", more + 1, results.nodes.len()),
    })
}
