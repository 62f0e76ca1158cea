//! What membership costs, beside Serf.

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::fleet::Fleet;
use super::lan::Lan;
use super::serf::Serf;
use super::{NODES, Row, percentile};

/// Until the news of the arrivals has died down.
const SETTLE: Duration = Duration::from_secs(30);
const WINDOW: Duration = Duration::from_secs(120);
const STARTS: usize = 3;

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
