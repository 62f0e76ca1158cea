//! WS2812 strips, timed by the CPU's cycle counter.

use core::convert::Infallible;

use smart_leds_trait::{RGB8, SmartLedsWrite};

use crate::gpio::{Output, RTC_PIN};
use crate::sdk::system::{system_get_cpu_freq, system_get_time};

/// Interrupts are off for 30 µs a pixel, and Wi-Fi suffers beyond some 10 ms.
const MAX_PIXELS: usize = 300;
/// The low time after which a strip shows its frame. Recent WS2812B need 280 µs.
const LATCH_US: u32 = 300;

unsafe extern "C" {
    /// In IRAM, since a miss in the flash cache lasts longer than a bit.
    fn spore_send_ws2812(bytes: *const u8, len: usize, pin_mask: u32, cycles_per_200_ns: u32);
}

/// Shows at most 300 pixels.
pub struct Strip {
    pin_mask: u32,
    last_frame_us: u32,
}

impl Strip {
    pub(crate) fn new(pin: u8) -> Self {
        if pin == RTC_PIN {
            crate::serial::line("pin 16 is too slow for a strip");
            panic!();
        }
        Output::new(pin).drive(false);
        Self { pin_mask: 1 << pin, last_frame_us: system_get_time() }
    }

    fn send(&mut self, bytes: &[u8]) {
        while system_get_time().wrapping_sub(self.last_frame_us) < LATCH_US {}
        let cycles = u32::from(system_get_cpu_freq()) / 5;
        // SAFETY: it only reads the bytes, which are on the stack and so in RAM.
        unsafe { spore_send_ws2812(bytes.as_ptr(), bytes.len(), self.pin_mask, cycles) };
        self.last_frame_us = system_get_time();
    }
}

impl SmartLedsWrite for Strip {
    type Error = Infallible;
    type Color = RGB8;

    /// Gathers the frame first: a pause to compute a pixel would latch the strip half-way.
    #[inline(never)]
    fn write<T, I>(&mut self, pixels: T) -> Result<(), Infallible>
    where
        T: IntoIterator<Item = I>,
        I: Into<RGB8>,
    {
        let mut frame = [[0; 3]; MAX_PIXELS];
        let mut count = 0;
        for (bytes, pixel) in frame.iter_mut().zip(pixels) {
            let RGB8 { r, g, b } = pixel.into();
            *bytes = [g, r, b];
            count += 1;
        }
        self.send(frame[..count].as_flattened());
        Ok(())
    }
}
