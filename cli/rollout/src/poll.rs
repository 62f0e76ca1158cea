//! Asking a node again.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use spore_client::{Node, NodeError};
use tokio::time::{Instant, MissedTickBehavior, interval, sleep};

pub(crate) const INTERVAL: Duration = Duration::from_millis(150);
/// Leaves one of the chip's four connections to others.
const MOST_PROBES: usize = 3;

/// Repeats a harmless request through transient failures, for as long as the node's timeout.
pub async fn patiently<T>(
    node: &Node,
    request: impl AsyncFn() -> Result<T, NodeError>,
) -> Result<T, NodeError> {
    let start = Instant::now();
    loop {
        match request().await {
            Err(error) if error.is_transient() && start.elapsed() < node.timeout() => {}
            result => return result,
        }
        sleep(INTERVAL).await;
    }
}

/// Probes several times a second until one gives a value, or `limit` has passed. Meanwhile the node
/// is looked for at other addresses.
///
/// Probes overlap, because one that was sent while the node was down hangs long after its return.
pub(crate) async fn until<T>(
    node: &Node,
    limit: Duration,
    probe: impl AsyncFn() -> Option<T>,
) -> Option<T> {
    let polling = async {
        let (mut ticks, mut probes) = (interval(INTERVAL), FuturesUnordered::new());
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                Some(result) = probes.next() => {
                    if let Some(value) = result {
                        return value;
                    }
                }
                _ = ticks.tick() => {
                    if probes.len() < MOST_PROBES {
                        probes.push(probe());
                    }
                }
            }
        }
    };
    tokio::time::timeout(limit, node.while_searching(polling)).await.ok()
}

/// The node, with a deadline that suits [`until`].
pub(crate) fn for_polling(node: &Node) -> Node {
    node.with_timeout(node.timeout() * 2 / 5).without_search()
}
