//! Every scenario once more, on an engine with the chip's table sizes.

extern crate spore_simulator_chip as spore_simulator;

#[path = "../tests/scenarios/main.rs"]
mod scenarios;
