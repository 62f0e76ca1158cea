//! `spore node call`.

use anyhow::Result;
use reqwest::{Method, RequestBuilder};
use serde_json::Value;

use crate::args;
use crate::context::Context;
use crate::select::Selection;
use spore_client::Node;

/// Call any endpoint, such as one that a service adds
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore node call GET /api/relay/status
  spore node call POST /api/relay state=on --label room=attic")]
pub(crate) struct Args {
    /// GET, POST, PUT, PATCH or DELETE
    #[arg(value_parser = method)]
    method: Method,
    /// As `spore node endpoints` lists it
    path: String,
    /// Sent in the query of a GET, and otherwise as a form
    #[arg(value_name = "KEY=VALUE", value_parser = args::key_value)]
    fields: Vec<(String, String)>,
}

fn method(text: &str) -> Result<Method, &'static str> {
    [Method::GET, Method::POST, Method::PUT, Method::PATCH, Method::DELETE]
        .into_iter()
        .find(|method| text.eq_ignore_ascii_case(method.as_str()))
        .ok_or("the method comes first: GET, POST, PUT, PATCH or DELETE")
}

pub(super) async fn run(args: Args, selection: &Selection, cx: &Context) -> Result<()> {
    let path = format!("/{}", args.path.trim_start_matches('/'));
    let fill = |request: RequestBuilder| match args.method {
        Method::GET => request.query(&args.fields),
        _ if args.fields.is_empty() => request.header("Content-Length", 0),
        _ => request.form(&args.fields),
    };
    let call =
        async |node: &Node| Ok(node.send(args.method.clone(), &path, fill).await?.accepted()?);
    cx.on_nodes(selection, call).await?.print_sections(cx.out, |page, _, reply| match reply {
        Value::String(text) => text.lines().for_each(|line| page.line(line)),
        json => page.json(json),
    })
}
