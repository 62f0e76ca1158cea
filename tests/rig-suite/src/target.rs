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
}

impl App {
    pub const ALL: [Self; 4] = [Self::Full, Self::Probe, Self::Released, Self::Pixelstream];

    pub fn file_name(self, target: Target) -> String {
        let app = match self {
            Self::Full => "full",
            Self::Probe => "probe",
            Self::Released => "released",
            Self::Pixelstream => "pixelstream",
        };
        format!("{}-{app}.spore", target.name())
    }

    /// Its package's name, which the bundle carries.
    pub fn package(self) -> &'static str {
        match self {
            Self::Full | Self::Released => "full",
            Self::Probe => "probe",
            Self::Pixelstream => "pixelstream",
        }
    }

    pub fn how_to_build(self, target: Target) -> String {
        let (folder, place) = match self {
            Self::Full => ("examples/full", ""),
            Self::Probe => ("tests/e2e/chip/probe", ""),
            Self::Pixelstream => ("examples/pixelstream", ""),
            Self::Released => ("examples/full", " in a checkout of 8c1e92d, with its own `spore`"),
        };
        format!("`spore build target {} --app {folder} -o FILE`{place}", target.name())
    }
}
