//! A node as older firmware shows it: a relay that neither says nor checks who a request is for,
//! and whose member list a test may spoil.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

use serde_json::Value;

/// `route` gives the node that is to answer a request line, and `edit` changes each member list.
pub fn relay(
    route: impl Fn(&str) -> SocketAddr + Send + Sync + 'static,
    edit: impl Fn(&mut Vec<Value>) + Send + Sync + 'static,
) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, rules) = (listener.local_addr().unwrap(), Arc::new((route, edit)));
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let rules = Arc::clone(&rules);
            thread::spawn(move || pass(&client, &rules.0, &rules.1));
        }
    });
    address
}

fn pass(
    mut client: &TcpStream,
    route: impl Fn(&str) -> SocketAddr,
    edit: impl Fn(&mut Vec<Value>),
) -> io::Result<()> {
    let (mut reader, mut head) = (BufReader::new(client), String::new());
    while reader.read_line(&mut head)? > 2 {}
    let length = head.lines().find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok());
    let mut body = vec![0; length.unwrap_or(0)];
    reader.read_exact(&mut body)?;

    let mut node = TcpStream::connect(route(head.lines().next().unwrap_or_default()))?;
    // HTTP/1.0 keeps the reply in one piece.
    let head = head.replace("HTTP/1.1", "HTTP/1.0").replace("Spore-Node", "Ignored");
    node.write_all(&[head.as_bytes(), &body].concat())?;
    let mut reply = String::new();
    node.read_to_string(&mut reply)?;
    let (head, body) = reply.split_once("\r\n\r\n").ok_or(io::ErrorKind::InvalidData)?;
    let mut json: Value = serde_json::from_str(body)?;
    let strip = |value: &mut Value| {
        let newer = ["mac", "cluster", "list", "udpPort", "clashes", "incomplete"];
        value.as_object_mut().map(|fields| fields.retain(|name, _| !newer.contains(&name.as_str())))
    };
    strip(&mut json);
    if let Some(members) = json.get_mut("members").and_then(Value::as_array_mut) {
        members.iter_mut().for_each(|member| _ = strip(member));
        edit(members);
    }
    write!(client, "{}\r\n\r\n{json}", head.lines().next().unwrap_or_default())
}
