//! The few hardware registers for which the SDK has only macros.

#[derive(Clone, Copy)]
pub(crate) struct Register(usize);

impl Register {
    pub(crate) const GPIO_OUT_SET: Self = Self(0x6000_0304);
    pub(crate) const GPIO_OUT_CLEAR: Self = Self(0x6000_0308);
    pub(crate) const GPIO_ENABLE_SET: Self = Self(0x6000_0310);
    pub(crate) const GPIO_ENABLE_CLEAR: Self = Self(0x6000_0314);
    /// The pins' levels, and in bits 16 to 18 their levels at the last real reset.
    pub(crate) const GPIO_IN: Self = Self(0x6000_0318);
    /// The pins that have had the edge that they wait for.
    pub(crate) const GPIO_STATUS: Self = Self(0x6000_031C);
    pub(crate) const GPIO_STATUS_CLEAR: Self = Self(0x6000_0324);
    pub(crate) const FRC1_LOAD: Self = Self(0x6000_0600);
    pub(crate) const FRC1_CTRL: Self = Self(0x6000_0608);
    pub(crate) const RTC_CONTROL: Self = Self(0x6000_0700);
    pub(crate) const RTC_GPIO_OUT: Self = Self(0x6000_0768);
    pub(crate) const RTC_GPIO_ENABLE: Self = Self(0x6000_0774);
    pub(crate) const RTC_GPIO_IN: Self = Self(0x6000_078C);
    pub(crate) const RTC_GPIO_CONF: Self = Self(0x6000_0790);
    pub(crate) const PAD_XPD_DCDC_CONF: Self = Self(0x6000_07A0);

    /// One of the 17 registers that choose a pad's function.
    pub(crate) const fn io_mux(index: u8) -> Self {
        assert!(index <= 16);
        Self(0x6000_0800 + 4 * index as usize)
    }

    /// Says which edges of one of pins 0 to 15 interrupt.
    #[inline(always)]
    pub(crate) const fn gpio_pin(pin: u8) -> Self {
        Self(0x6000_0328 + 4 * (pin as usize % 16))
    }

    /// Which timers may interrupt.
    pub(crate) fn edge_interrupts() -> Self {
        unsafe extern "C" {
            /// The linker places these registers, because QEMU has no memory at their address.
            static mut spore_dport: [u32; 6];
        }
        Self((&raw mut spore_dport).expose_provenance() + 4)
    }

    pub(crate) const fn address(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub(crate) fn read(self) -> u32 {
        // SAFETY: every `Register` is an aligned hardware register, and reading one has no effect.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    #[inline(always)]
    pub(crate) fn write(self, value: u32) {
        // SAFETY: these registers work pins and a timer or reset the chip, and cannot corrupt memory.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }

    #[inline(always)]
    pub(crate) fn modify(self, clear: u32, set: u32) {
        self.write(self.read() & !clear | set);
    }
}
