//! One HTTP request whose reply is JSON.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use serde_json::Value;

const LONGEST_REPLY: usize = 1 << 16;

/// Takes a reply with a length, in chunks, or to its end. Any status but 200 is an error.
pub(crate) fn exchange(
    address: SocketAddr,
    request: &[u8],
    timeout: Duration,
) -> io::Result<Value> {
    let mut stream = TcpStream::connect_timeout(&address, timeout)?;
    stream.set_read_timeout(Some(timeout))?;
    stream.write_all(request)?;
    let mut reply = Vec::new();
    loop {
        let mut piece = [0; 2048];
        let count = stream.read(&mut piece)?;
        reply.extend(&piece[..count]);
        let text = String::from_utf8_lossy(&reply);
        match complete_body(&text) {
            Some(body) => return Ok(body),
            None if count == 0 || reply.len() > LONGEST_REPLY => {
                return Err(io::Error::new(io::ErrorKind::InvalidData, text));
            }
            None => {}
        }
    }
}

fn complete_body(reply: &str) -> Option<Value> {
    let (head, mut body) = reply.split_once("\r\n\r\n")?;
    head.split(' ').nth(1).filter(|status| *status == "200")?;
    if !head.to_lowercase().contains("transfer-encoding: chunked") {
        return serde_json::from_str(body).ok();
    }
    let mut joined = String::new();
    loop {
        let (size, rest) = body.split_once("\r\n")?;
        match usize::from_str_radix(size, 16).ok()? {
            0 => return serde_json::from_str(&joined).ok(),
            size => {
                joined += rest.get(..size)?;
                body = rest.get(size + 2..)?;
            }
        }
    }
}
