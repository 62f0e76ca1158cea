//! A serial line to the rig that damages one block of a download.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::thread;

use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};

/// Ends a SLIP frame.
const END: u8 = 0xC0;
/// Past a block's headers, and further than any other command reaches.
const DAMAGE_FROM: usize = 500;

/// Gives `user` a port that leads to `rig`, and flips a bit in the `block`th block that it sends.
/// Returns whether that block came.
pub fn damage_block(rig: &Path, block: usize, user: impl FnOnce(&Path) + Send) -> bool {
    let pty = nix::pty::openpty(None, None).unwrap();
    let mut mode = tcgetattr(&pty.slave).unwrap();
    cfmakeraw(&mut mode);
    tcsetattr(&pty.slave, SetArg::TCSANOW, &mode).unwrap();
    let port = nix::unistd::ttyname(&pty.slave).unwrap();
    let mut far = File::options();
    let far = far.read(true).write(true).custom_flags(OFlag::O_NOCTTY.bits()).open(rig).unwrap();
    let (near, mut noise) = (File::from(pty.master), Noise { block, ..Noise::default() });
    thread::scope(|scope| {
        let user = scope.spawn(|| user(&port));
        while !user.is_finished() {
            let mut ends = [&near, &far].map(|end| PollFd::new(end.as_fd(), PollFlags::POLLIN));
            poll(&mut ends, 50_u8).unwrap();
            if ends[0].any() == Some(true) {
                pass(&near, &far, |byte| noise.pass(byte));
            }
            if ends[1].any() == Some(true) {
                pass(&far, &near, |byte| byte);
            }
        }
        user.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause));
    });
    noise.struck
}

fn pass(mut from: &File, mut to: &File, change: impl FnMut(u8) -> u8) {
    let mut bytes = [0; 256];
    let count = from.read(&mut bytes).unwrap();
    to.write_all(&bytes[..count].iter().copied().map(change).collect::<Vec<_>>()).unwrap();
}

#[derive(Default)]
struct Noise {
    block: usize,
    blocks_seen: usize,
    in_frame: usize,
    struck: bool,
}

impl Noise {
    fn pass(&mut self, byte: u8) -> u8 {
        self.in_frame = if byte == END { 0 } else { self.in_frame + 1 };
        self.blocks_seen += usize::from(self.in_frame == DAMAGE_FROM);
        // SLIP's own bytes are all from END up, so the frame keeps its length.
        let strikes = self.blocks_seen == self.block && !self.struck && byte < END;
        self.struck |= strikes;
        byte ^ u8::from(strikes)
    }
}
