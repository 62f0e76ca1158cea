//! Desktop nodes, the stock apps, and the commands and pages that show them.
#![cfg(unix)]

mod board;
mod browser;
mod demo;
mod entities;
mod entities_page;
mod harness;
mod lan;
mod neopattern;
mod pixelstream;
mod portal;
mod relay;
mod scripts;
mod sensor;
mod setup_page;
mod sim;
mod tutorial;
mod wifi;
