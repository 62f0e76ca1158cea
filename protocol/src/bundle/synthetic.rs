use sha2::{Digest, Sha256};

use super::{Bundle, BundleError, Descriptor, Identity};
use crate::image::{FlashMode, FlashSettings, Image, Segment, write_v2};
use crate::layout::{Layout, Slot};

const ENTRY: u32 = 0x4010_0000;
/// What a V2 image with one 4-byte RAM segment adds to its flash segment.
const FRAMING: usize = 16 + 32 + 4;

/// A well-formed bundle with filler for code, for desktop nodes, which read only its identity.
///
/// Its one image serves both slots. It is `size` bytes long, or the nearest length below that
/// the format allows, and at least 180. The same arguments give the same bytes.
pub fn synthetic(
    app: &str,
    version: &str,
    board: &str,
    size: usize,
    broken: bool,
) -> Result<Bundle, BundleError> {
    if size > Image::MAX_LEN {
        return Err(BundleError::TooLarge(size));
    }
    let flash_len = (size.saturating_sub(FRAMING) / 16 * 16).max(Descriptor::LEN);
    let hash = Sha256::digest(format!("{app}\0{version}\0{board}\0{flash_len}\0{broken}"));
    let identity = Identity { app, version, board, id: core::array::from_fn(|i| hash[i]) };
    let mut descriptor = Descriptor::new(identity, &[Slot::A, Slot::B]);
    descriptor.broken = broken;

    let mut flash = descriptor.to_bytes().to_vec();
    flash.extend(filler(u64::from_le_bytes(identity.id)).take(flash_len - Descriptor::LEN));
    let layout = if board == "d1_mini" { &Layout::FOUR_MB } else { &Layout::ONE_MB };
    let ram = [Segment { address: ENTRY, data: &[0; 4] }];
    let image = write_v2(FlashSettings::new(FlashMode::Dout, layout), ENTRY, &flash, &ram);
    Bundle::build(identity, layout, [&image, &image])
}

/// No two pages are alike, so a misplaced one changes the image's hash.
fn filler(seed: u64) -> impl Iterator<Item = u8> {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    core::iter::successors(Some(seed), step).flat_map(|state| ((state >> 32) as u32).to_le_bytes())
}
