//! `ota all` beside a loop of `curl`, on a LAN as slow as Wi-Fi and flash.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde_json::Value;
use spore_protocol::bundle::synthetic;
use spore_testkit::classic::{ClassicInterface, ClassicNode, ClassicOptions, arduino_image};

use super::fleet::{Fleet, addresses, get, wait_for_full_lists};
use super::lan::{BROADCAST, Host, Lan};
use super::process::{SPORE, command, timed, wait_for_each};
use super::{NODES, Row};

pub const IMAGE_SIZE: usize = 400_000;
const FLASH_SPEED: u32 = 70_000;
const AIR_SPEED: u32 = 2_000_000;
const REBOOT: Duration = Duration::from_secs(4);

pub fn native() -> Result<Vec<Row>> {
    let lan = Lan::new(NODES)?;
    let (speed, reboot) = (FLASH_SPEED.to_string(), format!("{}s", REBOOT.as_secs()));
    let _fleet = Fleet::start(&lan, &["--flash-speed", &speed, "--reboot-time", &reboot])?;
    let versions = ["2.0.0", "3.0.0", "4.0.0"];
    let images = versions.into_iter().map(bundle).collect::<Result<Vec<_>>>()?;
    let nodes = addresses(&lan);
    // The first rollout leaves each node with a previous image, which the second must not use up
    // before its canary has passed.
    let rollouts =
        [("native nodes", Some(15.0)), ("native nodes that hold a previous image", None)];
    compare(&lan, &rollouts, &images, |node, image| {
        get(nodes[node], "/api/node/status")
            .is_ok_and(|status| status["firmware"]["version"] == versions[image])
    })
}

pub fn classic() -> Result<Vec<Row>> {
    let lan = Lan::new(NODES)?;
    let start = |host: &Host| {
        let options = ClassicOptions {
            interface: Some(ClassicInterface { address: host.ip, broadcast: BROADCAST }),
            flash_speed: Some(FLASH_SPEED),
            reboot_time: REBOOT,
            ..ClassicOptions::default()
        };
        host.namespace.enter(|| ClassicNode::start(options))
    };
    let nodes: Vec<_> = lan.nodes.iter().map(start).collect();
    lan.operator.enter(|| wait_for_full_lists(&addresses(&lan)))?;
    // The bootloader's sector comes on top of the app.
    let images = [1, 2].map(|seed| arduino_image(IMAGE_SIZE - 4096, 4 << 20, seed));
    compare(&lan, &[("classic nodes", Some(8.0))], &images, |node, image| {
        nodes[node].installed().last() == Some(&images[image])
    })
}

pub fn bundle(version: &str) -> Result<Vec<u8>> {
    Ok(synthetic("sim", version, "desktop", IMAGE_SIZE, false)?.as_bytes().to_vec())
}

/// `spore` installs one image for each of `rollouts`, and then `curl` the last image. A rollout is
/// given as the words for its nodes, and how many times faster than `curl` it is meant to be.
fn compare(
    lan: &Lan,
    rollouts: &[(&str, Option<f64>)],
    images: &[Vec<u8>],
    runs: impl Fn(usize, usize) -> bool + Sync,
) -> Result<Vec<Row>> {
    lan.share_air(AIR_SPEED)?;
    let home = tempfile::tempdir()?;
    let nodes: Vec<usize> = (0..NODES).collect();
    let measure = |image: usize, install: fn(&Lan, &Path) -> Result<f64>| {
        fs::write(home.path().join("image"), &images[image])?;
        lan.operator.enter(|| {
            let seconds = install(lan, home.path())?;
            wait_for_each("every node to run the image", &nodes, |node| runs(*node, image))?;
            anyhow::Ok(seconds)
        })
    };
    let mut times = Vec::new();
    for (image, (kind, _)) in rollouts.iter().enumerate() {
        let seconds = measure(image, ota_all)?;
        eprintln!("ota all took {seconds:.1} s on {kind}");
        times.push(seconds);
    }
    eprintln!("the curl loop takes about 5 minutes");
    let curl = measure(rollouts.len(), curl_loop)?;
    let row = |(&(kind, target), spore): (&(&str, Option<f64>), f64)| Row {
        work: format!("`ota all`, {NODES} {kind}"),
        spore: format!("{spore:.1} s, {:.1}× faster", curl / spore),
        peer: format!("`curl` loop: {curl:.0} s"),
        target: target.map_or("none".into(), |target| format!("{target}×")),
        met: target.map(|target| curl / spore >= target),
    };
    Ok(rollouts.iter().zip(times).map(row).collect())
}

fn ota_all(lan: &Lan, home: &Path) -> Result<f64> {
    let mut spore = command(SPORE, home);
    spore.args(["ota", "all", "--image", "image", "--json", "--node"]);
    let (seconds, json) = timed(spore.arg(lan.nodes[0].ip.to_string()))?;
    ensure!(updated(&json)? == NODES, "ota all left nodes out");
    Ok(seconds)
}

pub fn updated(json: &[u8]) -> Result<usize> {
    let report: Value = serde_json::from_slice(json)?;
    let results = report["results"].as_array().into_iter().flatten();
    Ok(results.filter(|result| result["outcome"] == "updated").count())
}

/// Like the scripts that it stands for, it does not wait for a node to come back.
fn curl_loop(lan: &Lan, home: &Path) -> Result<f64> {
    let upload = |host: &Host| {
        let mut curl = command("curl", home);
        curl.args(["-sS", "--fail", "--retry", "3", "--retry-all-errors", "-H", "Expect:"]);
        curl.args(["-F", "file=@image", &format!("http://{}/api/node/update", host.ip)]);
        Ok(timed(&mut curl)?.0)
    };
    lan.nodes.iter().map(upload).sum()
}
