use super::{Lock, OperatorKey, Secret, Signed};
use crate::bundle::{HEADER_LEN, MANIFEST_LEN};
use crate::bytes::{Sink, Source};

/// The last byte is the format's version.
const MAGIC: [u8; 7] = *b"SPOREK\x01";
const INSTALL: u8 = 1;
const ROTATE: u8 = 2;
const RETIRE: u8 = 3;
const REMOVE: u8 = 4;

/// The body of `POST /api/key`: an action, a public key and a secret, signed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct KeyChange;

impl KeyChange {
    /// Locks an open node. The secret travels in the clear.
    pub fn install(new: &OperatorKey) -> Signed {
        sign(new, INSTALL, &new.pair.pk, &new.secret.0)
    }

    /// Moves a node to `new`. It seals datagrams with both keys until told to retire the old one.
    pub fn rotate(old: &OperatorKey, new: &OperatorKey) -> Signed {
        sign(old, ROTATE, &new.pair.pk, &mask(new.secret.0, &old.secret, &new.pair.pk))
    }

    /// Ends a rotation.
    pub fn retire(current: &OperatorKey) -> Signed {
        sign(current, RETIRE, &[0; 32], &[0; 32])
    }

    /// Opens the node with this chip id, so that replaying the change opens no other node.
    pub fn remove(current: &OperatorKey, chip_id: u32) -> Signed {
        let mut node = [0; 32];
        node[..4].copy_from_slice(&chip_id.to_le_bytes());
        sign(current, REMOVE, &node, &[0; 32])
    }

    /// What a node with the `current` lock stores next, and the lock that must
    /// [vouch for](Lock::vouches_for) the change first. A refusal is an HTTP status and its cause.
    #[doc(hidden)]
    pub fn outcome(
        change: &Signed,
        current: Option<Lock>,
        chip_id: u32,
    ) -> Result<(Option<Lock>, Lock), (u16, &'static str)> {
        const MALFORMED: (u16, &str) = (400, "this is not a key change");
        let mut source = Source(change);
        let (Some(MAGIC), Some(action), Some(public), Some(secret)) =
            (source.array(), source.byte(), source.array(), source.array())
        else {
            return Err(MALFORMED);
        };
        let new = Lock { public, secret: Secret(secret), previous: None };
        match (action, current) {
            (INSTALL, None) => Ok((Some(new), new)),
            (INSTALL, Some(_)) => Err((409, "this node is locked already; rotate its key instead")),
            (ROTATE, Some(old)) => {
                let secret = Secret(mask(secret, &old.secret, &public));
                Ok((Some(Lock { public, secret, previous: Some((old.id(), old.secret)) }), old))
            }
            (RETIRE, Some(old)) => Ok((Some(Lock { previous: None, ..old }), old)),
            (REMOVE, Some(old)) if public.starts_with(&chip_id.to_le_bytes()) => Ok((None, old)),
            (REMOVE, Some(_)) => Err((403, "this key change is for another node")),
            (ROTATE | RETIRE | REMOVE, None) => Err((409, "this node has no key; install one")),
            _ => Err(MALFORMED),
        }
    }
}

/// Hides or reveals a new secret. Its public key makes the pad unique to it.
fn mask(secret: [u8; 32], old: &Secret, new_public: &[u8; 32]) -> [u8; 32] {
    let pad = old.mac(&[b"rotate", new_public]);
    core::array::from_fn(|i| secret[i] ^ pad[i])
}

fn sign(signer: &OperatorKey, action: u8, public: &[u8; 32], secret: &[u8; 32]) -> Signed {
    let (mut message, mut signed) = ([0; MANIFEST_LEN], [0; HEADER_LEN]);
    Sink::new(&mut message).bytes(&MAGIC).byte(action).bytes(public).bytes(secret);
    Sink::new(&mut signed).bytes(&message).bytes(&signer.sign_manifest(&message));
    signed
}
