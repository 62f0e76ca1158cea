//! The boards, and the apps that are built for each.

use spore_protocol::layout::Layout;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Target {
    #[value(name = "d1_mini")]
    D1Mini,
    #[value(name = "esp01_1m")]
    Esp01,
}

impl Target {
    pub fn name(self) -> &'static str {
        match self {
            Self::D1Mini => "d1_mini",
            Self::Esp01 => "esp01_1m",
        }
    }

    pub fn layout(self) -> &'static Layout {
        match self {
            Self::D1Mini => &Layout::FOUR_MB,
            Self::Esp01 => &Layout::ONE_MB,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum App {
    Full,
    /// Misbehaves on request.
    Probe,
    /// `full`, as of commit 8c1e92d.
    Released,
    Pixelstream,
    /// Works each kind of pin on request.
    Signals,
    Weather,
    Thermostat,
    Dimmer,
    PulseMeter,
    Display,
    /// Has the clock, and uses each kind of socket on request.
    Dialer,
    LineServer,
}

impl App {
    pub const ALL: [Self; 12] = [
        Self::Full,
        Self::Probe,
        Self::Released,
        Self::Pixelstream,
        Self::Signals,
        Self::Weather,
        Self::Thermostat,
        Self::Dimmer,
        Self::PulseMeter,
        Self::Display,
        Self::Dialer,
        Self::LineServer,
    ];

    pub fn file_name(self, target: Target) -> String {
        let app = if self == Self::Released { "released" } else { self.package() };
        format!("{}-{app}.spore", target.name())
    }

    /// Its package's name, which the bundle carries.
    pub fn package(self) -> &'static str {
        match self {
            Self::Full | Self::Released => "full",
            Self::Probe => "probe",
            Self::Pixelstream => "pixelstream",
            Self::Signals => "signals",
            Self::Weather => "weather",
            Self::Thermostat => "thermostat",
            Self::Dimmer => "dimmer",
            Self::PulseMeter => "pulse-meter",
            Self::Display => "display",
            Self::Dialer => "dialer",
            Self::LineServer => "line-server",
        }
    }

    pub fn how_to_build(self, target: Target) -> String {
        let (parent, place) = match self {
            Self::Probe | Self::Signals | Self::Dialer => ("tests/e2e/chip", ""),
            Self::Released => ("examples", " in a checkout of 8c1e92d, with its own `spore`"),
            _ => ("examples", ""),
        };
        let (target, package) = (target.name(), self.package());
        format!("`spore build target {target} --app {parent}/{package} -o FILE`{place}")
    }
}
