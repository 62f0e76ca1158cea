//! `spore bridge`, against Mosquitto and promtool, and `spore cluster top`, in tmux.

mod access;
mod certificates;
mod entities;
mod home_assistant;
mod identity;
mod missing;
mod mqtt;
mod native;
mod prometheus;
mod setup;
mod top;
mod two_bridges;
