//! The subcommands. Each module has its `Args`, whose doc comment is its help, and a `run`.

mod bridge;
mod build;
pub(crate) mod cluster;
mod completions;
mod config;
mod demo;
mod doctor;
mod entities;
mod events;
mod flash;
mod flashfs;
mod image;
mod key;
mod man;
mod mkfs;
mod monitor;
mod new;
mod node;
mod ota;
mod schema;
mod sensor;
mod sim;
mod tasks;
mod wifi;

use crate::context::Context;

macro_rules! commands {
    ($($(#[$attribute:meta])* $name:ident => $module:ident,)*) => {
        #[derive(Debug, clap::Subcommand)]
        pub(crate) enum Command {
            $($(#[$attribute])* $name($module::Args),)*
        }

        impl Command {
            pub(crate) async fn run(self, cx: &Context) -> anyhow::Result<()> {
                match self {
                    $(Self::$name(args) => Box::pin($module::run(args, cx)).await,)*
                }
            }
        }
    };
}

// In the order of the help.
commands! {
    Demo => demo,
    Cluster => cluster,
    Node => node,
    Entities => entities,
    Tasks => tasks,
    Events => events,
    Ota => ota,
    Config => config,
    Wifi => wifi,
    Sensor => sensor,
    Key => key,
    Doctor => doctor,
    Bridge => bridge,
    New => new,
    Build => build,
    Flash => flash,
    Mkfs => mkfs,
    Flashfs => flashfs,
    Monitor => monitor,
    Image => image,
    Sim => sim,
    Completions => completions,
    Man => man,
    Schema => schema,
}
