//! What membership costs, beside Serf.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::fleet::{Fleet, addresses, check_lists, wait_until_settled};
use super::lan::Lan;
use super::serf::Serf;
use super::{NODES, Row, percentile};

/// Until the news of the arrivals has died down.
const SETTLE: Duration = Duration::from_secs(30);
const WINDOW: Duration = Duration::from_secs(120);
const STARTS: usize = 3;
const MANY_NODES: usize = 250;

pub fn idle() -> Result<Vec<Row>> {
    let lans = [Lan::new(NODES)?, Lan::new(NODES)?];
    let _running = (Fleet::start(&lans[0], &[])?, Serf::start(&lans[1])?);
    sleep(SETTLE);
    let before = [lans[0].sent()?, lans[1].sent()?];
    sleep(WINDOW);
    let after = [lans[0].sent()?, lans[1].sent()?];

    let rate = |count: u64| count as f64 / WINDOW.as_secs_f64() / NODES as f64;
    let bytes = [0, 1].map(|i| rate(after[i].bytes - before[i].bytes));
    let packets = [0, 1].map(|i| rate(after[i].packets - before[i].packets));
    ensure!(bytes[0] > 0.0, "the nodes sent nothing");
    Ok(vec![Row {
        work: format!("{NODES} nodes idle: sent by a node in a second"),
        spore: format!("{:.0} B in {:.2} packets", bytes[0], packets[0]),
        peer: format!("Serf: {:.0} B in {:.2} packets", bytes[1], packets[1]),
        target: "a third of the bytes".into(),
        met: Some(bytes[0] * 3.0 <= bytes[1]),
    }])
}

pub fn start() -> Result<Vec<Row>> {
    fn seconds<T>(start: impl Fn(&Lan) -> Result<T>) -> Result<f64> {
        let (lan, mut samples) = (Lan::new(NODES)?, Vec::new());
        for _ in 0..STARTS {
            let began = Instant::now();
            let _running = start(&lan)?;
            samples.push(began.elapsed().as_secs_f64());
        }
        Ok(percentile(&mut samples, 50))
    }
    let (spore, serf) = (seconds(|lan| Fleet::start(lan, &[]))?, seconds(Serf::start)?);
    Ok(vec![Row {
        work: format!("{NODES} nodes from cold start to full lists"),
        spore: format!("{spore:.2} s"),
        peer: format!("Serf: {serf:.2} s"),
        target: "no slower".into(),
        met: Some(spore <= serf),
    }])
}

/// The two clusters take turns, because each keeps the processor busy while it forms.
pub fn converge() -> Result<Vec<Row>> {
    let lan = Lan::new(MANY_NODES)?;
    let (fleet, spore) = Formation::measure(&lan, |lan| Fleet::start(lan, &[]))?;
    let nodes = addresses(&lan);
    lan.operator.enter(|| wait_until_settled(&nodes).and_then(|()| check_lists(&nodes)))?;
    drop(fleet);
    eprintln!("converge: SPORE's lists were full after {:.1} s", spore.seconds);
    let (_, serf) = Formation::measure(&lan, Serf::start)?;
    Ok(vec![
        Row {
            work: format!("{MANY_NODES} nodes from cold start to full lists"),
            spore: format!("{:.1} s", spore.seconds),
            peer: format!("Serf: {:.1} s", serf.seconds),
            target: "no slower".into(),
            met: Some(spore.seconds <= serf.seconds),
        },
        Row {
            work: format!("{MANY_NODES} nodes: sent by a node until then"),
            spore: spore.traffic(),
            peer: format!("Serf: {}", serf.traffic()),
            target: "none".into(),
            met: None,
        },
    ])
}

/// What it took for a cluster to form. The traffic is the mean of its nodes.
struct Formation {
    seconds: f64,
    bytes: f64,
    packets: f64,
}

impl Formation {
    fn measure<T>(lan: &Lan, start: impl Fn(&Lan) -> Result<T>) -> Result<(T, Self)> {
        let (before, began) = (lan.sent()?, Instant::now());
        let running = start(lan)?;
        let (seconds, after) = (began.elapsed().as_secs_f64(), lan.sent()?);
        let each = |count: u64| count as f64 / lan.nodes.len() as f64;
        let (bytes, packets) = (after.bytes - before.bytes, after.packets - before.packets);
        Ok((running, Self { seconds, bytes: each(bytes), packets: each(packets) }))
    }

    fn traffic(&self) -> String {
        format!("{:.1} KB in {:.0} packets", self.bytes / 1000.0, self.packets)
    }
}
