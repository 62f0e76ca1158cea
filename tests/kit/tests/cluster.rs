//! The cluster fixture keeps its own promises, since other suites take its word for the truth.

use spore_testkit::cluster::{COUNTER_PATH, Cluster, FIRST_VERSION, IdleSlot, OUTAGE, Spec};
use spore_testkit::wait::wait_until;

#[test]
fn boards_stay_themselves_when_they_trade_move_and_are_renamed() {
    let mut cluster = Cluster::start([Spec::native("lamp"), Spec::classic("pump")]);
    let addresses = [cluster[0].address(), cluster[1].address()];
    cluster.trade(0, 1, OUTAGE);
    assert_eq!([cluster[1].address(), cluster[0].address()], addresses);
    for index in 0..2 {
        cluster[index].rename(&format!("plug-{index}"));
        cluster.move_board(index, OUTAGE);
        let board = &cluster[index];
        assert!(!addresses.contains(&board.address()));
        wait_until("the board", || board.get("/api/node/status").is_ok());
        assert_eq!(board.get("/api/node/status").unwrap()["chipId"], board.chip_id());
        let wifi = &board.get("/api/network/status").unwrap()["wifi"];
        assert_eq!(wifi["mac"], board.mac());
        assert_eq!(wifi["hostname"], format!("plug-{index}"));
    }
}

#[test]
fn a_native_board_shows_its_images_settings_and_requests() {
    let mut cluster = Cluster::start([Spec::native("lamp").setting("wifi.retry_delay_ms", "70")]);
    let (board, before) = (&cluster[0], cluster[0].native().flash());
    board.install("2.0.0");
    let previous = IdleSlot { state: "previous".into(), version: Some(FIRST_VERSION.into()) };
    assert_eq!((board.is_on_trial(), board.idle_slot()), (true, previous));
    board.post(COUNTER_PATH, &[]).unwrap();
    board.crash();
    wait_until("the rollback", || board.version() == FIRST_VERSION);

    cluster[0].power_off();
    let native = cluster[0].native();
    let versions: Vec<_> = native.versions().into_iter().map(|(_, version)| version).collect();
    assert_eq!(versions, [FIRST_VERSION, "2.0.0", FIRST_VERSION]);
    assert!(!native.flash().has_same_images(&before));
    assert_eq!(native.flash().setting("wifi.retry_delay_ms"), "70");
    assert_eq!(native.flash().setting("wifi.connect_timeout_ms"), "15000");
    assert_eq!((native.count(), native.flash().key_id()), (1, None));
}
