//! `spore bridge`, against Mosquitto and promtool, and `spore cluster top`, in tmux.

mod access;
mod certificates;
mod home_assistant;
mod mqtt;
mod native;
mod prometheus;
mod setup;
mod top;
mod two_bridges;
