//! Puts an emulated node through its heaviest work, and reports what that cost it.

use std::net::{Ipv4Addr, UdpSocket};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use reqwest::Method;
use serde::Serialize;
use serde_json::Value;
use spore_client::Node;
use spore_protocol::api::{Members, path};
use spore_protocol::bundle::Bundle;
use spore_protocol::key::{KeyChange, OperatorKey};
use spore_protocol::layout::Slot;
use tokio::time::{Instant, sleep};

use super::handle::Emulator;

const ROUNDS: u64 = 50;
const MEMBERS: usize = 64;
const TIMEOUT: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(20);
/// For this long after joining, a node calls for peers and claims its mDNS name, which is not idling.
const START_UP: Duration = Duration::from_secs(3);
const EVENT: &str = r##"CLUSTER_EVENT:{"event":"measure","data":"{\"color\":\"#FF8000\"}"}"##;

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Measurements {
    pub instructions: Instructions,
    /// In bytes.
    pub stack_high_water: u32,
    pub stack: u32,
    pub lowest_free_heap: u32,
}

/// All but the first are net of what the node would have spent idling meanwhile.
#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Instructions {
    pub idle_second: u64,
    pub status_request: u64,
    pub event: u64,
    pub update_kilobyte: u64,
    pub signature_check: u64,
    pub member_list: u64,
}

struct Workload<'a> {
    emulator: &'a Emulator,
    node: &'a Node,
    idle_second: u64,
}

/// `node` reaches the emulator, and can log in with `key`. It ends up locked.
pub async fn measure(
    emulator: &Emulator,
    node: &Node,
    bundle: &Bundle,
    key: &OperatorKey,
) -> Result<Measurements> {
    let mut workload = Workload { emulator, node, idle_second: 0 };
    let measured = workload.run(bundle, key).await;
    emulator.failure().map_or(measured, |failure| bail!(failure))
}

impl Workload<'_> {
    async fn run(&mut self, bundle: &Bundle, key: &OperatorKey) -> Result<Measurements> {
        let node = self.node;
        self.until("the node to answer", async || {
            node.get::<Value>(path::NODE_STATUS).await.is_ok()
        })
        .await?;
        sleep(START_UP).await;
        let idle = async || {
            sleep(Duration::from_secs(2)).await;
            Ok(())
        };
        self.idle_second = self.cost(1, idle).await? / 2;
        let status_request = self.cost(ROUNDS, async || self.get(path::NODE_STATUS).await).await?;
        let event = self.event().await?;
        let kilobytes = bundle.image(Slot::B).len() as u64 / 1024;
        let update_kilobyte = self.cost(1, async || self.stage(bundle).await).await? / kilobytes;
        let _members = self.fill_member_list().await?;
        let member_list = self.cost(1, async || self.get(path::CLUSTER_MEMBERS).await).await?;
        let install = KeyChange::install(key);
        let signature_check = self.cost(1, async || self.send(path::KEY, &install).await).await?;
        self.use_deepest_stacks(bundle, key).await?;

        let usage = self.emulator.usage();
        if usage.boots > 1 {
            bail!(
                "the node restarted under the load; `spore sim up --log --emulate` shows its log"
            );
        }
        Ok(Measurements {
            instructions: Instructions {
                idle_second: self.idle_second,
                status_request,
                event,
                update_kilobyte,
                signature_check,
                member_list,
            },
            stack_high_water: usage.stack_used,
            stack: usage.stack_size,
            lowest_free_heap: usage.lowest_free_heap,
        })
    }

    async fn cost(&self, rounds: u64, mut work: impl AsyncFnMut() -> Result<()>) -> Result<u64> {
        let (before, start) = (self.emulator.usage().instructions, Instant::now());
        for _ in 0..rounds {
            work().await?;
        }
        // The node reports a turn once it is over, which is after its reply has left.
        sleep(5 * POLL).await;
        let idle = self.idle_second * start.elapsed().as_millis() as u64 / 1000;
        Ok(self.emulator.usage().instructions.saturating_sub(before + idle) / rounds)
    }

    /// From a peer's datagram to a WebSocket client's frame.
    async fn event(&self) -> Result<u64> {
        let (peer, mut client) = (peer()?, self.node.events().await?);
        let round = async || {
            peer.send_to(EVENT.as_bytes(), self.emulator.address())?;
            let arrival = async {
                while client.next().await?.name != "measure" {}
                Ok(())
            };
            tokio::time::timeout(TIMEOUT, arrival).await.context("an event did not arrive")?
        };
        let cost = self.cost(ROUNDS, round).await;
        client.close().await;
        cost
    }

    async fn fill_member_list(&self) -> Result<Vec<UdpSocket>> {
        let peers: Vec<_> = (1..MEMBERS).map(|_| peer()).collect::<Result<_>>()?;
        let introduce = async || {
            for (number, peer) in peers.iter().enumerate() {
                let hello = format!("CLUSTER_RESPONSE:esp-{number:012}");
                let _ = peer.send_to(hello.as_bytes(), self.emulator.address());
            }
            let list = self.node.get::<Members>(path::CLUSTER_MEMBERS).await;
            list.is_ok_and(|list| list.value.members.len() >= MEMBERS)
        };
        self.until("a full member list", introduce).await?;
        Ok(peers)
    }

    /// The calls with the deepest stacks: all that can be read, and on a locked node a config save
    /// and a signed update.
    async fn use_deepest_stacks(&self, bundle: &Bundle, key: &OperatorKey) -> Result<()> {
        self.node.post::<Value>(path::WIFI_SCAN, &[]).await?;
        self.node.post::<Value>(path::CONFIG, &[("labels.measured", "yes")]).await?;
        // As deep as a node reads, and with the field that makes it rewrite the data.
        let deepest = r#"{"event":"measure","data":{"_origin":"","a":[[[[[[[[[[0]]]]]]]]]]}}"#;
        let event = [("event", "cluster/broadcast"), ("payload", deepest)];
        self.node.post::<Value>(path::NODE_EVENT, &event).await?;
        let status = self.node.get::<Value>(path::NODE_STATUS).await?;
        let routes = status["api"].as_array().into_iter().flatten();
        let readable = routes.filter(|route| route["method"] == "GET");
        for uri in readable.filter_map(|route| route["uri"].as_str()) {
            // A refusal, as for a missing parameter, is an answer too.
            self.node.send(Method::GET, uri, |request| request).await?;
        }
        let mut signed = bundle.clone();
        signed.set_signature(&key.sign_manifest(bundle.manifest_bytes()));
        self.stage(&signed).await?;
        self.get(path::NODE_STATUS).await
    }

    async fn stage(&self, bundle: &Bundle) -> Result<()> {
        let body = [bundle.header(), bundle.image(Slot::B)].concat();
        self.send(&format!("{}?offset=0", path::OTA_STAGE), &body).await
    }

    async fn get(&self, path: &str) -> Result<()> {
        self.node.get::<Value>(path).await.map(drop).context(path.to_owned())
    }

    async fn send(&self, path: &str, body: &[u8]) -> Result<()> {
        let answer =
            self.node.send(Method::POST, path, |request| request.body(body.to_vec())).await;
        answer.and_then(|answer| answer.accepted()).map(drop).context(path.to_owned())
    }

    async fn until(&self, what: &str, mut holds: impl AsyncFnMut() -> bool) -> Result<()> {
        let deadline = Instant::now() + TIMEOUT;
        while !holds().await {
            if Instant::now() > deadline || self.emulator.failure().is_some() {
                bail!("gave up waiting for {what}");
            }
            sleep(POLL).await;
        }
        Ok(())
    }
}

fn peer() -> Result<UdpSocket> {
    UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).context("cannot open a socket on 127.0.0.1")
}
