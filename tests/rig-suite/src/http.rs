//! One HTTP request, by none of the product's code, and with no second try.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpStream};

use serde_json::Value;
use spore_testkit::wait::PATIENCE;

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub head: String,
    pub body: String,
}

pub fn connect(ip: Ipv4Addr) -> io::Result<TcpStream> {
    let stream = TcpStream::connect_timeout(&(ip, 80).into(), PATIENCE)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// `request` is a method and a path. It is sent as HTTP/1.0, so that the reply has no chunks.
pub fn send(mut stream: &TcpStream, request: &str, body: &[u8]) -> io::Result<()> {
    let head = format!("{request} HTTP/1.0\r\nContent-Length: {}\r\n\r\n", body.len());
    stream.write_all(&[head.as_bytes(), body].concat())
}

pub fn receive(mut stream: &TcpStream) -> io::Result<Reply> {
    let mut text = String::new();
    stream.read_to_string(&mut text)?;
    let reply = text.split_once("\r\n\r\n").and_then(|(head, body)| {
        let status = head.split(' ').nth(1)?.parse().ok()?;
        Some(Reply { status, head: head.into(), body: body.into() })
    });
    reply.ok_or_else(|| io::Error::other(format!("the reply is '{text}'")))
}

pub fn exchange(ip: Ipv4Addr, request: &str, body: &[u8]) -> io::Result<Reply> {
    let stream = connect(ip)?;
    send(&stream, request, body)?;
    receive(&stream)
}

/// Anything but a 200 with whole JSON is an error.
pub fn json(ip: Ipv4Addr, request: &str, body: &[u8]) -> io::Result<Value> {
    let reply = exchange(ip, request, body)?;
    let json = serde_json::from_str(&reply.body).ok().filter(|_| reply.status == 200);
    json.ok_or_else(|| io::Error::other(format!("the reply is {} {}", reply.status, reply.body)))
}
