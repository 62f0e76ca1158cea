//! A classic node's firmware and files, which PlatformIO builds.

mod config;
mod images;
mod program;
mod record;

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::SystemTime;

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;
use spore_base::firmware::Build;

use self::config::Config;
pub use self::images::{Images, Wanted};
use self::program::Pio;
use self::record::Record;
use crate::serial;

const PROJECT_FILE: &str = "platformio.ini";
const IMAGE: &str = "firmware.bin";

/// The folder of the PlatformIO project that `folder` lies in, unless a Rust package is nearer.
pub fn locate(folder: &Path) -> Option<PathBuf> {
    // Windows's canonical paths are of a form that many tools refuse as a working folder.
    let folder = if cfg!(windows) { std::path::absolute(folder) } else { folder.canonicalize() };
    let has = |folder: &Path, file| folder.join(file).is_file();
    let folder = folder.ok()?;
    let nearest = folder.ancestors().find(|it| has(it, PROJECT_FILE) || has(it, "Cargo.toml"))?;
    has(nearest, PROJECT_FILE).then(|| nearest.to_owned())
}

/// How to install `pio`, if it is not to be found.
pub fn missing_tool() -> Option<String> {
    Pio::find().err().map(|error| error.to_string())
}

pub struct Project {
    folder: PathBuf,
    pio: Pio,
    config: Config,
}

#[derive(Debug, Serialize)]
pub struct FileSystem {
    pub environment: String,
    pub file: PathBuf,
    /// Where it was written, unless it was not, or the project's own uploader chose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub port: Option<String>,
    pub flashed: bool,
}

impl Project {
    pub fn open(folder: &Path) -> Result<Self> {
        let pio = Pio::find()?;
        let config = Config::ask(&pio, folder)?;
        Ok(Self { folder: folder.to_owned(), pio, config })
    }

    /// The environments that a bare `pio run` builds.
    pub fn defaults(&self) -> Vec<String> {
        self.config.defaults()
    }

    /// The environment whose files are meant when none is named.
    pub fn wanted_for_files(&self) -> Wanted<String> {
        let (record, all) = (Record::load(&self.folder), self.config.names());
        let images = Images::gather(&self.config.build_folder, Some(&all), &record);
        let mut last = match record.packed {
            Some(packed) => vec![packed],
            None if images.built_since_the_record() => all.clone(),
            None if record.last.is_empty() => self.defaults(),
            None => record.last,
        };
        if all.len() == 1 {
            last.clone_from(&all);
        }
        match &last[..] {
            [only] if all.contains(only) => Wanted::This(only.clone()),
            _ => Wanted::OneOf(all),
        }
    }

    /// Builds the images of `environments`. PlatformIO's standard output goes to `messages`.
    pub fn build(&self, environments: &[String], messages: Stdio) -> Result<Vec<Build>> {
        environments.iter().try_for_each(|name| self.config.require(name))?;
        let image = |name: &String| self.config.build_folder.join(name).join(IMAGE);
        // Noted first, so that after a failure an earlier build is not taken for the last one.
        let mut record = Record::load(&self.folder);
        record.begin(environments.iter().map(|name| (name.clone(), image(name))));
        record.save()?;
        // PlatformIO leaves an old image alone when it fails, or when a script renames the new one.
        for old in environments.iter().map(image) {
            if let Err(error) = fs::remove_file(&old)
                && error.kind() != ErrorKind::NotFound
            {
                bail!("nothing was built, because {} cannot be replaced: {error}", old.display());
            }
        }
        let args: Vec<&str> = environments.iter().flat_map(|name| ["-e", name]).collect();
        self.pio.run(&self.folder, &args, messages)?;
        let built = environments.iter().map(|name| {
            // An image that was copied, as from a build cache, can have its original's age.
            let file = fs::File::options().write(true).open(image(name));
            let _ = file.and_then(|file| file.set_modified(SystemTime::now()));
            Build::at(name, &image(name)).with_context(|| {
                format!(
                    "`pio` succeeded, and left no {}. If a script renames the image, give it to \
                     `ota` or `flash` with --image",
                    image(name).display()
                )
            })
        });
        built.collect()
    }

    /// Packs the project's data folder into an image.
    pub fn pack_files(&self, environment: &str, messages: Stdio) -> Result<FileSystem> {
        let file = self.run_on_files(environment, &["-t", "buildfs"], messages)?;
        Ok(FileSystem { environment: environment.to_owned(), file, port: None, flashed: false })
    }

    /// Packs the project's data folder, and writes it to a board.
    pub fn flash_files(
        &self,
        environment: &str,
        port: Option<String>,
        messages: Stdio,
    ) -> Result<FileSystem> {
        self.config.require(environment)?;
        let upload = &self.config.upload(environment);
        let port = match port {
            // PlatformIO would take any one of several boards.
            None if upload.port.is_none() && !upload.is_custom => Some(serial::only_adapter()?),
            given => given,
        };
        let mut args = vec!["-t", "uploadfs"];
        args.extend(port.iter().flat_map(|port| ["--upload-port", port]));
        let file = self.run_on_files(environment, &args, messages)?;
        let port = port.or_else(|| upload.port.clone());
        Ok(FileSystem { environment: environment.to_owned(), file, port, flashed: true })
    }

    /// The image's name is the platform's or a script's choice, so it is told by being new.
    fn run_on_files(&self, environment: &str, args: &[&str], messages: Stdio) -> Result<PathBuf> {
        self.config.require(environment)?;
        let mut record = Record::load(&self.folder);
        record.packed = Some(environment.to_owned());
        record.save()?;
        let folder = self.config.build_folder.join(environment);
        let before = other_images(&folder);
        self.pio.run(&self.folder, &[&["-e", environment], args].concat(), messages)?;
        let mut new = other_images(&folder);
        new.retain(|path, made| before.get(path) != Some(made));
        let usual = ["littlefs.bin", "spiffs.bin"].map(|name| folder.join(name));
        let usual = usual.into_iter().find(|path| new.contains_key(path));
        ensure!(
            usual.is_some() || new.len() < 2,
            "`pio` succeeded, and left several images in {}; its messages above say which it used",
            folder.display()
        );
        usual.or(new.into_keys().next()).with_context(|| {
            format!(
                "`pio` succeeded, and left no new file system in {}; see its messages above",
                folder.display()
            )
        })
    }
}

/// The `.bin` files besides the firmware, and when each was written.
fn other_images(folder: &Path) -> BTreeMap<PathBuf, SystemTime> {
    let files = fs::read_dir(folder).into_iter().flatten().flatten();
    files
        .filter_map(|entry| Some((entry.path(), entry.metadata().ok()?.modified().ok()?)))
        .filter(|(path, _)| {
            path.extension().is_some_and(|it| it == "bin") && !path.ends_with(IMAGE)
        })
        .collect()
}
