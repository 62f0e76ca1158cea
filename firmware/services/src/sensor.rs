//! Samples a sensor, and keeps the latest samples for any number of readers.

mod ring;
mod tmp36;

use core::fmt::Write;

use heapless::String;
use spore_node::{
    Context, Cursor, Description, Endpoint, Level, Param, Refused, Reply, Request, Service,
    Setting, Stream, Task, json,
};

use self::ring::Ring;
pub use self::tmp36::Tmp36;

const TASK: &str = "sensor_sample";
const DEFAULT_INTERVAL_MS: u32 = 1000;
const INTERVAL: Setting =
    Setting::number("sensor.interval_ms", 10, 86_400_000, DEFAULT_INTERVAL_MS);
const HISTORY_ENDPOINT: usize = 1;
const REPORT_SPACING_MS: u64 = 10_000;
/// At no more than 64 bytes each, these fit one piece of a reply.
const SAMPLES_PER_PIECE: usize = 14;

static DESCRIPTION: Description = Description::new("sensor")
    .endpoints(&[
        Endpoint::get("/api/sensor/status"),
        Endpoint::get("/api/sensor/history").params(&[Param::number("since")]),
    ])
    .tasks(&[Task::every(TASK, DEFAULT_INTERVAL_MS)])
    .settings(&[INTERVAL]);

/// What a sensor measures.
#[derive(Clone, Copy)]
pub struct Quantity {
    /// Such as `temperature`; at most 32 bytes.
    pub name: &'static str,
    /// Such as `°C`; at most 16 bytes.
    pub unit: &'static str,
    /// With 1, a reading of 215 means 21.5. At most 4.
    pub decimals: u8,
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
            cx.set_task_interval(TASK, interval_ms);
        }
    }

    fn sample(&mut self, cx: &mut Context<'_>) {
        let reading = self.sensor.read();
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
        json.raw("value", &decimal(value, S::QUANTITY.decimals));
    }
}

fn decimal(value: i16, decimals: u8) -> String<8> {
    let (size, one) = (u32::from(value.unsigned_abs()), 10u32.pow(decimals.into()));
    let mut text = String::new();
    // The longest is "-3.2768", so these fit.
    let _ = write!(text, "{}{}", if value < 0 { "-" } else { "" }, size / one);
    if decimals > 0 {
        let _ = write!(text, ".{:01$}", size % one, decimals.into());
    }
    text
}

impl<S: Sensor> Service for Sampler<S> {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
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
        if request.endpoint() == HISTORY_ENDPOINT {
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

    fn stream(
        &mut self,
        _: usize,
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

    fn task(&mut self, _: usize, cx: &mut Context<'_>) {
        self.follow_setting(cx);
        self.sample(cx);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_point_values_are_json_numbers() {
        let cases = [(215, 1, "21.5"), (-5, 2, "-0.05"), (7, 0, "7"), (i16::MIN, 4, "-3.2768")];
        for (value, decimals, text) in cases {
            assert_eq!(decimal(value, decimals), text);
        }
    }
}
