//! Why an update, or a step of one, was refused.

use core::fmt;

use spore_protocol::bundle::ManifestError;

use crate::base::Hostname;

/// The name of a board or a flash layout. Like a hostname, it is at most 32 bytes.
pub type Name = Hostname;

pub enum UpdateError {
    LargerThanBothSlots,
    NotABundle,
    TooShort,
    BadManifest(ManifestError),
    WrongTarget { bundle: Name, node: Name },
    LargerThanSlot { size: u32, room: u32 },
    Truncated,
    WrongOffset,
    PastTheEnd,
    WrongImage,
    Corrupt,
    NothingStaged,
    AnotherStaged,
    RolledBackAlready,
    NoPreviousImage,
    PreviousOverwritten,
    Restarting,
    ImageNotWritten,
    JournalNotWritten,
    NotConfirmed,
}

pub const RESTARTING: &str = "the node is restarting; try again soon";

impl fmt::Display for UpdateError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const UNTOUCHED: &str = "; nothing was written";
        const UPDATE_INSTEAD: &str = "; update to the version that you want instead";
        let (cause, rest) = match self {
            Self::LargerThanBothSlots => ("the upload is larger than both slots", UNTOUCHED),
            Self::NotABundle => {
                ("this is not a SPORE bundle", "; nothing was written. Send a .spore file")
            }
            Self::TooShort => ("this is too short to be a SPORE bundle", UNTOUCHED),
            Self::BadManifest(error) => (error.message(), UNTOUCHED),
            Self::WrongTarget { bundle, node } => {
                let (bundle, node) = (bundle.as_str(), node.as_str());
                write!(formatter, "the bundle is for {bundle} and this node is {node}")?;
                ("", UNTOUCHED)
            }
            Self::LargerThanSlot { size, room } => {
                write!(formatter, "the image has {size} bytes and the slot {room}")?;
                ("", UNTOUCHED)
            }
            Self::Truncated => ("the bundle is truncated", "; nothing was written. Fetch it again"),
            Self::WrongOffset => {
                ("this image is not staged up to that offset", "; see /api/ota/status")
            }
            Self::PastTheEnd => ("the piece goes past the end of the image", UNTOUCHED),
            Self::WrongImage => ("the image is not the one its manifest names", UNTOUCHED),
            Self::Corrupt => (
                "the image does not match its hash",
                "; the running image stays. Build or fetch the bundle again",
            ),
            Self::NothingStaged => ("no image is staged", "; stage one first"),
            Self::AnotherStaged => ("another image is staged", "; stage this one again"),
            Self::RolledBackAlready => ("the node has rolled back already", UPDATE_INSTEAD),
            Self::NoPreviousImage => ("there is no previous image", UPDATE_INSTEAD),
            Self::PreviousOverwritten => {
                ("staging has overwritten the previous image", UPDATE_INSTEAD)
            }
            Self::Restarting => (RESTARTING, ""),
            Self::ImageNotWritten => ("the flash failed", "; the running image stays. Try again"),
            Self::JournalNotWritten => {
                ("the flash did not take the boot record", "; nothing changed. Try again")
            }
            Self::NotConfirmed => {
                ("the flash did not take the boot record", "; the trial goes on. Try again")
            }
        };
        formatter.write_str(cause)?;
        formatter.write_str(rest)
    }
}
