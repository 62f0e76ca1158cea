//! Switches a relay on and off at times of day. By hand it can be switched until the next of those.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

#[cfg(test)]
mod tests;

use spore_app::embedded_hal::digital::OutputPin;
use spore_app::entity::{BinarySensor, Command, Switch, Text};
use spore_app::{
    App, Context, Description, Device, Output, SaveError, Service, Setting, Task, TimeOfDay,
};
use spore_services::Clock;

const RELAY_PIN: u8 = 12;

const RELAY: Switch = Switch::new("relay");
const TIME_KNOWN: BinarySensor = BinarySensor::new("time_known");
const ON_AT: Text = Text::new("on_at").max_length(5);
const OFF_AT: Text = Text::new("off_at").max_length(5);
const ON_TIME: Setting = TimeOfDay::setting("timer.on_at");
const OFF_TIME: Setting = TimeOfDay::setting("timer.off_at");

static DESCRIPTION: Description = Description::new("timer")
    .entities(&[&RELAY, &TIME_KNOWN, &ON_AT, &OFF_AT])
    .tasks(&[Task::every("timer", 250)])
    .settings(&[ON_TIME, OFF_TIME]);

spore_app::main!(app);

fn app(device: &mut Device) {
    let mut clock = Clock::new(device.sockets());
    let mut timer = Timer { relay: device.output(RELAY_PIN), planned: None };
    device.run(App::new().label("role", "timer").service(&mut clock).service(&mut timer));
}

struct Timer {
    relay: Output,
    planned: Option<bool>,
}

impl Timer {
    fn switch(&mut self, on: bool, cx: &mut Context<'_>) {
        let Ok(()) = self.relay.set_state(on.into());
        cx.publish(&RELAY, on);
    }

    /// It asks what should be now, and not whether a moment has come, so it misses none.
    fn follow_plan(&mut self, cx: &mut Context<'_>) {
        let (time, mut span) = (cx.time(), [None; 2]);
        cx.publish(&TIME_KNOWN, time.is_some());
        for (end, (entity, setting)) in span.iter_mut().zip([(ON_AT, ON_TIME), (OFF_AT, OFF_TIME)])
        {
            *end = TimeOfDay::parse(cx.setting(&setting));
            match end {
                Some(end) => cx.publish(&entity, format_args!("{end}")),
                None => cx.publish(&entity, ""),
            }
        }
        let planned = time.and_then(|time| Some(time.is_between(span[0]?, span[1]?)));
        if let Some(on) = planned.filter(|_| planned != self.planned) {
            self.switch(on, cx);
        }
        self.planned = planned;
    }
}

impl Service for Timer {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.switch(false, cx);
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        self.follow_plan(cx);
    }

    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        if let Some(on) = command.get(&RELAY) {
            self.switch(on, cx);
        }
        for (entity, setting) in [(ON_AT, ON_TIME), (OFF_AT, OFF_TIME)] {
            match command.get(&entity).map(|text| cx.save_setting(&setting, text.as_bytes())) {
                Some(Err(SaveError::Invalid(_))) => return Err("it takes a time like 07:30"),
                Some(Err(_)) => return Err("it could not be saved; try again"),
                _ => self.follow_plan(cx),
            }
        }
        Ok(())
    }
}
