//! Patterns on a strip of addressable LEDs.

mod command;
mod fire;
mod pattern;

use smart_leds_trait::{RGB8, SmartLedsWrite};
use spore_node::entity::{self, Light, LightState};
use spore_node::{
    Context, Description, Endpoint, Event, EventError, Level, Param, Refused, Reply, Request,
    Service, Task, json,
};

use self::command::{Command, DIRECTIONS, write_color};
use self::pattern::{Appearance, Pattern};

const STRIP: Light = Light::new("strip").brightness().color().effects(Pattern::EFFECTS);
const DRAW: Task = Task::every("neopattern", 40).manual();
const EVENT: &str = "api/neopattern";
const COLOR_EVENT: &str = "api/neopattern/color";
const CHANGE: Endpoint = Endpoint::post("/api/neopattern").params(&[
    Param::text("pattern").values(&Pattern::NAMES),
    Param::text("color"),
    Param::number("brightness"),
    Param::text("color2"),
    Param::number("total_steps"),
    Param::text("direction").values(&DIRECTIONS),
    Param::number("interval"),
    Param::flag("broadcast"),
]);
const PATTERNS: Endpoint = Endpoint::get("/api/neopattern/patterns");
/// The shortest time between two `neopattern/state` events, however fast commands arrive.
const REPORT_SPACING_MS: u64 = 250;

static DESCRIPTION: Description = Description::new("neopattern")
    .entities(&[&STRIP])
    .endpoints(&[Endpoint::get("/api/neopattern/status"), CHANGE, PATTERNS])
    .tasks(&[DRAW])
    .events(&[EVENT, COLOR_EVENT]);

/// The LED strip service. Frames are computed as they are sent, so it holds no frame buffer.
pub struct NeoPattern<S, const PIXELS: usize = 16> {
    strip: S,
    appearance: Appearance,
    /// The last pattern but `Off`, to which the light returns when it is switched on.
    effect: Pattern,
    frame: u32,
    heat: [u8; PIXELS],
    unreported: bool,
    next_report: u64,
}

impl<S> NeoPattern<S> {
    /// Drives 16 pixels.
    pub fn new(strip: S) -> Self {
        Self {
            strip,
            appearance: Appearance::DARK,
            effect: Pattern::Solid,
            frame: 0,
            heat: [0; _],
            unreported: false,
            next_report: 0,
        }
    }

    /// Drives another number of pixels.
    pub fn with_pixels<const PIXELS: usize>(self) -> NeoPattern<S, PIXELS> {
        let Self { strip, appearance, effect, frame, unreported, next_report, .. } = self;
        NeoPattern { strip, appearance, effect, frame, heat: [0; _], unreported, next_report }
    }
}

impl<S: SmartLedsWrite<Color: From<RGB8>>, const PIXELS: usize> NeoPattern<S, PIXELS> {
    /// Does nothing if the peers are to be told, and cannot be.
    fn apply(&mut self, command: Command, cx: &mut Context<'_>) -> Result<(), EventError> {
        if command.broadcast {
            let mut buffer = [0; _];
            let payload = crate::payload(&|json| command.write(json), &mut buffer);
            cx.broadcast(EVENT, payload.ok_or(EventError::TooLargeToBroadcast)?)?;
        }
        let before = self.appearance;
        self.appearance = Appearance {
            pattern: command.pattern.unwrap_or(before.pattern),
            color: command.color.unwrap_or(before.color),
            color2: command.color2.unwrap_or(before.color2),
            brightness: command.brightness.unwrap_or(before.brightness),
            total_steps: command.total_steps.unwrap_or(before.total_steps),
            is_reversed: command.is_reversed.unwrap_or(before.is_reversed),
        };
        if let Some(interval) = command.interval {
            cx.run_task_every(&DRAW, interval.into());
        }
        // Nodes that hear the same broadcast then run in step.
        if command.pattern.is_some() {
            self.frame = 0;
        }
        self.unreported |= self.appearance != before;
        self.publish(cx);
        self.show(cx);
        Ok(())
    }

    fn publish(&mut self, cx: &mut Context<'_>) {
        let Appearance { pattern, color, brightness, .. } = self.appearance;
        if pattern != Pattern::Off {
            self.effect = pattern;
        }
        let light = LightState::new(pattern != Pattern::Off).brightness(brightness);
        cx.publish(&STRIP, light.color(color.into()).effect(self.effect.name()));
    }

    fn show(&mut self, cx: &mut Context<'_>) {
        if self.appearance.pattern == Pattern::Fire {
            fire::burn(&mut self.heat, cx.random());
        }
        let drawn = self.strip.write(self.appearance.pixels(self.frame, &self.heat)).is_ok();
        if !drawn {
            cx.log(Level::Error, format_args!("the LED strip could not be written"));
        }
        if self.unreported && cx.now() >= self.next_report {
            self.next_report = cx.now() + REPORT_SPACING_MS;
            self.unreported = !crate::report(cx, "neopattern/state", &|json| self.status(json));
        }
        // A still strip costs no CPU time.
        cx.enable_task(&DRAW, (drawn && self.appearance.pattern.moves()) || self.unreported);
    }

    fn status(&self, json: &mut json::Writer<'_>) {
        let Appearance { pattern, color, color2, brightness, total_steps, is_reversed } =
            self.appearance;
        write_color(json.text("pattern", pattern.name()), "color", color);
        json.number("brightness", brightness.into()).number("pixels", PIXELS as u64);
        write_color(json, "color2", color2);
        json.number("total_steps", total_steps.into());
        json.text("direction", DIRECTIONS[usize::from(is_reversed)]);
    }
}

impl<S: SmartLedsWrite<Color: From<RGB8>>, const PIXELS: usize> Service for NeoPattern<S, PIXELS> {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    /// Pixels keep their colour while the chip restarts, so they are cleared.
    fn start(&mut self, cx: &mut Context<'_>) {
        self.publish(cx);
        self.show(cx);
    }

    fn command(
        &mut self,
        command: &entity::Command<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), &'static str> {
        let Some(light) = command.get(&STRIP) else { return Ok(()) };
        self.effect = Pattern::named(light.effect).unwrap_or(self.effect);
        let pattern = if light.on { self.effect } else { Pattern::Off };
        let command = Command {
            // Naming a pattern starts it again, which a new brightness or colour must not.
            pattern: Some(pattern).filter(|&pattern| pattern != self.appearance.pattern),
            color: Some(light.color.into()),
            brightness: Some(light.brightness),
            ..Command::default()
        };
        // Only a broadcast can fail.
        let _ = self.apply(command, cx);
        Ok(())
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        if request.is(&PATTERNS) {
            let list = reply.json().array("patterns");
            Pattern::NAMES.iter().fold(list, |list, name| list.text("", name)).end_array();
            return Ok(());
        } else if request.is(&CHANGE) {
            let command = Command::from_request(request)
                .map_err(|cause| reply.refuse(400, format_args!("{cause}")))?;
            self.apply(command, cx).map_err(|cause| reply.refuse(429, format_args!("{cause}")))?;
            reply.json().flag("success", true);
        }
        self.status(reply.json());
        Ok(())
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        self.frame = self.frame.wrapping_add(1);
        self.show(cx);
    }

    fn event(&mut self, event: &Event<'_>, cx: &mut Context<'_>) {
        let mut command = match Command::from_payload(event.payload) {
            Ok(command) => command,
            Err(cause) => return cx.log(Level::Warn, format_args!("{}: {cause}", event.name)),
        };
        if event.name == COLOR_EVENT {
            command.pattern = Some(Pattern::Solid);
        }
        command.broadcast &= !event.is_from_peer;
        if let Err(cause) = self.apply(command, cx) {
            cx.log(Level::Warn, format_args!("{}: {cause}", event.name));
        }
    }
}
