//! Servers for a node to ask, written from their RFCs with none of the product's code.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, UdpSocket};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::wait::{PATIENCE, wait_for};

const SECONDS_FROM_1900_TO_1970: u64 = 2_208_988_800;

/// Answers each datagram with any number of others, until it is dropped.
pub struct UdpServer {
    address: SocketAddr,
    /// When each question came.
    questions: Arc<Mutex<Vec<Instant>>>,
}

impl UdpServer {
    pub fn start(
        address: impl Into<SocketAddr>,
        mut answer: impl FnMut(&[u8]) -> Vec<Vec<u8>> + Send + 'static,
    ) -> Self {
        let socket = UdpSocket::bind(address.into()).unwrap();
        socket.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
        let server = Self { address: socket.local_addr().unwrap(), questions: Arc::default() };
        let questions = Arc::downgrade(&server.questions);
        thread::spawn(move || {
            let mut buffer = [0; 1500];
            while questions.strong_count() > 0 {
                let Ok((len, from)) = socket.recv_from(&mut buffer) else { continue };
                let Some(questions) = questions.upgrade() else { return };
                questions.lock().unwrap().push(Instant::now());
                answer(&buffer[..len]).iter().for_each(|reply| _ = socket.send_to(reply, from));
            }
        });
        server
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn questions(&self) -> Vec<Instant> {
        self.questions.lock().unwrap().clone()
    }
}

/// A time server on loopback, whose clock starts at this many seconds since 1970.
pub fn time_server(second: u64) -> UdpServer {
    UdpServer::start((Ipv4Addr::LOCALHOST, 0), tell_time(second))
}

/// What such a server does.
pub fn tell_time(second: u64) -> impl Fn(&[u8]) -> Vec<Vec<u8>> + Send + 'static {
    let start = Instant::now();
    move |question| vec![time_reply(question, Duration::from_secs(second) + start.elapsed())]
}

/// The reply of a server of stratum 2 (RFC 4330), at this time since 1970.
pub fn time_reply(question: &[u8], now: Duration) -> Vec<u8> {
    assert_eq!((question.len(), question[0]), (48, 4 << 3 | 3), "a client of version 4");
    let seconds = (now.as_secs() + SECONDS_FROM_1900_TO_1970) as u32;
    let fraction = ((u64::from(now.subsec_nanos()) << 32) / 1_000_000_000) as u32;
    let stamp = [seconds.to_be_bytes(), fraction.to_be_bytes()].concat();
    let head = [4 << 3 | 4, 2, 6, 0xEC, 0, 0, 0, 1, 0, 0, 0, 1, 127, 0, 0, 1];
    [&head[..], &stamp, &question[40..], &stamp, &stamp].concat()
}

/// What a name server does that knows `NAME.test` for any name, as an alias of `host`.
pub fn tell_address(host: Ipv4Addr) -> impl Fn(&[u8]) -> Vec<Vec<u8>> + Send + 'static {
    move |question| {
        let is_known = question.ends_with(b"\x04test\0\0\x01\0\x01");
        let mut reply = question.to_vec();
        (reply[2], reply[3], reply[7]) = if is_known { (0x81, 0x80, 2) } else { (0x81, 0x83, 0) };
        if is_known {
            reply.extend(b"\xC0\x0C\0\x05\0\x01\0\0\0\x3C\0\x06\x04host\0");
            reply.extend(b"\x04host\0\0\x01\0\x01\0\0\0\x3C\0\x04".iter().chain(&host.octets()));
        }
        vec![reply]
    }
}

/// Takes one caller, reads `expected` bytes, sends `reply` and closes. The thread gives what it read.
pub fn serve_once(ip: Ipv4Addr, expected: usize, reply: Vec<u8>) -> (u16, JoinHandle<Vec<u8>>) {
    let listener = TcpListener::bind((ip, 0)).unwrap();
    listener.set_nonblocking(true).unwrap();
    let port = listener.local_addr().unwrap().port();
    let serve = move || {
        let (mut stream, _) = wait_for("the node to call", || listener.accept().ok());
        stream.set_nonblocking(false).and(stream.set_read_timeout(Some(PATIENCE))).unwrap();
        let mut request = vec![0; expected];
        stream.read_exact(&mut request).unwrap();
        stream.write_all(&reply).unwrap();
        request
    };
    (port, thread::spawn(serve))
}
