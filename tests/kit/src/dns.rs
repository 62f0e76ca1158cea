//! A client of a name server, which uses none of the product's code.

use std::io::ErrorKind::WouldBlock;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};

use crate::wait::wait_for;

pub const A: u8 = 1;
pub const AAAA: u8 = 28;

const QUESTION_END: usize = 28;

pub struct Resolver(UdpSocket);

impl Resolver {
    pub fn new(own: impl Into<Ipv4Addr>, server: SocketAddr) -> Self {
        let socket = UdpSocket::bind((own.into(), 0)).unwrap();
        socket.connect(server).unwrap();
        socket.set_nonblocking(true).unwrap();
        Self(socket)
    }

    /// Asks for the records of this type of `probe.test`.
    pub fn ask(&self, kind: u8) {
        let start = b"\0\x07\x01\0\0\x01\0\0\0\0\0\0\x05probe\x04test\0";
        self.0.send(&[&start[..], &[0, kind, 0, 1]].concat()).unwrap();
    }

    /// The addresses in the next answer, if one has come.
    pub fn answer(&self) -> Option<Vec<Ipv4Addr>> {
        let mut reply = [0; 512];
        let len = loop {
            match self.0.recv(&mut reply) {
                Err(error) if error.kind() == WouldBlock => return None,
                // An emulated node's broadcasts come from the same port, and lack the query's id.
                Ok(_) if reply[..2] != [0, 7] => {}
                result => break result.unwrap(),
            }
        };
        assert_eq!((reply[2] >> 7, reply[3] & 15), (1, 0), "response, error");
        let (records, rest) = reply[QUESTION_END..len].as_chunks::<16>();
        assert_eq!((records.len(), rest.len()), (reply[7].into(), 0));
        Some(records.iter().map(|&[.., a, b, c, d]| Ipv4Addr::new(a, b, c, d)).collect())
    }

    #[track_caller]
    pub fn look_up(&self, kind: u8) -> Vec<Ipv4Addr> {
        self.ask(kind);
        wait_for("the name server's answer", || self.answer())
    }
}
