//! Samples a sensor, and keeps the latest samples for any number of readers.

mod ring;
mod tmp36;

use spore_node::entity::{self, Fixed};
use spore_node::{
    Context, Cursor, Description, Endpoint, Level, Param, Refused, Reply, Request, Service,
    Setting, Stream, Task, json,
};

use self::ring::Ring;
pub use self::tmp36::Tmp36;

const DEFAULT_INTERVAL_MS: u32 = 1000;
const INTERVAL: Setting =
    Setting::number("sensor.interval_ms", 10, 86_400_000, DEFAULT_INTERVAL_MS);
const SAMPLE: Task = Task::every("sensor_sample", DEFAULT_INTERVAL_MS);
const HISTORY: Endpoint = Endpoint::get("/api/sensor/history").params(&[Param::number("since")]);
const REPORT_SPACING_MS: u64 = 10_000;
/// At no more than 64 bytes each, these fit one piece of a reply.
const SAMPLES_PER_PIECE: usize = 14;

/// All but the entity, which depends on the sensor.
const DESCRIPTION: Description = Description::new("sensor")
    .endpoints(&[Endpoint::get("/api/sensor/status"), HISTORY])
    .tasks(&[SAMPLE])
    .settings(&[INTERVAL]);

/// What a sensor measures.
#[derive(Clone, Copy)]
pub struct Quantity {
    /// Such as `temperature`; at most 32 bytes. It is also the name and class of the sensor's
    /// entity, if it [suits one](entity::is_name). If not, the entity is called `sensor`.
    pub name: &'static str,
    /// Such as `°C`; at most 16 bytes.
    pub unit: &'static str,
    /// With 1, a reading of 215 means 21.5. At most 4.
    pub decimals: u8,
}

impl Quantity {
    const fn entity(self) -> entity::Sensor {
        let sensor = match entity::is_name(self.name) {
            true => entity::Sensor::new(self.name).class(self.name),
            false => entity::Sensor::new("sensor"),
        };
        // An app whose unit is too long for an entity still builds.
        sensor.unit(if self.unit.len() <= 32 { self.unit } else { "" }).decimals(self.decimals)
    }
}

/// A part that measures one quantity.
pub trait Sensor {
    const QUANTITY: Quantity;

    /// One fixed-point reading, or `None` if the part failed. The node waits for it, so be quick.
    fn read(&mut self) -> Option<i16>;
}

/// The sensor service.
pub struct Sampler<S> {
    sensor: S,
    ring: Ring,
    /// Random for each boot, so that a reader notices when sequence numbers start again.
    series: u32,
    failures: u32,
    failing: bool,
    interval_ms: u32,
    reported: Option<i16>,
    next_report: u64,
}

impl<S: Sensor> Sampler<S> {
    const ENTITY: entity::Sensor = S::QUANTITY.entity();

    pub fn new(sensor: S) -> Self {
        Self {
            sensor,
            ring: Ring::new(),
            series: 0,
            failures: 0,
            failing: false,
            interval_ms: DEFAULT_INTERVAL_MS,
            reported: None,
            next_report: 0,
        }
    }

    /// Acts only when the setting changes, so that an interval set through the task API is kept.
    fn follow_setting(&mut self, cx: &mut Context<'_>) {
        let interval_ms = cx.number(&INTERVAL);
        if interval_ms != self.interval_ms {
            self.interval_ms = interval_ms;
            cx.run_task_every(&SAMPLE, interval_ms);
        }
    }

    fn sample(&mut self, cx: &mut Context<'_>) {
        let reading = self.sensor.read();
        cx.publish(&Self::ENTITY, reading.map(|it| Fixed::new(it.into(), S::QUANTITY.decimals)));
        let was_failing = core::mem::replace(&mut self.failing, reading.is_none());
        let Some(value) = reading else {
            self.failures = self.failures.saturating_add(1);
            if !was_failing {
                cx.log(Level::Warn, format_args!("the sensor gives no reading; check its wiring"));
            }
            return;
        };
        self.ring.push(cx.now(), value);
        if self.reported != reading && cx.now() >= self.next_report {
            let fields = |json: &mut json::Writer<'_>| {
                Self::write_quantity(json);
                Self::write_value(json, value);
            };
            if crate::report(cx, "sensor/reading", &fields) {
                self.reported = reading;
                self.next_report = cx.now() + REPORT_SPACING_MS;
            }
        }
    }

    fn write_quantity(json: &mut json::Writer<'_>) {
        json.text("quantity", S::QUANTITY.name).text("unit", S::QUANTITY.unit);
    }

    fn write_value(json: &mut json::Writer<'_>, value: i16) {
        const { assert!(S::QUANTITY.decimals <= 4, "a sensor's value has at most 4 decimals") };
        json.raw("value", decimal(value, S::QUANTITY.decimals, &mut [0; _]));
    }
}

/// Keeps zeros at the end, unlike [`Fixed`].
fn decimal(value: i16, decimals: u8, buffer: &mut [u8; 8]) -> &str {
    let (mut rest, mut start) = (u32::from(value.unsigned_abs()), buffer.len());
    // From the last digit backwards. The longest is "-3.2768".
    let mut put = |byte| {
        start -= 1;
        buffer[start % 8] = byte;
    };
    let mut place = 0;
    while rest > 0 || place <= decimals {
        put(b'0' + (rest % 10) as u8);
        (rest, place) = (rest / 10, place + 1);
        if place == decimals {
            put(b'.');
        }
    }
    if value < 0 {
        put(b'-');
    }
    core::str::from_utf8(&buffer[start..]).unwrap_or_default()
}

impl<S: Sensor> Service for Sampler<S> {
    fn describe(&self) -> &'static Description {
        const { &DESCRIPTION.entities(&[&Self::ENTITY]) }
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.series = cx.random();
        self.follow_setting(cx);
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        self.follow_setting(cx);
        let json = reply.json();
        Self::write_quantity(json);
        if request.is(&HISTORY) {
            json.number("series", self.series.into()).number("uptime", cx.now()).array("samples");
            let end = self.ring.next_seq();
            let mut cursor = Cursor::at(request.number("since").filter(|n| *n <= end).unwrap_or(0));
            cursor.end = end;
            reply.stream(cursor);
        } else {
            json.number("capacity", Ring::CAPACITY as u64).number("failures", self.failures.into());
            if let Some(sample) = self.ring.newest() {
                Self::write_value(json.number("time", sample.time), sample.value);
            }
        }
        Ok(())
    }

    fn continue_reply(
        &mut self,
        _: &Endpoint,
        cursor: &mut Cursor,
        json: &mut json::Writer<'_>,
        _: &mut Context<'_>,
    ) -> Stream {
        let end = cursor.end;
        let mut samples = self.ring.since(cursor.item).take_while(|sample| sample.seq < end);
        for sample in samples.by_ref().take(SAMPLES_PER_PIECE) {
            json.object("").number("seq", sample.seq.into()).number("time", sample.time);
            Self::write_value(json, sample.value);
            json.end_object();
            cursor.item = sample.seq + 1;
        }
        if samples.next().is_some() {
            return Stream::More;
        }
        json.end_array().number("next", end.into());
        Stream::Done
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        self.follow_setting(cx);
        self.sample(cx);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_quantity_makes_an_entity() {
        let name = |name, unit| Quantity { name, unit, decimals: 0 }.entity().name();
        assert_eq!(name("humidity", "%"), "humidity");
        assert_eq!(name("Soil moisture", "parts of water in a hundred of soil"), "sensor");
    }

    #[test]
    fn fixed_point_values_are_json_numbers() {
        let cases = [
            (215, 1, "21.5"),
            (-5, 2, "-0.05"),
            (7, 0, "7"),
            (0, 0, "0"),
            (210, 1, "21.0"),
            (i16::MIN, 4, "-3.2768"),
        ];
        for (value, decimals, text) in cases {
            assert_eq!(decimal(value, decimals, &mut [0; _]), text);
        }
    }
}
