//! Checks signatures, and changes the node's key.
//!
//! A check takes 8 KB of stack, so it cannot run beneath a request's buffers. A request borrows the
//! [`SignatureCheck`] and leaves the signed bytes in it, and its connection waits for the verdict.

#[cfg(test)]
mod tests;

use spore_protocol::bundle::HEADER_LEN;
use spore_protocol::key::{KeyChange, Lock, Signed};

use crate::base::{Env, Level, SaveError};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Free,
    /// Lent out, with nothing to check yet.
    Lent,
    BundlePending,
    KeyChangePending,
    Genuine,
    Forged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Pending,
    Genuine,
    Forged,
}

/// Another request has borrowed the check.
#[derive(Debug)]
pub struct Busy;

/// Why the key stays as it is.
#[derive(Debug, PartialEq, Eq)]
pub enum KeyError {
    /// The change does not apply to this node, with the protocol's code and cause.
    Unsuitable(u16, &'static str),
    Forged,
    ConfigFull,
    Save(SaveError),
}

pub struct SignatureCheck {
    signed: Signed,
    state: State,
}

impl SignatureCheck {
    pub const fn new() -> Self {
        Self { signed: [0; HEADER_LEN], state: State::Free }
    }

    /// Lends the check and its buffer to one request, until [`Self::give_back`].
    pub fn lend(&mut self) -> Result<(), Busy> {
        if self.state != State::Free {
            return Err(Busy);
        }
        self.state = State::Lent;
        Ok(())
    }

    pub fn give_back(&mut self) {
        self.state = State::Free;
    }

    /// An upload keeps its bundle's header here for as long as it runs, to save a second buffer.
    pub fn buffer(&mut self) -> &mut Signed {
        &mut self.signed
    }

    /// The verdict on the bundle's header in the buffer. The first call asks for it.
    pub fn check_bundle(&mut self) -> Verdict {
        if self.state == State::Lent {
            self.state = State::BundlePending;
        }
        self.verdict()
    }

    pub fn verdict(&self) -> Verdict {
        match self.state {
            State::BundlePending | State::KeyChangePending => Verdict::Pending,
            State::Genuine => Verdict::Genuine,
            State::Free | State::Lent | State::Forged => Verdict::Forged,
        }
    }

    /// Borrows the check for a key change. Call [`Self::finish_key_change`] once it has a verdict.
    pub fn begin_key_change(&mut self, change: &Signed) -> Result<(), Busy> {
        self.lend()?;
        self.signed = *change;
        self.state = State::KeyChangePending;
        Ok(())
    }

    /// Returns a line that says how the node is now.
    pub fn finish_key_change(&self, env: &mut Env<'_>) -> Result<&'static str, KeyError> {
        let (lock, _) = outcome(env, &self.signed)?;
        if self.verdict() != Verdict::Genuine {
            return Err(KeyError::Forged);
        }
        env.base.settings.edit().set_lock(lock.as_ref()).map_err(|_| KeyError::ConfigFull)?;
        env.save_settings().map_err(KeyError::Save)?;
        let message = if lock.is_some() { "the node is locked" } else { "the node is open" };
        env.log_text(Level::Info, message);
        Ok(message)
    }

    /// Does the check that is pending, if one is. Call it with little on the stack.
    #[inline(never)]
    pub fn poll(&mut self, env: &mut Env<'_>) {
        if self.verdict() != Verdict::Pending {
            return;
        }
        let signer = self.signer(env);
        env.board.set_computing(true);
        let is_genuine = signer.as_ref().is_some_and(|signer| signer.vouches_for(&self.signed));
        env.board.set_computing(false);
        self.state = if is_genuine { State::Genuine } else { State::Forged };
        env.wake_in(0);
    }

    /// Apart from [`Self::poll`], whose frame lies under the deepest calls that a node makes.
    #[inline(never)]
    fn signer(&self, env: &Env<'_>) -> Option<Lock> {
        match self.state {
            State::KeyChangePending => outcome(env, &self.signed).ok().map(|(_, signer)| signer),
            _ => env.store().lock(),
        }
    }
}

/// The lock to store, and the one whose key must have signed the change.
fn outcome(env: &Env<'_>, change: &Signed) -> Result<(Option<Lock>, Lock), KeyError> {
    KeyChange::outcome(change, env.store().lock(), env.board.facts().chip_id)
        .map_err(|(code, cause)| KeyError::Unsuitable(code, cause))
}
