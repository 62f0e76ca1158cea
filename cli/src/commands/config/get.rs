//! `spore config get` and `spore config export`.

use anyhow::{Context as _, Result, bail};
use serde_json::{Value, json};
use spore_client::Node;
use spore_protocol::config::may_be_secret;

use super::document::{self, fetch, is_password};
use crate::context::Context;
use crate::error::Usage;
use crate::output::{Cell, MoreFields, Page, PrintResults, Tone, plain};
use crate::select::Selection;

pub(super) async fn get(key: &str, selection: &Selection, cx: &Context) -> Result<()> {
    if is_password(key) {
        bail!("a node never reveals {key}");
    }
    let key = key.trim_end_matches('.');
    let fetch = async |node: &Node| {
        let document = fetch(node).await?;
        document::part(&document, key).with_context(|| match may_be_secret(key) {
            true => format!("it does not show {key}; a node never reveals a secret"),
            false => format!("it has no {key}; `spore config get` lists what it has"),
        })?;
        Ok(document)
    };
    let results = cx.read_nodes(selection, fetch).await?;
    let value = |node: &Node, document: &Value| value_in_use(node, document, key);
    let field = |node: &Node, document: &Value| match key {
        "" => Value::Null,
        _ => json!({ "value": value(node, document) }),
    };
    let more = MoreFields { result: &field, ..MoreFields::default() };
    results.print_with(cx.out, more, |page, done| {
        if results.has_several() && done.iter().all(|(node, it)| !value(node, it).is_object()) {
            return page.node_lines(done, |node, document| document::text(&value(node, document)));
        }
        page.node_sections(done, results.has_several(), |page, node, document| {
            render(page, &value(node, document), key);
        });
    })
}

/// A node that was never named stores an empty hostname, and goes by a default one.
fn value_in_use(node: &Node, document: &Value, key: &str) -> Value {
    let mut document = document.clone();
    if let Some(hostname) =
        document.pointer_mut("/network/hostname").filter(|it| plain(it).is_empty())
    {
        *hostname = node.hostname().unwrap_or_default().into();
    }
    document::part(&document, key).cloned().unwrap_or_default()
}

fn render(page: &mut Page, value: &Value, key: &str) {
    match value {
        Value::Object(section) if section.is_empty() => page.line(Tone::Faint.cell("none set")),
        Value::Object(_) => {
            let settings = document::flatten(key, value).into_iter();
            page.fields(settings.map(|(key, value)| (key, Cell::from(value))));
        }
        _ => page.line(document::text(value)),
    }
}

pub(super) async fn export(selection: &Selection, cx: &Context) -> Result<()> {
    let results = cx.read_nodes(selection, fetch).await?;
    if results.has_several() && !cx.out.is_json() {
        bail!(Usage("choose one node, or add --json for a backup of several".into()));
    }
    // Even if only one node answers, `import` must not take its settings for everyone's.
    let document = if selection.is_everyone() { json!({ "backup": true }) } else { Value::Null };
    results.print_with(cx.out, MoreFields { document, ..MoreFields::default() }, |page, done| {
        done.iter().for_each(|(_, document)| page.json(document));
    })
}
