//! One TCP connection. Its window reopens only as the engine consumes, which is the back-pressure.

use core::net::SocketAddrV4;
use core::ops::Range;
use core::ptr::{NonNull, null_mut};

use spore_node::board::{SEND_WINDOW, TcpState};

use super::queue::Queue;
use crate::memory;
use crate::sdk::lwip::*;
use crate::sdk::system::system_get_time;

const _: () = assert!(TCP_SND_BUF as usize >= SEND_WINDOW);

/// lwIP allocates a whole segment however little is written, and queues only so many. This leaves
/// room for a full send buffer in the smallest segments, of 536 bytes.
const MAX_QUEUED_SEGMENTS: u16 = TCP_SND_QUEUELEN - TCP_SND_BUF.div_ceil(536);
/// The heap that a write may need: two segments with their headers.
const HEAP_TO_WRITE: u32 = 2 * (TCP_MSS + 160);
/// lwIP answers data that arrives after a close with a reset, which can destroy the reply before
/// the peer has read it. So closing waits for this much silence, or for the peer to close first.
const SILENCE_US: u32 = 40_000;
const LONGEST_LINGER_US: u32 = 3_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Free,
    /// Established, and not yet taken by the engine.
    Waiting,
    Connecting,
    Open,
    /// Closed by the engine, and still sending.
    Lingering,
}

pub(super) struct Connection {
    /// lwIP's state for the connection. It is cleared whenever lwIP frees the pcb.
    pcb: Option<NonNull<tcp_pcb>>,
    received: Queue,
    /// In `Waiting`, its number in the order of arrival. In `Lingering`, the time of the close.
    pub(super) since: u32,
    last_heard_us: u32,
    pub(super) phase: Phase,
    /// lwIP holds a packet that the heap had no room for.
    pub(super) refusing: bool,
    finished: bool,
    unsent: bool,
    /// The heap had no room for a write. No callback says when it has again, so this is polled.
    short_of_heap: bool,
}

impl Connection {
    pub(super) const fn new() -> Self {
        Self {
            pcb: None,
            received: Queue::new(),
            since: 0,
            last_heard_us: 0,
            phase: Phase::Free,
            refusing: false,
            finished: false,
            unsent: false,
            short_of_heap: false,
        }
    }

    /// # Safety
    /// The pcb is live, and [`forget_pcb`](Self::forget_pcb) is called if lwIP frees it.
    pub(super) unsafe fn open(&mut self, pcb: *mut tcp_pcb, phase: Phase, since: u32) {
        *self = Self { pcb: NonNull::new(pcb), phase, since, ..Self::new() };
    }

    fn pcb(&self) -> Option<&tcp_pcb> {
        // SAFETY: the pcb is live, and lwIP is not called while the reference is held.
        self.pcb.map(|pcb| unsafe { pcb.as_ref() })
    }

    pub(super) fn peer(&self) -> Option<SocketAddrV4> {
        self.pcb().map(|pcb| SocketAddrV4::new(pcb.remote_ip.into(), pcb.remote_port))
    }

    pub(super) fn state(&mut self) -> TcpState {
        let room = match self.pcb() {
            Some(pcb) if self.phase == Phase::Open && pcb.snd_queuelen <= MAX_QUEUED_SEGMENTS => {
                pcb.snd_buf.into()
            }
            _ => 0,
        };
        self.short_of_heap = room > 0 && !memory::can_spare(HEAP_TO_WRITE);
        TcpState {
            readable: self.received.len(),
            writable: if self.short_of_heap { 0 } else { room },
            // lwIP announces the end even while it holds refused bytes that come before it.
            finished: self.finished && !self.refusing,
            broken: self.pcb.is_none(),
        }
    }

    /// Copies a packet, unless the heap has no room.
    pub(super) fn take(&mut self, packet: &pbuf) -> bool {
        self.last_heard_us = system_get_time();
        let wanted = self.phase != Phase::Lingering;
        self.refusing = wanted && !self.received.push(&[], packet, usize::MAX);
        if !wanted {
            self.reopen_window(packet.tot_len, self.received.len() == 0);
        }
        !self.refusing
    }

    pub(super) fn finish(&mut self) {
        self.finished = true;
    }

    pub(super) fn peek(&self, buffer: &mut [u8]) -> usize {
        self.received.peek(buffer)
    }

    pub(super) fn consume(&mut self, count: usize) {
        let count = self.received.consume(count);
        self.reopen_window(count, self.received.len() == 0);
    }

    pub(super) fn remove(&mut self, range: Range<usize>) {
        let count = self.received.remove(range);
        self.reopen_window(count, true);
    }

    fn reopen_window(&mut self, count: u16, announce_all: bool) {
        let Some(pcb) = self.pcb.map(NonNull::as_ptr) else { return };
        // SAFETY: the pcb is live, and has the room that it is made to announce.
        unsafe {
            tcp_recved(pcb, count);
            // lwIP announces room only by whole segments, so on a reused connection the largest
            // request would never arrive whole.
            if announce_all {
                (*pcb).rcv_ann_wnd = (*pcb).rcv_wnd;
            }
        }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        if memory::is_in_ram(bytes.as_ptr()) {
            self.write_from_ram(bytes);
        } else {
            self.write_from_flash(bytes);
        }
    }

    /// lwIP would copy it with a trap for each byte.
    #[inline(never)]
    fn write_from_flash(&mut self, bytes: &[u8]) {
        let mut copy = [0; 256];
        for piece in bytes.chunks(copy.len()) {
            let copy = &mut copy[..piece.len()];
            copy.copy_from_slice(piece);
            self.write_from_ram(copy);
        }
    }

    fn write_from_ram(&mut self, bytes: &[u8]) {
        let Some(pcb) = self.pcb.map(NonNull::as_ptr) else { return };
        // SAFETY: the pcb is live, and lwIP copies the bytes.
        let write = |len| unsafe { tcp_write(pcb, bytes.as_ptr(), len, TCP_WRITE_FLAG_COPY) };
        match u16::try_from(bytes.len()).map(write) {
            Ok(ERR_OK) => self.unsent = true,
            _ => self.reset(),
        }
    }

    pub(super) fn linger(&mut self) {
        match self.phase {
            Phase::Open if self.pcb.is_some() => {
                // lwIP resets a connection that is closed with unread bytes.
                self.consume(usize::MAX);
                self.phase = Phase::Lingering;
                self.since = system_get_time();
            }
            Phase::Lingering => {}
            _ => self.discard(),
        }
    }

    /// Sends what was written, and completes a close. Returns whether it needs another call soon.
    pub(super) fn flush(&mut self) -> bool {
        let Some(pcb) = self.pcb.map(NonNull::as_ptr) else { return false };
        if core::mem::take(&mut self.unsent) {
            // SAFETY: the pcb is live. Sending calls no callback, and lwIP retries what fails.
            unsafe {
                // Nagle's algorithm merges small writes, each of which would otherwise fill a place
                // in the queue until it is acknowledged. It would only delay a long reply.
                let is_small_write =
                    u32::from(TCP_SND_BUF.saturating_sub((*pcb).snd_buf)) < TCP_MSS;
                (*pcb).flags &= !TF_NODELAY;
                (*pcb).flags |= if is_small_write { 0 } else { TF_NODELAY };
                tcp_output(pcb);
            }
        }
        if self.phase != Phase::Lingering {
            return self.short_of_heap;
        }
        let elapsed = |since| system_get_time().wrapping_sub(since);
        let delivered = self.pcb().is_some_and(|pcb| pcb.snd_queuelen == 0);
        let silent = elapsed(self.last_heard_us).min(elapsed(self.since)) > SILENCE_US;
        if !self.refusing && (self.finished || delivered && silent) {
            self.close();
        } else if elapsed(self.since) > LONGEST_LINGER_US {
            self.discard();
        }
        self.phase == Phase::Lingering
    }

    fn close(&mut self) {
        if let Some(pcb) = self.detach() {
            // SAFETY: the pcb is live, and stays so if closing fails for lack of memory.
            unsafe {
                if tcp_close(pcb) != ERR_OK {
                    tcp_abort(pcb);
                }
            }
        }
        self.forget_pcb();
    }

    /// Resets the peer, and leaves the connection broken if the engine holds it.
    pub(super) fn reset(&mut self) {
        if let Some(pcb) = self.detach() {
            // SAFETY: the pcb is live, and nothing refers to it any more.
            unsafe { tcp_abort(pcb) };
        }
        self.forget_pcb();
    }

    pub(super) fn discard(&mut self) {
        self.phase = Phase::Free;
        self.reset();
    }

    pub(super) fn forget_pcb(&mut self) {
        self.pcb = None;
        self.refusing = false;
        if !matches!(self.phase, Phase::Open | Phase::Connecting) {
            self.received.consume(usize::MAX);
            self.phase = Phase::Free;
        }
    }

    /// Takes the pcb, and stops lwIP from calling back about it.
    fn detach(&mut self) -> Option<*mut tcp_pcb> {
        let pcb = self.pcb.take()?.as_ptr();
        // SAFETY: the pcb is live.
        unsafe {
            tcp_arg(pcb, null_mut());
            tcp_recv(pcb, None);
            tcp_sent(pcb, None);
            tcp_err(pcb, None);
        }
        Some(pcb)
    }
}
