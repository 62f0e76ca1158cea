//! Stdin, the pseudo-terminal and the tap device, on Linux.

use std::fs::{self, File};
use std::io::{self, Read, Stdin, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{OpenOptionsExt, symlink};
use std::path::Path;
use std::time::Duration;

use nix::fcntl::OFlag;
use nix::libc;
use nix::net::if_::if_nametoindex;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::pty::{self, PtyMaster};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::termios::{self, SetArg};

use super::refusal::Refusal;

pub struct Ports {
    /// None once it has ended.
    stdin: Option<Stdin>,
    terminal: Option<Terminal>,
    tap: Option<File>,
    tap_has_more: bool,
}

impl Ports {
    pub fn open(terminal_link: Option<&Path>, tap: Option<&str>) -> Result<Self, Refusal> {
        // So that a rig in the background finds its terminal closed, and is not suspended.
        SigSet::from(Signal::SIGTTIN)
            .thread_block()
            .map_err(|error| Refusal::cannot("block SIGTTIN", error))?;
        Ok(Self {
            stdin: Some(io::stdin()),
            terminal: terminal_link.map(Terminal::open).transpose()?,
            tap: tap.map(open_tap).transpose()?,
            tap_has_more: false,
        })
    }

    /// Waits until stdin has something, or the tap if that is wanted. Returns stdin's next byte.
    pub fn wait(&mut self, longest: Duration, wants_packets: bool) -> Option<u8> {
        let stdin = self.stdin.as_ref().map(AsFd::as_fd);
        let tap = self.tap.as_ref().filter(|_| wants_packets).map(AsFd::as_fd);
        self.tap_has_more = false;
        let Some(either) = stdin.or(tap) else {
            std::thread::sleep(longest);
            return None;
        };
        let mut inputs =
            [either, tap.unwrap_or(either)].map(|input| PollFd::new(input, PollFlags::POLLIN));
        let inputs = &mut inputs[..usize::from(stdin.is_some()) + usize::from(tap.is_some())];
        // A signal only shortens the wait.
        ppoll(inputs, Some(longest.into()), None).ok()?;
        let is_ready = |input: Option<&PollFd>| input.and_then(PollFd::any) == Some(true);
        self.tap_has_more = tap.is_some() && is_ready(inputs.last());
        let stdin = stdin.filter(|_| is_ready(inputs.first()))?;
        // Past the standard library's buffer, whose content the wait would not see.
        let mut byte = [0];
        if nix::unistd::read(stdin, &mut byte) != Ok(1) {
            self.stdin = None;
            return None;
        }
        Some(byte[0])
    }

    /// The next packet, or nothing.
    pub fn read_tap<'a>(&mut self, buffer: &'a mut [u8]) -> &'a [u8] {
        let len = self
            .tap
            .as_ref()
            .filter(|_| self.tap_has_more)
            .and_then(|mut tap| tap.read(buffer).ok());
        &buffer[..len.unwrap_or(0)]
    }

    pub fn write_tap(&mut self, packet: &[u8]) -> io::Result<()> {
        self.tap.as_mut().map_or(Ok(()), |tap| tap.write_all(packet))
    }

    pub fn read_terminal<'a>(&mut self, buffer: &'a mut [u8]) -> &'a [u8] {
        let len = self.terminal.as_mut().and_then(|terminal| terminal.near_end.read(buffer).ok());
        &buffer[..len.unwrap_or(0)]
    }

    /// Returns whether there is a terminal.
    pub fn write_terminal(&mut self, bytes: &[u8]) -> bool {
        let Some(terminal) = &mut self.terminal else { return false };
        // As on a wire, what nobody reads is lost.
        let _ = terminal.near_end.write_all(bytes);
        true
    }
}

struct Terminal {
    near_end: PtyMaster,
    /// Kept open, so that the line outlasts each of its users.
    _far_end: File,
}

impl Terminal {
    fn open(link: &Path) -> Result<Self, Refusal> {
        let (terminal, name) =
            Self::make().map_err(|error| Refusal::cannot("make a pseudo-terminal", error))?;
        let old_link_removed = if link.is_symlink() { fs::remove_file(link) } else { Ok(()) };
        old_link_removed.and_then(|()| symlink(name, link)).map_err(|error| {
            Refusal::cannot(format_args!("make the link {}", link.display()), error)
        })?;
        Ok(terminal)
    }

    fn make() -> io::Result<(Self, String)> {
        let near_end = pty::posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_NONBLOCK)?;
        pty::grantpt(&near_end)?;
        pty::unlockpt(&near_end)?;
        let name = pty::ptsname_r(&near_end)?;
        let far_end =
            File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(&name)?;
        let mut mode = termios::tcgetattr(&far_end)?;
        termios::cfmakeraw(&mut mode);
        termios::tcsetattr(&far_end, SetArg::TCSANOW, &mode)?;
        Ok((Self { near_end, _far_end: far_end }, name))
    }
}

fn open_tap(name: &str) -> Result<File, Refusal> {
    // Attaching to an unknown name would make a device that nobody has set up.
    if if_nametoindex(name).is_err() {
        return Err(Refusal(format!(
            "there is no device {name}: make it with `ip tuntap add NAME mode tap`"
        )));
    }
    attach(name).map_err(|error| Refusal::cannot(format_args!("attach to {name}"), error))
}

#[expect(unsafe_code, reason = "Linux attaches to a tap only through an ioctl")]
fn attach(name: &str) -> io::Result<File> {
    let file = File::options()
        .read(true)
        .write(true)
        .custom_flags(libc::O_NONBLOCK)
        .open("/dev/net/tun")?;
    // SAFETY: the request holds only numbers and a pointer that may be null, so zeros are a valid
    // one.
    let mut request: libc::ifreq = unsafe { std::mem::zeroed() };
    request.ifr_ifru.ifru_flags = (libc::IFF_TAP | libc::IFF_NO_PI) as libc::c_short;
    for (to, byte) in request.ifr_name[..libc::IFNAMSIZ - 1].iter_mut().zip(name.bytes()) {
        *to = byte as libc::c_char;
    }
    // SAFETY: the file is open, and TUNSETIFF reads and writes one `ifreq`, which outlives the
    // call.
    nix::errno::Errno::result(unsafe {
        libc::ioctl(file.as_raw_fd(), libc::TUNSETIFF, &raw mut request)
    })?;
    Ok(file)
}
