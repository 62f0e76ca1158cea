//! Home Assistant's device classes, and the units that it takes with each.

use spore_protocol::api::EntityKind;

const PRESSURE: &str = "Pa hPa kPa bar cbar mbar mmHg inHg psi";
const ENERGY: &str = "J kJ MJ GJ mWh Wh kWh MWh GWh cal kcal";
const VOLUME: &str = "mL L m³ ft³ gal CCF";
const DENSITY: &str = "μg/m³";

/// Of sensors and numbers. A class may take no unit, which is the empty word.
const MEASURED: &[(&str, &str)] = &[
    ("absolute_humidity", "g/m³ mg/m³"),
    ("apparent_power", "VA"),
    ("aqi", ""),
    ("area", "mm² cm² m² km² in² ft² ha"),
    ("atmospheric_pressure", PRESSURE),
    ("battery", "%"),
    ("carbon_dioxide", "ppm"),
    ("carbon_monoxide", "ppm"),
    ("conductivity", "S/cm mS/cm μS/cm"),
    ("current", "A mA"),
    ("data_rate", "bit/s kbit/s Mbit/s B/s kB/s MB/s KiB/s MiB/s"),
    ("data_size", "bit kbit Mbit B kB MB GB KiB MiB GiB"),
    ("distance", "mm cm m km in ft yd mi"),
    ("duration", "ms s min h d"),
    ("energy", ENERGY),
    ("energy_storage", ENERGY),
    ("frequency", "Hz kHz MHz GHz"),
    ("gas", "L m³ ft³ CCF"),
    ("humidity", "%"),
    ("illuminance", "lx"),
    ("irradiance", "W/m²"),
    ("moisture", "%"),
    ("nitrogen_dioxide", DENSITY),
    ("nitrogen_monoxide", DENSITY),
    ("nitrous_oxide", DENSITY),
    ("ozone", DENSITY),
    ("ph", ""),
    ("pm1", DENSITY),
    ("pm10", DENSITY),
    ("pm25", DENSITY),
    ("power", "mW W kW MW"),
    ("power_factor", "% "),
    ("precipitation", "mm cm in"),
    ("precipitation_intensity", "mm/h mm/d in/h in/d"),
    ("pressure", PRESSURE),
    ("reactive_power", "var kvar"),
    ("signal_strength", "dB dBm"),
    ("sound_pressure", "dB dBA"),
    ("speed", "mm/s m/s km/h in/s ft/s mph kn"),
    ("sulphur_dioxide", DENSITY),
    ("temperature", "°C °F K"),
    ("volatile_organic_compounds", "μg/m³ mg/m³"),
    ("volatile_organic_compounds_parts", "ppb ppm"),
    ("voltage", "μV mV V kV"),
    ("volume", VOLUME),
    ("volume_flow_rate", "mL/s L/s L/min L/h m³/h ft³/min gal/min"),
    ("volume_storage", VOLUME),
    ("water", "L m³ ft³ gal CCF"),
    ("weight", "μg mg g kg oz lb"),
    ("wind_direction", "°"),
    ("wind_speed", "m/s km/h ft/s mph kn Beaufort"),
];

const METERS: &str = "energy gas volume water";
const BINARY: &str = "battery battery_charging carbon_monoxide cold connectivity door garage_door \
    gas heat light lock moisture motion moving occupancy opening plug power presence problem \
    running safety smoke sound tamper update vibration window";

/// Whether Home Assistant takes an entity of this kind, class and unit.
pub(super) fn fits(kind: EntityKind, class: &str, unit: &str) -> bool {
    match kind {
        EntityKind::Sensor | EntityKind::Number => {
            MEASURED.iter().any(|(name, units)| *name == class && has(units, unit))
        }
        EntityKind::BinarySensor => has(BINARY, class),
        EntityKind::Switch => has("outlet switch", class),
        EntityKind::Button => has("identify restart update", class),
        _ => false,
    }
}

/// Whether it keeps a running total of this class.
pub(super) fn may_be_total(class: &str) -> bool {
    has(METERS, class) || has("area data_size distance duration precipitation weight", class)
}

/// How Home Assistant keeps a sensor's statistics.
pub(super) fn state_class(class: Option<&str>, is_total: bool) -> &'static str {
    match class {
        _ if is_total => "total_increasing",
        // It takes no measurement of these. Unlike the above, this one may also fall.
        Some(class) if has(METERS, class) => "total",
        Some("wind_direction") => "measurement_angle",
        _ => "measurement",
    }
}

fn has(words: &str, word: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

/// With the Greek letter in place of the micro sign, which looks the same.
pub(super) fn spelled(unit: &str) -> String {
    unit.replace('\u{b5}', "\u{3bc}")
}
