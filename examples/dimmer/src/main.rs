//! A lamp that is dimmed by PWM, through a MOSFET whose gate has a pull-down. It starts off.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

use spore_app::embedded_hal::pwm::SetDutyCycle;
use spore_app::entity::{Command, Light, LightState};
use spore_app::{App, Context, Description, Device, Pwm, Service};

const GATE: u8 = 5;

const LAMP: Light = Light::new("lamp").brightness();
static DESCRIPTION: Description = Description::new("dimmer").entities(&[&LAMP]);

struct Dimmer(Pwm);

impl Service for Dimmer {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        cx.publish(&LAMP, LightState::new(false));
    }

    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        if let Some(light) = command.get(&LAMP) {
            // Squared, so that equal steps look about equal.
            let level = u16::from(light.level());
            let Ok(()) = self.0.set_duty_cycle_fraction(level * level, 255 * 255);
            cx.publish(&LAMP, light);
        }
        Ok(())
    }
}

spore_app::main!(app);

fn app(device: &mut Device) {
    let mut dimmer = Dimmer(device.pwm(GATE, 1000));
    device.run(App::new().label("role", "dimmer").service(&mut dimmer));
}

#[cfg(test)]
mod tests;
