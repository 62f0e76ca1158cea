//! Stock services, written on the public [`Service`](spore_node::Service) API and embedded-hal alone.
#![cfg_attr(not(test), no_std)]
#![forbid(unsafe_code)]

mod buttons;
mod clock;
mod color;
mod neopattern;
mod pixelstream;
mod relay;
mod sensor;

pub use buttons::Buttons;
pub use clock::Clock;
pub use neopattern::NeoPattern;
pub use pixelstream::PixelStream;
pub use relay::{Pin, Relay, Wiring};
pub use sensor::{Quantity, Sampler, Sensor, Tmp36};
use spore_node::{Context, json};

type Fields<'a> = &'a dyn Fn(&mut json::Writer<'_>);

/// Fires a local event whose payload is the object that `fields` writes. False if that failed.
fn report(cx: &mut Context<'_>, name: &str, fields: Fields<'_>) -> bool {
    payload(fields, &mut [0; _]).is_some_and(|payload| cx.fire(name, payload).is_ok())
}

fn payload<'a>(fields: Fields<'_>, buffer: &'a mut [u8; 192]) -> Option<&'a str> {
    let mut json = json::Writer::new(buffer);
    fields(json.object(""));
    json.end_object();
    json.finish()
}
