//! One user who has both versions of `spore`.

use std::net::SocketAddr;
use std::path::PathBuf;

use serde_json::Value;
use spore_testkit::process::Finished;
use spore_testkit::spore::{Sim, Spore};

pub fn current() -> Spore {
    Spore::new(env!("CARGO_BIN_EXE_spore"))
}

pub fn released() -> Spore {
    let path = std::env::var_os("SPORE_RELEASE_BINARY");
    let path = path.expect("set SPORE_RELEASE_BINARY to what .ci/build-release prints");
    Spore::new(PathBuf::from(path).canonicalize().expect("SPORE_RELEASE_BINARY names a file"))
}

/// The released `spore` and today's, with one home for keys and state.
pub fn both() -> (Spore, Spore) {
    let released = released();
    let current = current().env("SPORE_HOME", released.home());
    (released, current)
}

#[track_caller]
pub fn run(spore: &Spore, line: &str) -> Finished {
    spore.run(&Vec::from_iter(line.split_whitespace()))
}

#[track_caller]
pub fn run_on(spore: &Spore, node: SocketAddr, line: &str) -> Finished {
    run(spore, &format!("{line} --node {node}"))
}

/// The node's reply to a command that must succeed.
#[track_caller]
pub fn data(spore: &Spore, node: SocketAddr, line: &str) -> Value {
    run_on(spore, node, &format!("{line} --json")).ok().json()["results"][0]["data"].take()
}

#[track_caller]
pub fn sim(spore: &Spore, flags: &str) -> Sim {
    spore.sim(&Vec::from_iter(flags.split_whitespace()))
}

/// Writes a bundle for desktop nodes, and returns its full path.
#[track_caller]
pub fn bundle(spore: &Spore, version: &str) -> String {
    let path = spore.folder().join(format!("{version}.spore")).display().to_string();
    spore.run(&["sim", "image", "--version", version, "--size", "20000", "-o", &path]).ok();
    path
}
