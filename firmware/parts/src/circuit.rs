//! The lines between a chip and its parts.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::part::{Lines, Part, Wires, mask};

/// Parts that answer each other's edges without end must not hang the node.
const MOST_ROUNDS: usize = 16;

/// What the chip does to a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    Low,
    High,
    /// An input, or an open-drain pin that has let go.
    Released,
}

struct Socket<P: ?Sized> {
    wires: Wires,
    plugged: bool,
    powered: bool,
    touched: bool,
    part: P,
}

impl Socket<dyn Part> {
    /// Updates the part if anything is new to it, and says whether it did.
    fn update(&mut self, now: u64, lines: Lines) -> bool {
        let wires = &mut self.wires;
        let is_due = wires.wake.is_some_and(|wake| wake <= now);
        if !self.plugged || self.powered && !self.touched && !is_due && wires.lines == lines {
            return false;
        }
        wires.before = if self.powered { wires.lines } else { lines };
        (wires.now, wires.lines, wires.wake) = (now, lines, None);
        if !self.powered {
            self.part.power_on(now);
        }
        (self.powered, self.touched) = (true, false);
        self.part.update(wires);
        true
    }
}

impl<P: ?Sized> Socket<P> {
    fn cut_power(&mut self) {
        (self.powered, self.wires.pulled_low, self.wires.wake) = (false, 0, None);
    }
}

/// A test that fails while it holds a part leaves that part as good as it was.
fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A test's hold on a part in a circuit.
pub struct Attached<P>(Arc<Mutex<Socket<P>>>);

impl<P> Attached<P> {
    /// Reads or changes the part, between two of the chip's accesses to its pins.
    pub fn with<T>(&self, change: impl FnOnce(&mut P) -> T) -> T {
        let mut socket = lock(&self.0);
        socket.touched = true;
        change(&mut socket.part)
    }

    /// Pulls the part out, or puts it back. It loses what it kept in RAM.
    pub fn set_plugged(&self, plugged: bool) {
        let mut socket = lock(&self.0);
        socket.plugged = plugged;
        if !plugged {
            socket.cut_power();
        }
    }

    /// The first hundred times that the chip broke a rule of this part's data sheet.
    pub fn violations(&self) -> Vec<String> {
        lock(&self.0).wires.violations.clone()
    }
}

impl<P> Clone for Attached<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<P> fmt::Debug for Attached<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attached").finish_non_exhaustive()
    }
}

/// What is wired to a chip's pins. A line is high unless something pulls it low.
///
/// Whoever plays the chip moves the time on with [`advance_to`](Self::advance_to), and then
/// drives or reads pins.
#[derive(Default)]
pub struct Circuit {
    sockets: Vec<Arc<Mutex<Socket<dyn Part>>>>,
    now: u64,
    lines: Lines,
    chip_high: u32,
    grounded: u32,
    /// The pins that the chip drives high while a part pulls them low.
    shorted: u32,
    falls: [u32; 32],
    rises: [u32; 32],
}

impl Circuit {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn attach<P: Part>(&mut self, part: P) -> Attached<P> {
        let wires = Wires::default();
        let socket = Socket { wires, plugged: true, powered: false, touched: false, part };
        let socket = Arc::new(Mutex::new(socket));
        self.sockets.push(socket.clone());
        self.settle();
        Attached(socket)
    }

    /// In nanoseconds.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// Lets the parts do all that they do until `time`. Time never runs backwards.
    pub fn advance_to(&mut self, time: u64) {
        self.settle();
        while let Some(wake) = self.next_wake().filter(|&wake| wake <= time) {
            self.now = wake.max(self.now);
            self.settle();
        }
        self.now = time.max(self.now);
    }

    /// When a part will next act by itself.
    pub fn next_wake(&self) -> Option<u64> {
        self.sockets.iter().filter_map(|socket| lock(socket).wires.wake).min()
    }

    pub fn drive(&mut self, pin: u8, drive: Drive) {
        let with =
            |set: u32, wanted| set & !mask(pin) | if drive == wanted { mask(pin) } else { 0 };
        self.drive_all(with(self.lines.chip_low, Drive::Low), with(self.chip_high, Drive::High));
    }

    /// Sets all of the chip's pins at once: those that it drives low and high, a bit for each.
    pub fn drive_all(&mut self, low: u32, high: u32) {
        (self.lines.chip_low, self.chip_high) = (low, high & !low);
        self.settle();
    }

    /// Ties a line to ground, as a button or a short circuit does, or frees it.
    pub fn ground(&mut self, pin: u8, grounded: bool) {
        self.grounded = self.grounded & !mask(pin) | if grounded { mask(pin) } else { 0 };
        self.settle();
    }

    pub fn is_high(&self, pin: u8) -> bool {
        self.levels() & mask(pin) != 0 || mask(pin) == 0
    }

    /// A bit for each line that is high.
    pub fn levels(&self) -> u32 {
        !self.lines.low
    }

    /// How often the line has risen. The count wraps.
    pub fn rises(&self, pin: u8) -> u32 {
        self.rises.get(usize::from(pin)).copied().unwrap_or(0)
    }

    /// How often the line has fallen. The count wraps.
    pub fn falls(&self, pin: u8) -> u32 {
        self.falls.get(usize::from(pin)).copied().unwrap_or(0)
    }

    /// Every part loses its power, and gets it back at once.
    pub fn cycle_power(&mut self) {
        self.sockets.iter().for_each(|socket| lock(socket).cut_power());
        self.settle();
    }

    /// Those of all parts.
    pub fn violations(&self) -> Vec<String> {
        self.sockets.iter().flat_map(|socket| lock(socket).wires.violations.clone()).collect()
    }

    fn settle(&mut self) {
        for _ in 0..MOST_ROUNDS {
            let pulled = self.sockets.iter().fold(0, |low, s| low | lock(s).wires.pulled_low);
            self.set_low((pulled | self.grounded) & !self.chip_high | self.lines.chip_low);
            let mut updated = false;
            for socket in &self.sockets {
                updated |= lock(socket).update(self.now, self.lines);
            }
            if !updated {
                return self.note_shorts(pulled & self.chip_high);
            }
        }
    }

    fn set_low(&mut self, low: u32) {
        for pin in pins(self.lines.low ^ low) {
            let counts = if low >> pin & 1 != 0 { &mut self.falls } else { &mut self.rises };
            counts[pin] = counts[pin].wrapping_add(1);
        }
        self.lines.low = low;
    }

    fn note_shorts(&mut self, shorted: u32) {
        for pin in pins(shorted & !self.shorted) {
            for socket in &self.sockets {
                let wires = &mut lock(socket).wires;
                if wires.pulled_low >> pin & 1 != 0 {
                    wires.now = self.now;
                    wires.violation(format_args!("GPIO{pin} drove high against the part"));
                }
            }
        }
        self.shorted = shorted;
    }
}

fn pins(set: u32) -> impl Iterator<Item = usize> {
    (0..(32 - set.leading_zeros()) as usize).filter(move |pin| set >> pin & 1 != 0)
}

impl fmt::Debug for Circuit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Circuit").field("parts", &self.sockets.len()).finish_non_exhaustive()
    }
}
