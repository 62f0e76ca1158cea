//! Waveforms and PWM, which the interrupt of the timer FRC1 plays.

use core::convert::Infallible;
use core::ffi::c_void;
use core::ptr::NonNull;

use embedded_hal::pwm::{ErrorType, SetDutyCycle};
use spore_hal::Step;

use crate::interrupts::{self, Entry, List};
use crate::register::Register;
use crate::sdk::system::*;
use crate::{gpio, memory, system};

/// Running, at a sixteenth of 80 MHz, with an interrupt on the edge and no reload.
const TIMER_MODE: u32 = 0x80 | 4;
const TICKS_PER_US: u32 = 5;
/// The timer has 23 bits.
const LONGEST_WAIT_US: i32 = 1_000_000;
/// The interrupt comes this much early, which is more than it takes to reach the handler.
const LEAD_US: i32 = 4;
/// The handler waits for a step that is this near, since leaving and returning would take longer.
const NEAR_US: i32 = 12;
/// The handler leaves after this long even if steps are due, so that no waveform hangs the node.
const LONGEST_STAY_US: i32 = 100;

static PLAYERS: List<Player> = List::new();

struct Player {
    pins: u32,
    len: usize,
    playing: *mut Step,
    spare: *mut Step,
    /// `spare` has the steps for the next round.
    has_news: bool,
    is_idle: bool,
    /// Some step of this round has taken time.
    has_held: bool,
    next: usize,
    due_us: u32,
}

impl Player {
    /// Takes steps, up to the first that holds.
    #[inline(always)]
    fn advance(&mut self, now_us: u32) {
        loop {
            if self.next == self.len {
                if self.has_news {
                    (self.playing, self.spare) = (self.spare, self.playing);
                } else if !self.has_held {
                    self.is_idle = true;
                    return;
                }
                (self.next, self.has_news, self.has_held) = (0, false, false);
            }
            // SAFETY: `playing` has `len` steps, which `repeat` has written and now leaves alone.
            let (high, low, hold_us) = unsafe { &*self.playing.add(self.next) }.parts();
            let (high, low) = (high & self.pins, low & self.pins);
            gpio_output_set(high, low, high | low, 0);
            self.next += 1;
            if hold_us > 0 {
                // A late step is cut short to keep the pace, but never left out.
                let is_over = now_us.wrapping_sub(self.due_us) >= hold_us;
                self.due_us = if is_over { now_us } else { self.due_us }.wrapping_add(hold_us);
                self.has_held = true;
                return;
            }
        }
    }
}

#[unsafe(link_section = ".iram.waveform.text")]
extern "C" fn play(_: *mut c_void) {
    let began_us = system_get_time();
    let mut now_us = began_us;
    loop {
        let mut wait_us = LONGEST_WAIT_US;
        // SAFETY: this is the list's handler.
        let mut players = unsafe { PLAYERS.items() };
        while let Some(player) = players.advance() {
            if !player.is_idle && player.due_us.wrapping_sub(now_us) as i32 <= 0 {
                player.advance(now_us);
            }
            let left_us = player.due_us.wrapping_sub(now_us) as i32;
            if !player.is_idle && left_us < wait_us {
                wait_us = left_us;
            }
        }
        let due_us = now_us.wrapping_add(wait_us as u32);
        now_us = system_get_time();
        let stay_us = now_us.wrapping_sub(began_us) as i32;
        wait_us = due_us.wrapping_sub(now_us) as i32;
        if stay_us > LONGEST_STAY_US && wait_us < LONGEST_STAY_US {
            return interrupt_in(LONGEST_STAY_US);
        } else if wait_us > NEAR_US {
            return interrupt_in(wait_us - LEAD_US);
        }
    }
}

#[inline(always)]
fn interrupt_in(us: i32) {
    Register::FRC1_LOAD.write(us as u32 * TICKS_PER_US);
}

/// The SDK's restart leaves the pins as they are, and a lamp would flash at full power.
fn stop_all() {
    critical_section::with(|_| {
        // SAFETY: interrupts are masked.
        let mut players = unsafe { PLAYERS.items() };
        while let Some(player) = players.advance() {
            player.stop();
        }
    });
}

/// Pins that repeat `N` steps, whatever else the node is doing.
pub struct Waveform<const N: usize> {
    player: Entry<Player>,
    steps: NonNull<[[Step; N]; 2]>,
}

// SAFETY: it owns the steps, and there is one core.
unsafe impl<const N: usize> Send for Waveform<N> {}

impl<const N: usize> Waveform<N> {
    pub(crate) fn new(pins: &[u8]) -> Self {
        const { assert!(N > 0, "a waveform needs a step") };
        let steps = interrupts::allocate::<[[Step; N]; 2]>();
        Self { player: start(pins, steps.as_ptr().cast(), N), steps }
    }

    /// Repeats these steps from the end of the current round. If none of them holds, they are taken
    /// once. They change only this waveform's pins.
    pub fn repeat(&mut self, steps: &[Step; N]) {
        let spare = self.player.with(|player| {
            player.has_news = false;
            player.spare
        });
        // SAFETY: it has room for `N` steps, and with no news the handler leaves it alone.
        unsafe { spare.cast::<[Step; N]>().write(*steps) };
        self.player.with(|player| {
            player.has_news = true;
            if player.is_idle {
                (player.is_idle, player.due_us) = (false, system_get_time());
                interrupt_in(LEAD_US);
            }
        });
    }
}

fn start(pins: &[u8], steps: *mut Step, len: usize) -> Entry<Player> {
    let player = PLAYERS.add(Player {
        pins: pins.iter().fold(0, |set, &pin| set | gpio::claim_for_interrupts(pin)),
        len,
        playing: steps,
        spare: steps.wrapping_add(len),
        has_news: false,
        is_idle: true,
        has_held: false,
        next: len,
        due_us: 0,
    });
    system::before_restart(stop_all);
    interrupts::attach(ETS_FRC_TIMER1_INUM, play);
    critical_section::with(|_| {
        Register::FRC1_CTRL.write(TIMER_MODE);
        Register::edge_interrupts().modify(0, TM1_EDGE_INT);
        interrupt_in(LEAD_US);
    });
    player
}

impl Player {
    fn stop(&mut self) {
        self.is_idle = true;
        gpio_output_set(0, 0, 0, self.pins);
    }
}

/// The pins float again.
impl<const N: usize> Drop for Waveform<N> {
    fn drop(&mut self) {
        self.player.with(Player::stop);
        // SAFETY: the steps came from the heap, and the handler does not read an idle player's.
        unsafe { memory::free(self.steps) };
    }
}

/// A pin with pulse-width modulation, in steps of a microsecond.
pub struct Pwm {
    waveform: Waveform<2>,
    pin: u8,
    period_us: u32,
}

impl Pwm {
    pub(crate) fn new(pin: u8, hertz: u32) -> Self {
        let period_us = 1_000_000 / hertz.clamp(1, spore_hal::FASTEST_PWM);
        let waveform = Waveform::new(&[pin]);
        gpio_output_set(0, 1 << pin, 1 << pin, 0);
        Self { waveform, pin, period_us }
    }
}

impl ErrorType for Pwm {
    type Error = Infallible;
}

impl SetDutyCycle for Pwm {
    fn max_duty_cycle(&self) -> u16 {
        u16::MAX
    }

    fn set_duty_cycle(&mut self, duty: u16) -> Result<(), Infallible> {
        self.waveform.repeat(&spore_hal::pwm_steps(self.pin, self.period_us, duty));
        Ok(())
    }
}
