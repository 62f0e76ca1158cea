//! The scenarios. To add one, write a function that panics when it fails, and give it a row here.

mod cluster;
mod conversion;
mod cuts;
mod display;
mod flashing;
mod load;
mod pixels;
mod recovery;
mod sensors;
mod serving;
mod signals;
mod sockets;
mod updates;
mod wifi;

use crate::site::Site;
use crate::target::App::{self, *};

/// The one that needs an Arduino image.
pub const CONVERT: &str = "convert";

pub struct Scenario {
    pub name: &'static str,
    pub shows: &'static str,
    pub run: fn(&Site<'_>),
    /// What it needs besides `full`, if anything.
    app: App,
}

const fn row(name: &'static str, app: App, run: fn(&Site<'_>), shows: &'static str) -> Scenario {
    Scenario { name, shows, run, app }
}

#[rustfmt::skip]
pub const SCENARIOS: &[Scenario] = &[
    row("flash-speeds", Full, flashing::at_each_speed, "`spore flash` through the ROM's loader, at each baud rate"),
    row("flash-checksum", Full, flashing::over_a_noisy_line, "`spore flash` survives a damaged block"),
    row("serve", Full, serving::serves, "A new node joins by WPA2, and serves the API, WebSockets and mDNS"),
    row("setup", Full, wifi::first_setup, "First set-up through the access point"),
    row("router", Full, wifi::router_returns, "The router goes away for five minutes, and returns"),
    row("update", Full, updates::both_slots, "An open update, a signed one, and a rollback"),
    row("update-release", Released, updates::from_the_release, "8c1e92d updates to today's firmware and back, with its config and key"),
    row(CONVERT, Full, conversion::from_arduino, "A real Arduino image's updater converts it to a native node"),
    row("cluster-open", Full, cluster::open, "Three chips exchange events, and take an `ota all`"),
    row("cluster-locked", Full, cluster::locked, "The same, locked"),
    row("burst", Probe, cluster::burst, "A burst of 64 cluster events reaches a peer whole"),
    row("callers", Full, load::ten_callers, "Ten callers at once, again and again, are answered within 2 s"),
    row("pixelstream", Pixelstream, pixels::stream, "Frames of 16 x 16 pixels reach the pin, while the API answers"),
    row("pins-weather", Weather, sensors::weather, "A BME280 and a DHT22 are read under load, and their faults survived"),
    row("pins-thermostat", Thermostat, sensors::thermostat, "The same, of a DS18B20"),
    row("pins-ds18b20", Signals, sensors::ds18b20, "A DS18B20 is read by its address, under load"),
    row("pins-spi", Signals, signals::spi, "Registers of a BME280 are written and read by SPI, under load"),
    row("pins-delays", Signals, signals::delays, "Delays are right at 80 and 160 MHz"),
    row("pins-pwm", Signals, signals::pwm, "Two channels keep their frequency and duty, under load and in an upload"),
    row("pins-dimmer", Dimmer, signals::dimmer, "A light's brightness reaches the pin, which a restart lets go of"),
    row("pins-pulses", Signals, signals::pulses, "Pulses of 1 us all count, under load and in an upload; a flood does no harm"),
    row("pins-meter", PulseMeter, signals::pulse_meter, "A meter's pulses give its energy and power"),
    row("pins-display", Display, display::never_flickers, "No digit of a display is dark for long, under load or in an update"),
    row("hang", Probe, recovery::hang, "An image that hangs rolls back as `hung`"),
    row("hang-masked", Probe, recovery::hang_masked, "The same, with interrupts off"),
    row("sockets-time", Dialer, sockets::time, "The time comes by DHCP, DNS and SNTP from the scenario's servers"),
    row("sockets-out", Dialer, sockets::calling_out, "A service calls out, echoes datagrams, and sheds a flood"),
    row("sockets-lines", LineServer, sockets::line_server, "A saturated line server leaves the API and an update their room"),
    row("heap-small", Probe, recovery::small_heap, "Restart, config and rollback get through on a small heap"),
    row("heap-fragmented", Probe, recovery::fragmented_heap, "The same, on a fragmented heap"),
    row("cut-upload", Full, cuts::upload, "A power cut at a seeded sample of an upload's erases and programs"),
    row("cut-activation", Full, cuts::activation, "A power cut at each erase and program of an activation"),
    row("cut-confirmation", Full, cuts::confirmation, "The same, of a confirmation"),
    row("cut-rollback", Full, cuts::rollback, "The same, of a rollback"),
    row("soak", Full, load::soak, "An hour under load, with no fall in free heap"),
];

/// Those whose names contain one of `filters`, or all if there is none.
pub fn matching(filters: &[String]) -> Result<Vec<&'static Scenario>, String> {
    if let Some(idle) = filters.iter().find(|it| !SCENARIOS.iter().any(|s| s.name.contains(*it))) {
        return Err(format!("No scenario's name contains '{idle}': --list shows them."));
    }
    let chosen = |name: &str| filters.is_empty() || filters.iter().any(|it| name.contains(it));
    Ok(SCENARIOS.iter().filter(|scenario| chosen(scenario.name)).collect())
}

/// The apps whose bundles these scenarios need.
pub fn apps(scenarios: &[&Scenario]) -> Vec<App> {
    let needed = |app: &App| *app == Full || scenarios.iter().any(|it| it.app == *app);
    App::ALL.into_iter().filter(needed).collect()
}
