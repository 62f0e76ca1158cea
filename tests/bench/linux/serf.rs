//! Serf agents with their default, LAN, profile.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::Result;
use tempfile::TempDir;

use super::lan::Lan;
use super::process::{Daemon, command, wait_for_each};

pub struct Serf {
    _agents: Vec<Daemon>,
    _home: TempDir,
}

impl Serf {
    /// Returns once each agent has logged every member's arrival.
    pub fn start(lan: &Lan) -> Result<Self> {
        let home = tempfile::tempdir()?;
        let (mut agents, mut logs) = (Vec::new(), Vec::new());
        for host in &lan.nodes {
            let (ip, log) = (host.ip, home.path().join(host.ip.to_string()));
            let mut agent = command("serf", home.path());
            agent.args(["agent", &format!("-node={ip}"), &format!("-bind={ip}")]);
            agent.arg(format!("-rpc-addr={ip}:7373")).stdout(File::create(&log)?);
            if !agents.is_empty() {
                agent.arg(format!("-join={}", lan.nodes[0].ip));
            }
            agents.push(Daemon(host.namespace.enter(|| agent.spawn())?));
            logs.push(log);
            if logs.len() == 1 {
                wait_for_each("the first Serf agent", &logs, |log| arrivals(log) > 0)?;
            }
        }
        wait_for_each("Serf's member lists", &logs, |log| arrivals(log) >= logs.len())?;
        Ok(Self { _agents: agents, _home: home })
    }
}

/// A member that was given up for dead and came back is logged twice, and counts once.
fn arrivals(log: &PathBuf) -> usize {
    let log = fs::read_to_string(log).unwrap_or_default();
    let members = log.lines().filter_map(|line| Some(line.split_once("EventMemberJoin: ")?.1));
    members.collect::<HashSet<_>>().len()
}
