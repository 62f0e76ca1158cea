//! An option, a file or a device that the rig cannot work with.

use std::fmt::Display;
use std::io;

pub struct Refusal(pub String);

impl Refusal {
    pub fn cannot(action: impl Display, error: impl Into<io::Error>) -> Self {
        let reason = error.into().to_string();
        let without_number = reason.split(" (os error").next().unwrap_or(&reason);
        Self(format!("cannot {action}: {without_number}"))
    }

    pub fn with_advice(self, advice: &str) -> Self {
        Self(format!("{}; {advice}", self.0))
    }
}
