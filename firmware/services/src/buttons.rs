//! Buttons and wall switches, whose settings say which event goes where.

mod action;
mod press;

use embedded_hal::digital::InputPin;
use press::{Contact, Gesture, Timing};
use spore_node::entity::{BinarySensor, Entity};
use spore_node::{Context, Description, Service, Setting, Task};

const DEBOUNCE: Setting = Setting::number("buttons.debounce_ms", 0, 1000, 20);
const LONG: Setting = Setting::number("buttons.long_ms", 100, 30_000, 800);
const DOUBLE: Setting = Setting::number("buttons.double_ms", 50, 2000, 300);
const TIMINGS: usize = 3;
const GESTURES: usize = 5;
const TASKS: &[Task] = &[Task::every("buttons", 10)];

macro_rules! buttons {
    ($($name:literal),*) => {
        const STATES: &[&BinarySensor] = &[$(&BinarySensor::new($name)),*];
        const ENTITIES: &[&Entity] = &[$(&BinarySensor::new($name)),*];
        /// After the timings, each button has one for each [`Gesture`].
        const SETTINGS: &[Setting] = &[
            DEBOUNCE,
            LONG,
            DOUBLE,
            $(
                action::setting(concat!($name, ".short")),
                action::setting(concat!($name, ".long")),
                action::setting(concat!($name, ".double")),
                action::setting(concat!($name, ".down")),
                action::setting(concat!($name, ".up")),
            )*
        ];
    };
}

buttons!("button1", "button2", "button3", "button4", "button5", "button6");

/// The button service, for one to six buttons. An app has it at most once.
pub struct Buttons<P, const N: usize> {
    buttons: [(P, Contact); N],
    is_active_high: bool,
}

impl<P: InputPin, const N: usize> Buttons<P, N> {
    const DESCRIPTION: &'static Description = {
        assert!(N >= 1 && N <= ENTITIES.len(), "the button service takes one to six pins");
        &Description::new("buttons")
            .entities(ENTITIES.split_at(N).0)
            .settings(SETTINGS.split_at(TIMINGS + N * GESTURES).0)
            .tasks(TASKS)
    };

    /// Buttons that connect their pins to ground. The first is `button1`.
    pub fn new(pins: [P; N]) -> Self {
        Self { buttons: pins.map(|pin| (pin, Contact::new(false))), is_active_high: false }
    }

    /// For buttons that drive their pins high while they are pressed, as touch modules do.
    pub fn active_high(self) -> Self {
        Self { is_active_high: true, ..self }
    }
}

impl<P: InputPin, const N: usize> Service for Buttons<P, N> {
    fn describe(&self) -> &'static Description {
        Self::DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        for ((pin, contact), state) in self.buttons.iter_mut().zip(STATES) {
            let is_down = pin.is_high().ok().map(|high| high == self.is_active_high);
            *contact = Contact::new(is_down == Some(true));
            cx.publish(*state, is_down);
        }
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        for (index, (pin, contact)) in self.buttons.iter_mut().enumerate() {
            let Ok(is_down) = pin.is_high().map(|high| high == self.is_active_high) else {
                continue;
            };
            // Looking up five settings a hundred times a second would be most of an idle node's work.
            if !contact.is_at_rest(is_down) {
                let gestures = contact.step(is_down, cx.now() as u32, timing(index, cx));
                gestures.into_iter().flatten().for_each(|gesture| react(index, gesture, cx));
            }
        }
    }
}

fn action_of(button: usize, gesture: Gesture) -> &'static Setting {
    &SETTINGS[TIMINGS + button * GESTURES + gesture as usize]
}

/// A press that would do nothing is not waited for.
fn timing(button: usize, cx: &Context<'_>) -> Timing {
    let if_wanted = |gesture, time| {
        let is_wanted = !cx.setting(action_of(button, gesture)).is_empty();
        is_wanted.then(|| cx.number(time))
    };
    Timing {
        debounce: cx.number(&DEBOUNCE),
        long: if_wanted(Gesture::Long, &LONG),
        double: if_wanted(Gesture::Double, &DOUBLE),
    }
}

fn react(button: usize, gesture: Gesture, cx: &mut Context<'_>) {
    action::carry_out(action_of(button, gesture), cx);
    let state = STATES[button];
    match gesture {
        Gesture::Down | Gesture::Up => cx.publish(state, gesture == Gesture::Down),
        press => {
            crate::report(cx, "button/press", &|json| {
                json.text("name", state.name()).text("press", press.name());
            });
        }
    }
}
