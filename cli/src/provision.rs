//! The flags and variables that say what config a node gets with its first native firmware.

use std::path::Path;

use anyhow::{Context as _, Result};
use spore_base::text_file;
use spore_protocol::config::settings;
use spore_toolchain::flash::Provision;

use crate::args;
use crate::context::Context;

pub(crate) const HEADING: &str = "The node's config";

/// Variables of `.env`, besides those for Wi-Fi, and the settings that they provision.
const VARIABLES: [(&str, &str); 3] = [
    ("CLUSTER_PORT", "network.udp_port"),
    ("DISCOVERY_INTERVAL", "cluster.discovery_interval_ms"),
    ("HEALTH_CHECK_INTERVAL", "cluster.status_update_interval_ms"),
];

#[derive(Debug, clap::Args)]
#[command(next_help_heading = HEADING)]
pub(crate) struct ConfigArgs {
    /// The Wi-Fi network [default: WIFI_SSID, also read from .env]
    #[arg(long)]
    ssid: Option<String>,
    /// Read its password from standard input [default: WIFI_PASSWORD, also read from .env]
    #[arg(long)]
    password_stdin: bool,
    /// Any other setting, such as labels.room=attic; repeat it for several
    #[arg(long, value_name = "KEY=VALUE", value_parser = args::key_value)]
    set: Vec<(String, String)>,
}

impl ConfigArgs {
    pub(crate) fn provision(self, cx: &Context) -> Result<Provision> {
        let mut provision = Provision::default();
        for (variable, key) in VARIABLES {
            if let Some(found) = cx.settings.get(variable)? {
                let source = || format!("{}: cannot use {variable}", found.origin);
                provision.set(key, found.value.trim()).with_context(source)?;
            }
        }
        let password =
            self.password_stdin.then(|| text_file::read_secret(Path::new("-"))).transpose()?;
        let password_variable = match &self.ssid {
            Some(ssid) => cx.settings.wifi_password(ssid.as_ref()),
            None => cx.settings.get("WIFI_PASSWORD"),
        };
        for (given, variable, found, setting) in [
            (&self.ssid, "WIFI_SSID", cx.settings.get("WIFI_SSID"), &settings::WIFI_SSID),
            (&password, "WIFI_PASSWORD", password_variable, &settings::WIFI_PASSWORD),
        ] {
            if let Some(value) = given {
                provision.set(setting.key, value)?;
            } else if let Some(found) = found? {
                let source = || format!("{}: cannot use {variable}", found.origin);
                provision.set(setting.key, &found.value).with_context(source)?;
            }
        }
        for (key, value) in &self.set {
            provision.set(key, value)?;
        }
        Ok(provision)
    }

    /// Whether `--set` names this key.
    pub(crate) fn sets(&self, key: &str) -> bool {
        self.set.iter().any(|(given, _)| given == key)
    }

    pub(crate) fn is_given(&self) -> bool {
        self.ssid.is_some() || self.password_stdin || !self.set.is_empty()
    }
}
