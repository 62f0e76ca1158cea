//! A relay, and a LED that blinks until Wi-Fi is up.

use embedded_hal::digital::{OutputPin, PinState};
use spore_node::entity::{self, Command};
use spore_node::{
    Context, Description, Endpoint, Event, Level, Param, Refused, Reply, Request, Service, Setting,
    Task, json,
};

const POWER_ON: Setting = Setting::choice("relay.power_on", &["off", "on", "last"]);
const LAST: Setting = Setting::choice("relay.last", &["off", "on"]);
const RELAY: entity::Switch = entity::Switch::new("relay");
const SWITCH: Endpoint = Endpoint::post("/api/relay")
    .params(&[Param::text("state").required().values(&["on", "off", "toggle"])]);
const SAVE: Task = Task::every("relay_save", 1000);
const PIN_FAILED: &str = "the relay's pin could not be driven";
/// Each save wears the flash, and uses up the node's allowance of config saves.
const SAVE_SPACING_MS: u64 = 30_000;
const SAVE_BURST: u64 = 10;

static DESCRIPTION: Description = Description::new("relay")
    .entities(&[&RELAY])
    .endpoints(&[Endpoint::get("/api/relay/status"), SWITCH])
    .tasks(&[Task::every("relay_led", 250), SAVE])
    .events(&["api/relay"])
    .settings(&[POWER_ON, LAST]);

/// A GPIO, and the level that switches on what it drives.
#[derive(Clone, Copy)]
pub enum Pin {
    ActiveHigh(u8),
    ActiveLow(u8),
}

/// Where a board has its relay and its status LED.
#[derive(Clone, Copy)]
pub struct Wiring {
    pub relay: Pin,
    pub led: Option<Pin>,
}

impl Wiring {
    pub const SONOFF_BASIC: Self =
        Self { relay: Pin::ActiveHigh(12), led: Some(Pin::ActiveLow(13)) };
    /// The relay board that an ESP-01S plugs into, with that module's own LED.
    pub const ESP01: Self = Self { relay: Pin::ActiveLow(0), led: Some(Pin::ActiveLow(2)) };
}

struct Switch<P> {
    pin: P,
    active_high: bool,
    on: bool,
}

impl<P: OutputPin> Switch<P> {
    /// False if the pin failed, and then the state is unchanged.
    fn set(&mut self, on: bool) -> bool {
        let done = self.pin.set_state(PinState::from(on == self.active_high)).is_ok();
        if done {
            self.on = on;
        }
        done
    }
}

/// The relay service.
pub struct Relay<P> {
    relay: Switch<P>,
    led: Option<Switch<P>>,
    /// The relay's GPIO, if the service was told.
    pin_number: Option<u8>,
    /// When the saves so far would have ended, had they been evenly spaced.
    saves_end: u64,
}

impl<P: OutputPin> Relay<P> {
    /// A relay that closes when `pin` is high, without a LED.
    pub fn new(pin: P) -> Self {
        let relay = Switch { pin, active_high: true, on: false };
        Self { relay, led: None, pin_number: None, saves_end: 0 }
    }

    /// Takes the pins of `wiring` from `output`.
    pub fn wired(wiring: Wiring, mut output: impl FnMut(u8) -> P) -> Self {
        let mut switch = |pin| {
            let (Pin::ActiveHigh(number) | Pin::ActiveLow(number)) = pin;
            let active_high = matches!(pin, Pin::ActiveHigh(_));
            Switch { pin: output(number), active_high, on: false }
        };
        let (Pin::ActiveHigh(number) | Pin::ActiveLow(number)) = wiring.relay;
        let (relay, led) = (switch(wiring.relay), wiring.led.map(switch));
        Self { relay, led, pin_number: Some(number), saves_end: 0 }
    }

    fn state(&self) -> &'static str {
        if self.relay.on { "on" } else { "off" }
    }

    fn obey(&mut self, command: &str, cx: &mut Context<'_>) -> Result<(), &'static str> {
        let before = self.relay.on;
        let on = match command {
            "on" => true,
            "off" => false,
            "toggle" => !before,
            "status" => before,
            _ => return Err("state must be on, off, toggle or status"),
        };
        if !self.relay.set(on) {
            return Err(PIN_FAILED);
        }
        cx.publish(&RELAY, on);
        if on != before || command == "status" {
            crate::report(cx, "relay/state", &|json| _ = json.text("state", self.state()));
        }
        self.save(cx);
        Ok(())
    }

    /// What is put off or fails here, the task does later.
    fn save(&mut self, cx: &mut Context<'_>) {
        if self.is_unsaved(cx) && self.saves_end <= cx.now() + (SAVE_BURST - 1) * SAVE_SPACING_MS {
            self.saves_end = self.saves_end.max(cx.now()) + SAVE_SPACING_MS;
            let _ = cx.save_setting(&LAST, self.state().as_bytes());
        }
    }

    fn is_unsaved(&self, cx: &Context<'_>) -> bool {
        cx.setting(&POWER_ON) == b"last" && cx.setting(&LAST) != self.state().as_bytes()
    }
}

impl<P: OutputPin> Service for Relay<P> {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        let setting = if cx.setting(&POWER_ON) == b"last" { &LAST } else { &POWER_ON };
        if self.relay.set(cx.setting(setting) == b"on") {
            cx.publish(&RELAY, self.relay.on);
        } else {
            cx.log(Level::Error, format_args!("{PIN_FAILED}"));
        }
    }

    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        self.obey(if command.get(&RELAY) == Some(true) { "on" } else { "off" }, cx)
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        if request.is(&SWITCH) {
            self.obey(request.text("state").unwrap_or_default(), cx)
                .map_err(|cause| reply.refuse(500, format_args!("{cause}")))?;
            reply.json().flag("success", true);
        } else if let Some(number) = self.pin_number {
            reply.json().number("pin", number.into());
        }
        reply.json().text("state", self.state());
        Ok(())
    }

    fn run_task(&mut self, task: &Task, cx: &mut Context<'_>) {
        if task.is(&SAVE) {
            self.save(cx);
        } else if let Some(led) = &mut self.led {
            led.set(!cx.online() && !led.on);
        }
    }

    fn before_restart(&mut self, cx: &mut Context<'_>) {
        if self.is_unsaved(cx)
            && let Err(error) = cx.save_setting(&LAST, self.state().as_bytes())
        {
            cx.log(Level::Error, format_args!("the relay's state is not saved: {error}"));
        }
    }

    fn event(&mut self, event: &Event<'_>, cx: &mut Context<'_>) {
        let mut buffer = [0; 8];
        let field = json::Value::parse(event.payload.as_bytes()).and_then(|json| json.get("state"));
        let command = field.and_then(|field| field.text(&mut buffer));
        if let Err(cause) = self.obey(command.unwrap_or(event.payload.trim_ascii()), cx) {
            cx.log(Level::Warn, format_args!("{}: {cause}", event.name));
        }
    }
}
