//! How much can be written to a connection without lwIP running out of heap, which would break it.
//!
//! lwIP allocates a whole segment in one block, however little is written.

use core::cell::Cell;

use crate::memory::{self, Reserve};
use crate::sdk::lwip::*;
use crate::sdk::system::{system_get_free_heap_size, system_get_time};
use crate::shared::Shared;

/// lwIP queues only so many segments. This leaves room for a full send buffer in the smallest that
/// a peer may ask for, of 536 bytes.
const MAX_QUEUED_SEGMENTS: u16 = TCP_SND_QUEUELEN - TCP_SND_BUF.div_ceil(536);
/// What a segment takes beside its bytes: headers, and lwIP's and the heap's records.
const OVERHEAD: u32 = 168;
pub(super) const SEGMENT: u32 = TCP_MSS + OVERHEAD;
/// The size of segments on a heap that has no block for a whole one.
pub(super) const SMALL_MSS: u16 = 256;
const SMALL_SEGMENT: u32 = SMALL_MSS as u32 + OVERHEAD;
const SMALL_SEGMENTS: u32 = TCP_MSS.div_ceil(SMALL_MSS as u32);
/// A shortage that lasts this long is not just replies on their way, so writes draw on the reserve.
const LASTING_US: u32 = 150_000;

/// The free heap when it last had blocks for a full send buffer. While that figure stands within a
/// turn, the heap is taken to be as it was.
static ROOMY_AT: Shared<Cell<u32>> = Shared(Cell::new(0));
static LAST_ROOMY_US: Shared<Cell<u32>> = Shared(Cell::new(0));

/// The bytes that may be written, and whether it is the heap that keeps them few.
pub(super) fn to_write(pcb: &tcp_pcb) -> (usize, bool) {
    if pcb.snd_queuelen > MAX_QUEUED_SEGMENTS || pcb.snd_buf == 0 {
        return (0, false);
    }
    let in_segments = usize::from(TCP_SND_QUEUELEN - pcb.snd_queuelen) * usize::from(pcb.mss);
    let room = in_segments.min(pcb.snd_buf.into());
    if is_roomy() {
        LAST_ROOMY_US.set(system_get_time());
        (room, false)
    } else if pcb.snd_queuelen == 0 && has_one_segment() {
        (room.min(TCP_MSS as usize), true)
    } else {
        (0, true)
    }
}

fn is_roomy() -> bool {
    let free = system_get_free_heap_size();
    let is_roomy = ROOMY_AT.get() == free
        || memory::can_spare(2 * SEGMENT, Reserve::Whole) && memory::has_blocks(2, SEGMENT);
    ROOMY_AT.set(if is_roomy { free } else { 0 });
    is_roomy
}

/// Whole, or in small ones.
fn has_one_segment() -> bool {
    let is_lasting = system_get_time().wrapping_sub(LAST_ROOMY_US.get()) > LASTING_US;
    memory::can_spare(SEGMENT, if is_lasting { Reserve::Least } else { Reserve::Whole })
        && (memory::has_blocks(1, SEGMENT) || memory::has_blocks(SMALL_SEGMENTS, SMALL_SEGMENT))
}

/// Between turns the SDK may cut up the heap and leave as much of it free.
pub(super) fn end_turn() {
    ROOMY_AT.set(0);
}
