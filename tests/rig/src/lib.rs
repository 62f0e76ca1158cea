//! An ESP8266, instruction by instruction, with a router in range. `docs/rig.md` is the manual.
//!
//! It hooks no function and patches no byte, so it runs any flash image from the ROM's reset
//! vector. Each layer imports only from those below it, and only the first touches the operating
//! system:
//!
//! | Layer | Job |
//! |---|---|
//! | `host`, `options` | Files, the tap, the terminal, parts, commands and the pace |
//! | `board` | Runs the chip and the network on one clock, and hands frames between them |
//! | `chip`, `network` | The CPU, its memory and its devices; the other radios |
//! | `flash`, `frame` | The flash chip; 802.11 frames |
//! | `base` | What every part may use, through `Env`: time, chance, interrupts, messages |

#![deny(unsafe_code)]

mod base;
mod board;
mod chip;
mod flash;
mod frame;
mod host;
mod network;
mod options;

pub use host::run;
