//! Desktop nodes on a LAN, one process each.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::process::Stdio;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

use super::lan::{Host, INTERFACE, Lan};
use super::process::{Daemon, SPORE, command, wait_for_each};

pub struct Fleet {
    _nodes: Vec<Daemon>,
    _home: TempDir,
}

impl Fleet {
    /// Returns once each node lists all the others.
    pub fn start(lan: &Lan, flags: &[&str]) -> Result<Self> {
        let home = tempfile::tempdir()?;
        let start = |host: &Host| {
            let mut node = command(SPORE, home.path());
            node.args(["sim", "up", "--nodes", "1", "--interface", INTERFACE]).args(flags);
            node.stdout(Stdio::null()).stderr(Stdio::null());
            host.namespace.enter(|| Ok(Daemon(node.spawn()?)))
        };
        let nodes = lan.nodes.iter().map(start).collect::<Result<_>>()?;
        lan.operator.enter(|| wait_for_full_lists(&addresses(lan)))?;
        Ok(Self { _nodes: nodes, _home: home })
    }
}

pub fn addresses(lan: &Lan) -> Vec<SocketAddr> {
    lan.nodes.iter().map(|host| (host.ip, 80).into()).collect()
}

pub fn wait_for_full_lists(nodes: &[SocketAddr]) -> Result<()> {
    wait_for_each("full member lists", nodes, |node| {
        // Reading hundreds of long lists would take the processor from the nodes.
        get(*node, "/api/node/status")
            .is_ok_and(|status| status["cluster"]["active"] == nodes.len())
    })
}

/// Until then the CLI reads several lists to be sure that it has everyone.
pub fn wait_until_settled(nodes: &[SocketAddr]) -> Result<()> {
    wait_for_each("complete member lists", nodes, |node| {
        get(*node, "/api/node/status").is_ok_and(|status| status["cluster"]["list"] == "complete")
    })
}

/// Fails unless each node lists exactly these nodes, as active and with their details.
pub fn check_lists(nodes: &[SocketAddr]) -> Result<()> {
    let expected: BTreeSet<_> = nodes.iter().map(|node| node.ip().to_string()).collect();
    for node in nodes {
        let list = get(*node, "/api/cluster/members?brief=true")?;
        let members = list["members"].as_array().context("a list without members")?;
        let known =
            members.iter().filter(|it| it["status"] == "active" && it["firmware"].is_object());
        let known: BTreeSet<_> =
            known.filter_map(|it| it["ip"].as_str().map(String::from)).collect();
        ensure!(
            known == expected && members.len() == nodes.len(),
            "{node} lists {} members, and lacks {:?}",
            members.len(),
            expected.difference(&known)
        );
    }
    Ok(())
}

pub fn get(node: SocketAddr, path: &str) -> Result<Value> {
    Ok(serde_json::from_str(&get_text(node, path)?)?)
}

pub fn get_text(node: SocketAddr, path: &str) -> Result<String> {
    let patience = Duration::from_secs(10);
    let mut stream = TcpStream::connect_timeout(&node, patience)?;
    stream.set_read_timeout(Some(patience))?;
    stream.write_all(format!("GET {path} HTTP/1.0\r\nHost: {node}\r\n\r\n").as_bytes())?;
    // A node leaves it to the client to close first, and would wait 300 ms for that.
    stream.shutdown(Shutdown::Write)?;
    let mut reply = String::new();
    stream.read_to_string(&mut reply)?;
    Ok(reply.split_once("\r\n\r\n").context("a reply without a body")?.1.to_owned())
}

/// How many entries the array `field` of a command's JSON has.
pub fn count(json: &[u8], field: &str) -> Result<usize> {
    Ok(serde_json::from_slice::<Value>(json)?[field].as_array().map_or(0, Vec::len))
}
