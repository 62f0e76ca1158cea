//! What one target's scenarios share: its bundles, flash that is written once, and figures.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::thread;
use std::time::{Duration, Instant};

use spore_protocol::bundle::Bundle;
use spore_testkit::process::{Finished, Process};
use spore_testkit::spore::Spore;

use crate::figures::Figures;
use crate::options::Options;
use crate::rig::Rig;
use crate::supplies::Supplies;
use crate::target::{App, Target};

pub const SSID: &str = "home";
pub const PASSWORD: &str = "correct horse";
/// The `spore flash` arguments for a node of the rig's router, with a setting to keep.
pub const AT_HOME: [&str; 5] = ["--ssid", SSID, "--password-stdin", "--set", "labels.room=attic"];

pub struct Workshop<'a> {
    pub target: Target,
    pub options: &'a Options,
    pub figures: Figures,
    supplies: &'a Supplies,
    flashed: OnceLock<Vec<u8>>,
}

impl<'a> Workshop<'a> {
    pub fn new(target: Target, supplies: &'a Supplies, options: &'a Options) -> Self {
        Self { target, options, figures: Figures::default(), supplies, flashed: OnceLock::new() }
    }

    pub fn file(&self, app: App) -> PathBuf {
        self.supplies.bundles.join(app.file_name(self.target))
    }

    pub fn bundle(&self, app: App) -> Bundle {
        Bundle::parse(fs::read(self.file(app)).unwrap()).unwrap()
    }

    /// A new user, with no key.
    pub fn spore(&self) -> Spore {
        Spore::new(&self.supplies.spore).env("ESP8266_SDK", &self.supplies.sdk)
    }

    /// The rig's command for a board of this target.
    pub fn board(&self, flash: &Path) -> Command {
        let megabytes = self.target.layout().flash_size >> 20;
        let mut rig = Command::new(&self.supplies.rig);
        rig.arg(&self.supplies.rom).arg(flash).args(["--flash-mb", &megabytes.to_string()]);
        rig.args(["--seed", &self.options.seed.to_string()]);
        rig
    }

    /// A new board in its ROM's loader, on the port `tty` in `folder`. Its flash is `flash` there.
    pub fn loader(&self, folder: &Path, options: &[&str]) -> Rig {
        let _ = fs::remove_file(folder.join("flash"));
        let mut board = self.board(&folder.join("flash"));
        board.args(["--loader", "--pty"]).arg(folder.join("tty")).args(options);
        let rig = Rig::start(board);
        rig.now();
        rig
    }

    /// Runs the `spore flash` that goes with `app`, with these further arguments.
    #[track_caller]
    pub fn write(&self, spore: &Spore, port: &Path, app: App, arguments: &[&str]) -> Finished {
        let mut flash = spore.other(match app {
            App::Released => self.supplies.released_spore.as_ref().unwrap(),
            _ => &self.supplies.spore,
        });
        flash
            .args(["flash", "--no-reset", "--port"])
            .arg(port)
            .arg("--image")
            .arg(self.file(app))
            .args(arguments);
        finish(Process::start(flash, PASSWORD.as_bytes())).ok()
    }

    /// The flash of a new board after `spore flash`, at the best speed that the release manages.
    #[track_caller]
    pub fn flash(&self, spore: &Spore, app: App, arguments: &[&str]) -> Vec<u8> {
        let (folder, baud) = (spore.folder(), ["--baud", "230400"]);
        let rig = self.loader(&folder, &[&baud[..], &["--fast", "--erase-ms", "1"]].concat());
        self.write(spore, &folder.join("tty"), app, &[&baud, arguments].concat());
        drop(rig);
        fs::read(folder.join("flash")).unwrap()
    }

    /// That of an open node with `full` and [`AT_HOME`], which has not yet booted.
    pub fn flashed(&self) -> &[u8] {
        self.flashed.get_or_init(|| self.flash(&self.spore(), App::Full, &AT_HOME))
    }
}

/// Waits for a command that may take minutes on a busy host.
#[track_caller]
pub fn finish(mut process: Process) -> Finished {
    let start = Instant::now();
    while !process.has_ended() && start.elapsed() < Duration::from_secs(900) {
        thread::sleep(Duration::from_millis(20));
    }
    process.finish()
}
