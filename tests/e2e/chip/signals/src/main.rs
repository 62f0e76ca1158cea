#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

#[cfg(target_arch = "xtensa")]
mod app;

#[cfg(not(target_arch = "xtensa"))]
fn main() {
    eprintln!("this firmware calls the SDK: build it with `spore build --emulator`");
}
