//! `spore monitor`.

use std::time::SystemTime;

use anyhow::{Context as _, Result};
use serde::Serialize;
use spore_toolchain::serial::log::SerialLog;

use crate::context::Context;
use crate::output::{Page, Report};
use crate::port::PortArgs;

/// Show a board's serial log, until Ctrl-C
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  spore monitor
  spore monitor --reset --baud 74880")]
pub(crate) struct Args {
    #[command(flatten)]
    port: PortArgs,
    /// Restart the board first. Its ROM then prints why it started, at 74880 baud
    #[arg(long)]
    reset: bool,
}

pub(crate) async fn run(args: Args, cx: &Context) -> Result<()> {
    let stop = cx.stopped();
    let serial = args.port.open()?;
    let name = serial.name.clone();
    let baud = serial.baud;
    let mut log = SerialLog::new(serial)?;
    if args.reset && log.restart_board().is_err() {
        cx.out.warn(format_args!("{name} has no reset line; press the board's reset button"));
    }
    cx.out.note(format_args!("Listening on {name} at {baud} baud; Ctrl-C ends"));

    let out = cx.out;
    let show = move |line: &str| {
        let time = humantime::format_rfc3339_millis(SystemTime::now()).to_string();
        out.item(&Line { time, line: line.to_owned() })
    };
    tokio::select! {
        ended = tokio::task::spawn_blocking(move || log.read_lines(show)) => {
            ended.context("the reader stopped")?
        }
        () = stop => Ok(()),
    }
}

#[derive(Serialize)]
struct Line {
    time: String,
    line: String,
}

impl Report for Line {
    fn render(&self, page: &mut Page) {
        page.line(self.line.replace('\t', "    "));
    }
}
