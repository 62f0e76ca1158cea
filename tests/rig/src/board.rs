//! The chip and the radios around it, on one clock. All that it does follows from its inputs.

use crate::base::clock::{Alarm, Ticks};
use crate::base::{Env, Halt};
use crate::chip::{Chip, Reset};
use crate::network::Network;

pub struct Board {
    pub env: Env,
    pub chip: Chip,
    pub network: Network,
}

impl Board {
    pub fn power_on(mut env: Env, mut chip: Chip, mut network: Network) -> Self {
        chip.reset(Reset::Power, &mut env);
        network.switch_router(true, &mut env);
        Self { env, chip, network }
    }

    /// Runs to the end of the first instruction that uses up this much time.
    pub fn run_for(&mut self, time: Ticks) -> Result<(), Halt> {
        let Self { env, chip, network } = self;
        env.clock.set_after(Alarm::Host, time);
        loop {
            chip.run(env)?;
            for alarm in Alarm::ALL {
                if !env.clock.take_due(alarm) {
                    continue;
                }
                match alarm {
                    Alarm::Air => {
                        network.deliver(chip.devices().channel(), env, |frame, env| {
                            chip.receive(frame, env)
                        })?
                    }
                    Alarm::Beacon => network.send_beacon(env),
                    Alarm::Visitor => network.end_visit(env),
                    Alarm::Host => return Ok(()),
                    _ => chip.ring(alarm, env, |frame, channel, env| {
                        network.hear(frame, channel, env)
                    })?,
                }
            }
        }
    }
}
