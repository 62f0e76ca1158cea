//! `spore bridge mqtt`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use crate::args;
use crate::bridge::mqtt::{self, Broker, Options, TlsFiles, Topics};
use crate::context::{Context, interrupted};
use crate::error::Usage;
use crate::select::Selection;

/// Relay statuses, events and commands through an MQTT broker, until Ctrl-C
#[derive(Debug, clap::Args)]
#[command(after_help = "Topics:
  PREFIX/HOSTNAME/status              The member as JSON; retained
  PREFIX/HOSTNAME/event/NAME          Each event on that node
  PREFIX/HOSTNAME/send/NAME           Publish here to fire an event; `all` is every node
  PREFIX/HOSTNAME/entity/NAME/state   An entity's value; retained
  PREFIX/HOSTNAME/entity/NAME/set     Publish here to set it
  PREFIX/bridge/state                 online or offline; retained

Examples:
  spore bridge mqtt --broker mqtt://localhost --home-assistant
  spore bridge mqtt --broker mqtts://attic@broker.example --prefix spore/attic")]
pub(crate) struct Args {
    /// mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS
    #[arg(long, value_name = "URL")]
    broker: String,
    /// The user, unless the URL names one. The password is MQTT_PASSWORD, also read from .env
    #[arg(long, value_name = "NAME")]
    username: Option<String>,
    /// Trust these certificates (PEM) in place of the system's: the broker's CA, or its own
    #[arg(long, value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// Show the broker this client certificate (PEM)
    #[arg(long, value_name = "FILE")]
    client_cert: Option<PathBuf>,
    /// The client certificate's private key (PEM), unless it is in the same file
    #[arg(long, value_name = "FILE", requires = "client_cert")]
    client_key: Option<PathBuf>,
    /// The start of every topic; give each cluster its own
    #[arg(long, default_value = "spore")]
    prefix: Topics,
    /// Announce the nodes' entities to Home Assistant
    #[arg(long)]
    home_assistant: bool,
    /// Where Home Assistant looks for announcements
    #[arg(
        long,
        value_name = "PREFIX",
        default_value = "homeassistant",
        requires = "home_assistant"
    )]
    discovery_prefix: Topics,
    /// How often the member list is read
    #[arg(long, value_name = "DURATION", default_value = "5s", value_parser = args::interval)]
    interval: Duration,
}

pub(crate) async fn run(args: Args, selection: Selection, cx: &Context) -> Result<()> {
    // Not left to the parser, whose message would repeat a password in the URL.
    let mut broker: Broker =
        args.broker.parse().map_err(|cause| Usage(format!("cannot use --broker: {cause}")))?;
    broker.log_in(args.username, cx.settings.get("MQTT_PASSWORD")?.map(|found| found.value))?;
    broker.set_up_tls(&TlsFiles {
        ca: args.ca_file,
        client_certificate: args.client_cert,
        client_key: args.client_key,
    })?;

    let discovery = args.home_assistant.then_some(args.discovery_prefix);
    let options = Options { broker, topics: args.prefix, discovery, interval: args.interval };
    let roster = cx.roster(&selection)?;
    mqtt::run(options, roster, &cx.home, cx.out, interrupted()).await
}
