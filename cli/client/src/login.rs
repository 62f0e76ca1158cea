//! HTTP Digest logins to locked nodes. A node's challenge names its key, so none has to be chosen.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use reqwest::header::{AUTHORIZATION, HeaderValue, WWW_AUTHENTICATE};
use reqwest::{Method, Request, RequestBuilder, Response, StatusCode};
use spore_protocol::api::path;
use spore_protocol::key::digest::{Login, REALM_PREFIX, USER, parameter};
use spore_protocol::key::{KeyId, Secret};

use crate::keys::Keys;
use crate::{Node, NodeError};

/// A node honours a nonce for 60 s.
const NONCE_LIFE: Duration = Duration::from_secs(45);
/// A nonce can go stale between the challenge and the answer, so the second try is not the last.
const TRIES: usize = 4;
/// A node refuses a request before it has read the body, and may reset a long one in mid-flight.
const LONG_BODY: usize = 1024;

/// The latest challenge of each node, or `None` for one that was found open.
#[derive(Clone)]
pub(crate) struct Logins {
    keys: Keys,
    sessions: Arc<Mutex<Sessions>>,
}

type Sessions = HashMap<SocketAddr, (Instant, Option<Challenge>)>;

struct Challenge {
    key: KeyId,
    secret: Secret,
    nonce: String,
    uses: u32,
}

impl Logins {
    pub(crate) fn new(keys: Keys) -> Self {
        Self { keys, sessions: Arc::default() }
    }

    /// Without those that have expired.
    fn sessions(&self) -> MutexGuard<'_, Sessions> {
        let mut sessions = self.sessions.lock().unwrap_or_else(PoisonError::into_inner);
        sessions.retain(|_, (since, _)| since.elapsed() < NONCE_LIFE);
        sessions
    }

    fn accept(&self, node: SocketAddr, refusal: &Response) -> Result<(), NodeError> {
        let header = refusal.headers().get(WWW_AUTHENTICATE).and_then(|value| value.to_str().ok());
        let field = |name| parameter(header?, name);
        let id = field("realm").and_then(|realm| realm.strip_prefix(REALM_PREFIX));
        let (Some(id), Some(nonce)) = (id.filter(|id| id.len() == 8), field("nonce")) else {
            return Err(NodeError::NotSpore("it asks for another kind of login".to_owned()));
        };
        let key = self.keys.require(id).map_err(|error| NodeError::Locked(format!("{error:#}")))?;
        let mut sessions = self.sessions();
        let uses = match sessions.get(&node) {
            Some((_, Some(last))) if last.nonce == nonce => last.uses,
            _ => 0,
        };
        let challenge =
            Challenge { key: key.id(), secret: key.secret(), nonce: nonce.into(), uses };
        sessions.insert(node, (Instant::now(), Some(challenge)));
        Ok(())
    }

    fn answer(&self, node: SocketAddr, request: &Request) -> Option<HeaderValue> {
        let mut sessions = self.sessions();
        let Challenge { key, secret, nonce, uses } = sessions.get_mut(&node)?.1.as_mut()?;
        *uses += 1;
        let url = request.url();
        let uri =
            url.query().map_or(url.path().to_owned(), |query| format!("{}?{query}", url.path()));
        let (nc, cnonce) = (format!("{uses:08x}"), format!("{:016x}", getrandom::u64().ok()?));
        let login =
            Login { method: request.method().as_str(), uri: &uri, nonce, nc: &nc, cnonce: &cnonce };
        let response = hex::encode(login.response(*key, secret));
        let header = format!(
            "Digest username=\"{USER}\", realm=\"{REALM_PREFIX}{key}\", nonce=\"{nonce}\", \
             uri=\"{uri}\", algorithm=SHA-256, qop=auth, nc={nc}, cnonce=\"{cnonce}\", \
             response=\"{response}\""
        );
        header.try_into().ok()
    }
}

impl Node {
    /// Sends a request, and logs in if the node asks.
    pub(crate) async fn open(
        &self,
        method: Method,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Response, NodeError> {
        let logins = &self.client.logins;
        let mut challenged = false;
        for _ in 0..TRIES {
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
            let response = self.timely(self.client.http.execute(request)).await??;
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

    /// For after a key change: the node would refuse the old login, and log that as a warning.
    pub fn forget_login(&self) {
        self.client.logins.sessions().remove(&self.address);
    }

    /// Learns from a small request whether a large one will need a login.
    async fn fetch_challenge(&self) -> Result<(), NodeError> {
        let logins = &self.client.logins;
        if logins.sessions().contains_key(&self.address) {
            return Ok(());
        }
        let response = self.timely(self.request(Method::GET, path::CONFIG).send()).await??;
        if response.status() == StatusCode::UNAUTHORIZED {
            return logins.accept(self.address, &response);
        }
        self.read(response).await?;
        logins.sessions().insert(self.address, (Instant::now(), None));
        Ok(())
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.http.request(method, format!("http://{}{path}", self.address))
    }
}

fn needs_login(request: &Request) -> bool {
    request.method() != Method::GET
        || [path::CONFIG, path::NODE_LOGS, path::WEBSOCKET].contains(&request.url().path())
}
