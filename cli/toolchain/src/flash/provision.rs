//! The node's config: reading what the board holds, and merging in what the user gave.

use anyhow::{Context, Result, anyhow};
use serde::Serialize;
use spore_protocol::config::{RECORD_LEN, Store, settings};
use spore_protocol::key::Lock;
use spore_protocol::layout::Layout;

use super::loader::Loader;
use super::plan::NewConfig;
use super::progress::{FlashProgress, OnProgress};
use super::spi;

/// Changes to a config. Whatever they do not name stays.
#[derive(Default)]
pub struct Provision {
    values: Vec<(String, String)>,
    pub lock: LockChange,
}

#[derive(Default)]
pub enum LockChange {
    #[default]
    Keep,
    Install(Lock),
    Remove,
}

/// The config on a board, and which sector of the new layout holds it.
pub(super) type StoredConfig = Option<(Store, Option<usize>)>;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ConfigSummary {
    /// Whether the board had a config, which this one continues.
    pub kept: bool,
    pub hostname: String,
    pub ssid: Option<String>,
    pub key_id: Option<String>,
}

impl Provision {
    /// Checks the value now, before the user has fetched a jumper wire.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        assign(&mut Store::new(), key, value)?;
        self.values.push((key.to_owned(), value.to_owned()));
        Ok(())
    }

    /// The value that was last given for `key`.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.values.iter().rfind(|(given, _)| given == key).map(|(_, value)| value.as_str())
    }

    /// A new config that has these changes, and those of the `inherited` values that they leave.
    pub(super) fn over(&self, inherited: &[(String, String)]) -> Result<Store> {
        let mut store = Store::new();
        let mut left = inherited.iter().filter(|(key, _)| self.get(key).is_none());
        left.try_for_each(|(key, value)| assign(&mut store, key, value))?;
        self.merge(&mut store)?;
        Ok(store)
    }

    pub(super) fn apply(
        &self,
        found: StoredConfig,
        mac: [u8; 6],
        on_progress: OnProgress<'_>,
    ) -> Result<(NewConfig, ConfigSummary)> {
        let kept = found.is_some();
        let (mut store, spare) = found.unwrap_or_default();
        let old_key = store.lock().map(|lock| lock.id());
        self.merge(&mut store)
            .context("nothing was changed; --erase starts from an empty config")?;
        let key = store.lock().map(|lock| lock.id());
        match (old_key, &self.lock) {
            (Some(old), LockChange::Keep) => on_progress(FlashProgress::KeepingUnknownKey(old)),
            (Some(old), _) if old_key != key => on_progress(FlashProgress::RemovingKey(old)),
            _ => {}
        }

        let text = |setting| Some(String::from_utf8_lossy(store.bytes(setting)).into_owned());
        let set = |setting| text(setting).filter(|text| !text.is_empty());
        let by_mac = || format!("esp-{}", mac.map(|byte| format!("{byte:02X}")).concat());
        let summary = ConfigSummary {
            kept,
            hostname: set(&settings::HOSTNAME).unwrap_or_else(by_mac),
            ssid: set(&settings::WIFI_SSID),
            key_id: key.map(|id| id.to_string()),
        };
        Ok((NewConfig { record: store.to_record(), spare }, summary))
    }

    fn merge(&self, store: &mut Store) -> Result<()> {
        // One network's password is not tried on another.
        let ssid = self.values.iter().rfind(|(key, _)| key == settings::WIFI_SSID.key);
        if ssid.is_some_and(|(_, ssid)| ssid.as_bytes() != store.bytes(&settings::WIFI_SSID)) {
            assign(store, settings::WIFI_PASSWORD.key, "")?;
        }
        if ssid.is_some() {
            // The node would try these first.
            for untried in [&settings::UNTRIED_SSID, &settings::UNTRIED_PASSWORD] {
                store.set(untried, b"")?;
            }
        }
        self.values.iter().try_for_each(|(key, value)| assign(store, key, value))?;
        match &self.lock {
            LockChange::Keep => Ok(()),
            LockChange::Install(lock) => store.set_lock(Some(lock)),
            LockChange::Remove => store.set_lock(None),
        }
        .map_err(|invalid| anyhow!("the key {invalid}"))
    }
}

fn assign(store: &mut Store, key: &str, value: &str) -> Result<()> {
    store.assign(key, value.as_bytes(), &[]).map_err(|invalid| anyhow!("{key} {invalid}"))
}

/// Looks first where the installed firmware keeps its config, which may be another layout.
pub(super) fn read(loader: &mut Loader, layout: &Layout, flash_size: u32) -> Result<StoredConfig> {
    let mut header = [0; 4];
    spi::read(&mut loader.connection, 0, &mut header)?;
    let installed = Layout::from_map(header[3] >> 4);
    if let Some(other) =
        installed.filter(|other| *other != layout && other.flash_size <= flash_size)
        && let Some((store, _)) = read_layout(loader, other)?
    {
        return Ok(Some((store, None)));
    }
    Ok(read_layout(loader, layout)?.map(|(store, newest)| (store, Some(newest))))
}

fn read_layout(loader: &mut Loader, layout: &Layout) -> Result<Option<(Store, usize)>> {
    let mut records = [[0; RECORD_LEN]; 2];
    for (record, address) in records.iter_mut().zip(layout.config_sectors()) {
        spi::read(&mut loader.connection, address, &mut record[..4])?;
        if record[..4] != [0xFF; 4] {
            spi::read(&mut loader.connection, address, record)?;
        }
    }
    Ok(Store::load([&records[0], &records[1]]))
}
