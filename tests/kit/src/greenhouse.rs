//! An app with every kind of entity, and some that are awkward on purpose.

use embedded_hal::digital::OutputPin;
use spore_host::{Device, Output};
use spore_node::entity::{
    BinarySensor, Button, Command, Light, LightState, Number, Select, Sensor, Switch, Text,
};
use spore_node::{App, Context, Description, Service};

/// High while `probe` is on.
pub const PROBE_PIN: u8 = 5;

const AIR: Sensor = Sensor::new("air").unit("°C").class("temperature").decimals(1);
/// How often `water` was pressed.
const WATERED: Sensor = Sensor::new("watered").unit("L").class("water").total();
/// Home Assistant takes this class, but not with this unit, which also tries to break out.
const ODD: Sensor = Sensor::new("odd").unit("\"}\\\n\u{1b}[2J{{ 1 }}").class("temperature");
const DOOR: BinarySensor = BinarySensor::new("door").class("no_such_class");
/// While it is off, `air` is unavailable. It refuses `on` while `mode` is `none`.
const PROBE: Switch = Switch::new("probe").class("outlet");
/// Has the name of the stock strip's topics.
const LIGHT: Light = Light::new("light").brightness().color().effects(&["solid", "dawn"]);
const DIMMER: Light = Light::new("dimmer").brightness();
const PORCH: Light = Light::new("porch");
/// Refuses 13, and silently keeps to 30 at most.
const SET_POINT: Number =
    Number::new("set_point").range(-10.0, 40.0).step(0.5).unit("°C").class("temperature");
const MODE: Select = Select::new("mode", &["auto", "none", "full blast"]);
const WATER: Button = Button::new("water");
const NOTE: Text = Text::new("note");

static FULL: Description = Description::new("greenhouse").entities(&[
    &AIR, &WATERED, &ODD, &DOOR, &PROBE, &LIGHT, &DIMMER, &SET_POINT, &MODE, &WATER, &NOTE, &PORCH,
]);
static SMALLER: Description =
    Description::new("greenhouse").entities(&[&PROBE, &Button::new("door")]);

/// The app's one service.
pub struct Greenhouse {
    description: &'static Description,
    probe: Output,
    watered: u32,
}

impl Greenhouse {
    pub fn new(device: &mut Device) -> Self {
        Self { description: &FULL, probe: device.output(PROBE_PIN), watered: 0 }
    }

    fn switch_probe(&mut self, on: bool, cx: &mut Context<'_>) {
        let Ok(()) = self.probe.set_state(on.into());
        cx.publish(&PROBE, on);
    }
}

impl Service for Greenhouse {
    fn describe(&self) -> &'static Description {
        self.description
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.switch_probe(true, cx);
        if std::ptr::eq(self.description, &FULL) {
            cx.publish(&AIR, 21.5);
            cx.publish(&WATERED, 0);
            cx.publish(&ODD, -7);
            cx.publish(&DOOR, false);
            cx.publish(&LIGHT, LightState::new(false));
            cx.publish(&DIMMER, LightState::new(false));
            cx.publish(&PORCH, LightState::new(false));
            cx.publish(&SET_POINT, 20);
            cx.publish(&MODE, "auto");
            cx.publish(&NOTE, "basil");
        }
    }

    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        if let Some(on) = command.get(&PROBE) {
            if on && cx.value(&MODE) == Some("none") {
                return Err("the mode is none");
            }
            self.switch_probe(on, cx);
            cx.publish(&AIR, on.then_some(21.5));
        } else if let Some(wanted) = command.get(&SET_POINT) {
            if wanted.to_f32() == 13.0 {
                return Err("that is unlucky");
            }
            cx.publish(&SET_POINT, wanted.to_f32().min(30.0));
        } else if let Some(mode) = command.get(&MODE) {
            cx.publish(&MODE, mode);
        } else if let Some(note) = command.get(&NOTE) {
            cx.publish(&NOTE, note);
        } else if command.is(&WATER) {
            self.watered += 1;
            cx.publish(&WATERED, self.watered);
            cx.publish(&DOOR, self.watered % 2 == 1);
        }
        for light in [&LIGHT, &DIMMER, &PORCH] {
            command.get(light).into_iter().for_each(|state| cx.publish(light, state));
        }
        Ok(())
    }
}

pub fn app(device: &mut Device) {
    let mut greenhouse = Greenhouse::new(device);
    device.run(App::new().service(&mut greenhouse));
}

/// A later version, in which only `probe` is what it was, and `door` has become a button.
pub fn smaller_app(device: &mut Device) {
    let mut greenhouse = Greenhouse { description: &SMALLER, ..Greenhouse::new(device) };
    device.run(App::new().service(&mut greenhouse));
}
