//! The keys of a locked cluster.
//!
//! An operator keeps one seed. From it come an Ed25519 key pair, of which nodes hold the public
//! half, and the [`Secret`] that nodes share.

mod change;
pub mod digest;
#[cfg(test)]
mod tests;

use core::fmt;

pub use change::KeyChange;
use ed25519_compact::{KeyPair, PublicKey, Seed, Signature};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use subtle::ConstantTimeEq;

use crate::bundle::{HEADER_LEN, MANIFEST_LEN, SIGNATURE_LEN};
use crate::bytes::Sink;

/// A manifest or a key change, followed by its signature. Their magic numbers tell them apart.
pub type Signed = [u8; HEADER_LEN];

/// Names a key in public: the first bytes of its public half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeyId(pub [u8; 4]);

impl fmt::Display for KeyId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:08x}", u32::from_be_bytes(self.0))
    }
}

/// What the nodes of a cluster share. It seals datagrams and yields the login password.
#[derive(Clone, Copy)]
pub struct Secret(pub(crate) [u8; 32]);

impl Secret {
    /// The Digest password: 32 hex digits.
    pub fn password(&self) -> [u8; 32] {
        let mut password = [0; 32];
        Sink::new(&mut password).hex(&self.mac(&[b"login"])[..16]);
        password
    }

    /// Each use gives its message another prefix, so a MAC is valid for only one purpose.
    pub(crate) fn mac(&self, message: &[&[u8]]) -> [u8; 32] {
        hmac_sha256(&self.0, message)
    }
}

/// What a locked node stores.
#[derive(Clone, Copy)]
pub struct Lock {
    pub(crate) public: [u8; 32],
    pub(crate) secret: Secret,
    pub(crate) previous: Option<(KeyId, Secret)>,
}

impl Lock {
    pub fn id(&self) -> KeyId {
        let [a, b, c, d, ..] = self.public;
        KeyId([a, b, c, d])
    }

    pub fn secret(&self) -> &Secret {
        &self.secret
    }

    /// The key that still seals datagrams beside this one, during a rotation.
    pub fn previous_id(&self) -> Option<KeyId> {
        self.previous.map(|(id, _)| id)
    }

    /// Whether the operator signed this. Takes 6 KB of stack on the chip.
    #[inline(never)]
    pub fn vouches_for(&self, signed: &Signed) -> bool {
        let (message, signature) = signed.split_at(MANIFEST_LEN);
        Signature::from_slice(signature)
            .is_ok_and(|signature| PublicKey::new(self.public).verify(message, &signature).is_ok())
    }
}

/// The operator's whole key. It never reaches a node.
#[derive(Clone)]
pub struct OperatorKey {
    pair: KeyPair,
    secret: Secret,
}

impl OperatorKey {
    pub fn from_seed(seed: [u8; 32]) -> Self {
        Self {
            pair: KeyPair::from_seed(Seed::new(hmac_sha256(&seed, &[b"signing key"]))),
            secret: Secret(hmac_sha256(&seed, &[b"cluster secret"])),
        }
    }

    pub fn id(&self) -> KeyId {
        self.lock().id()
    }

    pub fn secret(&self) -> Secret {
        self.secret
    }

    pub fn lock(&self) -> Lock {
        Lock { public: *self.pair.pk, secret: self.secret, previous: None }
    }

    pub fn sign_manifest(&self, manifest: &[u8; MANIFEST_LEN]) -> [u8; SIGNATURE_LEN] {
        *self.pair.sk.sign(manifest, None)
    }
}

#[doc(hidden)]
#[inline(never)]
pub fn hmac_sha256(key: &[u8], message: &[&[u8]]) -> [u8; 32] {
    let Ok(mac) = Hmac::<Sha256>::new_from_slice(key) else {
        unreachable!("HMAC takes keys of any length")
    };
    message.iter().fold(mac, |mac, part| mac.chain_update(part)).finalize().into_bytes().into()
}

/// Compares in constant time.
#[doc(hidden)]
#[inline(never)]
pub fn equal(a: &[u8], b: &[u8]) -> bool {
    a.ct_eq(b).into()
}
