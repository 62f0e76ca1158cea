//! What every command is given.

use spore_base::home::Home;
use spore_base::settings::Settings;
use spore_client::discovery::Discovery;
use spore_client::keys::Keys;
use spore_client::{Address, Client};

use crate::args::Globals;
use crate::output::Output;

/// Cheap to clone. Making one reads no file and contacts no node.
#[derive(Clone)]
pub(crate) struct Context {
    pub out: Output,
    pub client: Client,
    pub discovery: Discovery,
    pub home: Home,
    pub keys: Keys,
    pub settings: Settings,
    /// `--node`.
    pub node: Option<Address>,
    /// Gives the definition of every command, for those that document the others.
    pub command_line: fn() -> clap::Command,
}

impl Context {
    pub(crate) fn new(
        globals: Globals,
        out: Output,
        command_line: fn() -> clap::Command,
    ) -> anyhow::Result<Self> {
        let home = Home::locate();
        let (settings, keys) = (Settings::default(), Keys::new(home.clone()));
        let discovery = Discovery::new(settings.clone(), home.clone());
        let client = Client::new(globals.timeout, globals.proxy, keys.clone(), discovery.clone())?;
        Ok(Self { out, client, discovery, home, keys, settings, node: globals.node, command_line })
    }

    /// Resolves when a stream should end quietly: on Ctrl-C, or when nobody reads it any more.
    pub(crate) fn stopped(&self) -> impl Future<Output = ()> + use<> {
        let (interrupted, out) = (interrupted(), self.out);
        async move {
            tokio::select! {
                () = interrupted => {}
                () = out.closed() => {}
            }
        }
    }
}

/// Resolves on Ctrl-C or SIGTERM. From this call on, neither ends the process by itself.
#[cfg(unix)]
pub(crate) fn interrupted() -> impl Future<Output = ()> {
    use tokio::signal::unix::{SignalKind, signal};
    let handlers = (signal(SignalKind::interrupt()), signal(SignalKind::terminate()));
    async move {
        let (Ok(mut interrupt), Ok(mut terminate)) = handlers else {
            return std::future::pending().await;
        };
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    }
}

/// Resolves on Ctrl-C.
#[cfg(not(unix))]
pub(crate) async fn interrupted() {
    if tokio::signal::ctrl_c().await.is_err() {
        std::future::pending().await
    }
}
