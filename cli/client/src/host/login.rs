//! HTTP Digest logins to locked nodes. A node's challenge names its key, so none has to be chosen.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use reqwest::header::{HeaderValue, WWW_AUTHENTICATE};
use reqwest::{Request, Response};
use spore_protocol::key::digest::{Login, REALM_PREFIX, USER, parameter};
use spore_protocol::key::{KeyId, Secret};

use crate::error::NodeError;
use crate::keys::Keys;

/// A node honours a nonce for 60 s.
const NONCE_LIFE: Duration = Duration::from_secs(45);

/// The latest challenge of each node, or `None` for one that was found open.
#[derive(Clone)]
pub(super) struct Logins {
    keys: Arc<Keys>,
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
    pub(super) fn new(keys: Keys) -> Self {
        Self { keys: Arc::new(keys), sessions: Arc::default() }
    }

    /// Without those that have expired.
    fn sessions(&self) -> MutexGuard<'_, Sessions> {
        let mut sessions = self.sessions.lock().unwrap_or_else(PoisonError::into_inner);
        sessions.retain(|_, (since, _)| since.elapsed() < NONCE_LIFE);
        sessions
    }

    /// Whether the node was lately found open, or gave a challenge.
    pub(super) fn knows(&self, node: SocketAddr) -> bool {
        self.sessions().contains_key(&node)
    }

    pub(super) fn found_open(&self, node: SocketAddr) {
        self.sessions().insert(node, (Instant::now(), None));
    }

    pub(super) fn forget(&self, node: SocketAddr) {
        self.sessions().remove(&node);
    }

    pub(super) fn accept(&self, node: SocketAddr, refusal: &Response) -> Result<(), NodeError> {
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

    pub(super) fn answer(&self, node: SocketAddr, request: &Request) -> Option<HeaderValue> {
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
