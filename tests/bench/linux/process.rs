//! Running programs, and waiting for them.

use std::env;
use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

pub const SPORE: &str = env!("CARGO_BIN_EXE_spore");

/// Killed when dropped.
pub struct Daemon(pub Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A user's `PATH` often lacks the folders of `ip` and `tc`.
pub fn search_path() -> OsString {
    let mut path = env::var_os("PATH").unwrap_or_default();
    path.push(":/usr/sbin:/sbin");
    path
}

/// A command that sees nothing of the user's keys, `.env` or proxy.
pub fn command(program: &str, home: &Path) -> Command {
    let mut command = Command::new(program);
    command.env_clear().env("PATH", search_path()).env("SPORE_HOME", home).current_dir(home);
    command.stdin(Stdio::null());
    command
}

pub fn tc(script: &str) -> Result<()> {
    let mut command = command("tc", Path::new("/"));
    let mut child = command.args(["-batch", "-"]).stdin(Stdio::piped()).spawn()?;
    child.stdin.take().context("no stdin")?.write_all(script.as_bytes())?;
    ensure!(
        child.wait()?.success(),
        "tc could not shape the network; the kernel needs tbf, ifb and mirred"
    );
    Ok(())
}

/// The seconds that a command took to succeed, and what it printed.
pub fn timed(command: &mut Command) -> Result<(f64, Vec<u8>)> {
    let start = Instant::now();
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|o| String::from_utf8_lossy(o));
    ensure!(output.status.success(), "{command:?} failed:\n{stderr}{stdout}");
    Ok((seconds, output.stdout))
}

/// Asks again only about the items that were not ready.
pub fn wait_for_each<T>(what: &str, items: &[T], is_ready: impl Fn(&T) -> bool) -> Result<()> {
    // Among 250 agents, Serf repairs lost gossip only every two minutes.
    let deadline = Instant::now() + Duration::from_secs(600);
    for item in items {
        while !is_ready(item) {
            ensure!(Instant::now() < deadline, "gave up waiting for {what}");
            sleep(Duration::from_millis(10));
        }
    }
    Ok(())
}
