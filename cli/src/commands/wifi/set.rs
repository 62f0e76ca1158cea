//! `spore wifi set`.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Context as _, Result, bail};
use serde_json::{Value, json};
use spore_base::text_file;
use spore_client::Node;
use spore_protocol::api::{NetworkStatus, path};
use spore_protocol::config::settings::{WIFI_PASSWORD, WIFI_SSID};

use crate::commands::config::document::check;
use crate::context::Context;
use crate::error::Usage;
use crate::output::PrintResults;
use crate::select::Selection;

const ATTEMPTS: usize = 3;

/// Move a node to another network
///
/// A native node that cannot join returns to its old network; a classic node does not. The password
/// comes from stdin, else from WIFI_PASSWORD unless WIFI_SSID names another network, else from a
/// prompt. With none of those, the network is taken to be open; a classic node then needs --open.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  spore wifi set 'Home IoT' --password-stdin --all < password.txt"
)]
pub(crate) struct Args {
    /// The network's name
    ssid: OsString,
    /// Read the password from stdin
    #[arg(long)]
    password_stdin: bool,
    /// The network has no password
    #[arg(long, conflicts_with = "password_stdin")]
    open: bool,
    /// With --all, go ahead though some nodes are away; they stay on the old network
    #[arg(long)]
    force: bool,
}

pub(super) async fn run(args: Args, selection: &Selection, cx: &Context) -> Result<()> {
    let ssid = args.ssid.as_encoded_bytes();
    if ssid.is_empty() {
        bail!(Usage("the network's name is empty".to_owned()));
    }
    check(&WIFI_SSID, ssid)?;
    let password = match args.password_stdin {
        true => text_file::read_secret(Path::new("-"))?,
        false if args.open => String::new(),
        false => other_password(&args.ssid, cx)?,
    };
    check(&WIFI_PASSWORD, password.as_bytes())?;
    if password.is_empty() && !args.open {
        cx.out.warn(
            "no password was given, so the network is taken to be open; see --password-stdin",
        );
    }

    let ssid_hex = hex::encode(ssid);
    let name = args.ssid.to_str().map_or(("ssid_hex", ssid_hex.as_str()), |name| ("ssid", name));
    let form = [name, ("password", &password)];
    let change = async |node: &Node, kind| {
        let is_classic = kind == Kind::Classic;
        // A script whose password went missing must not take a node off the network for good.
        if password.is_empty() && !args.open && is_classic {
            bail!(
                "no password was given, and a classic node that cannot join does not come back; \
                 nothing was changed. Give one with --password-stdin, or say --open"
            );
        }
        let kept = if kind == Kind::OlderNative { timings(node).await? } else { Vec::new() };
        let form: Vec<_> = form
            .into_iter()
            .chain(kept.iter().map(|(key, value)| (*key, value.as_str())))
            .collect();
        save(node, &form, args.ssid.to_str().filter(|_| is_classic)).await
    };
    let (targets, trust) = cx.targets_with_trust(selection).await?;
    let examine = async |node: &Node, ()| {
        if !password.is_empty() {
            trust.check(node, "the Wi-Fi password").await?;
        }
        kind(node).await
    };
    let kinds = targets.then(examine).await;
    if !args.force && selection.is_everyone() {
        kinds.require_everyone("a move to another network", |_| true)?;
    }
    let results = kinds.then(change).await;
    results.print_lines(cx.out, |_| format!("saved; joining {}", args.ssid.display()))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Classic,
    /// It resets the timings that a request leaves out.
    OlderNative,
    Native,
}

async fn kind(node: &Node) -> Result<Kind> {
    match node.status().await {
        Err(error) if error.is_short_of_memory() => Ok(Kind::OlderNative),
        Err(error) => Err(error.into()),
        Ok(status) if status.firmware.is_none() => Ok(Kind::Classic),
        Ok(status) if status.mac.is_none() => Ok(Kind::OlderNative),
        Ok(_) => Ok(Kind::Native),
    }
}

async fn timings(node: &Node) -> Result<Vec<(&'static str, String)>> {
    let config = node.get::<Value>(path::CONFIG).await?.value;
    let timing = |key| Some((key, config["wifi"][key].as_u64()?.to_string()));
    Ok(["connect_timeout_ms", "retry_delay_ms"].into_iter().filter_map(timing).collect())
}

/// A restart after a lost reply may be for an earlier request, so it proves nothing. A native node is
/// asked again. A classic one often restarts before it answers, and shows `classic_ssid` afterwards.
async fn save(node: &Node, form: &[(&str, &str)], classic_ssid: Option<&str>) -> Result<Value> {
    for _ in 0..ATTEMPTS {
        if let Some(reply) = node.post_and_reboot(path::WIFI_CONFIG, form).await? {
            return Ok(reply);
        }
        if let Some(ssid) = classic_ssid
            && node.get::<NetworkStatus>(path::NETWORK_STATUS).await?.wifi.ssid == ssid
        {
            return Ok(json!({ "status": "restarting" }));
        }
    }
    bail!(
        "it keeps restarting without a reply, and may not have saved the network; see `spore wifi status`"
    )
}

fn other_password(ssid: &OsString, cx: &Context) -> Result<String> {
    if let Some(password) = cx.settings.wifi_password(ssid)? {
        cx.out.note(format_args!("Using WIFI_PASSWORD from {}", password.origin));
        return Ok(password.value);
    }
    if io::stdin().is_terminal() && io::stderr().is_terminal() {
        let terminal = console::Term::stderr();
        let asked = terminal.write_str("Password (none for an open network): ");
        return asked
            .and_then(|()| terminal.read_secure_line())
            .context("cannot read the password");
    }
    Ok(String::new())
}
