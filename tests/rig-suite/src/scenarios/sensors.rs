//! Sensors, read by unchanged drivers while the node serves requests.

use std::time::Duration;

use crate::bench::Bench;
use crate::site::Site;
use crate::target::App;

/// The examples need up to three readings, 3 s apart, to believe a change.
const LIMIT: Duration = Duration::from_secs(12);
const INDOORS: [&str; 3] = ["temperature", "humidity", "pressure"];
const OUTDOORS: [&str; 2] = ["outdoor_temperature", "outdoor_humidity"];
const FAULTY_TURN: &str = "Sensors: the longest turn with a faulty one, ms";

pub fn weather(site: &Site<'_>) {
    let (bench, figures) =
        (Bench::new(site, App::Weather, &["bme280:4,5", "dht22:14"]), &site.workshop.figures);
    let (indoors, outdoors) = ([-7.3, 81.0, 954.7].map(Some), [-18.4, 93.0].map(Some));
    bench.under_load(|| {
        bench.wait_for_values(INDOORS, [21.5, 45.0, 1013.2].map(Some), LIMIT);
        bench.wait_for_values(OUTDOORS, [12.5, 70.0].map(Some), LIMIT);
        for words in ["temperature -7.3", "humidity 81", "pressure 95470"] {
            bench.part(4, words);
        }
        for words in ["temperature -18.4", "humidity 93"] {
            bench.part(14, words);
        }
        bench.wait_for_values(INDOORS, indoors, LIMIT);
        bench.wait_for_values(OUTDOORS, outdoors, LIMIT);
        // One failed reading would make its entities unavailable until the next.
        let end = bench.now() + Duration::from_secs(20);
        while bench.now() < end {
            assert_eq!((bench.values(INDOORS), bench.values(OUTDOORS)), (indoors, outdoors));
        }
    });
    bench.assert_no_violation_until(bench.now());
    let clocks = bench.record().pulses(5, false, Duration::ZERO..bench.now());
    let mut periods: Vec<_> = clocks.windows(2).map(|two| two[1].start - two[0].start).collect();
    periods.sort_unstable();
    figures.least("I2C: the median clock at 100 kHz, kHz", 1_000_000 / periods[periods.len() / 2]);

    bench.node.rig.stats();
    for (pin, fault, cure) in [
        (4, "plugged 0", "plugged 1"),
        (4, "holds-sda 1", "holds-sda 0"),
        (4, "stretch 1e9", "stretch 50"),
    ] {
        bench.part(pin, fault);
        bench.wait_for_values(INDOORS, [None; 3], LIMIT);
        bench.part(pin, cure);
        bench.wait_for_values(INDOORS, indoors, LIMIT);
    }
    for (fault, cure) in one_wire_faults(14) {
        bench.node.rig.command(&fault);
        bench.wait_for_values(OUTDOORS, [None; 2], LIMIT);
        bench.node.rig.command(&cure);
        bench.wait_for_values(OUTDOORS, outdoors, LIMIT);
    }
    figures.most(FAULTY_TURN, bench.node.rig.stats().longest_turn_ms);
    bench.assert_never_restarted();
}

pub fn thermostat(site: &Site<'_>) {
    let (bench, figures) =
        (Bench::new(site, App::Thermostat, &["ds18b20:4"]), &site.workshop.figures);
    let wait_for = |degrees, limit| bench.wait_for_values(["temperature"], [degrees], limit);
    bench.under_load(|| {
        bench.part(4, "temperature 0");
        wait_for(Some(0.0), LIMIT);
        // The example hides a failed reading. But a change takes 2 s to show, so the next would be too late.
        for degrees in [19.5, -10.5, 20.5, 125.0, -55.0, 0.5, 21.0, -0.5, 63.5, 18.0] {
            bench.part(4, &format!("temperature {degrees}"));
            wait_for(Some(degrees), Duration::from_millis(2800));
        }
    });
    bench.assert_no_violation_until(bench.now());
    // The part's own zeros last 15 µs, and no pulse of the chip's may be between that and 60 µs.
    let lows = bench.record().pulses(4, false, Duration::ZERO..bench.now());
    let ones = lows.iter().map(|pulse| pulse.length).filter(|&length| length < 15_000);
    figures.most("1-Wire: the longest pulse for `delay_us(10)`, ns", ones.max().unwrap());

    bench.node.rig.stats();
    for (fault, cure) in one_wire_faults(4) {
        bench.node.rig.command(&fault);
        wait_for(None, LIMIT);
        bench.node.rig.command(&cure);
        wait_for(Some(18.0), LIMIT);
    }
    figures.most(FAULTY_TURN, bench.node.rig.stats().longest_turn_ms);
    bench.assert_never_restarted();
}

/// By the driver's own type for the part, which `thermostat` does without.
pub fn ds18b20(site: &Site<'_>) {
    let bench = Bench::new(site, App::Signals, &["ds18b20:4"]);
    let read = || bench.node.call("POST /signals/ds18b20")["sixteenths"].clone();
    bench.under_load(|| {
        for (degrees, sixteenths) in [(25.0625, "401"), (-10.125, "-162"), (125.0, "2000")] {
            bench.part(4, &format!("temperature {degrees}"));
            read();
            bench.run_for(Duration::from_millis(800));
            assert_eq!(read(), sixteenths);
        }
    });
    bench.assert_no_violation_until(bench.now());
}

/// The rig's commands that bring and end each: no part, a wrong checksum, a line shorted to ground.
fn one_wire_faults(pin: u8) -> [(String, String); 3] {
    [("part", "plugged 0", "plugged 1"), ("part", "corrupts 1", "corrupts 0"), ("pin", "0", "1")]
        .map(|(what, fault, cure)| {
            (format!("{what} {pin} {fault}"), format!("{what} {pin} {cure}"))
        })
}
