//! Runs each parser's checks on its valid inputs, and on damaged copies of them from a fixed seed.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestError, TestRunner};

#[derive(Clone, Debug)]
enum Damage {
    Overwrite(u8),
    Insert(Vec<u8>),
    Remove(usize),
    Repeat { length: usize, times: usize },
    Cut,
}

impl Damage {
    fn apply(&self, bytes: &mut Vec<u8>, place: Index) {
        let at = place.index(bytes.len() + 1);
        let span = |length: usize| at..bytes.len().min(at + length);
        let (replaced, replacement) = match self {
            Self::Overwrite(byte) => (span(1), vec![*byte]),
            Self::Insert(more) => (span(0), more.clone()),
            Self::Remove(length) => (span(*length), Vec::new()),
            Self::Repeat { length, times } => (span(0), bytes[span(*length)].repeat(*times)),
            Self::Cut => (at..bytes.len(), Vec::new()),
        };
        bytes.splice(replaced, replacement);
    }
}

fn damage() -> impl Strategy<Value = Damage> {
    let byte = || prop_oneof![any::<u8>(), select(&b"\0\xFF\xC0\r\n \"'\\%&=:,-#$09{}[]"[..])];
    prop_oneof![
        4 => byte().prop_map(Damage::Overwrite),
        2 => vec(byte(), 1..4).prop_map(Damage::Insert),
        2 => (1..9_usize).prop_map(Damage::Remove),
        1 => (1..24_usize, 1..120_usize).prop_map(|(length, times)| Damage::Repeat { length, times }),
        1 => Just(Damage::Cut),
    ]
}

fn run(check: fn(&[u8]), seeds: Vec<Vec<u8>>, cases: u32) {
    seeds.iter().for_each(|seed| check(seed));
    let inputs =
        (select(seeds), vec((damage(), any::<Index>()), 1..4)).prop_map(|(mut bytes, damages)| {
            damages.iter().for_each(|(damage, place)| damage.apply(&mut bytes, *place));
            bytes
        });
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(4210),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let outcome = TestRunner::new(config).run(&inputs, |input| {
        check(&input);
        Ok(())
    });
    match outcome {
        Ok(()) => {}
        Err(TestError::Fail(why, input)) => panic!("{why} on b\"{}\"", input.escape_ascii()),
        Err(aborted) => panic!("{aborted}"),
    }
}

#[test]
fn undamaged_uploads_reach_the_checks_on_an_installed_image() {
    use spore_parser_checks::multipart::{is_installed, seeds};
    assert_eq!(seeds().iter().filter(|seed| is_installed(seed)).count(), 2);
}

#[test]
fn an_undamaged_announcement_reaches_the_checks_on_a_lost_name() {
    use spore_parser_checks::mdns::{seeds, takes_the_name};
    assert_eq!(seeds().iter().filter(|seed| takes_the_name(seed)).count(), 1);
}

macro_rules! seeded {
    ($($parser:ident: $cases:literal,)+) => {$(
        #[test]
        fn $parser() {
            run(spore_parser_checks::$parser::check, spore_parser_checks::$parser::seeds(), $cases);
        }
    )+};
}

seeded! {
    bundle: 2000,
    cluster: 500,
    config: 2000,
    datagram: 2000,
    dns: 4000,
    dotenv: 2000,
    form: 4000,
    http: 1000,
    image: 2000,
    json: 4000,
    mdns: 4000,
    multipart: 500,
    websocket: 1000,
}
