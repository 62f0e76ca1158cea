//! Asking a host who it is, and whom it knows.

use spore_protocol::api::{NetworkStatus, NodeStatus, path};

use super::http::Host;
use crate::error::NodeError;
use crate::identity::{Mac, NodeId};
use crate::reply::{Answer, Reply};

impl Host {
    /// Also the test of whether this is a SPORE node at all, and the expected one.
    pub async fn status(&self) -> Result<Reply<NodeStatus>, NodeError> {
        let status = self.get(path::NODE_STATUS).await?.into_status()?;
        let found = NodeId::of_status(&status);
        match self.expected {
            Some(id) if !found.is_some_and(|found| found.matches(id)) => Err(NodeError::WrongNode),
            _ => Ok(status),
        }
    }

    /// The status, and all that can be learnt of who gave it.
    pub async fn identify(&self) -> Result<(Option<NodeId>, Reply<NodeStatus>), NodeError> {
        let status = self.status().await?;
        let Some(mut id) = NodeId::of_status(&status) else { return Ok((None, status)) };
        if id.mac.is_none() {
            // Another board could have given this second answer.
            id.mac = self.mac().await?.filter(|mac| mac.ends_in(id.chip_id));
        }
        match self.expected {
            Some(expected) if !expected.matches(id) => Err(NodeError::WrongNode),
            _ => Ok((Some(id), status)),
        }
    }

    /// Fails unless the expected board answers here. Gives its MAC, if it tells one.
    pub async fn check(&self) -> Result<Option<Mac>, NodeError> {
        let Some(expected) = self.expected else { return Ok(None) };
        if let Some(expected) = expected.mac
            && let Some(found) = self.mac().await?
        {
            return if found == expected { Ok(Some(found)) } else { Err(NodeError::WrongNode) };
        }
        Ok(self.identify().await?.0.and_then(|id| id.mac))
    }

    /// From the smallest reply that has it. The oldest classic nodes have no such route.
    async fn mac(&self) -> Result<Option<Mac>, NodeError> {
        let answer = self.get(path::NETWORK_STATUS).await?;
        let in_body = |answer: Answer| answer.parse::<NetworkStatus>().ok()?.wifi.mac.parse().ok();
        Ok(answer.sender.or_else(|| in_body(answer)))
    }
}
