//! The models that `--part` wires to the pins, and the commands that work them.

use spore_parts::{
    Attached, Bme280, Circuit, Dht22, Ds18b20, Hc595, OnI2c, OnSpi, Part, PulseSource,
    SevenSegment, US,
};

use crate::base::Env;
use crate::options::PartKind;

const BME280_ADDRESS: u8 = 0x76;

/// What the commands can do with a model.
trait Controls: Part {
    /// `None` if it has no such command.
    fn obey(&mut self, _name: &str, _values: &[f64]) -> Option<()> {
        None
    }

    fn report(&mut self) -> String {
        String::new()
    }
}

fn set_air(part: &mut Bme280, name: &str, values: &[f64]) -> Option<()> {
    match (name, values) {
        ("temperature", &[value]) => part.temperature = value,
        ("humidity", &[value]) => part.humidity = value,
        ("pressure", &[value]) => part.pressure = value,
        _ => return None,
    }
    Some(())
}

impl Controls for OnSpi<Bme280> {
    fn obey(&mut self, name: &str, values: &[f64]) -> Option<()> {
        set_air(self, name, values)
    }
}

impl Controls for OnI2c<Bme280> {
    fn obey(&mut self, name: &str, values: &[f64]) -> Option<()> {
        match (name, values) {
            ("stretch", &[us]) => self.stretch = ns(us),
            ("holds-sda", &[on]) => self.holds_sda = on != 0.0,
            _ => return set_air(self, name, values),
        }
        Some(())
    }
}

impl Controls for Dht22 {
    fn obey(&mut self, name: &str, values: &[f64]) -> Option<()> {
        match (name, values) {
            ("temperature", &[value]) => self.temperature = value,
            ("humidity", &[value]) => self.humidity = value,
            ("corrupts", &[on]) => self.corrupts = on != 0.0,
            _ => return None,
        }
        Some(())
    }
}

impl Controls for Ds18b20 {
    fn obey(&mut self, name: &str, values: &[f64]) -> Option<()> {
        match (name, values) {
            ("temperature", &[value]) => self.temperature = value,
            ("corrupts", &[on]) => self.corrupts = on != 0.0,
            _ => return None,
        }
        Some(())
    }
}

impl Controls for PulseSource {
    fn obey(&mut self, name: &str, values: &[f64]) -> Option<()> {
        match (name, values) {
            ("send", &[count, width, period]) => self.send(count as u32, ns(width), ns(period)),
            ("bounces", &[count]) => self.set_bounces(count as u32),
            _ => return None,
        }
        Some(())
    }
}

impl Controls for SevenSegment {
    fn report(&mut self) -> String {
        format!(", shows \"{}\", longest dark: {} us", self.text(), self.take_longest_dark() / US)
    }
}

/// At most about an hour, so that adding it to a time cannot overflow.
fn ns(us: f64) -> u64 {
    (us.min(u32::MAX.into()) * US as f64) as u64
}

/// An attached model, whatever its type.
trait Socket {
    fn obey(&self, name: &str, values: &[f64]) -> Option<()>;
    fn report(&self) -> String;
    fn violations(&self) -> Vec<String>;
}

impl<P: Controls> Socket for Attached<P> {
    fn obey(&self, name: &str, values: &[f64]) -> Option<()> {
        match (name, values) {
            ("plugged", &[on]) => self.set_plugged(on != 0.0),
            _ => self.with(|part| part.obey(name, values))?,
        }
        Some(())
    }

    fn report(&self) -> String {
        self.with(P::report)
    }

    fn violations(&self) -> Vec<String> {
        Attached::violations(self)
    }
}

struct Wired {
    /// Its first, by which commands name it.
    pin: u8,
    socket: Box<dyn Socket>,
    violations_told: usize,
}

pub struct Parts(Vec<Wired>);

impl Parts {
    pub fn attach(wanted: &[(PartKind, Vec<u8>)], circuit: &mut Circuit) -> Self {
        let wire = |(kind, pins): &(PartKind, Vec<u8>)| {
            let pin = |index: usize| pins[index];
            let socket: Box<dyn Socket> = match kind {
                PartKind::Bme280 => {
                    Box::new(circuit.attach(Bme280::i2c(pin(0), pin(1), BME280_ADDRESS)))
                }
                PartKind::Bme280Spi => {
                    Box::new(circuit.attach(Bme280::spi(pin(0), pin(1), pin(2), pin(3))))
                }
                PartKind::Dht22 => Box::new(circuit.attach(Dht22::new(pin(0)))),
                PartKind::Ds18b20 => Box::new(circuit.attach(Ds18b20::new(pin(0)))),
                PartKind::Pulses => Box::new(circuit.attach(PulseSource::new(pin(0)))),
                PartKind::Display => {
                    let register = Hc595::new(pin(0), pin(1), pin(2));
                    Box::new(circuit.attach(SevenSegment::new(register, [3, 4, 5, 6].map(pin))))
                }
            };
            Wired { pin: pin(0), socket, violations_told: 0 }
        };
        Self(wanted.iter().map(wire).collect())
    }

    /// With no words, the part reports.
    pub fn obey(&self, pin: u8, words: &[String], env: &mut Env) {
        let Some(Wired { socket, .. }) = self.0.iter().find(|wired| wired.pin == pin) else {
            return env.note(format_args!("no --part has {pin} as its first pin"));
        };
        let Some((name, values)) = words.split_first() else {
            let (count, more) = (socket.violations().len(), socket.report());
            return env.note(format_args!("part {pin} has seen violations: {count}{more}"));
        };
        let number = |word: &String| word.parse().ok().filter(|value: &f64| value.is_finite());
        let values: Option<Vec<_>> = values.iter().map(number).collect();
        if values.and_then(|values| socket.obey(name, &values)).is_none() {
            env.note(format_args!("part {pin} has no command \"{}\"", words.join(" ")));
        }
    }

    pub fn tell_violations(&mut self, env: &mut Env) {
        for wired in &mut self.0 {
            for violation in wired.socket.violations().iter().skip(wired.violations_told) {
                env.note(format_args!("part {} objects: {violation}", wired.pin));
                wired.violations_told += 1;
            }
        }
    }
}
