//! The firmware upload, with the habits of ESPAsyncWebServer and Arduino's updater.

use std::io::{self, Read};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use super::http::{Reply, Request};
use super::state::Node;
use super::{Condition, UploadFault};

/// The flash mode that the stand-in's chip runs in.
const DIO: u8 = 2;
/// What the running firmware, the EEPROM sector and the SDK's data take.
const FLASH_IN_USE: usize = 420 * 1024;
const MAX_BODY: usize = 8 << 20;

pub(super) fn receive(
    node: &Node,
    request: &Request,
    reader: &mut impl Read,
    boot: u32,
) -> io::Result<Reply> {
    if request.header("expect").is_some() {
        return Ok(Reply::text(417, "Expectation Failed"));
    }
    // The updater never ran, so it has no error to report.
    let Some(length) = request.content_length().filter(|length| *length > 0) else {
        return Ok(verdict(node, "OK").then_reboot());
    };
    let (was_busy, fault) = {
        let mut state = node.state();
        let was_busy = std::mem::replace(&mut state.updater_busy, true);
        (was_busy, if was_busy { None } else { state.faults.pop_front() })
    };
    let body = read_body(node, reader, length.min(MAX_BODY), fault, boot)?;
    if was_busy {
        return Ok(verdict(node, "FAIL"));
    }
    node.state().updater_busy = false;
    let Some(file) = only_file(request, &body) else {
        return Ok(verdict(node, "OK").then_reboot());
    };
    let image = match (fault, accept(node, file)) {
        (Some(UploadFault::SaysOkAndStays), _) => return Ok(verdict(node, "OK")),
        (Some(UploadFault::SaysFail), _) | (_, None) => return Ok(verdict(node, "FAIL")),
        (_, Some(image)) => image,
    };
    let mut state = node.state();
    state.installed.push((Instant::now(), image));
    match fault {
        Some(UploadFault::RebootsBeforeReply) => state.reboot(&node.options),
        Some(UploadFault::NeverReturns) => state.condition = Condition::Off,
        Some(UploadFault::ReturnsForeign) => state.condition = Condition::Foreign,
        _ => {}
    }
    Ok(verdict(node, "OK").then_reboot())
}

/// Always status 200.
fn verdict(node: &Node, word: &str) -> Reply {
    if node.options.older {
        Reply::text(200, word)
    } else {
        Reply::json(200, json!({"status": word}))
    }
}

fn read_body(
    node: &Node,
    reader: &mut impl Read,
    length: usize,
    fault: Option<UploadFault>,
    boot: u32,
) -> io::Result<Vec<u8>> {
    let mut body = vec![0; length];
    let mut taken = 0;
    let mut flash_ready = Instant::now();
    for piece in body.chunks_mut(4096) {
        reader.read_exact(piece)?;
        taken += piece.len();
        node.state().uploaded = taken;
        let breaks = matches!(fault, Some(UploadFault::BreaksAt(limit)) if taken >= limit);
        if breaks || !node.state().is_in_boot(boot) {
            return Err(io::ErrorKind::ConnectionReset.into());
        }
        if let Some(speed) = node.options.flash_speed {
            let writing = Duration::from_secs_f64(piece.len() as f64 / f64::from(speed));
            // Time spent waiting for the network cannot be made up for later.
            flash_ready = (flash_ready + writing).max(Instant::now());
            thread::sleep(flash_ready.saturating_duration_since(Instant::now()));
        }
    }
    Ok(body)
}

/// The server takes all that follows the first `=` for the boundary, and allows no slack around it.
fn only_file<'a>(request: &Request, body: &'a [u8]) -> Option<&'a [u8]> {
    let parameters = request.header("content-type")?.strip_prefix("multipart/")?;
    let boundary = parameters.split_once('=')?.1.replace('"', "");
    let part = body
        .strip_prefix(format!("--{boundary}\r\n").as_bytes())?
        .strip_suffix(format!("\r\n--{boundary}--\r\n").as_bytes())?;
    let head_len = part.windows(4).position(|window| window == b"\r\n\r\n")?;
    let is_file = String::from_utf8_lossy(&part[..head_len]).contains("filename=");
    is_file.then_some(&part[head_len + 4..])
}

/// What the updater would leave in flash.
fn accept(node: &Node, file: &[u8]) -> Option<Vec<u8>> {
    let flash_size = node.options.flash_size as usize;
    if file.len() > flash_size.saturating_sub(FLASH_IN_USE) {
        return None;
    }
    let mut image = file.to_vec();
    match image[..] {
        [0x1F, 0x8B, ..] => {}
        [0xE9, _, _, size_and_speed, ..] => {
            let kilobytes = [512, 256, 1024, 2048, 4096, 0, 0, 0, 8192, 16384];
            if kilobytes.get(usize::from(size_and_speed >> 4))? * 1024 > flash_size {
                return None;
            }
            image[2] = DIO;
        }
        _ => return None,
    }
    Some(image)
}
