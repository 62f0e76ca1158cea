//! Streamed frames on up to 256 WS2812 pixels, with their data line on GPIO2.
#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

use spore_app::{App, Device};
use spore_services::PixelStream;

spore_app::main!(app);

fn app(device: &mut Device) {
    let mut pixels = PixelStream::new(device.strip(2));
    device.run(App::new().label("app", "pixelstream").label("role", "led").service(&mut pixels));
}
