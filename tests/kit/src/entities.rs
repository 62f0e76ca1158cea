//! An app with an entity of every kind: `Spec::native("name").app(entities::app)`.
//!
//! | Entity | At boot | Changes |
//! |---|---|---|
//! | `temperature`, a sensor | With the ADC | It is a tenth of the ADC's reading, and unavailable at 0 |
//! | `presses`, a total | 0 | With each press of `bell` |
//! | `motion`, a binary sensor | With the pin | It follows input [`MOTION_PIN`] |
//! | `heater`, a switch | Off | It drives output [`HEATER_PIN`], and refuses `on` while `mode` is `away` |
//! | `lamp`, a light with every part | Off, 128, `#FF8000`, `solid` | |
//! | `porch`, a light with none | Off | |
//! | `set_point`, a number from 5 to 30 by 0.5 | 20 | The service takes no more than 28 |
//! | `mode`, a select of `eco`, `comfort` and `away` | `eco` | |
//! | `bell`, a button | | |
//! | `message`, a text of 40 bytes | `hello` | |

use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal_02::adc::OneShot;
use spore_host::{Adc, AdcPin, Device, Input, Output};
use spore_node::entity::{
    BinarySensor, Button, Command, Fixed, Light, LightState, Number, Select, Sensor, Switch, Text,
};
use spore_node::{App, Context, Description, Service, Task};

pub const MOTION_PIN: u8 = 4;
pub const HEATER_PIN: u8 = 5;

const TEMPERATURE: Sensor = Sensor::new("temperature").unit("°C").class("temperature").decimals(1);
const PRESSES: Sensor = Sensor::new("presses").total();
const MOTION: BinarySensor = BinarySensor::new("motion").class("motion");
const HEATER: Switch = Switch::new("heater").class("outlet");
const LAMP: Light = Light::new("lamp").brightness().color().effects(&["solid", "candle"]);
const PORCH: Light = Light::new("porch");
const SET_POINT: Number =
    Number::new("set_point").unit("°C").class("temperature").range(5.0, 30.0).step(0.5);
const MODE: Select = Select::new("mode", &["eco", "comfort", "away"]);
const BELL: Button = Button::new("bell");
const MESSAGE: Text = Text::new("message").max_length(40);

static DESCRIPTION: Description = Description::new("room")
    .entities(&[
        &TEMPERATURE,
        &PRESSES,
        &MOTION,
        &HEATER,
        &LAMP,
        &PORCH,
        &SET_POINT,
        &MODE,
        &BELL,
        &MESSAGE,
    ])
    .tasks(&[Task::every("room_sample", 20)]);

pub fn app(device: &mut Device) {
    let mut room = Room::new(device);
    device.run(App::new().service(&mut room));
}

/// The app's one service.
pub struct Room {
    adc: Adc,
    motion: Input,
    heater: Output,
    presses: u32,
}

impl Room {
    pub fn new(device: &mut Device) -> Self {
        let (motion, heater) = (device.input(MOTION_PIN), device.output(HEATER_PIN));
        Self { adc: device.adc(), motion, heater, presses: 0 }
    }

    fn sample(&mut self, cx: &mut Context<'_>) {
        let reading: Option<u16> = self.adc.read(&mut AdcPin).ok().filter(|&reading| reading > 0);
        cx.publish(&TEMPERATURE, reading.map(|reading| f32::from(reading) / 10.0));
        cx.publish(&MOTION, self.motion.is_high().ok());
    }

    fn heat(&mut self, on: bool, cx: &mut Context<'_>) {
        let Ok(()) = self.heater.set_state(on.into());
        cx.publish(&HEATER, on);
    }
}

impl Service for Room {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.sample(cx);
        self.heat(false, cx);
        cx.publish(&PRESSES, self.presses);
        cx.publish(&LAMP, LightState::new(false).brightness(128).color([255, 128, 0]));
        cx.publish(&PORCH, LightState::new(false));
        cx.publish(&SET_POINT, 20);
        cx.publish(&MODE, "eco");
        cx.publish(&MESSAGE, "hello");
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        self.sample(cx);
    }

    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        if let Some(on) = command.get(&HEATER) {
            if on && cx.value(&MODE) == Some("away") {
                return Err("nobody is at home");
            }
            self.heat(on, cx);
        } else if let Some(light) = command.get(&LAMP) {
            cx.publish(&LAMP, light);
        } else if let Some(light) = command.get(&PORCH) {
            cx.publish(&PORCH, light);
        } else if let Some(degrees) = command.get(&SET_POINT) {
            cx.publish(&SET_POINT, degrees.min(Fixed::from(28)));
        } else if let Some(mode) = command.get(&MODE) {
            cx.publish(&MODE, mode);
        } else if let Some(message) = command.get(&MESSAGE) {
            cx.publish(&MESSAGE, message);
        } else if command.is(&BELL) {
            self.presses += 1;
            cx.publish(&PRESSES, self.presses);
        }
        Ok(())
    }
}
