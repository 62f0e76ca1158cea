//! `spore sim measure`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, Result};
use spore_base::home::Home;
use spore_client::Client;
use spore_client::keys::Keys;
use spore_host::Options;
use spore_toolchain::emulator::{self, Emulator, Measurements};

use crate::context::Context;
use crate::output::{Page, Report, Table};

/// QEMU on a busy desktop can be far slower than the chip.
const TIMEOUT: Duration = Duration::from_secs(60);

/// Count the instructions, stack and heap that an emulator build needs
///
/// Runs the bundle in QEMU through requests, events, a full member list and a signed update.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  spore sim measure target/spore/emulator.spore")]
pub(crate) struct Args {
    /// From `spore build --emulator`
    bundle: PathBuf,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let bundle = emulator::load(&args.bundle)?;
    let identity = bundle.manifest().identity;
    let emulator = Emulator::start(&Options::new(identity.app, identity.version), &bundle, |_| {})?;

    // A key of its own, so that the user's key file is neither read nor made.
    let home = tempfile::tempdir().context("cannot make a temporary folder")?;
    let keys = Keys::new(Home::at(home.path()));
    let key = keys.add()?;
    let client = Client::new(TIMEOUT, None, keys, cx.discovery.clone())?;
    let node = client.node(emulator.address().into());
    cx.out.print(&emulator::measure(&emulator, &node, &bundle, &key).await?)
}

impl Report for Measurements {
    fn render(&self, page: &mut Page) {
        let mut table = Table::new(&["WORK", "INSTRUCTIONS"]).right(&["INSTRUCTIONS"]);
        let counts = &self.instructions;
        for (work, count) in [
            ("A second of idling", counts.idle_second),
            ("A status request", counts.status_request),
            ("An event, from a peer to a WebSocket", counts.event),
            ("A KB of update, written and verified", counts.update_kilobyte),
            ("A list of 64 members", counts.member_list),
            ("A signature check", counts.signature_check),
        ] {
            table.row([work.into(), count.into()]);
        }
        page.table(table);
        page.gap();
        page.line(format!("Stack: at most {} of {} bytes used", self.stack_high_water, self.stack));
        page.line(format!("Heap: at least {} bytes free", self.lowest_free_heap));
    }
}
