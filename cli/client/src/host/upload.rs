//! The upload to a classic node.
//!
//! It has a socket of its own, because only a small send buffer keeps the count of bytes written
//! close to what the node has taken.

use std::io;
use std::time::Duration;

use reqwest::Method;
use spore_protocol::api::path;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpSocket, TcpStream};

use super::http::Host;
use crate::address;
use crate::error::NodeError;
use crate::reply::Answer;

const SEND_BUFFER: u32 = 8192;
/// The send buffer, which Linux doubles, and the chip's receive window.
const IN_FLIGHT: usize = 2 * SEND_BUFFER as usize + 5840;
const PIECE: usize = 2920;
/// A classic node ends a request that pauses for 3 s.
const CHECK_TIMEOUT: Duration = Duration::from_secs(1);
const MAX_REPLY: u64 = 16 << 10;

pub enum UploadEnd {
    /// Whatever it says.
    Answered(Answer),
    /// All was sent. The node may have rebooted before it answered.
    Unanswered,
    Broken(NodeError),
}

impl Host {
    /// `boundary` must not occur in `file`. `taken` hears how much of it the node has at least.
    pub(crate) async fn upload(
        &self,
        file: &[u8],
        boundary: &str,
        taken: impl Fn(usize),
    ) -> UploadEnd {
        let node = self.with_timeout(self.timeout * 2);
        let content_type = format!("multipart/form-data; boundary={boundary}");
        let opening = format!(
            "--{boundary}\r\nContent-Disposition: form-data; name=\"file\"; \
             filename=\"firmware.bin\"\r\nContent-Type: application/octet-stream\r\n\r\n"
        );
        let closing = format!("\r\n--{boundary}--\r\n");
        if self.is_proxied() {
            let body = [opening.as_bytes(), file, closing.as_bytes()].concat();
            return node.upload_through_proxy(&content_type, body).await;
        }
        let head = format!(
            "POST {} HTTP/1.1\r\nHost: {}\r\nContent-Type: {content_type}\r\nContent-Length: {}\r\n\
             Connection: close\r\n\r\n{opening}",
            path::NODE_UPDATE,
            address::label(self.address),
            opening.len() + file.len() + closing.len()
        );
        let mut stream = match self.connect().await {
            Ok(stream) => stream,
            Err(error) => return UploadEnd::Broken(error),
        };
        // A connection stays with the board that took it, so this check leaves no gap.
        if let Err(NodeError::WrongNode) = self.at_most(CHECK_TIMEOUT).check().await {
            return UploadEnd::Broken(NodeError::WrongNode);
        }
        let (reader, mut writer) = stream.split();
        let sending = async {
            node.write(&mut writer, head.as_bytes()).await?;
            for (index, piece) in file.chunks(PIECE).enumerate() {
                node.write(&mut writer, piece).await?;
                taken((index * PIECE).saturating_sub(IN_FLIGHT));
            }
            node.write(&mut writer, closing.as_bytes()).await
        };
        let mut answer = std::pin::pin!(read_answer(reader));
        let sent = tokio::select! {
            biased;
            early = &mut answer => return early.map_or_else(UploadEnd::Broken, refusal),
            sent = sending => sent,
        };
        if let Err(error) = sent {
            return UploadEnd::Broken(error);
        }
        match node.timely(answer).await {
            Ok(Ok(answer)) => UploadEnd::Answered(answer),
            _ => UploadEnd::Unanswered,
        }
    }

    /// A proxy hides how far the upload has come, so only the whole has a deadline.
    async fn upload_through_proxy(&self, content_type: &str, body: Vec<u8>) -> UploadEnd {
        let fill = |request: reqwest::RequestBuilder| {
            request.header("Content-Type", content_type).body(body.clone())
        };
        let patient = self.with_timeout(self.timeout * 12);
        let answer = patient.send(Method::POST, path::NODE_UPDATE, fill).await;
        answer.map_or_else(UploadEnd::Broken, UploadEnd::Answered)
    }

    async fn connect(&self) -> Result<TcpStream, NodeError> {
        let connecting = async {
            let socket =
                if self.address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
            socket.set_send_buffer_size(SEND_BUFFER)?;
            let stream = socket.connect(self.address).await?;
            stream.set_nodelay(true).map(|()| stream)
        };
        let unreachable = |error: io::Error| NodeError::Unreachable(error.kind().to_string());
        self.timely(connecting).await?.map_err(unreachable)
    }

    async fn write(&self, writer: &mut WriteHalf<'_>, bytes: &[u8]) -> Result<(), NodeError> {
        self.timely(writer.write_all(bytes)).await?.map_err(|error| dropped(error.kind()))
    }
}

/// A node that answers before it has the whole file has not installed it, even if it says OK.
fn refusal(answer: Answer) -> UploadEnd {
    let early = NodeError::Dropped("the node answered before it had the image".into());
    UploadEnd::Broken(answer.accepted().err().unwrap_or(early))
}

/// A node may reboot without closing, so a whole reply counts at once.
async fn read_answer(reader: ReadHalf<'_>) -> Result<Answer, NodeError> {
    let (mut reader, mut bytes) = (reader.take(MAX_REPLY), Vec::new());
    loop {
        let read = reader.read_buf(&mut bytes).await;
        let ended = !matches!(read, Ok(1..));
        if let Some(answer) = parse_answer(&bytes, ended) {
            return Ok(answer);
        }
        if ended {
            return Err(dropped(read.map_or_else(|e| e.kind(), |_| io::ErrorKind::UnexpectedEof)));
        }
    }
}

fn parse_answer(bytes: &[u8], ended: bool) -> Option<Answer> {
    let mut headers = [httparse::EMPTY_HEADER; 32];
    let mut response = httparse::Response::new(&mut headers);
    let httparse::Status::Complete(head_len) = response.parse(bytes).ok()? else { return None };
    let length = response.headers.iter().find(|h| h.name.eq_ignore_ascii_case("content-length"));
    let length = length.and_then(|header| str::from_utf8(header.value).ok()?.parse().ok());
    let (status, body) = (response.code?, &bytes[head_len..]);
    let is_whole = length.map_or(ended, |length: usize| body.len() >= length);
    let path = path::NODE_UPDATE.into();
    is_whole.then(|| Answer { path, status, body: body.to_vec(), sender: None })
}

fn dropped(kind: io::ErrorKind) -> NodeError {
    NodeError::Dropped(kind.to_string())
}
