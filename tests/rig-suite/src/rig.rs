//! The rig as a process: its commands, its two logs and its clock.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use spore_testkit::wait::PATIENCE;

const POWER_CUT: i32 = 4;
/// The app's stack lies at the bottom of RAM.
const STACK_END: u64 = 0x3FFE_8000;
/// Each of the rig's messages has the chip's time, and a `peek` changes nothing.
const ASK_TIME: &str = "peek 3ffe8000";
const TIME_ANSWER: &str = "0x3ffe8000 holds";

#[derive(Clone)]
pub struct Line {
    /// The chip's time since the rig started.
    pub time: Duration,
    pub text: String,
}

impl Line {
    /// From `[1.5] text` or `[rig 1.5] text`.
    fn parse(line: &str) -> Self {
        let stamped = line.strip_prefix('[').and_then(|rest| {
            let (time, text) = rest.trim_start_matches("rig ").split_once("] ")?;
            Some((Duration::try_from_secs_f64(time.parse().ok()?).ok()?, text))
        });
        let (time, text) = stamped.unwrap_or((Duration::ZERO, line));
        Self { time, text: text.trim().into() }
    }

    /// The number that follows `label`.
    #[track_caller]
    pub fn number_after(&self, label: &str) -> u64 {
        let word = self.text.split_once(label).and_then(|(_, rest)| rest.split([' ', ',']).next());
        let number = word.and_then(|word| match word.strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16).ok(),
            None => word.parse::<f64>().ok().map(|number| number.round() as u64),
        });
        number.unwrap_or_else(|| panic!("no number follows '{label}' in '{}'", self.text))
    }
}

/// What the chip did since the last such report.
pub struct Stats {
    pub flash_operations: u64,
    pub longest_turn_ms: u64,
    /// Below the deepest call, for interrupts to use.
    pub stack_to_spare: u64,
    pub interrupt_stack: u64,
}

/// Switched off when dropped.
pub struct Rig {
    child: Mutex<Child>,
    times: Mutex<Receiver<Duration>>,
    /// The serial log and the rig's messages.
    log: Arc<Mutex<Vec<Line>>>,
    readers: Vec<JoinHandle<()>>,
}

impl Rig {
    pub fn start(mut command: Command) -> Self {
        command.arg("--timestamps");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().expect("the rig should start");
        let (log, (tell_time, times)) = (Arc::new(Mutex::new(Vec::new())), mpsc::channel());
        let (serial, messages) = (Arc::clone(&log), Arc::clone(&log));
        let readers = vec![
            read_lines(child.stdout.take().unwrap(), move |line| serial.lock().unwrap().push(line)),
            read_lines(child.stderr.take().unwrap(), move |line| {
                if line.text.starts_with(TIME_ANSWER) {
                    let _ = tell_time.send(line.time);
                } else {
                    messages.lock().unwrap().push(line);
                }
            }),
        ];
        Self { child: Mutex::new(child), times: Mutex::new(times), log, readers }
    }

    fn send(&self, command: &str) {
        let mut child = self.child.lock().unwrap();
        // A rig that has ended shows that by telling no time.
        if let Some(stdin) = &mut child.stdin {
            let _ = stdin.write_all(format!("{command}\n").as_bytes());
        }
    }

    /// Returns once the rig has obeyed.
    #[track_caller]
    pub fn command(&self, command: &str) {
        self.send(command);
        self.now();
    }

    /// The chip's time, or `None` once the power is cut.
    #[track_caller]
    pub fn time(&self) -> Option<Duration> {
        let answer = {
            let times = self.times.lock().unwrap();
            self.send(ASK_TIME);
            times.recv_timeout(PATIENCE)
        };
        if answer == Err(RecvTimeoutError::Disconnected) {
            let status = self.child.lock().unwrap().wait().unwrap();
            assert_eq!(status.code(), Some(POWER_CUT), "the rig ended with {status}");
            return None;
        }
        Some(answer.expect("the rig should answer"))
    }

    #[track_caller]
    pub fn now(&self) -> Duration {
        self.time().expect("the power should be on")
    }

    /// Polls until `probe` gives a value, or the power is cut. `limit` is in the chip's time, so
    /// that a slow host fails nothing.
    #[track_caller]
    pub fn wait_or_cut<T>(
        &self,
        what: &str,
        limit: Duration,
        mut probe: impl FnMut() -> Option<T>,
    ) -> Option<T> {
        let start = self.time()?;
        loop {
            let late = self.time()? > start + limit;
            if let Some(value) = probe() {
                return Some(value);
            }
            assert!(!late, "gave up waiting for {what}, after {limit:?} of the chip's time");
            thread::sleep(Duration::from_millis(10));
        }
    }

    #[track_caller]
    pub fn wait<T>(&self, what: &str, limit: Duration, probe: impl FnMut() -> Option<T>) -> T {
        self.wait_or_cut(what, limit, probe).expect("the power should be on")
    }

    /// Lets the chip run until its clock shows `time`.
    #[track_caller]
    pub fn run_until(&self, time: Duration) {
        while self.now() < time {
            thread::sleep(Duration::from_millis(2));
        }
    }

    /// The lines of either log from `since` on that hold `text`.
    pub fn lines(&self, since: Duration, text: &str) -> Vec<Line> {
        let log = self.log.lock().unwrap();
        log.iter().filter(|line| line.time >= since && line.text.contains(text)).cloned().collect()
    }

    /// Waits for the first such line.
    #[track_caller]
    pub fn line(&self, since: Duration, text: &str, limit: Duration) -> Line {
        let first = || self.lines(since, text).into_iter().next();
        // The serial log comes through a pipe of its own, and may lag behind the clock.
        let line = self.wait(&format!("'{text}'"), limit + Duration::from_secs(60), first);
        let took = line.time - since;
        assert!(took <= limit, "'{text}' came after {took:?}, and should within {limit:?}");
        line
    }

    #[track_caller]
    pub fn stats(&self) -> Stats {
        let since = self.now();
        self.command("stats");
        let line = |label| {
            let line = self.lines(since, label).pop();
            line.unwrap_or_else(|| panic!("the rig's stats have no '{label}'"))
        };
        let (flash, number) = (line("erases, "), |label| line(label).number_after(label));
        Stats {
            flash_operations: flash.number_after("flash: ") + flash.number_after("erases, "),
            longest_turn_ms: number("longest task: "),
            stack_to_spare: number("stack: down to ").saturating_sub(STACK_END),
            interrupt_stack: number("an interrupt takes up to "),
        }
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        // A rig that ended because the guest misbehaved fails the scenario, however late.
        if !thread::panicking() {
            self.time();
        }
        let child = self.child.get_mut().unwrap_or_else(|poisoned| poisoned.into_inner());
        let _ = child.kill();
        let _ = child.wait();
        self.readers.drain(..).for_each(|reader| _ = reader.join());
        if let (true, Ok(mut log)) = (thread::panicking(), self.log.lock()) {
            log.retain(|line| !line.text.starts_with("members: "));
            log.sort_by_key(|line| line.time);
            let last = log[log.len().saturating_sub(40)..].iter();
            let last: Vec<_> = last.map(|it| format!("{:>12.3?} {}", it.time, it.text)).collect();
            eprintln!("--- the last lines of a rig\n{}", last.join("\n"));
        }
    }
}

fn read_lines(
    pipe: impl Read + Send + 'static,
    mut take: impl FnMut(Line) + Send + 'static,
) -> JoinHandle<()> {
    thread::spawn(move || {
        for line in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
            take(Line::parse(&String::from_utf8_lossy(&line)));
        }
    })
}
