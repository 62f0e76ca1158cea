//! When to join, when to open the access point, and when to give up on new credentials.

mod credentials;
mod problem;
#[cfg(test)]
mod tests;

use core::net::Ipv4Addr;

use credentials::access_point;
pub use credentials::{copy_credentials, credentials, forget_untried};
use problem::Problem;
use spore_protocol::config::settings::{CONNECT_TIMEOUT, RETRY_DELAY, UNTRIED_SSID, WIFI_SSID};

use crate::base::{Env, Level};

const ATTEMPTS_WITH_NEW_CREDENTIALS: u8 = 2;
/// Trying to join takes the radio off the access point's channel, and a phone off the setup page.
const PAUSE_WITH_CLIENTS: u32 = 30_000;
/// While the access point waits for a phone, a pause is this many times as long as the attempt.
const PAUSE_PER_ATTEMPT: u32 = 4;
/// A change of standard writes flash, so after the first few there is one in this many refusals.
const REFUSALS_PER_STANDARD: u8 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
enum JoinState {
    Waiting,
    Joining,
    Joined,
}

pub struct Wifi {
    phase: JoinState,
    /// When the wait or the attempt ends.
    until: u64,
    /// The stamp at which the last attempt began.
    attempt_began: u32,
    failures: u8,
    /// The failures that the other of 802.11n and 802.11g might have avoided.
    refusals: u8,
    problem: Option<Problem>,
    /// An image on trial has little time to join, and leaves the radio as the previous one needs it.
    is_on_trial: bool,
    is_trying_new: bool,
    is_access_point_open: bool,
    address: Ipv4Addr,
    rssi: i8,
}

impl Wifi {
    pub const fn new() -> Self {
        Self {
            phase: JoinState::Waiting,
            until: 0,
            attempt_began: 0,
            failures: 0,
            refusals: 0,
            problem: None,
            is_on_trial: false,
            is_trying_new: false,
            is_access_point_open: false,
            address: Ipv4Addr::UNSPECIFIED,
            rssi: 0,
        }
    }

    pub fn is_joined(&self) -> bool {
        self.phase == JoinState::Joined
    }

    /// Whether the radio uses the untried credentials.
    pub fn is_trying_new(&self) -> bool {
        self.is_trying_new
    }

    pub fn is_access_point_open(&self) -> bool {
        self.is_access_point_open
    }

    /// Why the last attempt failed, if the board said and none has succeeded since.
    pub fn problem(&self) -> Option<Problem> {
        self.problem
    }

    pub fn set_on_trial(&mut self, is_on_trial: bool) {
        self.is_on_trial = is_on_trial;
    }

    pub fn rssi(&self) -> i8 {
        self.rssi
    }

    /// Tries new credentials without a restart, once the reply has left.
    pub fn rejoin(&mut self, env: &Env<'_>) {
        self.is_trying_new = !env.setting(&UNTRIED_SSID).is_empty();
        self.phase = JoinState::Waiting;
        self.until = env.after(500);
        self.failures = 0;
        self.refusals = 0;
    }

    /// Returns whether the node's address has changed.
    ///
    /// `may_save` is false while a restart is planned. That restart may be for credentials that
    /// arrived during the current attempt, whose result says nothing about them.
    pub fn poll(&mut self, env: &mut Env<'_>, may_save: bool) -> bool {
        if self.phase == JoinState::Waiting && env.reached(self.until) {
            self.begin_attempt(env);
        }
        let radio = env.board.radio_state();
        self.rssi = if radio.station.is_some() { radio.rssi } else { 0 };
        match (self.phase, radio.station) {
            (JoinState::Joining, Some(address)) => self.joined(env, address, may_save),
            (JoinState::Joining, None) => {
                // Each further search would take the radio away from the access point.
                let gives_up_early = radio.access_point.is_some()
                    && env.board.join_problem().map(Problem).is_some_and(Problem::is_lasting);
                if gives_up_early || env.reached(self.until) {
                    self.failed(env, may_save);
                }
            }
            (JoinState::Joined, None) => {
                env.log_text(Level::Warn, "lost Wi-Fi; joining again");
                self.note_problem(env);
                self.begin_attempt(env);
            }
            _ => {}
        }
        let address = env.board.address().unwrap_or(Ipv4Addr::UNSPECIFIED);
        core::mem::replace(&mut self.address, address) != address
    }

    #[inline(never)]
    fn begin_attempt(&mut self, env: &mut Env<'_>) {
        // While both fail they take turns: the router may be slow to come back with the new ones.
        let untried = !env.setting(&UNTRIED_SSID).is_empty()
            && (self.failures / ATTEMPTS_WITH_NEW_CREDENTIALS).is_multiple_of(2);
        self.phase = JoinState::Joining;
        self.attempt_began = env.stamp();
        self.is_trying_new = untried;
        let settings = &env.base.settings;
        let network = credentials(settings.store(), untried);
        if network.ssid.is_empty() {
            // Nothing to wait for, unless the board has a network of its own.
            self.until = env.now();
        } else {
            env.board.join(network, settings.hostname().as_str());
            // A timeout too short for any join must not keep the node off its network for good.
            let least = self.failures.saturating_sub(ATTEMPTS_WITH_NEW_CREDENTIALS).min(15);
            self.until = env.after(env.number(&CONNECT_TIMEOUT).max(u32::from(least) * 1000));
        }
        env.wake_at(self.until);
    }

    #[inline(never)]
    fn joined(&mut self, env: &mut Env<'_>, address: Ipv4Addr, may_save: bool) {
        self.phase = JoinState::Joined;
        self.refusals = 0;
        self.problem = None;
        env.log(Level::Info, format_args!("joined Wi-Fi as {address}"));
        if core::mem::take(&mut self.is_access_point_open) {
            env.board.set_access_point(None);
        }
        let has_tried_new = core::mem::take(&mut self.failures) >= ATTEMPTS_WITH_NEW_CREDENTIALS
            || self.is_trying_new;
        if has_tried_new && may_save {
            self.settle_untried(env, self.is_trying_new);
        }
    }

    #[inline(never)]
    fn failed(&mut self, env: &mut Env<'_>, may_save: bool) {
        let problem = self.note_problem(env);
        env.board.leave();
        if let Some(problem) = problem {
            self.consider_other_standard(env, problem);
        }
        // The count wraps to 128, so that old and new credentials keep taking turns.
        let failures = self.failures.checked_add(1).unwrap_or(128);
        self.failures = failures;
        let mut pause = env.number(&RETRY_DELAY);
        if !self.is_trying_new || failures > ATTEMPTS_WITH_NEW_CREDENTIALS {
            let was_open = env.board.radio_state().access_point.is_some();
            self.open_access_point(env);
            let radio = env.board.radio_state();
            if radio.stations_connected > 0 || env.setting(&WIFI_SSID).is_empty() {
                pause = pause.max(PAUSE_WITH_CLIENTS);
            } else if was_open && !self.is_on_trial {
                let in_proportion = env.since(self.attempt_began).saturating_mul(PAUSE_PER_ATTEMPT);
                pause = pause.max(in_proportion.min(PAUSE_WITH_CLIENTS));
            }
        } else if failures == ATTEMPTS_WITH_NEW_CREDENTIALS {
            env.log_text(
                Level::Warn,
                "cannot join with the new Wi-Fi credentials; back to the old ones",
            );
            if env.setting(&WIFI_SSID).is_empty() && may_save {
                self.settle_untried(env, false);
            }
        }
        // Nodes that lost power together should not all look for each other at the same instant.
        pause += env.board.random() % (pause / 4 + 1);
        self.phase = JoinState::Waiting;
        self.until = env.after(pause);
        env.wake_in(pause);
    }

    /// Logs the board's account of the failure, unless it is the same as last time.
    #[inline(never)]
    fn note_problem(&mut self, env: &mut Env<'_>) -> Option<Problem> {
        let problem = Problem(env.board.join_problem()?);
        if self.problem.replace(problem) != Some(problem) {
            env.log(Level::Warn, format_args!("not on Wi-Fi: {problem}"));
        }
        Some(problem)
    }

    /// Some routers never admit an ESP8266 that speaks 802.11n, and others hide from one that does
    /// not. The standard changes after 1, 2, 4 … refusals, but not under a phone on the access point.
    fn consider_other_standard(&mut self, env: &mut Env<'_>, problem: Problem) {
        let uses_n = env.board.uses_802_11n();
        let is_router_off = uses_n && problem == Problem::NOT_FOUND;
        if is_router_off || self.is_on_trial || env.board.radio_state().stations_connected > 0 {
            return;
        }
        self.refusals = self.refusals.checked_add(1).unwrap_or(128);
        if self.refusals.is_power_of_two() || self.refusals.is_multiple_of(REFUSALS_PER_STANDARD) {
            env.log_text(Level::Info, if uses_n { "trying 802.11g" } else { "trying 802.11n" });
            env.board.use_802_11n(!uses_n);
        }
    }

    /// If this fails, the untried credentials stay in flash and get their turn after the next boot.
    fn settle_untried(&mut self, env: &mut Env<'_>, worked: bool) {
        // A request may have withdrawn them during the attempt.
        let keep = worked && !env.setting(&UNTRIED_SSID).is_empty();
        let store = env.base.settings.edit();
        let edited = if keep { copy_credentials(store, false) } else { forget_untried(store) };
        if edited.is_err() || env.save_settings().is_err() {
            env.load_settings();
            env.log_text(
                Level::Error,
                "cannot save the Wi-Fi credentials; they are tried again next boot",
            );
        } else {
            self.is_trying_new = false;
        }
    }

    fn open_access_point(&mut self, env: &mut Env<'_>) {
        if core::mem::replace(&mut self.is_access_point_open, true) {
            return;
        }
        let mut name = [0; 10];
        let network = access_point(env.base.settings.store(), &env.board.facts().mac, &mut name);
        env.board.set_access_point(network);
        let message = match network {
            Some(_) => "not on Wi-Fi; the access point is open on 192.168.4.1",
            None => "not on Wi-Fi, and no access point without a wifi.fallback_password",
        };
        env.log_text(Level::Warn, message);
    }
}
