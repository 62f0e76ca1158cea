//! One HTTP exchange, with its login, deadlines and limits.

use std::net::SocketAddr;
use std::time::Duration;

use anyhow::Context;
use reqwest::header::AUTHORIZATION;
use reqwest::{Method, Request, RequestBuilder, Response, StatusCode};
use spore_base::units;
use spore_protocol::api::{header, path};
use tokio_tungstenite::tungstenite::handshake::client::generate_key;

use super::login::Logins;
use crate::error::NodeError;
use crate::identity::{Mac, NodeId};
use crate::keys::Keys;
use crate::reply::Answer;
use crate::socket::EventSocket;

/// A full list of 255 members is some 400 KB.
const MAX_REPLY_BYTES: usize = 2 << 20;
/// A reply that keeps arriving may take this many timeouts in all.
const TIMEOUTS_PER_REPLY: u32 = 4;
/// A nonce can go stale between the challenge and the answer, so the second try is not the last.
const LOGIN_TRIES: usize = 4;
/// A node refuses a request before it has read the body, and may reset a long one in mid-flight.
const LONG_BODY: usize = 1024;

/// What all requests share. Cheap to clone.
#[derive(Clone)]
pub(crate) struct Transport {
    http: reqwest::Client,
    logins: Logins,
    is_proxied: bool,
    pub timeout: Duration,
}

impl Transport {
    pub fn new(timeout: Duration, proxy: Option<reqwest::Url>, keys: Keys) -> anyhow::Result<Self> {
        let mut builder = reqwest::Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            // A node has few connections, and closes each after one reply.
            .pool_max_idle_per_host(0)
            .http1_title_case_headers()
            .user_agent(concat!("spore/", env!("CARGO_PKG_VERSION")));
        let is_proxied = proxy.is_some();
        if let Some(proxy) = proxy {
            builder = builder.proxy(reqwest::Proxy::all(proxy).context("cannot use --proxy")?);
        }
        let http = builder.build().context("cannot start the HTTP client")?;
        Ok(Self { http, logins: Logins::new(keys), is_proxied, timeout })
    }

    pub fn host(&self, address: SocketAddr, expected: Option<NodeId>) -> Host {
        Host { transport: self.clone(), address, timeout: self.timeout, expected }
    }
}

/// An address, and the board that is expected there.
#[derive(Clone)]
pub(crate) struct Host {
    transport: Transport,
    pub address: SocketAddr,
    pub timeout: Duration,
    /// Named in each request. Only newer native nodes refuse one that is meant for another.
    pub expected: Option<NodeId>,
}

impl Host {
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { timeout, ..self.clone() }
    }

    pub fn at_most(&self, timeout: Duration) -> Self {
        self.with_timeout(self.timeout.min(timeout))
    }

    pub fn is_proxied(&self) -> bool {
        self.transport.is_proxied
    }

    /// `path` may end in a query.
    pub async fn get(&self, path: &str) -> Result<Answer, NodeError> {
        self.send(Method::GET, path, |request| request).await
    }

    /// Any request. `fill` adds its body and headers, and is called again after a login.
    pub async fn send(
        &self,
        method: Method,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Answer, NodeError> {
        let response = self.open(method, path, fill).await?;
        self.read(response).await
    }

    /// The WebSocket, and its sender if the node says who it is.
    pub async fn events(&self) -> Result<(EventSocket, Option<Mac>), NodeError> {
        let upgrade = |request: RequestBuilder| {
            request
                .header("Connection", "Upgrade")
                .header("Upgrade", "websocket")
                .header("Sec-WebSocket-Version", 13)
                .header("Sec-WebSocket-Key", generate_key())
        };
        let response = self.open(Method::GET, path::WEBSOCKET, upgrade).await?;
        if response.status() != StatusCode::SWITCHING_PROTOCOLS {
            return Err(match self.read(response).await?.accepted() {
                Ok(_) | Err(NodeError::Unsupported(_)) => NodeError::Unsupported("events".into()),
                Err(error) => error,
            });
        }
        let sender = sender_of(&response);
        let connection = self.timely(response.upgrade()).await??;
        Ok((EventSocket::new(connection, self.timeout).await, sender))
    }

    pub fn forget_login(&self) {
        self.transport.logins.forget(self.address);
    }

    pub async fn timely<T>(&self, work: impl Future<Output = T>) -> Result<T, NodeError> {
        within(self.timeout, work).await
    }

    /// Sends a request, and logs in if the node asks.
    async fn open(
        &self,
        method: Method,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Response, NodeError> {
        let logins = &self.transport.logins;
        let mut challenged = false;
        for _ in 0..LOGIN_TRIES {
            let mut request = fill(self.request(method.clone(), path)).build()?;
            let body = request.body().map(|body| body.as_bytes().map_or(usize::MAX, <[u8]>::len));
            if body.is_some_and(|length| length > LONG_BODY) {
                self.fetch_challenge().await?;
            }
            if (challenged || needs_login(&request))
                && let Some(answer) = logins.answer(self.address, &request)
            {
                request.headers_mut().insert(AUTHORIZATION, answer);
            }
            let response = self.execute(request).await?;
            if response.status() != StatusCode::UNAUTHORIZED {
                return Ok(response);
            }
            logins.accept(self.address, &response)?;
            challenged = true;
        }
        let cause = "the node refuses the login, though it names one of our keys; \
                     restart it, or recover it with `spore flash`";
        Err(NodeError::Locked(cause.to_owned()))
    }

    /// Learns from a small request whether a large one will need a login.
    async fn fetch_challenge(&self) -> Result<(), NodeError> {
        let logins = &self.transport.logins;
        if logins.knows(self.address) {
            return Ok(());
        }
        let response = self.execute(self.request(Method::GET, path::CONFIG).build()?).await?;
        if response.status() == StatusCode::UNAUTHORIZED {
            return logins.accept(self.address, &response);
        }
        self.read(response).await?;
        logins.found_open(self.address);
        Ok(())
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.transport.http.request(method, format!("http://{}{path}", self.address));
        match self.expected {
            Some(id) => request.header(header::NODE, id.header()),
            None => request,
        }
    }

    async fn execute(&self, request: Request) -> Result<Response, NodeError> {
        let response = self.timely(self.transport.http.execute(request)).await??;
        let macs = self.expected.and_then(|id| id.mac).zip(sender_of(&response));
        if response.status() == StatusCode::MISDIRECTED_REQUEST {
            Err(NodeError::WrongNode)
        } else if macs.is_some_and(|(expected, sender)| expected != sender) {
            // Only a proxy that drops our header lets it come to this.
            Err(NodeError::MaybeMisdirected)
        } else {
            Ok(response)
        }
    }

    async fn read(&self, mut response: Response) -> Result<Answer, NodeError> {
        let (path, status) = (response.url().path().to_owned(), response.status().as_u16());
        let sender = sender_of(&response);
        let body = async {
            let mut body = Vec::new();
            while let Some(chunk) = self.timely(response.chunk()).await?? {
                if body.len() + chunk.len() > MAX_REPLY_BYTES {
                    let limit = units::size(MAX_REPLY_BYTES as u64);
                    return Err(NodeError::NotSpore(format!("its reply is larger than {limit}")));
                }
                body.extend_from_slice(&chunk);
            }
            Ok(body)
        };
        let body = within(self.timeout * TIMEOUTS_PER_REPLY, body).await??;
        Ok(Answer { path, status, body, sender })
    }
}

fn sender_of(response: &Response) -> Option<Mac> {
    response.headers().get(header::NODE)?.to_str().ok()?.parse().ok()
}

fn needs_login(request: &Request) -> bool {
    request.method() != Method::GET
        || [path::CONFIG, path::NODE_LOGS, path::WEBSOCKET].contains(&request.url().path())
}

async fn within<T>(limit: Duration, work: impl Future<Output = T>) -> Result<T, NodeError> {
    tokio::time::timeout(limit, work).await.map_err(|_| NodeError::Timeout(limit))
}
