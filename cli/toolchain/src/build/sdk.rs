//! The user's copy of Espressif's SDK.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub(super) const LIBRARIES: [&str; 8] =
    ["main", "pp", "net80211", "phy", "wpa", "crypto", "lwip", "gcc"];
const ROM_ADDRESSES: &str = "ld/eagle.rom.addr.v6.ld";
const INCLUDES: [&str; 2] = ["third_party/include", "include"];
const VERSION_HEADER: &str = "include/version.h";

#[derive(Debug)]
pub struct Sdk {
    folder: PathBuf,
}

impl Sdk {
    pub fn open(folder: &Path) -> Result<Self> {
        let advice = "Name the top folder of ESP8266_NONOS_SDK v3.0.6";
        let folder = folder
            .canonicalize()
            .with_context(|| format!("there is no SDK at {}. {advice}", folder.display()))?;
        let libraries = LIBRARIES.map(|name| format!("lib/lib{name}.a"));
        let others = [VERSION_HEADER, ROM_ADDRESSES, "third_party/include/lwip/tcp.h"];
        for part in libraries.iter().map(String::as_str).chain(others) {
            ensure!(folder.join(part).is_file(), "{} has no {part}. {advice}", folder.display());
        }
        Ok(Self { folder })
    }

    pub(super) fn includes(&self) -> [PathBuf; 2] {
        INCLUDES.map(|part| self.folder.join(part))
    }

    pub(super) fn archives(&self) -> [PathBuf; 8] {
        LIBRARIES.map(|name| self.folder.join(format!("lib/lib{name}.a")))
    }

    pub(super) fn rom_addresses(&self) -> PathBuf {
        self.folder.join(ROM_ADDRESSES)
    }
}
