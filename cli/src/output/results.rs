//! The result of a command that reads or acts on nodes.

use std::fmt::Display;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Cell, Output, Page, Report, Table, Tone};
use spore_client::Node;

/// `{"ok", "results": [{"node", "hostname", "ok", "data" or "error"}]}`.
pub(crate) struct Results<T>(pub Vec<NodeResult<T>>);

pub(crate) struct NodeResult<T> {
    pub node: Node,
    pub outcome: anyhow::Result<T>,
}

impl<T: Serialize> Results<T> {
    /// Prints the JSON, or else what `render` makes of the nodes that succeeded, and then an error
    /// for each that did not.
    pub(crate) fn print(
        &self,
        out: Output,
        render: impl Fn(&mut Page, &[(&Node, &T)]),
    ) -> anyhow::Result<()> {
        out.print(&Rendered { results: self, render })
    }

    /// A line for each node: its name, and what happened there.
    pub(crate) fn print_lines<D: Display>(
        &self,
        out: Output,
        describe: impl Fn(&T) -> D,
    ) -> anyhow::Result<()> {
        self.print(out, |page, done| {
            page.fields(done.iter().map(|(node, data)| (node.name(), describe(data).into())));
        })
    }

    /// A section for each node, headed by its name when there are several.
    pub(crate) fn print_sections(
        &self,
        out: Output,
        render: impl Fn(&mut Page, &Node, &T),
    ) -> anyhow::Result<()> {
        self.print(out, |page, done| {
            for (node, data) in done {
                if self.0.len() > 1 {
                    page.gap();
                    page.line(Tone::Strong.cell(node));
                }
                render(page, node, data);
            }
        })
    }

    /// One table, whose first column is the node's name.
    pub(crate) fn print_table(
        &self,
        out: Output,
        table: impl Fn() -> Table,
        cells: impl Fn(&T) -> Vec<Cell>,
    ) -> anyhow::Result<()> {
        self.print(out, |page, done| {
            let mut table = table();
            for (node, data) in done {
                table.row([node.name().into()].into_iter().chain(cells(data)));
            }
            page.table(table);
        })
    }
}

impl<T> Results<T> {
    /// For a stream, which can do without some nodes but not without all: the first error, if so.
    pub(crate) fn any_ok(mut self) -> anyhow::Result<Self> {
        if self.0.iter().any(|result| result.outcome.is_ok()) {
            return Ok(self);
        }
        self.0.truncate(1);
        match self.0.pop() {
            Some(NodeResult { node, outcome: Err(error) }) => Err(error.context(node.to_string())),
            _ => Ok(self),
        }
    }

    /// Gives every failed command an `error`, so that a script can report it without a search.
    fn summary_of_failures(&self) -> Option<String> {
        let mut failures =
            self.0.iter().filter_map(|it| Some((&it.node, it.outcome.as_ref().err()?)));
        let (node, error) = failures.next()?;
        Some(match failures.count() {
            0 => format!("{node}: {error:#}"),
            more => format!("{} of {} nodes failed; {node}: {error:#}", more + 1, self.0.len()),
        })
    }

    pub(crate) fn all_ok(&self) -> bool {
        self.0.iter().all(|result| result.outcome.is_ok())
    }
}

struct Rendered<'a, T, F> {
    results: &'a Results<T>,
    render: F,
}

impl<T: Serialize, F: Fn(&mut Page, &[(&Node, &T)])> Report for Rendered<'_, T, F> {
    fn render(&self, page: &mut Page) {
        let mut done = Vec::new();
        for NodeResult { node, outcome } in &self.results.0 {
            match outcome {
                Ok(data) => done.push((node, data)),
                Err(error) => page.error(format_args!("{node}: {error:#}")),
            }
        }
        if !done.is_empty() {
            (self.render)(page, &done);
        }
    }

    fn succeeded(&self) -> bool {
        self.results.all_ok()
    }
}

impl<T: Serialize, F> Serialize for Rendered<'_, T, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("ok", &self.results.all_ok())?;
        if let Some(error) = self.results.summary_of_failures() {
            map.serialize_entry("error", &error)?;
        }
        map.serialize_entry("results", &self.results.0)?;
        map.end()
    }
}

impl<T: Serialize> Serialize for NodeResult<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(4))?;
        map.serialize_entry("node", &self.node.label())?;
        map.serialize_entry("hostname", &self.node.hostname())?;
        map.serialize_entry("ok", &self.outcome.is_ok())?;
        match &self.outcome {
            Ok(data) => map.serialize_entry("data", data)?,
            Err(error) => map.serialize_entry("error", &format!("{error:#}"))?,
        }
        map.end()
    }
}
