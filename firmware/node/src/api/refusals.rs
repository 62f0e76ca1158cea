//! The status for each error of the engine's parts.

use crate::base::SaveError;
use crate::base::events::EventError;
use crate::http::{Refused, Reply};
use crate::lock::KeyError;
use crate::update::UpdateError;

pub fn refuse_save(reply: &mut Reply<'_>, error: SaveError) -> Refused {
    let status = if error == SaveError::TooOften { 429 } else { 500 };
    reply.refuse(status, format_args!("{error}"))
}

pub fn refuse_event(reply: &mut Reply<'_>, error: EventError) -> Refused {
    let status = match error {
        EventError::BadName | EventError::BadBroadcast | EventError::BadAddress => 400,
        EventError::TooLarge | EventError::TooLargeToBroadcast => 413,
        EventError::QueueFull => 429,
    };
    reply.fail(status, error.message())
}

pub fn refuse_busy(reply: &mut Reply<'_>) -> Refused {
    reply.fail(409, "another upload is in progress; try again when it ends")
}

#[inline(never)]
pub fn refuse_key_change(reply: &mut Reply<'_>, error: KeyError) -> Refused {
    match error {
        KeyError::Unsuitable(status, cause) => reply.fail(status, cause),
        KeyError::Forged => reply.fail(403, "the key change is not signed by this node's key"),
        KeyError::ConfigFull => {
            reply.fail(507, "the config has no room for the key; remove some settings")
        }
        KeyError::Save(error) => refuse_save(reply, error),
    }
}

#[inline(never)]
pub fn refuse_update(reply: &mut Reply<'_>, error: &UpdateError) -> Refused {
    use UpdateError::*;
    let status = match error {
        NotABundle
        | TooShort
        | BadManifest(_)
        | WrongTarget { .. }
        | Truncated
        | PastTheEnd
        | WrongImage
        | Corrupt => 400,
        WrongOffset | NothingStaged | AnotherStaged | RolledBackAlready | NoPreviousImage
        | PreviousOverwritten | Restarting => 409,
        LargerThanBothSlots | LargerThanSlot { .. } => 413,
        ImageNotWritten | JournalNotWritten | NotConfirmed => 500,
    };
    reply.refuse(status, format_args!("{error}"))
}
