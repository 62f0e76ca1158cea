//! SPI, delays, PWM and pulse counters, by the app that works each on request.

use std::ops::Range;
use std::time::Duration;

use spore_protocol::layout::Slot;

use crate::bench::Bench;
use crate::http;
use crate::site::Site;
use crate::target::App;

const SECOND: Duration = Duration::from_secs(1);

pub fn spi(site: &Site<'_>) {
    let bench = Bench::new(site, App::Signals, &["bme280-spi:14,13,12,0"]);
    let exchange = |word: u16| {
        bench.node.call(&format!("POST /signals/spi?word={word}"))["word"].as_u64().unwrap() & 0xFF
    };
    bench.under_load(|| {
        // The part's id, and then the six bits of its config register that only hold a setting.
        assert_eq!(exchange(0xD000), 0x60);
        for value in (0..=0xFC).step_by(4) {
            exchange(0x7500 | value);
            assert_eq!(exchange(0xF500), u64::from(value));
        }
    });
    bench.assert_no_violation_until(bench.now());
    let clocks = bench.record().pulses(14, true, Duration::ZERO..bench.now());
    // Each exchange has 16 clocks. Reads and writes take turns.
    for (first, figure) in
        ["SPI: reads at 1 MHz, kHz", "SPI: writes at 1 MHz, kHz"].into_iter().enumerate()
    {
        let exchanges = clocks[clocks.len() % 16..].chunks(16).skip(first).step_by(2);
        let mut lengths: Vec<_> = exchanges.map(|it| it[15].start - it[0].start).collect();
        lengths.sort_unstable();
        site.workshop.figures.least(figure, 15_000_000 / lengths[lengths.len() / 2]);
    }
}

pub fn delays(site: &Site<'_>) {
    let bench = Bench::new(site, App::Signals, &[]);
    for (mhz, ns) in
        [80, 160].into_iter().flat_map(|mhz| [1000, 10_000, 480_000].map(|ns| (mhz, ns)))
    {
        let since = bench.now();
        bench.node.call(&format!("POST /signals/delay?mhz={mhz}&ns={ns}"));
        let lows = bench.record().pulses(4, false, since..bench.now());
        let [by_ns, by_us] = [0, 1].map(|index| lows[index].length);
        assert!((ns..ns + ns / 30 + 2000).contains(&by_ns), "{by_ns} for {ns} ns at {mhz} MHz");
        assert!((ns..ns + 2000).contains(&by_us), "{by_us} for {ns} ns at {mhz} MHz");
        site.workshop.figures.most("Delay: the most added to `delay_us`, ns", by_us - ns);
    }
}

/// Uploads an image and leaves it at that, so the node erases and programs its flash for seconds.
fn write_flash(site: &Site<'_>, bench: &Bench, app: App) -> Range<Duration> {
    let (release, start) = (site.release(app, "2.0.0"), bench.now());
    let upload = [&release.header()[..], release.image(Slot::B)].concat();
    http::json(bench.node.ip, "POST /api/ota/stage?offset=0", &upload).unwrap();
    start..bench.now()
}

/// Checks the mean frequency over `span`. Gives how far the mean pulse and the worst were off, in
/// nanoseconds.
#[track_caller]
fn check_pwm(bench: &Bench, span: Range<Duration>, pin: u8, hertz: f64, duty: f64) -> [u64; 2] {
    let pulses = bench.record().pulses(pin, true, span.clone());
    let mean_hertz = pulses.len() as f64 / (span.end - span.start).as_secs_f64();
    assert!((mean_hertz / hertz - 1.0).abs() < 0.01, "{mean_hertz} Hz for {hertz}");
    let (lengths, wanted) = (pulses.iter().map(|it| it.length), (duty * 1e9 / hertz) as u64);
    let mean = lengths.clone().sum::<u64>() / pulses.len() as u64;
    [mean.abs_diff(wanted), lengths.map(|length| length.abs_diff(wanted)).max().unwrap()]
}

pub fn pwm(site: &Site<'_>) {
    const CHANNELS: [(u8, f64); 2] = [(15, 1000.0), (2, 10_000.0)];
    let (bench, figures) = (Bench::new(site, App::Signals, &[]), &site.workshop.figures);
    let set = |duties: [f64; 2]| {
        for (channel, duty) in duties.into_iter().enumerate() {
            let duty = (duty * 65535.0).round();
            bench.node.call(&format!("POST /signals/pwm?channel={channel}&duty={duty}"));
        }
        bench.run_for(Duration::from_millis(5));
    };
    let check = |span: Range<Duration>, duties: [f64; 2]| {
        for ((pin, hertz), duty) in CHANNELS.into_iter().zip(duties) {
            let [mean, worst] = check_pwm(&bench, span.clone(), pin, hertz, duty);
            // An edge that falls due during the other channel's waits for it, in each period.
            assert!(
                mean < 8000 && worst < 100_000,
                "{duty} at {hertz} Hz: off by {mean}, {worst} ns"
            );
            figures.most("PWM: two channels, the mean pulse is off by, ns", mean);
            figures.most("PWM: two channels, the worst pulse is off by, ns", worst);
        }
    };
    let a_second = || {
        let start = bench.now();
        bench.run_for(SECOND);
        start..start + SECOND
    };
    for duties in [[0.005, 0.9], [0.99, 0.1], [0.25, 0.5]] {
        set(duties);
        check(bench.under_load(a_second), duties);
    }
    let span = write_flash(site, &bench, App::Signals);
    check(span, [0.25, 0.5]);
    figures.least("Stack: least to spare with PWM, B", bench.node.rig.stats().stack_to_spare);
    set([1.0, 0.0]);
    let (span, record) = (a_second(), bench.record());
    assert_eq!(CHANNELS.map(|(pin, _)| record.steady(pin, span.clone())), [true, false].map(Some));
    bench.assert_never_restarted();
}

pub fn dimmer(site: &Site<'_>) {
    const GATE: u8 = 5;
    let bench = Bench::new(site, App::Dimmer, &[]);
    // As the pull-down at the gate does.
    bench.node.rig.command("pin 5 0");
    site.run("node call POST /api/entities name=lamp value=128");
    let start = bench.now() + Duration::from_millis(5);
    bench.under_load(|| bench.node.rig.run_until(start + SECOND));
    let duty = (128.0f64 / 255.0).powi(2);
    let [mean, _] = check_pwm(&bench, start..start + SECOND, GATE, 1000.0, duty);
    assert!(mean < 1000, "the pulses are off by {mean} ns");
    site.workshop.figures.most("PWM: one channel, the mean pulse is off by, ns", mean);

    // A pin that is left high would light the lamp throughout the restart.
    site.run("node call POST /api/entities name=lamp value=255");
    let since = bench.now();
    bench.node.restart_by("POST /api/node/restart");
    let banner = bench.node.rig.line(since, "2nd boot", Duration::from_secs(5));
    assert_eq!(bench.record().steady(GATE, banner.time..bench.now()), Some(false));
}

pub fn pulses(site: &Site<'_>) {
    let bench = Bench::new(site, App::Signals, &["pulses:5", "pulses:3"]);
    let count = |name: &str| bench.node.call("GET /signals/pulses")[name].as_u64().unwrap();
    bench.under_load(|| {
        bench.part(5, "send 10000 1 200");
        bench.part(3, "bounces 4");
        bench.part(3, "send 50 20000 40000");
        bench.run_for(3 * SECOND);
    });
    assert_eq!(["pulses", "contact", "overruns"].map(count), [10_000, 50, 0]);

    bench.node.rig.stats();
    bench.part(5, "send 25000 1 200");
    let (end, upload) = (bench.now() + 5 * SECOND, write_flash(site, &bench, App::Signals));
    assert!(upload.start < end - 4 * SECOND, "the upload missed the pulses");
    bench.node.rig.run_until(end + SECOND);
    let stats = bench.node.rig.stats();
    assert!(stats.flash_operations > 1000);
    site.workshop.figures.least("Stack: least to spare with pulses, B", stats.stack_to_spare);
    assert_eq!(["pulses", "overruns"].map(count), [35_000, 0]);

    // Longer than the watchdog waits, and faster than the chip can count.
    bench.part(5, "send 2500000 2 4");
    let end = bench.now() + 10 * SECOND;
    while bench.now() < end {
        count("pulses");
        bench.run_for(SECOND);
    }
    assert!(count("overruns") > 0);
    let before = count("pulses");
    bench.part(5, "send 100 1 200");
    bench.run_for(SECOND);
    assert_eq!(count("pulses"), before + 100);
    bench.assert_never_restarted();
}

pub fn pulse_meter(site: &Site<'_>) {
    let bench = Bench::new(site, App::PulseMeter, &["pulses:5"]);
    bench.under_load(|| {
        bench.part(5, "send 60 20 100000");
        bench.run_for(5 * SECOND);
        let [watts] = bench.values(["power"]);
        assert!((34_000.0..38_000.0).contains(&watts.unwrap()), "{watts:?} for 36 kW");
        bench.run_for(2 * SECOND);
    });
    assert_eq!(bench.values(["energy"]), [Some(0.06)]);

    // The pin's interrupt outlasts the SDK's restart, and the next image may have no handler for it.
    bench.part(5, "send 1000000 20 2000");
    site.release(App::Full, "2.0.0");
    site.run(&format!("ota update {} --image 2.0.0 --force", bench.node.ip));
    bench.under_load(|| bench.run_for(5 * SECOND));
    let status = bench.node.status();
    assert_eq!(status["firmware"]["version"], "2.0.0");
    assert_eq!(status["health"]["bootCount"], 2);
}
