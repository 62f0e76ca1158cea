use std::path::Path;

use serde_json::json;
use spore_protocol::bundle::synthetic;
use spore_testkit::classic::arduino_image;

use super::*;

const FLEET: Rules = Rules { force: false, named: false };
const FORCE: Rules = Rules { force: true, named: false };
const MB: u32 = 1 << 20;

fn file(bytes: &[u8]) -> FirmwareFile {
    FirmwareFile::parse(Path::new("given"), bytes.to_vec()).unwrap()
}

fn bundle(app: &str, version: &str, board: &str, size: usize) -> FirmwareFile {
    file(synthetic(app, version, board, size, false).unwrap().as_bytes())
}

/// Runs what `bundle("lamp", "1", "esp01_1m", 1000)` holds.
fn lamp() -> NativeFacts {
    let running = synthetic("lamp", "1", "esp01_1m", 1000, false).unwrap();
    let status = json!({
        "board": "esp01_1m", "layout": "1m", "slotSize": 499_712,
        "running": {"firmware": {"app": "lamp", "version": "1", "id": running.manifest().identity.id_hex()}},
    });
    NativeFacts { status: serde_json::from_value(status).unwrap(), missing_key: None }
}

fn classic(flash_size: u32) -> ClassicFacts {
    ClassicFacts { flash_size, ..ClassicFacts::default() }
}

#[track_caller]
fn assert_refused(decision: Decision, words: &[&str]) {
    let Decision::Refuse(why) = decision else { panic!("not refused: {decision:?}") };
    assert!(words.iter().all(|word| why.contains(word)), "{why}");
}

#[test]
fn each_node_gets_the_file_for_its_kind_app_and_board() {
    let files = [
        bundle("relay", "2", "esp01_1m", 1000),
        bundle("lamp", "2", "d1_mini", 1000),
        file(&arduino_image(1000, MB, 0)),
        bundle("lamp", "2", "esp01_1m", 1000),
        file(&arduino_image(1000, 4 * MB, 0)),
    ];
    for rules in [FLEET, FORCE] {
        assert_eq!(decide_native(&lamp(), &files, rules), Decision::Update(3));
        assert_eq!(decide_classic(&classic(MB), &files, rules), Decision::Update(2));
        assert_eq!(decide_classic(&classic(4 * MB), &files, rules), Decision::Update(4));
    }
    assert_refused(decide_classic(&classic(2 * MB), &files, FLEET), &["stored files"]);
    assert_eq!(decide_classic(&classic(2 * MB), &files, FORCE), Decision::Update(2));
    assert_refused(decide_native(&lamp(), &files[4..], FORCE), &["bundle"]);
    assert_refused(decide_classic(&classic(MB), &files[..1], FORCE), &["Arduino"]);
}

#[test]
fn force_overrides_current_and_another_app() {
    let same = [bundle("lamp", "1", "esp01_1m", 1000)];
    assert_eq!(decide_native(&lamp(), &same, FLEET), Decision::Current);
    assert_eq!(decide_native(&lamp(), &same, FORCE), Decision::Update(0));

    let other = [bundle("relay", "1", "esp01_1m", 1000)];
    assert!(matches!(decide_native(&lamp(), &other, FLEET), Decision::Skip(_)));
    assert_refused(decide_native(&lamp(), &other, Rules { named: true, ..FLEET }), &["relay"]);
    assert_eq!(decide_native(&lamp(), &other, FORCE), Decision::Update(0));
}

#[test]
fn force_never_overrides_board_layout_size_or_lock() {
    let emulated = [bundle("lamp", "2", "emulator", 1000)];
    assert_refused(decide_native(&lamp(), &emulated, FORCE), &["emulator", "esp01_1m"]);
    let large = [bundle("lamp", "2", "esp01_1m", 600_004)];
    assert_refused(decide_native(&lamp(), &large, FORCE), &["600004", "499712"]);

    let good = [bundle("lamp", "2", "esp01_1m", 1000)];
    let mut node = lamp();
    node.missing_key = Some("0badcafe".into());
    assert_refused(decide_native(&node, &good, FORCE), &["0badcafe"]);
    node.status.blocked = Some("press reset".into());
    assert_refused(decide_native(&node, &good, FORCE), &["press reset"]);
    node.status.layout = "4m".into();
    assert_refused(decide_native(&node, &good, FORCE), &["1m", "4m"]);
}

#[test]
fn two_suitable_files_are_not_guessed_between() {
    let files = [bundle("lamp", "2", "esp01_1m", 1000), bundle("lamp", "3", "esp01_1m", 1000)];
    assert_refused(decide_native(&lamp(), &files, FLEET), &["both"]);
}

#[test]
fn a_classic_image_must_fit_the_flash_beside_the_running_one() {
    let for_4mb = [file(&arduino_image(1000, 4 * MB, 0))];
    assert_refused(decide_classic(&classic(MB), &for_4mb, FORCE), &["4194304", "1048576"]);

    let doubtful = [file(&arduino_image(560_000, MB, 0))];
    let size = doubtful[0].bytes().len().to_string();
    assert_refused(decide_classic(&classic(MB), &doubtful, FLEET), &[&size, "1048576"]);
    assert_eq!(decide_classic(&classic(MB), &doubtful, FORCE), Decision::Update(0));

    let hopeless = [file(&arduino_image(800_000, MB, 0))];
    assert_refused(decide_classic(&classic(MB), &hopeless, FORCE), &["at most"]);
}

#[test]
fn a_classic_node_is_current_only_for_the_very_file_in_the_journal() {
    let [done, other] = [1, 2].map(|seed| [file(&arduino_image(1000, MB, seed))]);
    let node = ClassicFacts { installed: Some(done[0].sha256.clone()), ..classic(MB) };
    assert_eq!(decide_classic(&node, &done, FLEET), Decision::Current);
    assert_eq!(decide_classic(&node, &done, FORCE), Decision::Update(0));
    assert_eq!(decide_classic(&node, &other, FLEET), Decision::Update(0));
}
