//! A minute of events, from one node's WebSocket to each other node's.

use std::net::{SocketAddr, TcpStream};
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::{Value, json};
use tungstenite::{Message, WebSocket};

use super::fleet::{Fleet, addresses, get};
use super::lan::Lan;
use super::{NODES, Row, percentile};

const EVENT: &str = "bench/value";
const PER_SECOND: usize = 100;
const EVENTS: usize = 60 * PER_SECOND;
const SILENCE: Duration = Duration::from_secs(10);

type Socket = WebSocket<TcpStream>;

pub fn flood() -> Result<Vec<Row>> {
    let lan = Lan::new(NODES)?;
    let _fleet = Fleet::start(&lan, &[])?;
    lan.operator.enter(|| measure(&addresses(&lan)))
}

fn measure(nodes: &[SocketAddr]) -> Result<Vec<Row>> {
    let boots_before = boot_counts(nodes)?;
    let listeners = nodes[1..].iter().map(connect).collect::<Result<Vec<_>>>()?;
    let listeners: Vec<_> = listeners.into_iter().map(|s| thread::spawn(|| listen(s))).collect();
    let sent = send(connect(&nodes[0])?)?;

    let (mut latencies, mut have_last) = (Vec::new(), 0);
    for listener in listeners {
        let heard = listener.join().map_err(|_| anyhow!("a panic"))?;
        ensure!(heard.is_sorted_by(|a, b| a.0 < b.0), "an event came twice, or out of order");
        have_last += usize::from(heard.last().is_some_and(|(value, _)| *value == EVENTS - 1));
        latencies.extend(heard.iter().map(|(value, at)| (*at - sent[*value]).as_secs_f64() * 1e3));
    }
    ensure!(!latencies.is_empty(), "no event arrived");
    let restarts = boot_counts(nodes)?.iter().zip(&boots_before).filter(|(a, b)| a != b).count();
    let peers = nodes.len() - 1;
    let delivered = 100.0 * latencies.len() as f64 / (EVENTS * peers) as f64;
    let [p50, p99] = [50, 99].map(|percent| percentile(&mut latencies, percent));
    Ok(vec![Row {
        work: format!("{PER_SECOND} events a second for a minute, {NODES} nodes"),
        spore: format!(
            "p50 {p50:.1} ms, p99 {p99:.1} ms; {delivered:.1}% delivered; the last value on \
             {have_last} of {peers} peers; {restarts} restarts"
        ),
        peer: String::new(),
        target: "no restart; the last value everywhere".into(),
        met: Some(restarts == 0 && have_last == peers),
    }])
}

fn boot_counts(nodes: &[SocketAddr]) -> Result<Vec<u64>> {
    let count = |node: &SocketAddr| {
        get(*node, "/api/node/status")?["health"]["bootCount"].as_u64().context("no boot count")
    };
    nodes.iter().map(count).collect()
}

fn connect(node: &SocketAddr) -> Result<Socket> {
    let stream = TcpStream::connect_timeout(node, SILENCE)?;
    stream.set_read_timeout(Some(SILENCE))?;
    stream.set_nodelay(true)?;
    Ok(tungstenite::client(format!("ws://{node}/ws"), stream)?.0)
}

/// Returns when each value left.
fn send(mut socket: Socket) -> Result<Vec<Instant>> {
    let (start, mut sent) = (Instant::now(), Vec::new());
    for value in 0..EVENTS {
        let due = start + Duration::from_secs(value as u64) / PER_SECOND as u32;
        sleep(due.saturating_duration_since(Instant::now()));
        let payload = json!({"event": EVENT, "data": value.to_string()});
        let frame = json!({"event": "cluster/broadcast", "payload": payload});
        sent.push(Instant::now());
        socket.send(Message::text(frame.to_string()))?;
        loop {
            let answer = parse(&socket.read()?);
            ensure!(answer["error"].is_null(), "an event was refused: {answer}");
            if answer["ok"] == true {
                break;
            }
        }
    }
    Ok(sent)
}

/// Each value and when it came, until the last one or a silence.
fn listen(mut socket: Socket) -> Vec<(usize, Instant)> {
    let (mut heard, mut latest) = (Vec::new(), Instant::now());
    while latest.elapsed() < SILENCE
        && let Ok(message) = socket.read()
    {
        let (now, frame) = (Instant::now(), parse(&message));
        let value = frame["payload"].as_str().and_then(|payload| payload.parse().ok());
        if let Some(value) = value.filter(|_| frame["event"] == EVENT) {
            heard.push((value, now));
            latest = now;
            if value == EVENTS - 1 {
                break;
            }
        }
    }
    heard
}

fn parse(message: &Message) -> Value {
    serde_json::from_str(message.to_text().unwrap_or_default()).unwrap_or_default()
}
