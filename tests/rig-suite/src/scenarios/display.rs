//! A multiplexed display, which must not flicker whatever the node does.

use std::ops::Range;
use std::time::Duration;

use crate::bench::Bench;
use crate::site::Site;
use crate::target::App;
use crate::workshop::finish;

const DIGITS: [u8; 4] = [5, 12, 13, 14];
/// A digit is dark for 3 ms while the others have their turns. At 10 ms, it is still lit at 90 Hz.
const LONGEST_DARK_US: u64 = 10_000;

pub fn never_flickers(site: &Site<'_>) {
    let bench = Bench::new(site, App::Display, &["display:0,2,4,5,12,13,14"]);
    let figures = &site.workshop.figures;
    let check = |span: Range<Duration>, figure| {
        let record = bench.record();
        for pin in DIGITS {
            let darks = record.pulses(pin, true, span.clone());
            let longest = darks.iter().map(|dark| dark.length).max().unwrap() / 1000;
            assert!(darks.len() as f64 > 240.0 * (span.end - span.start).as_secs_f64());
            figures.most(figure, longest);
            assert!(longest <= LONGEST_DARK_US, "pin {pin} was dark for {longest} us: {figure}");
        }
    };
    let joined = bench.now();
    bench.under_load(|| bench.run_for(Duration::from_secs(10)));
    check(joined..bench.now() - Duration::from_millis(10), "Display: longest dark, under load, us");
    let [Some(degrees)] = bench.values(["temperature"]) else { panic!("it has no temperature") };
    let report = bench.part(0, "");
    assert!((degrees - 22.0).abs() < 1.0, "{degrees} °C for 0.72 V");
    assert!(report.contains(&format!("shows \"{degrees:5.1}\"")), "{report}");

    site.run("key new");
    site.run("key install");
    site.release(App::Display, "2.0.0");
    bench.node.rig.stats();
    let since = bench.now();
    let update = site.start(&format!("ota update {} --image 2.0.0 --soak 0s", bench.node.ip));
    let staged = bench.node.rig.line(since, "an image is staged", Duration::from_secs(120)).time;
    let stats = bench.node.rig.stats();
    assert_eq!(finish(update).ok().json()["results"][0]["outcome"], "updated");
    check(since..staged, "Display: longest dark, in a signed upload, us");
    figures.most("Display: the longest turn meanwhile, ms", stats.longest_turn_ms);
    figures.least("Stack: least to spare with the display, B", stats.stack_to_spare);
    bench.assert_no_violation_until(staged);

    let first_lit = bench.record().pulses(DIGITS[0], false, Duration::ZERO..joined)[0].start;
    check(Duration::from_nanos(first_lit)..joined, "Display: longest dark, while it joins, us");
}
