//! Callers of a service's TCP port: a polite one, and a hostile crowd.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::wait::PATIENCE;

/// A crowd goes home after this long, even if its test hangs.
const LONGEST_STAY: Duration = Duration::from_secs(600);
/// How long any call of a crowd blocks.
const STEP: Duration = Duration::from_millis(250);

pub fn connect(address: SocketAddr) -> io::Result<TcpStream> {
    let stream = TcpStream::connect_timeout(&address, PATIENCE)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// Sends `request`, and reads until the server closes.
pub fn ask(address: SocketAddr, request: &[u8]) -> io::Result<String> {
    let (mut stream, mut reply) = (connect(address)?, String::new());
    stream.write_all(request)?;
    stream.read_to_string(&mut reply)?;
    Ok(reply)
}

/// Callers that come back whenever they are thrown out, until this is dropped.
pub struct Crowd {
    counts: Arc<Counts>,
    threads: Vec<JoinHandle<()>>,
}

#[derive(Default)]
struct Counts {
    is_over: AtomicBool,
    connections: AtomicUsize,
    bytes: AtomicUsize,
}

impl Crowd {
    /// Idlers send nothing. Flooders send without end, and never read.
    pub fn gather(address: SocketAddr, idlers: usize, flooders: usize) -> Self {
        let counts = Arc::new(Counts::default());
        let start = |number| {
            let counts = counts.clone();
            thread::spawn(move || call(address, number >= idlers, &counts))
        };
        Self { threads: (0..idlers + flooders).map(start).collect(), counts }
    }

    pub fn connections(&self) -> usize {
        self.counts.connections.load(Relaxed)
    }

    pub fn bytes_sent(&self) -> usize {
        self.counts.bytes.load(Relaxed)
    }
}

impl Drop for Crowd {
    fn drop(&mut self) {
        self.counts.is_over.store(true, Relaxed);
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

fn call(address: SocketAddr, floods: bool, counts: &Counts) {
    let end = Instant::now() + LONGEST_STAY;
    let goes_on = || !counts.is_over.load(Relaxed) && Instant::now() < end;
    while goes_on() {
        // The pauses leave the node a core.
        thread::sleep(Duration::from_millis(20));
        let Ok(mut stream) = TcpStream::connect_timeout(&address, STEP) else { continue };
        counts.connections.fetch_add(1, Relaxed);
        stream.set_read_timeout(Some(STEP)).and(stream.set_write_timeout(Some(STEP))).unwrap();
        while goes_on() {
            let mut bytes = [b'A'; 8192];
            match if floods { stream.write(&bytes) } else { stream.read(&mut bytes) } {
                Ok(0) => break,
                Ok(count) if floods => _ = counts.bytes.fetch_add(count, Relaxed),
                Err(error) if error.kind() != ErrorKind::WouldBlock => break,
                _ => {}
            }
            thread::sleep(Duration::from_millis(1));
        }
    }
}
