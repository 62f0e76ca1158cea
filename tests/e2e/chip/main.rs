//! `spore build`, `spore new`, and the chip's machine code in QEMU.

mod access_point;
#[path = "probe/src/arithmetic.rs"]
mod arithmetic;
mod budgets;
mod building;
mod firmware;
mod images;
mod large_cluster;
mod network;
mod pixels;
mod recovery;
mod rules;
mod scarcity;
mod signals;
mod sockets;
mod tools;
mod vectors;
