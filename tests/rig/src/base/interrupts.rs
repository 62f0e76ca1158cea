//! The lines from the devices to the CPU.

#[derive(Clone, Copy)]
pub enum Interrupt {
    Mac = 0,
    Gpio = 4,
    Uart = 5,
    CycleCount = 6,
    Software = 7,
    Watchdog = 8,
    Frc1 = 9,
    Frc2 = 10,
}

impl Interrupt {
    pub const fn mask(self) -> u32 {
        1 << self as u32
    }
}

/// These stay raised until the CPU clears them. The others follow their device.
const EDGES: u32 = 0x3F80;

#[derive(Default)]
pub struct Interrupts {
    raised: u32,
    nmi: bool,
}

impl Interrupts {
    pub fn raised(&self) -> u32 {
        self.raised
    }

    pub fn set(&mut self, interrupt: Interrupt, raised: bool) {
        self.raised = self.raised & !interrupt.mask() | u32::from(raised) << interrupt as u32;
    }

    pub fn clear_edges(&mut self, mask: u32) {
        self.raised &= !(mask & EDGES);
    }

    pub fn set_nmi(&mut self, raised: bool) {
        self.nmi = raised;
    }

    pub fn take_nmi(&mut self) -> bool {
        std::mem::take(&mut self.nmi)
    }
}
