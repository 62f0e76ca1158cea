//! An app as a desktop program.

use std::error::Error;
use std::io::Write;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::process::ExitCode;

use lexopt::Arg::{Long, Short};
use lexopt::ValueExt;
use spore_parts::Circuit;

use crate::board::Desktop;
use crate::{Attachment, Device, Interface, Options, Segment};

const HELP: &str = "\
Runs this SPORE app as a desktop node until Ctrl-C. Prints its address, and its log on stderr.

Options:
  --port PORT       The HTTP port [default: a free one; 80 with --interface]
  --peer ADDRESS    Joins the cluster of this node on 127.0.0.1, such as one of `spore sim up`
  --flash FILE      Keeps the node's name, config and images in this file
  --interface NAME  Joins the real network on this interface, instead of loopback
  --name-server IP  Looks up the services' host names there, or at IP:PORT [default: nowhere]
  -h, --help        Prints this help";

/// Makes `$app`, a `fn(&mut Device)`, the program. Its name and version are the Cargo package's.
///
/// `main!(app, parts: [...])` wires these models to the pins. The chip's build ignores them.
#[macro_export]
macro_rules! main {
    ($app:path) => {
        fn main() -> ::std::process::ExitCode {
            $crate::run_program(env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"), $app)
        }
    };
    ($app:path, parts: [$($part:expr),* $(,)?]) => {
        fn main() -> ::std::process::ExitCode {
            let mut circuit = $crate::Circuit::new();
            $(circuit.attach($part);)*
            let (name, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
            $crate::run_wired_program(name, version, circuit, $app)
        }
    };
}

pub fn run_program(name: &str, version: &str, app: fn(&mut Device)) -> ExitCode {
    run_wired_program(name, version, Circuit::new(), app)
}

pub fn run_wired_program(
    name: &str,
    version: &str,
    circuit: Circuit,
    app: fn(&mut Device),
) -> ExitCode {
    let mut options = Options::new(name, version);
    options.log = true;
    if let Err(error) = read_arguments(&mut options) {
        eprintln!("error: {error}\n\nFor the options, try --help.");
        return ExitCode::from(2);
    }
    let result = Desktop::open(&options).and_then(|board| {
        board.world.state().wiring.circuit = circuit;
        // The node keeps running if stdout has been closed.
        let _ = writeln!(std::io::stdout(), "{}", board.sockets.http_address());
        Device::run_until_stopped(board, options.reboot_time, app)
    });
    result
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn read_arguments(options: &mut Options) -> Result<(), Box<dyn Error>> {
    let (segment, mut has_peer, mut interface) = (Segment::new(), false, None);
    let mut arguments = lexopt::Parser::from_env();
    while let Some(argument) = arguments.next()? {
        match argument {
            Long("port") => options.port = Some(arguments.value()?.parse()?),
            Long("flash") => options.flash = Some(arguments.value()?.into()),
            Long("interface") => interface = Some(arguments.value()?.string()?),
            Long("name-server") => {
                let parse = |text: &str| text.parse().or_else(|_| format!("{text}:53").parse());
                options.name_server = Some(arguments.value()?.parse_with(parse)?);
            }
            Long("peer") => {
                segment.add_peer(arguments.value()?.parse_with(parse_peer)?)?;
                has_peer = true;
            }
            Short('h') | Long("help") => {
                writeln!(std::io::stdout(), "{HELP}")?;
                std::process::exit(0);
            }
            _ => return Err(argument.unexpected().into()),
        }
    }
    options.attachment = match interface {
        None => Attachment::Loopback(segment),
        Some(_) if has_peer => return Err("--peer is for loopback; drop it or --interface".into()),
        Some(name) => Attachment::Interface(Interface::find(&name)?[0]),
    };
    Ok(())
}

/// Reads a loopback peer as `127.0.0.1:PORT`, `localhost:PORT` or just `PORT`.
pub fn parse_peer(text: &str) -> Result<SocketAddrV4, &'static str> {
    let port = text.strip_prefix("localhost:").unwrap_or(text).parse();
    port.map(|port| SocketAddrV4::new(Ipv4Addr::LOCALHOST, port))
        .or_else(|_| text.parse())
        .map_err(|_| "expected an address with a port, such as 127.0.0.1:4210")
}
