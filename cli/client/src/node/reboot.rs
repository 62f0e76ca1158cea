//! Requests after which a node restarts, perhaps before its reply is out.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use serde_json::Value;
use spore_base::units;

use super::handle::Node;
use crate::error::NodeError;

const POLL: Duration = Duration::from_millis(80);
const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
/// How many timeouts to wait for a node that restarted without a word.
const TIMEOUTS_PER_BOOT: u32 = 4;

impl Node {
    /// `None` if the reply was lost and the node has restarted, for this request or for another.
    pub async fn post_and_reboot(
        &self,
        path: &str,
        form: &[(&str, &str)],
    ) -> Result<Option<Value>> {
        let asked = Instant::now();
        match self.post(path, form).await {
            // A chip that reboots in mid-connection sends no reset, so silence counts too.
            Err(NodeError::Dropped(_) | NodeError::Timeout(_)) => {
                let limit = asked.elapsed() + self.timeout() * TIMEOUTS_PER_BOOT;
                self.wait_for_boot(asked, limit).await.context("no reply came")?;
                Ok(None)
            }
            reply => Ok(Some(reply?.value)),
        }
    }

    /// Waits until the node answers from a boot that began after `asked`.
    pub async fn wait_for_boot(&self, asked: Instant, limit: Duration) -> Result<()> {
        self.while_searching(self.poll_uptime(asked, limit)).await
    }

    async fn poll_uptime(&self, asked: Instant, limit: Duration) -> Result<()> {
        let probe = self.quickly(PROBE_TIMEOUT);
        let (mut was_away, mut last) = (false, Ok(None));
        while asked.elapsed() < limit {
            last = probe.uptime().await;
            match &last {
                Ok(Some(uptime)) if Duration::from_millis(*uptime) <= asked.elapsed() => {
                    return Ok(());
                }
                Ok(Some(_)) => {}
                Err(error) if !error.is_short_of_memory() => was_away = true,
                // An older classic node has no uptime to show, nor has an older native one that is
                // out of memory.
                _ if was_away => return Ok(()),
                _ => {}
            }
            tokio::time::sleep(POLL).await;
        }
        let limit = units::span(limit);
        match last {
            Ok(_) => bail!("it has not restarted after {limit}; try again"),
            Err(error) if error.is_short_of_memory() => {
                bail!("it answers, but is too short of memory to say whether it has restarted")
            }
            Err(_) => bail!(
                "it is not back after {limit}, at its address or any other; check its power and signal"
            ),
        }
    }
}
