//! The command line.

use std::ffi::{OsStr, OsString};
use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::base::Traces;
use crate::base::clock::{MS, SECOND, Ticks};
use crate::{chip, flash, network};

pub const USAGE: &str = "\
Usage: spore-rig ROM FLASH [OPTION]...
  ROM              a dump of the chip's 64 KB from 0x40000000
  FLASH            the flash chip's content, which is changed in place
  --elf FILE       names addresses in messages and in the profile
The board
  --flash-mb N     makes FLASH, or pads it, as an erased chip of this size
  --erase-ms N     the time to erase a sector [45]
  --write-once     complains of a byte that is programmed twice between erases
  --cut N          cuts the power during the Nth erase or program
  --chip-id HEX    the last three bytes of the MAC address [C0FFEE]
  --adc N          about what the analog pin reads, of 1023 [737]
  --part KIND:PINS wires a model to pins: bme280:SDA,SCL  bme280-spi:SCK,MOSI,MISO,CS  dht22:PIN
                   ds18b20:PIN  pulses:PIN  display:DATA,CLOCK,LATCH,DIGIT,DIGIT,DIGIT,DIGIT
  --loader         holds GPIO0 low, so the ROM starts its serial loader
  --pty LINK       puts UART0 on a pseudo-terminal instead of stdout
  --baud N         the speed that the ROM's loader measures [115200]
The network
  --ssid NAME      a router with this name is in range
  --password TEXT  it uses WPA2
  --channel N      its channel [6]
  --ip ADDRESS     it leases this address; without it, DHCP is left to the tap's side
  --refuse-11n     it offers 802.11n, and admits only a station that does not ask for it
  --visit          a station joins the chip's own access point, if that is open
  --tap NAME       an existing tap device, bridged to both
  --loss PERCENT   data frames lost in each direction [0]
The run
  --seconds N      ends after this much of the chip's time
  --fast           lets the chip's clock run ahead of the host's
  --lenient        goes on after the guest has misbehaved
  --seed N         for RAM at power-on, the random register, losses and torn writes [1]
  --timestamps     the chip's time before each line of the serial log
  --trace LIST     any of flash,air,pins,exceptions
  --strip PIN,N    reports each frame that a strip of N WS2812 pixels gets on that pin
  --vcd FILE       records the level of each pin
  --calls LIST     reports each call of these functions of --elf
";

pub enum Request {
    Run(Box<Options>),
    Help,
    /// The ROM or the flash is not named.
    Incomplete,
}

#[derive(Clone, Copy)]
pub enum PartKind {
    Bme280,
    Bme280Spi,
    Dht22,
    Display,
    Ds18b20,
    Pulses,
}

/// With their names, and how many pins each has.
const PART_KINDS: [(&str, PartKind, usize); 6] = [
    ("bme280", PartKind::Bme280, 2),
    ("bme280-spi", PartKind::Bme280Spi, 4),
    ("dht22", PartKind::Dht22, 1),
    ("display", PartKind::Display, 7),
    ("ds18b20", PartKind::Ds18b20, 1),
    ("pulses", PartKind::Pulses, 1),
];

#[derive(Default)]
pub struct Options {
    pub rom: PathBuf,
    pub flash_file: PathBuf,
    pub elf: Option<PathBuf>,
    pub pty: Option<PathBuf>,
    pub tap: Option<String>,
    pub vcd: Option<PathBuf>,
    /// Each has as many pins as its kind needs.
    pub parts: Vec<(PartKind, Vec<u8>)>,
    pub calls: Vec<String>,
    pub flash_size: Option<u64>,
    /// Zero for none.
    pub cut: u32,
    pub seed: u32,
    pub duration: Option<Ticks>,
    pub loader: bool,
    pub fast: bool,
    pub lenient: bool,
    pub timestamps: bool,
    pub traces: Traces,
    pub chip: chip::Settings,
    pub flash: flash::Settings,
    pub network: network::Settings,
}

pub fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Request, String> {
    let mut arguments = arguments.into_iter();
    let mut options = Options { seed: 1, ..Options::default() };
    let mut files = Vec::new();
    while let Some(argument) = arguments.next() {
        let name = argument.to_string_lossy();
        if name == "--help" {
            return Ok(Request::Help);
        } else if !name.starts_with('-') && files.len() < 2 {
            files.push(PathBuf::from(&argument));
        } else if let Some(flag) = options.flag(&name) {
            *flag = true;
        } else {
            options.set(Setting { name: &name, value: &arguments.next().unwrap_or_default() })?;
        }
    }
    let Ok([rom, flash_file]) = <[_; 2]>::try_from(files) else { return Ok(Request::Incomplete) };
    Ok(Request::Run(Box::new(Options { rom, flash_file, ..options })))
}

impl Options {
    fn flag(&mut self, name: &str) -> Option<&mut bool> {
        Some(match name {
            "--fast" => &mut self.fast,
            "--lenient" => &mut self.lenient,
            "--loader" => &mut self.loader,
            "--refuse-11n" => &mut self.network.refuses_11n,
            "--timestamps" => &mut self.timestamps,
            "--visit" => &mut self.network.visit,
            "--write-once" => &mut self.flash.write_once,
            _ => return None,
        })
    }

    fn set(&mut self, setting: Setting) -> Result<(), String> {
        let text = setting.value.to_string_lossy();
        let mut list = text.split(',').filter(|item| !item.is_empty());
        match setting.name {
            "--adc" => self.chip.adc = setting.number(0..=1023)?,
            "--baud" => self.chip.baud = setting.number(9600..=2_000_000)?,
            "--calls" => self.calls = list.map(str::to_owned).collect(),
            "--channel" => self.network.channel = setting.number(1..=13)? as u8,
            "--chip-id" => {
                let id = hexadecimal(&text).filter(|&id| id <= 0xFF_FFFF);
                self.chip.chip_id = id.ok_or("--chip-id takes a number from 0 to FFFFFF")?;
            }
            "--cut" => self.cut = setting.number(1..=u32::MAX)?,
            "--elf" => self.elf = Some(setting.value.into()),
            "--erase-ms" => {
                self.flash.sector_erase_time = Ticks::from(setting.number(0..=10_000)?) * MS
            }
            "--flash-mb" => self.flash_size = Some(u64::from(setting.number(1..=16)?) << 20),
            "--ip" => {
                self.network.lease = Some(text.parse().map_err(|_| "--ip takes an IPv4 address")?)
            }
            "--loss" => self.network.loss_percent = setting.number(0..=100)?,
            "--part" => self
                .parts
                .push(part(&text).ok_or(
                    "--part takes a kind and its pins to 15, such as dht22:4; see --help",
                )?),
            "--password" => self.network.password = Some(setting.bytes(8..=63)?),
            "--pty" => self.pty = Some(setting.value.into()),
            "--seconds" => {
                self.duration = Some(Ticks::from(setting.number(1..=u32::MAX)?) * SECOND)
            }
            "--seed" => self.seed = setting.number(0..=u32::MAX)?,
            "--ssid" => self.network.ssid = Some(setting.bytes(1..=32)?),
            "--strip" => {
                let numbers: Vec<_> = list.map(str::parse).collect();
                let [Ok(pin @ 0..16), Ok(pixels @ 1..=4096)] = numbers[..] else {
                    return Err(
                        "--strip takes a pin to 15 and a length to 4096, such as 2,16".into()
                    );
                };
                self.traces.strip = Some((pin, pixels));
            }
            "--tap" => self.tap = Some(text.into_owned()),
            "--trace" => list.try_for_each(|name| self.trace(name))?,
            "--vcd" => (self.vcd, self.traces.levels) = (Some(setting.value.into()), true),
            name => return Err(format!("there is no option {name}; see --help")),
        }
        Ok(())
    }

    fn trace(&mut self, name: &str) -> Result<(), String> {
        match name {
            "flash" => self.traces.flash = true,
            "air" => self.traces.air = true,
            "pins" => self.traces.pins = true,
            "exceptions" => self.traces.exceptions = true,
            _ => return Err(format!("there is no trace \"{name}\"; see --help")),
        }
        Ok(())
    }
}

fn part(text: &str) -> Option<(PartKind, Vec<u8>)> {
    let (name, pins) = text.split_once(':')?;
    let (_, kind, count) = PART_KINDS.into_iter().find(|(known, ..)| *known == name)?;
    let pin = |word: &str| word.parse().ok().filter(|&pin| u32::from(pin) < chip::PINS);
    let pins: Vec<u8> = pins.split(',').map(pin).collect::<Option<_>>()?;
    (pins.len() == count).then_some((kind, pins))
}

struct Setting<'a> {
    name: &'a str,
    value: &'a OsStr,
}

impl Setting<'_> {
    fn number(&self, range: RangeInclusive<u32>) -> Result<u32, String> {
        let number = self
            .value
            .to_str()
            .and_then(|text| text.parse().ok())
            .filter(|number| range.contains(number));
        number.ok_or_else(|| {
            format!("{} takes a number from {} to {}", self.name, range.start(), range.end())
        })
    }

    fn bytes(&self, lengths: RangeInclusive<usize>) -> Result<Vec<u8>, String> {
        let bytes = self.value.as_encoded_bytes();
        if !lengths.contains(&bytes.len()) {
            return Err(format!(
                "{} takes {} to {} bytes",
                self.name,
                lengths.start(),
                lengths.end()
            ));
        }
        Ok(bytes.to_vec())
    }
}

/// With or without `0x`.
pub fn hexadecimal(text: &str) -> Option<u32> {
    let digits = text.strip_prefix("0x").or(text.strip_prefix("0X")).unwrap_or(text);
    u32::from_str_radix(digits, 16).ok()
}
