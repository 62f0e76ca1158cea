//! One TCP connection. Its window reopens only as the engine consumes, which is the back-pressure.

use core::net::SocketAddrV4;
use core::ops::Range;
use core::ptr::{NonNull, null_mut};

use spore_node::board::{SEND_WINDOW, TcpState};

use super::queue::Queue;
use super::room::{self, SMALL_MSS};
use crate::memory::{self, Reserve};
use crate::sdk::lwip::*;
use crate::sdk::system::system_get_time;

const _: () = assert!(TCP_SND_BUF as usize >= SEND_WINDOW);

/// A request of up to this many bytes may draw on the heap's reserve.
const SHORT_REQUEST: usize = 1024;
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
    /// In `Waiting`, its number in the order of arrival, or that of a service's listener. In
    /// `Lingering`, the time of the close.
    pub(super) since: u32,
    last_heard_us: u32,
    /// The size of segments that the peer asked for, while smaller ones are in use. Otherwise zero.
    full_mss: u16,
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
            full_mss: 0,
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
        self.restore_segments();
        let (writable, short_of_heap) = match self.pcb() {
            Some(pcb) if self.phase == Phase::Open => room::to_write(pcb),
            _ => (0, false),
        };
        self.short_of_heap = short_of_heap;
        TcpState {
            readable: self.received.len(),
            writable,
            // lwIP announces the end even while it holds refused bytes that come before it.
            finished: self.finished && !self.refusing,
            broken: self.pcb.is_none(),
        }
    }

    pub(super) fn unread(&self) -> usize {
        self.received.len()
    }

    pub(super) fn queued_segments(&self) -> u16 {
        self.pcb().map_or(0, |pcb| pcb.snd_queuelen)
    }

    /// Copies a packet, unless the heap has no room.
    pub(super) fn take(&mut self, packet: &pbuf) -> bool {
        self.last_heard_us = system_get_time();
        let wanted = self.phase != Phase::Lingering;
        let is_short = self.received.len() + usize::from(packet.tot_len) <= SHORT_REQUEST;
        let reserve = if is_short { Reserve::Least } else { Reserve::Whole };
        self.refusing = wanted && !self.received.push(&[], packet, usize::MAX, reserve);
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
        let write_somehow = |len| match write(len) {
            ERR_MEM if self.shrink_segments() => write(len),
            result => result,
        };
        match u16::try_from(bytes.len()).map(write_somehow) {
            Ok(ERR_OK) => self.unsent = true,
            _ => self.reset(),
        }
    }

    /// The pcb's segment size, while it may be changed: lwIP goes wrong if a queued segment was
    /// made for another.
    fn changeable_mss(&mut self) -> Option<&mut u16> {
        // SAFETY: the pcb is live, and lwIP is not called while the reference is held.
        let pcb = unsafe { self.pcb?.as_mut() };
        (pcb.snd_queuelen == 0).then_some(&mut pcb.mss)
    }

    /// Makes segments fit the holes of a fragmented heap. Returns whether it did.
    fn shrink_segments(&mut self) -> bool {
        let Some(mss) = self.changeable_mss().filter(|mss| **mss > SMALL_MSS) else { return false };
        self.full_mss = core::mem::replace(mss, SMALL_MSS);
        true
    }

    fn restore_segments(&mut self) {
        if let full_mss @ 1.. = self.full_mss
            && let Some(mss) = self.changeable_mss()
        {
            *mss = full_mss;
            self.full_mss = 0;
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

    /// As [`flush`](Self::flush), but leaves lwIP no bytes, which a peer could make it keep for good.
    pub(super) fn flush_to_the_end(&mut self) -> bool {
        let finished = self.finished;
        self.finished &= self.queued_segments() == 0;
        // The services are told in their own way when the heap has room.
        self.short_of_heap = false;
        let is_closing = self.flush();
        self.finished = finished;
        is_closing
    }

    /// Completes a close for which both sides have asked. Returns whether it did.
    pub(super) fn close_if_finished(&mut self) -> bool {
        let is_over = self.phase == Phase::Lingering && self.finished && !self.refusing;
        if is_over {
            self.close();
        }
        is_over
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

    /// As [`reset`](Self::reset), and frees what was received.
    pub(super) fn shed(&mut self) {
        self.reset();
        self.received.clear();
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
