//! Requests that reach this very board, or fail.
//!
//! Each request names its board, and a newer native node refuses one that is meant for another. But
//! any kind of node may have taken over the address. So a change is sent only after a check of who
//! is there, and an answer that does not name its sender is followed by such a check.

use std::time::Duration;

use reqwest::{Method, RequestBuilder};
use serde::de::DeserializeOwned;
use spore_protocol::api::{Members, NetworkStatus, NodeStatus, path};

use super::handle::Node;
use crate::error::NodeError;
use crate::host::{Host, UploadEnd};
use crate::identity::{Mac, NodeId};
use crate::reply::{Answer, BRIEF_MEMBERS, COMPACT_MEMBERS, Reply};
use crate::socket::EventSocket;

/// How often one request follows its node to a new address.
const MOVES: usize = 2;
/// A change may restart the node, and then nothing answers the check that follows it.
const CHECK_AFTER_CHANGE: Duration = Duration::from_secs(1);

impl Node {
    /// `path` may end in a query.
    pub async fn get<T: DeserializeOwned>(&self, path: &str) -> Result<Reply<T>, NodeError> {
        self.send(Method::GET, path, |request| request).await?.parse()
    }

    pub async fn post<T: DeserializeOwned>(
        &self,
        path: &str,
        form: &[(&str, &str)],
    ) -> Result<Reply<T>, NodeError> {
        let with_form = |request: RequestBuilder| match form {
            [] => request.header("Content-Length", 0),
            _ => request.form(form),
        };
        self.send(Method::POST, path, with_form).await?.parse()
    }

    /// Any request. `fill` adds its body and headers, and is called again for a repeat.
    pub async fn send(
        &self,
        method: Method,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Answer, NodeError> {
        let fill = &fill;
        if method == Method::GET {
            return self.read(move |host| self.read_at(host, path, fill)).await;
        }
        let mut moves = 0;
        loop {
            let host = self.reach().await?;
            match self.change_at(&host, method.clone(), path, fill).await {
                // Only after these is it certain that nobody has acted.
                Err(NodeError::WrongNode | NodeError::Unreachable(_)) if moves < MOVES => {
                    moves += 1
                }
                result => return result,
            }
        }
    }

    /// A POST without the check before it, for one that any other node would refuse.
    pub async fn post_unchecked(
        &self,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Answer, NodeError> {
        self.change_at(&self.host(), Method::POST, path, fill).await
    }

    /// Also the test of whether this is a SPORE node at all.
    pub async fn status(&self) -> Result<Reply<NodeStatus>, NodeError> {
        let status = self.read(|host| async move { host.status().await }).await?;
        self.learn_mac(NodeId::of_status(&status).and_then(|id| id.mac));
        Ok(status)
    }

    /// This node's own list, which may be incomplete. Commands use a [fleet](crate::fleet).
    pub async fn member_list(&self, with_routes: bool) -> Result<Members, NodeError> {
        let path = if with_routes { COMPACT_MEMBERS } else { BRIEF_MEMBERS };
        self.send(Method::GET, path, |request| request).await?.into_members()
    }

    /// Ties the handle to the board that answers at its address, and learns its hostname.
    pub async fn identified(&self) -> Result<Self, NodeError> {
        let status = match self.identify().await {
            // An older native node that is out of memory says nothing, but can still be restarted.
            Err(error) if error.is_short_of_memory() => return Ok(self.clone()),
            status => status?,
        };
        let hostname = match status.value.hostname {
            Some(hostname) => Some(hostname),
            None => self.classic_hostname("").await,
        };
        hostname.inspect(|hostname| self.set_hostname(hostname));
        Ok(self.clone())
    }

    /// A classic node's status has no hostname, but it lists itself. That list is long, so it is read
    /// only if the network status does not bear out the `expected` name.
    pub(crate) async fn classic_hostname(&self, expected: &str) -> Option<String> {
        if !expected.is_empty()
            && self
                .get::<NetworkStatus>(path::NETWORK_STATUS)
                .await
                .is_ok_and(|it| it.wifi.hostname == expected)
        {
            return Some(expected.to_owned());
        }
        let (members, here) = (self.member_list(false).await.ok()?.members, Some(self.address()));
        members.into_iter().find(|it| it.address().map(Into::into) == here).map(|own| own.hostname)
    }

    /// Learns the node's peers, who can say where it is if it moves.
    pub async fn meet_peers(&self) {
        let members = self.without_search().member_list(false).await.unwrap_or_default().members;
        self.locator().meet(members.iter().filter_map(|member| Some(member.address()?.into())));
    }

    /// The node's WebSocket. All that it hears comes from this board.
    pub async fn events(&self) -> Result<EventSocket, NodeError> {
        self.read(|host| async move {
            let (socket, sender) = match host.events().await {
                Err(error) => return Err(self.own_error(&host, error).await),
                Ok(opened) => opened,
            };
            self.check_sender(&host, sender).await.map(|()| socket)
        })
        .await
    }

    /// Sends an image to a classic node. `boundary` must not occur in `file`. `taken` hears how
    /// much of it the node has at least.
    pub async fn upload(&self, file: &[u8], boundary: &str, taken: impl Fn(usize)) -> UploadEnd {
        match self.reach().await {
            Ok(host) => host.upload(file, boundary, taken).await,
            Err(error) => UploadEnd::Broken(error),
        }
    }

    /// The status, after which the handle knows all that the node tells of who it is.
    pub async fn identify(&self) -> Result<Reply<NodeStatus>, NodeError> {
        let (id, status) = self.read(|host| async move { host.identify().await }).await?;
        self.bind(id);
        Ok(status)
    }

    /// Makes a harmless request, and repeats it at the node's new address if it has moved.
    async fn read<T, F: Future<Output = Result<T, NodeError>>>(
        &self,
        request: impl Fn(Host) -> F,
    ) -> Result<T, NodeError> {
        let mut moves = 0;
        loop {
            let host = self.host();
            let tried = host.address;
            let error = match request(host).await {
                Ok(value) => return Ok(value),
                Err(NodeError::MaybeMisdirected) => NodeError::WrongNode,
                Err(error) => error,
            };
            if moves == MOVES || !error.suggests_a_move() || !self.has_moved_from(tried).await {
                return Err(error);
            }
            moves += 1;
        }
    }

    async fn read_at(
        &self,
        host: Host,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Answer, NodeError> {
        match host.send(Method::GET, path, fill).await {
            Ok(answer) => self.check_sender(&host, answer.sender).await.map(|()| answer),
            Err(error) => Err(self.own_error(&host, error).await),
        }
    }

    async fn change_at(
        &self,
        host: &Host,
        method: Method,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Answer, NodeError> {
        let answer = host.send(method, path, fill).await?;
        if answer.sender.is_none()
            && matches!(host.at_most(CHECK_AFTER_CHANGE).check().await, Err(NodeError::WrongNode))
        {
            return Err(NodeError::MaybeMisdirected);
        }
        Ok(answer)
    }

    /// The host at which this board has just answered.
    async fn reach(&self) -> Result<Host, NodeError> {
        if self.id().is_none() {
            match self.identify().await {
                Err(error) if !error.is_short_of_memory() => return Err(not_sent(error)),
                _ => return Ok(self.host()),
            }
        }
        let reached = self.read(|host| async move { self.check(&host).await.map(|()| host) });
        reached.await.map_err(not_sent)
    }

    async fn check_sender(&self, host: &Host, sender: Option<Mac>) -> Result<(), NodeError> {
        match sender {
            None => self.check(host).await,
            // It has seen whom the request was for, and has not refused it.
            Some(_) => {
                self.learn_mac(sender);
                Ok(())
            }
        }
    }

    async fn check(&self, host: &Host) -> Result<(), NodeError> {
        match (host.check().await, host.expected) {
            (Err(error), Some(id)) if error.is_short_of_memory() => {
                let is_heard = self.locator().is_heard_at(id, host.address).await;
                if is_heard { Ok(()) } else { Err(NodeError::Unidentified) }
            }
            (checked, _) => checked.map(|mac| self.learn_mac(mac)),
        }
    }

    /// An error that would be final may have come from another node.
    async fn own_error(&self, host: &Host, error: NodeError) -> NodeError {
        match error {
            NodeError::Locked(_) | NodeError::Unsupported(_) => {
                self.check(host).await.err().unwrap_or(error)
            }
            error => error,
        }
    }
}

/// After these errors, a caller would otherwise think that its change may have arrived.
fn not_sent(error: NodeError) -> NodeError {
    match error {
        NodeError::Timeout(_) | NodeError::Dropped(_) => NodeError::NotSent(Box::new(error)),
        error => error,
    }
}
