//! One HTTP exchange with a node.

use std::ops::Deref;
use std::time::Duration;

use reqwest::{Method, RequestBuilder, Response};
use serde::de::DeserializeOwned;
use serde::{Serialize, Serializer};
use serde_json::Value;
use spore_protocol::api::Refusal;

use crate::{Node, NodeError};
use spore_base::units;

/// A full list of 255 members is some 400 KB.
const MAX_REPLY_BYTES: usize = 2 << 20;
/// A reply that keeps arriving may take this many timeouts in all.
const TIMEOUTS_PER_REPLY: u32 = 4;

/// A reply as a typed value. It serializes as the node sent it, unknown fields included.
#[derive(Clone, Debug)]
pub struct Reply<T> {
    pub value: T,
    pub raw: Value,
}

impl<T> Deref for Reply<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Serialize for Reply<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.raw.serialize(serializer)
    }
}

/// A complete answer, whatever it says.
pub struct Answer {
    pub path: String,
    pub status: u16,
    pub body: Vec<u8>,
}

impl Answer {
    /// The body as JSON, or else as a string; or the refusal that it holds.
    pub fn accepted(self) -> Result<Value, NodeError> {
        // serde_json refuses nesting beyond 128 levels.
        let json = serde_json::from_slice::<Value>(&self.body).ok();
        let text = String::from_utf8_lossy(&self.body);
        let refused = |cause: String| NodeError::Refused { status: self.status, cause };
        match self.status {
            200..300 => match json.as_ref().and_then(Refusal::find) {
                Some(refusal) => Err(refused(refusal.error)),
                None => Ok(json.unwrap_or_else(|| text.into())),
            },
            404 | 405 | 501 if json.is_none() || self.says_no_route() => {
                Err(NodeError::Unsupported(self.path))
            }
            // What a classic node's web server says when nothing handles a route.
            500 if self.body.is_empty() => Err(NodeError::Unsupported(self.path)),
            status @ 400.. if json.is_some() || !text.trim_start().starts_with('<') => {
                let cause = Refusal::read(&self.body).error;
                Err(refused(if cause.is_empty() {
                    format!("refused with HTTP {status}")
                } else {
                    cause
                }))
            }
            status => Err(NodeError::NotSpore(format!("HTTP {status} for {}", self.path))),
        }
    }

    /// A route that exists may answer 404 too, as for an unknown task.
    fn says_no_route(&self) -> bool {
        let cause = Refusal::read(&self.body).error;
        cause.starts_with("no such route") || cause.eq_ignore_ascii_case("not found")
    }

    pub fn parse<T: DeserializeOwned>(self) -> Result<Reply<T>, NodeError> {
        let path = self.path.clone();
        let raw = self.accepted()?;
        match T::deserialize(&raw) {
            Ok(value) => Ok(Reply { value, raw }),
            Err(_) => Err(NodeError::NotSpore(format!("{path} did not give the expected JSON"))),
        }
    }
}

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

    pub(crate) async fn read(&self, mut response: Response) -> Result<Answer, NodeError> {
        let (path, status) = (response.url().path().to_owned(), response.status().as_u16());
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
        let body = within(self.client.timeout * TIMEOUTS_PER_REPLY, body).await??;
        Ok(Answer { path, status, body })
    }

    pub(crate) async fn timely<T>(&self, work: impl Future<Output = T>) -> Result<T, NodeError> {
        within(self.client.timeout, work).await
    }
}

async fn within<T>(limit: Duration, work: impl Future<Output = T>) -> Result<T, NodeError> {
    tokio::time::timeout(limit, work).await.map_err(|_| NodeError::Timeout(limit))
}
