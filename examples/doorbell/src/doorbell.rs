use spore_app::embedded_hal::digital::{InputPin, OutputPin};
use spore_app::entity::{Button, Command, Sensor};
use spore_app::{
    Context, Description, Endpoint, Event, Input, Level, Output, Param, Refused, Reply, Request,
    Service, Setting, Task,
};

const RINGS: Sensor = Sensor::new("rings").total();
const BELL: Button = Button::new("bell");
const STATUS: Endpoint = Endpoint::get("/api/doorbell/status");
const RING: Endpoint = Endpoint::post("/api/doorbell/ring").params(&[Param::flag("everywhere")]);
const RING_EVENT: &str = "doorbell/ring";
const BUZZ_MS: Setting = Setting::number("doorbell.buzz_ms", 100, 10_000, 1000);

static DESCRIPTION: Description = Description::new("doorbell")
    .entities(&[&RINGS, &BELL])
    .endpoints(&[STATUS, RING])
    .tasks(&[Task::every("doorbell_pins", 20)])
    .events(&[RING_EVENT])
    .settings(&[BUZZ_MS]);

pub struct Doorbell {
    button: Input,
    buzzer: Output,
    was_pressed: bool,
    rings: u32,
    buzz_until: u64,
}

impl Doorbell {
    pub fn new(button: Input, buzzer: Output) -> Self {
        Self { button, buzzer, was_pressed: false, rings: 0, buzz_until: 0 }
    }
}

fn ring(everywhere: bool, cx: &mut Context<'_>) -> Result<(), &'static str> {
    let mut sent = cx.fire(RING_EVENT, "");
    if everywhere {
        // A broadcast reaches only the other nodes.
        sent = sent.and_then(|()| cx.broadcast(RING_EVENT, ""));
    }
    sent.map_err(|_| "too many events are waiting; try again")
}

impl Service for Doorbell {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        cx.publish(&RINGS, self.rings);
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        let Ok(pressed) = self.button.is_low();
        if pressed && !self.was_pressed && ring(true, cx).is_err() {
            cx.log(Level::Warn, format_args!("a ring was lost"));
        }
        self.was_pressed = pressed;
        let Ok(()) = self.buzzer.set_state((cx.now() < self.buzz_until).into());
    }

    fn event(&mut self, _: &Event<'_>, cx: &mut Context<'_>) {
        self.rings += 1;
        cx.publish(&RINGS, self.rings);
        self.buzz_until = cx.now() + u64::from(cx.number(&BUZZ_MS));
    }

    fn command(&mut self, _: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        ring(false, cx)
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        if request.is(&RING) {
            ring(request.flag("everywhere"), cx)
                .map_err(|cause| reply.refuse(503, format_args!("{cause}")))?;
            reply.json().flag("success", true);
        } else {
            reply.json().number("rings", self.rings.into());
        }
        Ok(())
    }
}
