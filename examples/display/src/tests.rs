use spore_app::parts::{Hc595, MS, SevenSegment};
use spore_testkit::cluster::{Cluster, Spec};
use spore_testkit::wait::wait_until;

use super::{CLOCK, DATA, DIGITS, LATCH};

#[test]
fn it_shows_what_it_publishes_and_no_digit_waits_long() {
    let cluster = Cluster::start([Spec::native("hall").app(super::app)]);
    let (node, pins) = (&cluster[0], cluster[0].native().running());
    node.post("/api/tasks/interval", &[("task", "display"), ("interval", "50")]).unwrap();
    let display = pins.attach(SevenSegment::new(Hc595::new(DATA, CLOCK, LATCH), DIGITS));
    let published = || node.get("/api/entities").unwrap()["entities"][0]["value"].as_f64();
    for (reading, text) in [
        (737, " 22.0"),
        (898, " 37.7"),
        (1016, " 49.2"),
        (518, "  0.6"),
        (456, " -5.5"),
        (326, "-18.2"),
        (0, "----"),
    ] {
        pins.set_adc(reading);
        wait_until(text, || display.with(|display| display.text()) == text);
        assert_eq!(published(), text.trim().parse().ok());
    }
    assert!(display.with(|display| display.take_longest_dark()) < 4 * MS);
    assert_eq!(display.violations(), [""; 0]);
}

#[test]
fn a_hundred_degrees_take_the_first_digit() {
    assert_eq!(super::shapes(1034), [0x06, 0x3F, 0xCF, 0x66]);
}
