use spore_protocol::config::settings::WIFI_PASSWORD;

use super::*;
use crate::base::testing::{ADDRESS, Fixture};

struct Test {
    fixture: Fixture,
    wifi: Wifi,
    may_save: bool,
}

impl Test {
    /// A node that knows the network `old`, gives an attempt a second, and has `untried` to try.
    fn new(untried: &str) -> Self {
        let mut fixture = Fixture::new();
        fixture.set(&WIFI_SSID, "old");
        fixture.set(&WIFI_PASSWORD, "old password");
        fixture.set(&UNTRIED_SSID, untried);
        fixture.set(&CONNECT_TIMEOUT, "1000");
        Self { fixture, wifi: Wifi::new(), may_save: true }
    }

    /// Lets time pass, with only the network of this name in reach.
    fn run(&mut self, seconds: u64, in_reach: &str) {
        let start = self.fixture.base.clock.now();
        for now in (start..=start + seconds * 1000).step_by(50) {
            self.wifi.poll(&mut self.fixture.at(now), self.may_save);
            let board = &mut self.fixture.board;
            let is_in_reach = board.joins.last().is_some_and(|ssid| ssid == in_reach.as_bytes());
            let has_left = self.wifi.phase == JoinState::Waiting;
            board.radio.station = (is_in_reach && !has_left).then_some(ADDRESS);
        }
    }

    fn joins(&self) -> Vec<&str> {
        self.fixture.board.joins.iter().map(|ssid| str::from_utf8(ssid).unwrap()).collect()
    }

    /// The network in use and the untried one, as they are in flash.
    fn stored(&mut self) -> [String; 2] {
        let mut env = self.fixture.env();
        env.load_settings();
        [&WIFI_SSID, &UNTRIED_SSID].map(|key| String::from_utf8_lossy(env.setting(key)).into())
    }
}

#[test]
fn new_credentials_replace_the_old_ones_once_they_have_worked() {
    let mut test = Test::new("new");
    test.run(5, "new");
    assert!(test.wifi.is_joined() && !test.wifi.is_trying_new());
    assert_eq!(test.joins(), ["new"]);
    assert_eq!(test.stored(), ["new", ""]);
}

#[test]
fn new_credentials_that_fail_twice_are_dropped() {
    let mut test = Test::new("typo");
    test.run(10, "old");
    assert_eq!(test.joins(), ["typo", "typo", "old"]);
    assert_eq!(test.stored(), ["old", ""]);
    assert!(
        test.fixture.has_logged("back to the old ones") && !test.fixture.has_logged("access point")
    );
}

#[test]
fn while_both_fail_they_take_turns_until_one_works() {
    let mut test = Test::new("new");
    test.run(30, "neither");
    assert_eq!(test.joins()[..6], ["new", "new", "old", "old", "new", "new"]);
    assert_eq!(test.stored(), ["old", "new"]);
    test.run(120, "new");
    assert_eq!(test.stored(), ["new", ""]);
}

#[test]
fn nothing_is_saved_while_a_restart_is_planned() {
    let mut test = Test { may_save: false, ..Test::new("new") };
    test.run(5, "new");
    assert!(test.wifi.is_joined());
    assert_eq!(test.stored(), ["old", "new"]);
}

#[test]
fn the_access_point_is_open_only_while_the_network_is_lost() {
    let mut test = Test::new("");
    for (in_reach, is_open) in [("old", false), ("neither", true), ("old", false)] {
        test.run(10, in_reach);
        assert_eq!(test.fixture.board.radio.access_point.is_some(), is_open);
        assert_eq!(test.wifi.is_joined(), !is_open);
    }
}

#[test]
fn a_phone_on_the_access_point_is_left_in_peace_between_attempts() {
    let mut test = Test::new("");
    test.fixture.board.radio.stations_connected = 1;
    test.run(30, "neither");
    assert_eq!(test.joins().len(), 1);
    test.run(10, "neither");
    assert_eq!(test.joins().len(), 2);
}

#[test]
fn a_node_on_an_open_network_opens_no_unprotected_access_point() {
    let mut test = Test::new("");
    test.fixture.set(&WIFI_PASSWORD, "");
    test.run(5, "neither");
    assert_eq!(test.fixture.board.radio.access_point, None);
    assert!(test.fixture.has_logged("wifi.fallback_password"));
}

#[test]
fn a_router_that_refuses_is_tried_with_each_standard_ever_more_rarely() {
    let mut test = Test::new("");
    test.fixture.board.join_problem = Some(0);
    test.run(4 * 3600, "neither");
    assert_eq!(test.fixture.board.standard_changes[..10], [1, 2, 4, 8, 16, 32, 64, 128, 192, 256]);
    assert_eq!(test.wifi.problem().unwrap().to_string(), "the router gave it no address");
    test.run(60, "old");
    assert!(test.wifi.problem().is_none());
}

#[test]
fn an_image_on_trial_keeps_trying_and_keeps_the_standard() {
    let mut test = Test::new("");
    test.fixture.set(&CONNECT_TIMEOUT, "15000");
    test.wifi.set_on_trial(true);
    test.fixture.board.join_problem = Some(0);
    test.run(50, "neither");
    assert_eq!((test.joins().len(), test.fixture.board.standard_changes.len()), (4, 0));
}

#[test]
fn a_router_that_is_not_found_leaves_the_node_on_802_11n() {
    for changes_before in [vec![], vec![0]] {
        let mut test = Test::new("");
        test.fixture.board.join_problem = Some(Problem::NOT_FOUND.0);
        test.fixture.board.standard_changes.clone_from(&changes_before);
        test.run(600, "neither");
        assert_eq!(test.fixture.board.standard_changes.len(), 2 * changes_before.len());
        assert!(test.fixture.has_logged("the network was not found (reason 201)"));
    }
}

#[test]
fn an_open_access_point_has_the_radio_for_most_of_the_time() {
    let mut test = Test::new("");
    test.fixture.set(&CONNECT_TIMEOUT, "15000");
    test.run(16, "neither");
    let (mut searching, seconds) = (0, 600);
    for _ in 0..seconds {
        // The search for a network takes the chip about three seconds.
        let is_joining = test.wifi.phase == JoinState::Joining;
        let has_searched = is_joining && test.fixture.env().since(test.wifi.attempt_began) >= 3000;
        test.fixture.board.join_problem = has_searched.then_some(Problem::NOT_FOUND.0);
        searching += u32::from(is_joining);
        test.run(1, "neither");
    }
    assert!(
        searching * 4 < seconds && test.joins().len() > 25,
        "{searching} s, {:?}",
        test.joins()
    );
}
