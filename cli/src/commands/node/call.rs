//! `spore node call`.

use anyhow::Result;
use reqwest::{Method, RequestBuilder};
use serde::Serialize;
use serde_json::{Value, json};
use spore_client::Node;
use spore_client::fleet::{Purpose, Trust};
use spore_protocol::api::{Endpoint, Endpoints, path};
use spore_protocol::config::may_be_secret;

use crate::args;
use crate::context::Context;
use crate::output::{MoreFields, PrintResults};
use crate::select::Selection;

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
    let (targets, trust) = match args.method {
        Method::GET => (cx.targets(selection, Purpose::Read).await?, Trust::default()),
        _ => cx.targets_with_trust(selection).await?,
    };
    let is_config = path.split('?').next() == Some(path::CONFIG);
    let secret = field_names(&args, &path)
        .find(|name| name.ends_with("password") || is_config && may_be_secret(name));
    let call = async |node: &Node, ()| {
        if let Some(name) = secret {
            let what = if name.ends_with("password") { "the password" } else { name };
            trust.check(node, what).await?;
        }
        // Asked first, since the call may restart the node.
        let warnings = unknown_fields(node, &args, &path).await;
        warnings.iter().for_each(|warning| cx.out.warn(format_args!("{node}: {warning}")));
        Ok(Called {
            reply: node.send(args.method.clone(), &path, fill).await?.accepted()?,
            warnings,
        })
    };
    let results = targets.then(call).await;
    let warnings = |_: &Node, called: &Called| match called.warnings.is_empty() {
        true => Value::Null,
        false => json!({ "warnings": called.warnings }),
    };
    let more = MoreFields { result: &warnings, ..MoreFields::default() };
    results.print_with(cx.out, more, |page, done| {
        page.node_sections(done, results.has_several(), |page, _, called| match &called.reply {
            Value::String(text) => text.lines().for_each(|line| page.line(line)),
            json => page.json(json),
        });
    })
}

#[derive(Serialize)]
#[serde(transparent)]
struct Called {
    reply: Value,
    #[serde(skip)]
    warnings: Vec<String>,
}

/// Those of the arguments, and those in the query of `target`.
fn field_names<'a>(args: &'a Args, target: &'a str) -> impl Iterator<Item = &'a str> {
    let query = target.split_once('?').map_or("", |(_, query)| query);
    let in_query = query.split('&').filter_map(|pair| Some(pair.split_once('=')?.0));
    args.fields.iter().map(|(name, _)| name.as_str()).chain(in_query)
}

/// A node ignores a field that it does not know, and answers that all went well.
async fn unknown_fields(node: &Node, args: &Args, target: &str) -> Vec<String> {
    let route = target.split_once('?').map_or(target, |(route, _)| route);
    let given: Vec<_> = field_names(args, target).collect();
    // The config takes any setting as a field, and refuses those that it does not know.
    if given.is_empty() || route == path::CONFIG {
        return Vec::new();
    }
    let Ok(list) = node.get::<Endpoints>(path::NODE_ENDPOINTS).await else { return Vec::new() };
    let is_called = |it: &&Endpoint| it.uri == route && it.method == args.method.as_str();
    let Some(endpoint) = list.endpoints.iter().find(is_called) else { return Vec::new() };
    let real: Vec<_> = endpoint.params.iter().map(|param| param.name.as_str()).collect();
    let warning = |name: &str| {
        let distance = |real: &&&str| strsim::damerau_levenshtein(&name.to_lowercase(), real);
        let nearest = real.iter().min_by_key(distance).filter(|it| distance(it) <= 2);
        let advice = match nearest {
            Some(nearest) => format!("did you mean '{nearest}'?"),
            None if real.is_empty() => "it lists none".to_owned(),
            None => format!("it takes {}", real.join(", ")),
        };
        format!("{route} has no parameter '{name}', which probably has no effect; {advice}")
    };
    given.into_iter().filter(|name| !real.contains(name)).map(warning).collect()
}
