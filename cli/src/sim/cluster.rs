//! Starting many nodes, and waiting until they are of use.

use std::fs;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, RwLock};
use std::time::Duration;

use anyhow::{Context as _, Result, anyhow};
use futures_util::{StreamExt, TryStreamExt, stream};
use spore_client::{Client, Node, NodeError};
use spore_host::{Attachment, Interface, Options, Running};
use spore_protocol::api::Members;
use spore_toolchain::emulator::{self, Emulator};
use tokio::time::{Instant, sleep};

use crate::error::Usage;
use crate::output::safe;

/// Five for each idle node, and ample room for connections.
const WANTED_FILES: u64 = 10_000;
const PARALLEL: usize = 16;
const POLL: Duration = Duration::from_millis(20);
const BOOT_PATIENCE: Duration = Duration::from_secs(60);

/// The nodes to start.
pub(crate) struct Plan {
    pub nodes: usize,
    /// One further node for each of these bundles.
    pub emulated: Vec<PathBuf>,
    /// What they share. Its port, if any, is the first node's.
    pub options: Options,
    pub dir: Option<PathBuf>,
    /// One for each node, in place of loopback.
    pub interfaces: Vec<Interface>,
}

impl Plan {
    pub(crate) fn new(nodes: usize) -> Self {
        let options = Options::new(super::APP, super::VERSION);
        Self { nodes, emulated: Vec::new(), options, dir: None, interfaces: Vec::new() }
    }

    fn options(&self, index: usize, file: &str) -> Result<Options> {
        let mut options = self.options.clone();
        options.flash = self.dir.as_ref().map(|dir| dir.join(file));
        if let Some(interface) = self.interfaces.get(index) {
            options.attachment = Attachment::Interface(*interface);
        } else if let Some(first) = options.port {
            let port = u16::try_from(usize::from(first) + index).map_err(|_| {
                Usage(format!("there are too few ports above {first}; choose a lower --port"))
            })?;
            options.port = Some(port);
        }
        Ok(options)
    }
}

/// Running nodes. Dropping it stops them.
pub(crate) struct Cluster {
    desktops: Vec<Running>,
    emulators: Vec<Emulator>,
}

impl Cluster {
    pub(crate) fn start(plan: &Plan) -> Result<Self> {
        // If the limit stays low and matters, the node that meets it says so.
        let _ = rlimit::increase_nofile_limit(WANTED_FILES);
        if let Some(dir) = &plan.dir {
            fs::create_dir_all(dir)
                .with_context(|| format!("cannot make the folder {}", dir.display()))?;
        }
        let emulator = |(index, bundle): (usize, &PathBuf)| {
            let name = format!("emulated-{}", index + 1);
            emulate(bundle, &plan.options(plan.nodes + index, &format!("{name}.flash"))?, name)
        };
        let desktops = start_desktops(plan)?;
        let emulators = plan.emulated.iter().enumerate().map(emulator).collect::<Result<_>>()?;
        Ok(Self { desktops, emulators })
    }

    pub(crate) fn addresses(&self) -> Vec<SocketAddr> {
        let desktops = self.desktops.iter().map(Running::address);
        desktops.chain(self.emulators.iter().map(Emulator::address)).map(Into::into).collect()
    }

    /// Resolves if an emulator ends for good.
    pub(crate) async fn failure(&self) -> anyhow::Error {
        loop {
            for emulator in &self.emulators {
                if let Some(cause) = emulator.failure() {
                    let node = emulator.address();
                    return anyhow!("the emulated node at {node} ended the simulation: {cause}");
                }
            }
            sleep(Duration::from_millis(250)).await;
        }
    }

    /// Waits until every node answers, and returns them with their names.
    pub(crate) async fn answering(&self, client: &Client) -> Result<Vec<Node>> {
        let deadline = Instant::now() + BOOT_PATIENCE;
        let nodes = self.addresses().into_iter().map(|address| client.node(address));
        stream::iter(nodes)
            .map(|node| answer(node, deadline))
            .buffered(PARALLEL)
            .try_collect()
            .await
    }

    /// Whether `entry` came to list all these nodes within `patience`.
    pub(crate) async fn is_known_to(&self, entry: &Node, patience: Duration) -> bool {
        let addresses = self.addresses();
        let known = async {
            while let Ok(Members { members, .. }) = entry.member_list(false).await {
                let described = members.iter().filter(|member| member.firmware.is_some());
                let listed: Vec<SocketAddr> =
                    described.filter_map(|member| Some(member.address()?.into())).collect();
                if addresses.iter().all(|address| listed.contains(address)) {
                    return true;
                }
                sleep(POLL).await;
            }
            false
        };
        tokio::time::timeout(patience, known).await.unwrap_or(false)
    }
}

impl Drop for Cluster {
    /// All at once, or those still running would keep the machine busy probing those that have gone.
    fn drop(&mut self) {
        self.desktops.iter().for_each(|node| node.set_power(false));
    }
}

/// They start together: a cluster introduces itself to each latecomer, which on loopback is a
/// datagram for every pair of nodes.
fn start_desktops(plan: &Plan) -> Result<Vec<Running>> {
    // On an error the gate opens first, so that the nodes can be stopped.
    let (mut nodes, gate) = (Vec::new(), Arc::new(RwLock::new(())));
    let _shut = gate.write();
    for index in 0..plan.nodes {
        let options = plan.options(index, &format!("node-{}.flash", index + 1))?;
        let gate = Arc::clone(&gate);
        nodes.push(spore_host::spawn(&options, move |device| {
            drop(gate.read());
            super::app(device);
        })?);
    }
    Ok(nodes)
}

fn emulate(path: &Path, options: &Options, name: String) -> Result<Emulator> {
    let bundle = emulator::load(path)?;
    let log = options.log;
    let serial = move |line: &str| {
        if log {
            let _ = writeln!(io::stderr().lock(), "{name} {}", safe(line));
        }
    };
    Emulator::start(options, &bundle, serial)
        .with_context(|| format!("cannot emulate {}", path.display()))
}

async fn answer(node: Node, deadline: Instant) -> Result<Node> {
    loop {
        match node.identified().await {
            Ok(named) => return Ok(named),
            // One that is short of memory has answered too.
            Err(NodeError::Refused { .. }) => return Ok(node),
            Err(error) if Instant::now() >= deadline => {
                return Err(anyhow!(error)
                    .context(format!("{node} did not come up; --log shows what it was doing")));
            }
            Err(_) => sleep(POLL).await,
        }
    }
}
