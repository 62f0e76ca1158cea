//! `RAW:` frames of pixels. Only the newest waits, so none is shown late and none crowds out the
//! cluster's datagrams.
//!
//! The SDK's lwIP is built without IP reassembly, and a frame of more than 244 pixels comes in
//! fragments. So this stands between the radio's driver and lwIP, and joins them.

use core::cell::{Cell, RefCell};
use core::net::{Ipv4Addr, SocketAddrV4};

use spore_node::board::raw::{self, Fragment, Reassembly, Step};

use super::queue::Queue;
use super::transmit::interfaces;
use crate::coroutine;
use crate::memory::{self, Reserve};
use crate::sdk::lwip::*;
use crate::shared::Shared;

struct Frames {
    port: u16,
    reassembly: Reassembly,
    partial: Queue,
    newest: Queue,
    /// Who sent `newest`, while there is one.
    sender: Option<SocketAddrV4>,
}

/// On the heap, so that an app which wants no frames has only this pointer.
static FRAMES: Shared<Cell<Option<&'static RefCell<Frames>>>> = Shared(Cell::new(None));

pub(super) fn want(port: u16) {
    if FRAMES.get().is_some() {
        return;
    }
    let Some(room) = memory::allocate_keeping(Reserve::Least) else {
        return crate::serial::line("no memory to receive RAW: frames");
    };
    let (reassembly, partial, newest) = (Reassembly::default(), Queue::new(), Queue::new());
    // SAFETY: the block has the size and alignment, and is never freed.
    FRAMES.set(Some(unsafe {
        room.write(RefCell::new(Frames { port, reassembly, partial, newest, sender: None }));
        room.as_ref()
    }));
}

/// Called in each turn, since the SDK makes an interface anew whenever it comes up.
pub(super) fn intercept() {
    if FRAMES.get().is_some() {
        // SAFETY: the interface is live, and lwIP is not running.
        interfaces().for_each(|interface| unsafe { (*interface).input = input });
    }
}

/// Takes a frame that came in one packet.
pub(super) fn keep(from: SocketAddrV4, bytes: &[u8]) {
    let Some(mut frames) = FRAMES.get().map(RefCell::borrow_mut) else { return };
    frames.newest.clear();
    frames.sender = gather(&mut frames.newest, bytes).then_some(from);
    coroutine::wake();
}

pub(super) fn receive(buffer: &mut [u8]) -> Option<(SocketAddrV4, usize)> {
    let mut frames = FRAMES.get()?.borrow_mut();
    let (from, len) = (frames.sender.take()?, frames.newest.peek(buffer));
    frames.newest.clear();
    Some((from, len))
}

unsafe extern "C" fn input(packet: *mut pbuf, interface: *mut netif) -> err_t {
    // SAFETY: the driver passes a live interface, and a packet that lwIP has yet to free.
    unsafe {
        let (own, netmask) = ((*interface).ip_addr.0, (*interface).netmask.0);
        let ours = [own, own | !netmask, u32::MAX].map(|it| Ipv4Addr::from(ip_addr_t(it)));
        // After the two link addresses comes the type, which is 0x0800 for IPv4.
        if let Some([8, 0, ip @ ..]) = (*packet).first_part().get(12..)
            && let Some(fragment) = Fragment::parse(ip).filter(|it| ours.contains(&it.destination))
            && let Some(frames) = FRAMES.get()
        {
            frames.borrow_mut().join(&fragment);
        }
        // It drops each fragment.
        ethernet_input(packet, interface)
    }
}

impl Frames {
    fn join(&mut self, fragment: &Fragment<'_>) {
        let Some(step) = self.reassembly.take(fragment, self.port) else { return };
        if let Step::Begin(_) = step {
            self.partial.clear();
        }
        let is_kept = match step {
            Step::Begin(bytes) | Step::Append(bytes) | Step::Finish(bytes, _) => {
                gather(&mut self.partial, bytes)
            }
            Step::Discard => false,
        };
        if !is_kept {
            self.reassembly.abandon();
            self.partial.clear();
        } else if let Step::Finish(_, from) = step {
            self.newest.clear();
            core::mem::swap(&mut self.newest, &mut self.partial);
            self.sender = Some(from);
            coroutine::wake();
        }
    }
}

/// Adds what the engine will read of `bytes`. False if the heap is short.
fn gather(queue: &mut Queue, bytes: &[u8]) -> bool {
    let room = raw::LONGEST.saturating_sub(queue.len());
    queue.push_bytes(bytes.get(..room).unwrap_or(bytes), Reserve::Whole)
}
