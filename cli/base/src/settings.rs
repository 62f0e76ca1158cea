//! Settings from the environment, or else from `.env` in the working folder.

mod dotenv;
#[cfg(test)]
mod tests;

use std::ffi::OsStr;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow, bail};

use crate::text_file;

const FILE: &str = ".env";

/// Reads the file when first needed. A fault in one setting does not affect the others.
#[derive(Clone, Default)]
pub struct Settings {
    file: Arc<OnceLock<Result<String, String>>>,
}

pub struct Setting {
    pub value: String,
    /// `.env:3` or `the environment`, for messages.
    pub origin: String,
}

impl Setting {
    /// With a leading `~/` expanded, as a shell would have done.
    pub fn path(&self) -> PathBuf {
        match self.value.strip_prefix("~/").zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.value.clone().into(),
        }
    }
}

impl Settings {
    /// An empty value counts as none.
    pub fn get(&self, name: &str) -> Result<Option<Setting>> {
        if let Some(value) = std::env::var_os(name).filter(|value| !value.is_empty()) {
            let Ok(value) = value.into_string() else {
                bail!("{name} in the environment is not UTF-8");
            };
            return Ok(Some(Setting { value, origin: "the environment".to_owned() }));
        }
        match dotenv::lookup(self.file()?, name) {
            Ok(found) => Ok(found.filter(|found| !found.value.is_empty()).map(|found| Setting {
                value: found.value,
                origin: format!("{FILE}:{}", found.line),
            })),
            Err(doubt) => bail!("{FILE}:{}: {name} {}", doubt.line, doubt.cause),
        }
    }

    /// `WIFI_PASSWORD`, unless `WIFI_SSID` says that it belongs to another network.
    pub fn wifi_password(&self, ssid: &OsStr) -> Result<Option<Setting>> {
        match self.get("WIFI_SSID")? {
            Some(named) if *ssid != *named.value => Ok(None),
            _ => self.get("WIFI_PASSWORD"),
        }
    }

    /// Not for secrets: a refusal quotes the value.
    pub fn parsed<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>> {
        let Some(Setting { value, origin }) = self.get(name)? else { return Ok(None) };
        let parsed = value.trim().parse();
        parsed.map(Some).map_err(|cause| {
            anyhow!("{origin}: {name} cannot be '{}': {cause}", without_login(&value))
        })
    }

    fn file(&self) -> Result<&str> {
        // A Python virtual environment is often a folder of this name.
        let read = || match Path::new(FILE) {
            path if !path.exists() || path.is_dir() => Ok(String::new()),
            path => text_file::read_lossy(path).map_err(|error| format!("{error:#}")),
        };
        self.file.get_or_init(read).as_deref().map_err(|error| anyhow!("{error}"))
    }
}

/// A refused value as it may be quoted: a pasted URL can hold a password.
pub fn without_login(value: &str) -> String {
    value.rsplit_once('@').map_or(value.to_owned(), |(_, host)| format!("…@{host}"))
}
