//! Two buttons, each between its pin and ground. Their settings say what they do:
//!
//! ```sh
//! spore config set 'button1.short=lamp set relay toggle' 'button1.long=room=hall set relay off'
//! ```
#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

use spore_app::{App, Device};
use spore_services::Buttons;

spore_app::main!(app);

fn app(device: &mut Device) {
    let mut buttons = Buttons::new([device.input(4), device.input(5)]);
    device.run(App::new().label("app", "wall-switch").service(&mut buttons));
}

#[cfg(test)]
mod tests;
