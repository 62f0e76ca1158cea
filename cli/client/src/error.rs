//! Why a request to a node failed. Messages leave out which node: the caller puts that in front.

use std::error::Error;
use std::io;
use std::time::Duration;

use spore_base::units;
use spore_protocol::api::path;

#[derive(Clone, Debug, thiserror::Error)]
pub enum NodeError {
    /// No connection was made, so nothing was sent.
    #[error("cannot connect ({0}); check the address, and that the node is on this network")]
    Unreachable(String),
    #[error(
        "no answer within {}; check the node's power and signal, or allow longer with --timeout",
        units::span(*.0)
    )]
    Timeout(Duration),
    /// The node may have acted on the request.
    #[error("the connection broke ({0}); the node may be restarting, so try again")]
    Dropped(String),
    /// The node refused a request that was meant for another, or a check found another one there.
    #[error(
        "another node has its address now, and it was not found elsewhere; nothing was changed. \
         `spore cluster members` shows where the nodes are"
    )]
    WrongNode,
    #[error(
        "the node at its address is too short of memory to say who it is, and no peer can tell; \
         nothing was changed. If that is the node you mean, name its address with --node"
    )]
    Unidentified,
    /// The check before a change failed, so the change was not sent.
    #[error("{0}")]
    NotSent(Box<NodeError>),
    /// The check after a change found another node, of a kind that does not refuse such requests.
    #[error(
        "another node took over its address during the request, and may have carried it out; \
         check both with `spore cluster members`"
    )]
    MaybeMisdirected,
    #[error("this does not answer like a SPORE node ({0}); check the address and port")]
    NotSpore(String),
    /// The route is missing, as on older classic nodes.
    #[error("this node's firmware does not offer {}; {}", .0, unsupported_advice(.0))]
    Unsupported(String),
    /// The node is locked, and none of our keys opens it.
    #[error("{0}")]
    Locked(String),
    /// The node understood, and said no. The status may be 200 on a classic node.
    #[error("{cause}")]
    Refused { status: u16, cause: String },
}

fn unsupported_advice(route: &str) -> &'static str {
    match route {
        path::NODE_ENDPOINTS => "it is an older classic one, which `spore ota update` can replace",
        _ => "`spore node endpoints` lists what it does",
    }
}

impl NodeError {
    /// Whether the same request might succeed in a moment.
    pub fn is_transient(&self) -> bool {
        matches!(
            self,
            Self::Unreachable(_)
                | Self::Timeout(_)
                | Self::Dropped(_)
                | Self::WrongNode
                | Self::NotSent(_)
                | Self::Unidentified
                | Self::Refused { status: 408 | 429 | 503, .. }
        )
    }

    pub fn is_short_of_memory(&self) -> bool {
        matches!(self, Self::Refused { status: 503, cause } if cause.contains("short of memory"))
    }

    /// Whether the node may no longer be at the address that was tried.
    pub(crate) fn suggests_a_move(&self) -> bool {
        matches!(
            self,
            Self::Unreachable(_)
                | Self::Timeout(_)
                | Self::Dropped(_)
                | Self::WrongNode
                | Self::NotSpore(_)
        )
    }
}

impl From<reqwest::Error> for NodeError {
    fn from(error: reqwest::Error) -> Self {
        let mut root: &(dyn Error + 'static) = &error;
        while let Some(source) = root.source() {
            root = source;
        }
        let cause = match root.downcast_ref::<io::Error>() {
            Some(io) if io.raw_os_error().is_some() => io.kind().to_string(),
            _ => root.to_string(),
        };
        if error.is_connect() {
            Self::Unreachable(cause)
        } else if cause.starts_with("invalid HTTP") || cause.contains("head is too large") {
            Self::NotSpore(cause)
        } else {
            Self::Dropped(cause)
        }
    }
}
