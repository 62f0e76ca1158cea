//! Energy and power, from the pulses of an electricity meter. The total starts anew at each boot.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

use spore_app::entity::Sensor;
use spore_app::{App, Context, Description, Device, Edge, PulseCounter, Service, Setting, Task};

const METER: u8 = 5;
/// Pulses are timed by the task that sees them, so a shorter span would make the power coarse.
const SHORTEST_SPAN_MS: u64 = 2000;

const ENERGY: Sensor = Sensor::new("energy").unit("kWh").class("energy").decimals(3).total();
const POWER: Sensor = Sensor::new("power").unit("W").class("power").decimals(0);
const PER_KWH: Setting = Setting::number("meter.pulses_per_kwh", 1, 100_000, 1000);

static DESCRIPTION: Description = Description::new("meter")
    .entities(&[&ENERGY, &POWER])
    .settings(&[PER_KWH])
    .tasks(&[Task::every("meter", 50)]);

struct Meter {
    counter: PulseCounter,
    seen: u32,
    /// The count and the time at the pulse from which the power is being measured.
    mark: Option<(u32, u64)>,
}

impl Service for Meter {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        let (count, now, per_kwh) = (self.counter.count(), cx.now(), cx.number(&PER_KWH));
        let watts =
            |pulses: u32, ms: u64| u64::from(pulses) * 3_600_000_000 / ms / u64::from(per_kwh);
        let has_pulsed = core::mem::replace(&mut self.seen, count) != count;
        cx.publish(&ENERGY, f64::from(count) / f64::from(per_kwh));
        match self.mark {
            None if has_pulsed => self.mark = Some((count, now)),
            Some((before, since)) if now - since >= SHORTEST_SPAN_MS => {
                let pulses = count.wrapping_sub(before);
                if has_pulsed {
                    cx.publish(&POWER, watts(pulses, now - since));
                    self.mark = Some((count, now));
                } else {
                    // While the next pulse is overdue, the power must have fallen at least so far.
                    let most = watts(pulses + 1, now - since);
                    if cx.value(&POWER).is_some_and(|power| power.scaled(0) as u64 > 2 * most) {
                        cx.publish(&POWER, most);
                    }
                }
            }
            _ => {}
        }
    }
}

spore_app::main!(app);

fn app(device: &mut Device) {
    let counter = device.pulse_counter(METER, Edge::Falling).debounce_us(1000);
    let mut meter = Meter { counter, seen: 0, mark: None };
    device.run(App::new().label("role", "meter").service(&mut meter));
}

#[cfg(test)]
mod tests;
