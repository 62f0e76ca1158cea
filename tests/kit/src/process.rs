//! A child process that a test can read from while it runs, and that never outlives the test.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use crate::wait::wait_for;

/// Killed when dropped.
pub struct Process {
    child: Child,
    description: String,
    stdout: Capture,
    stderr: Capture,
    /// How much of stdout `line` has returned.
    taken: usize,
}

impl Process {
    /// Starts `command`, with `input` as all of its stdin.
    pub fn start(mut command: Command, input: &[u8]) -> Self {
        let args: Vec<_> = command.get_args().map(|arg| arg.to_string_lossy()).collect();
        let description = format!("{} {}", command.get_program().display(), args.join(" "));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child =
            command.spawn().unwrap_or_else(|e| panic!("cannot start {description}: {e}"));
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
        thread::spawn(move || stdin.write_all(&input));
        let stdout = Capture::start(child.stdout.take().unwrap());
        let stderr = Capture::start(child.stderr.take().unwrap());
        Self { child, description, stdout, stderr, taken: 0 }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn stdout(&self) -> String {
        self.stdout.text()
    }

    pub fn stderr(&self) -> String {
        self.stderr.text()
    }

    /// Waits for the next line of stdout.
    #[track_caller]
    pub fn line(&mut self) -> String {
        wait_for(&format!("a line from {}", self.description), || {
            let ended = self.stdout.ended();
            let bytes = self.stdout.bytes.lock().unwrap();
            let Some(length) = bytes[self.taken..].iter().position(|&byte| byte == b'\n') else {
                assert!(!ended, "{} ended early:\n{}", self.description, self.stderr.text());
                return None;
            };
            let line = String::from_utf8_lossy(&bytes[self.taken..][..length]).into_owned();
            self.taken += length + 1;
            Some(line)
        })
    }

    #[track_caller]
    pub fn json_line(&mut self) -> Value {
        let line = self.line();
        serde_json::from_str(&line).unwrap_or_else(|error| panic!("{error}: {line}"))
    }

    /// Waits until stderr holds `text`.
    #[track_caller]
    pub fn wait_for_stderr(&self, text: &str) {
        wait_for(&format!("'{text}' from {}", self.description), || {
            let (ended, stderr) = (self.stderr.ended(), self.stderr.text());
            let found = stderr.contains(text);
            assert!(found || !ended, "{} never said '{text}':\n{stderr}", self.description);
            found.then_some(())
        });
    }

    /// Sends a signal, such as `SIGSTOP`.
    pub fn signal(&self, name: &str) {
        kill(Pid::from_raw(self.id().cast_signed()), name.parse::<Signal>().unwrap()).unwrap();
    }

    /// Presses Ctrl-C, and waits for the end.
    #[track_caller]
    pub fn interrupt(self) -> Finished {
        kill(Pid::from_raw(self.id().cast_signed()), Signal::SIGINT).unwrap();
        self.finish()
    }

    #[track_caller]
    pub fn finish(mut self) -> Finished {
        let status = wait_for(&format!("the end of {}", self.description), || {
            self.child.try_wait().unwrap().filter(|_| self.stdout.ended() && self.stderr.ended())
        });
        Finished {
            code: status.code(),
            stdout: self.stdout(),
            stderr: self.stderr(),
            description: self.description.clone(),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.stop();
        }
        // Also of one that has ended by itself, which is then the likely cause.
        if thread::panicking() {
            eprintln!("--- stderr of {}\n{}", self.description, self.stderr());
        }
    }
}

impl Process {
    fn stop(&mut self) {
        // Asked first, so that it can end children of its own.
        let _ = kill(Pid::from_raw(self.id().cast_signed()), Signal::SIGTERM);
        for _ in 0..300 {
            if !matches!(self.child.try_wait(), Ok(None)) {
                break;
            }
            thread::sleep(std::time::Duration::from_millis(10));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

struct Capture {
    bytes: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
}

impl Capture {
    fn start(mut pipe: impl Read + Send + 'static) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let filled = Arc::clone(&bytes);
        let reader = thread::spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(length @ 1..) = pipe.read(&mut buffer) {
                let Ok(mut bytes) = filled.lock() else { return };
                bytes.extend_from_slice(&buffer[..length]);
            }
        });
        Self { bytes, reader }
    }

    fn ended(&self) -> bool {
        self.reader.is_finished()
    }

    fn text(&self) -> String {
        let bytes = self.bytes.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

/// What a process left. The assertions show all of it when they fail, and chain.
#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    description: String,
}

impl Finished {
    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        self.require(self.code == Some(code), &format!("exit with {code}"));
        self
    }

    /// Asserts that stdout holds `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        self.require(self.stdout.contains(text), &format!("print '{text}'"));
        self
    }

    /// Asserts that stderr holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        self.require(self.stderr.contains(text), &format!("say '{text}'"));
        self
    }

    /// Stdout, which must be one JSON document.
    #[track_caller]
    pub fn json(&self) -> Value {
        let parsed = serde_json::from_str(&self.stdout);
        self.require(parsed.is_ok(), "print one JSON document");
        parsed.unwrap()
    }

    #[track_caller]
    fn require(&self, holds: bool, what: &str) {
        let Self { code, stdout, stderr, description } = self;
        assert!(
            holds,
            "{description} should {what}\n--- exit {code:?}\n--- stdout\n{stdout}--- stderr\n{stderr}"
        );
    }
}
