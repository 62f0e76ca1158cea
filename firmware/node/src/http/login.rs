//! Digest logins on a locked node.
//!
//! A nonce carries its own proof, so handing one out takes no room, and strangers cannot push out
//! the operator's. Only nonces that have been used rightly are remembered, with their counts.

use spore_protocol::bytes::{Sink, Source, hexadecimal, unhex};
use spore_protocol::key::digest::{Login, REALM_PREFIX, parameter};
use spore_protocol::key::{Lock, equal, hmac_sha256};

use super::head::Head;
use crate::base::{Env, Rate};

const NONCE_LIFETIME: u32 = 60_000;
const REMEMBERED: usize = 8;

pub struct Logins {
    /// Random for each boot, so that no nonce outlives it.
    secret: [u8; 16],
    issued: u32,
    /// Serial numbers and their highest `nc`. Serials start at 1.
    used: [(u32, u32); REMEMBERED],
    /// Nonces up to this serial are stale unless they are remembered.
    forgotten: u32,
    failures: Rate<500, 20>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Denial {
    Missing,
    /// The password is right, but the nonce is old or its count was used.
    Stale,
    Wrong,
    WrongTooOften,
}

impl Logins {
    pub const fn new() -> Self {
        Self { secret: [0; 16], issued: 0, used: [(0, 0); 8], forgotten: 0, failures: Rate::new() }
    }

    fn nonce(&self, serial: u32, issued_at: u32) -> [u8; 16] {
        let mac = hmac_sha256(&self.secret, &[&serial.to_le_bytes(), &issued_at.to_le_bytes()]);
        let mut nonce = [0; 16];
        Sink::new(&mut nonce).u32(serial).u32(issued_at).bytes(&mac[..8]);
        nonce
    }

    /// Accepts each count of a live nonce once, in rising order.
    fn spend(&mut self, nonce: &str, count: &str, now: u32) -> bool {
        let mut buffer = [0; 16];
        let nonce = unhex(nonce.as_bytes(), &mut buffer).unwrap_or_default();
        let mut source = Source(nonce);
        let (Some(serial), Some(issued_at), Some(count)) =
            (source.u32(), source.u32(), hexadecimal(count.as_bytes()))
        else {
            return false;
        };
        let is_ours = self.issued > 0 && equal(nonce, &self.nonce(serial, issued_at));
        if !is_ours || now.wrapping_sub(issued_at) > NONCE_LIFETIME {
            return false;
        }
        if let Some(used) = self.used.iter_mut().find(|used| used.0 == serial) {
            let is_new = count > used.1;
            used.1 = count.max(used.1);
            return is_new;
        }
        let oldest = self.used.iter_mut().min_by_key(|used| used.0);
        let Some(oldest) = oldest.filter(|_| serial > self.forgotten) else { return false };
        self.forgotten = self.forgotten.max(oldest.0);
        *oldest = (serial, count);
        true
    }
}

#[inline(never)]
pub fn check(logins: &mut Logins, env: &Env<'_>, head: &Head<'_>) -> Result<(), Denial> {
    let Some(lock) = env.store().lock() else { return Ok(()) };
    if head.authorization.is_empty() {
        return Err(Denial::Missing);
    }
    let now = env.now();
    // Through a proxy, some clients sign the whole URL and others only its path.
    let login =
        right_login(head, head.target, &lock).or_else(|| right_login(head, head.raw_target, &lock));
    match login {
        Some(login) if logins.spend(login.nonce, login.nc, now as u32) => Ok(()),
        Some(_) => Err(Denial::Stale),
        None if logins.failures.take(now) => Err(Denial::Wrong),
        None => Err(Denial::WrongTooOften),
    }
}

/// The response is computed over the request's own target, so the `uri` parameter cannot differ.
fn right_login<'a>(head: &Head<'a>, uri: &'a str, lock: &Lock) -> Option<Login<'a>> {
    let header = core::str::from_utf8(head.authorization).ok()?;
    let get = |name| parameter(header, name);
    let (nonce, nc, cnonce) = (get("nonce")?, get("nc")?, get("cnonce")?);
    let login = Login { method: head.method, uri, nonce, nc, cnonce };
    let expected = login.response(lock.id(), lock.secret());
    equal(unhex(get("response")?.as_bytes(), &mut [0; 32])?, &expected).then_some(login)
}

/// The `WWW-Authenticate` line, with a new nonce.
#[inline(never)]
pub fn challenge<'a>(
    logins: &mut Logins,
    env: &mut Env<'_>,
    denial: Denial,
    buffer: &'a mut [u8; 160],
) -> &'a str {
    if logins.issued == 0 {
        logins.secret.fill_with(|| env.board.random() as u8);
    }
    logins.issued = logins.issued.saturating_add(1);
    let nonce = logins.nonce(logins.issued, env.now() as u32);
    let id = env.store().lock().map_or([0; 4], |lock| lock.id().0);
    let mut line = Sink::new(buffer);
    line.text("WWW-Authenticate: Digest realm=\"").text(REALM_PREFIX).hex(&id);
    line.text("\", qop=\"auth\", algorithm=SHA-256, nonce=\"").hex(&nonce);
    line.text(if denial == Denial::Stale { "\", stale=true\r\n" } else { "\"\r\n" });
    line.finish().and_then(|line| core::str::from_utf8(line).ok()).unwrap_or_default()
}
