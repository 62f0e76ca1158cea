//! The run: the board takes turns with the host, which carries its inputs and outputs.

mod commands;
mod files;
mod pace;
mod parts;
#[cfg_attr(target_os = "linux", path = "host/linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "host/portable.rs")]
mod ports;
mod refusal;
mod vcd;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use commands::{Commands, Verdict};
use files::FlashFile;
use pace::Pace;
use parts::Parts;
use ports::Ports;
use refusal::Refusal;
use signal_hook::consts::{SIGINT, SIGTERM};
use vcd::Vcd;

use crate::base::clock::{Ticks, US};
use crate::base::random::Random;
use crate::base::report::{self, Output, Report};
use crate::base::{Env, Halt};
use crate::board::Board;
use crate::chip::Chip;
use crate::flash::Flash;
use crate::frame::{LONGEST_PACKET, Packet};
use crate::network::Network;
use crate::options::{self, Options, Request, USAGE};

const TURN: Ticks = 250 * US;

const EXIT_REFUSED: u8 = 2;
const EXIT_MISBEHAVED: u8 = 3;
const EXIT_POWER_CUT: u8 = 4;

/// Carries out a command line, which is given without the program's name.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let options = match options::parse(arguments) {
        Ok(Request::Run(options)) => *options,
        Ok(Request::Help) => return finish(io::stdout(), USAGE, 0),
        Ok(Request::Incomplete) => return finish(io::stderr(), USAGE, EXIT_REFUSED),
        Err(text) => return refuse(0, Refusal(text)),
    };
    let mut host = match Host::start(options) {
        Ok(host) => host,
        Err(refusal) => return refuse(0, refusal),
    };
    match host.run() {
        Ok(None) => ExitCode::SUCCESS,
        Ok(Some(Halt::Misbehaved)) => EXIT_MISBEHAVED.into(),
        Ok(Some(Halt::PowerCut)) => EXIT_POWER_CUT.into(),
        Err(refusal) => refuse(host.board.env.now(), refusal),
    }
}

fn refuse(now: Ticks, refusal: Refusal) -> ExitCode {
    finish(io::stderr(), &report::line(now, refusal.0), EXIT_REFUSED)
}

fn finish(mut stream: impl Write, text: &str, code: u8) -> ExitCode {
    // If nobody reads, the code must do.
    let _ = stream.write_all(text.as_bytes());
    code.into()
}

struct Host {
    board: Board,
    flash_file: FlashFile,
    ports: Ports,
    parts: Parts,
    vcd: Option<Vcd>,
    commands: Commands,
    pace: Pace,
    duration: Option<Ticks>,
    signalled: Arc<AtomicBool>,
}

impl Host {
    fn start(options: Options) -> Result<Self, Refusal> {
        let rom = files::read_rom(&options.rom)?;
        let (flash_file, content) = FlashFile::open(options.flash_file, options.flash_size)?;
        let symbols = files::read_symbols(options.elf.as_deref(), &options.calls)?;
        // Before the terminal's link appears, since whoever waits for that may signal at once.
        let signalled = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&signalled))
                .map_err(|error| Refusal::cannot("catch signals", error))?;
        }
        let ports = Ports::open(options.pty.as_deref(), options.tap.as_deref())?;

        let vcd = options.vcd.map(Vcd::create).transpose()?;

        let mut env = Env {
            random: Random::new(options.seed),
            report: Report::new(options.lenient, options.timestamps && options.pty.is_none()),
            symbols,
            traces: options.traces,
            ..Env::default()
        };
        let mut flash = Flash::new(content, options.flash);
        flash.cut_power_during(options.cut);
        let mut chip = Chip::new(&rom, flash, options.chip);
        chip.devices().drive_pin(0, !options.loader, &mut env);
        let parts =
            chip.devices().rewire(&mut env, |circuit, _| Parts::attach(&options.parts, circuit));
        Ok(Self {
            board: Board::power_on(env, chip, Network::new(options.network)),
            flash_file,
            ports,
            parts,
            vcd,
            commands: Commands::default(),
            pace: Pace::new(options.fast),
            duration: options.duration,
            signalled,
        })
    }

    /// Returns what ended the run, unless the user did.
    fn run(&mut self) -> Result<Option<Halt>, Refusal> {
        while self.take_inputs() == Verdict::GoOn && !self.is_over() {
            let outcome = self.board.run_for(TURN);
            self.give_outputs()?;
            if let Err(halt) = outcome {
                return Ok(Some(halt));
            }
        }
        let Board { env, chip, .. } = &mut self.board;
        env.report_stats();
        if chip.busy_at().is_some() {
            chip.show(env);
        }
        self.give_outputs()?;
        Ok(None)
    }

    fn is_over(&self) -> bool {
        self.signalled.load(Ordering::Relaxed)
            || self.duration.is_some_and(|end| self.board.env.now() >= end)
    }

    fn take_inputs(&mut self) -> Verdict {
        let board = &mut self.board;
        if let Some(pc) = board.chip.busy_at() {
            board.env.stats.samples.count(pc, &board.env.symbols);
        }
        let typed = self.ports.wait(self.pace.lead(board.env.now()), board.network.has_room());
        // A byte a turn, so that the chip runs between two commands.
        let verdict =
            typed.map_or(Verdict::GoOn, |byte| self.commands.take(byte, board, &self.parts));

        let Board { env, chip, network } = board;
        let mut buffer = [0; LONGEST_PACKET];
        while network.has_room()
            && let Some(packet) = Packet::parse(self.ports.read_tap(&mut buffer))
        {
            network.forward(&packet, env);
        }
        let room = chip.devices().serial_room();
        chip.devices().feed_serial(self.ports.read_terminal(&mut buffer[..room]), env);
        verdict
    }

    /// The flash goes first, so that its file holds all that the chip says it has written.
    fn give_outputs(&mut self) -> Result<(), Refusal> {
        let Board { env, chip, network } = &mut self.board;
        for (address, bytes) in chip.devices().flash().take_changes() {
            self.flash_file.write(address, bytes)?;
        }
        if let Some(vcd) = &mut self.vcd {
            vcd.add(&chip.devices().take_pin_changes())?;
        }
        self.parts.tell_violations(env);
        for packet in network.take_for_wire() {
            if self.ports.write_tap(packet.bytes()).is_err() {
                env.stats.frames_dropped += 1;
            }
        }
        for output in env.report.take() {
            let written = match output {
                Output::Serial(bytes) if self.ports.write_terminal(&bytes) => Ok(()),
                Output::Serial(bytes) => {
                    io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush())
                }
                Output::Note(line) => io::stderr().write_all(line.as_bytes()),
            };
            written.map_err(|error| Refusal::cannot("write the log", error))?;
        }
        Ok(())
    }
}
