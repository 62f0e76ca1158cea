use core::fmt;
use core::ops::Deref;

use spore_protocol::config::{Invalid, Kind, Setting, decimal_text, signed_text};

use crate::base::events::{EventError, Origin};
use crate::base::tasks::Task;
use crate::base::{Env, Level, SaveError};
use crate::cluster::Cluster;
use crate::entity::Table;
use crate::parts::Parts;

/// The node, as a service sees it during a call.
pub struct Context<'a> {
    pub(crate) env: Env<'a>,
    cluster: &'a mut Cluster,
    pub(super) entities: &'a Table,
    /// The place in the app of the service that is being called.
    pub(super) service: u8,
    is_online: bool,
}

impl<'a> Context<'a> {
    #[inline(never)]
    pub(crate) fn new(env: &'a mut Env<'_>, parts: &'a mut Parts, service: usize) -> Self {
        Self {
            env: env.reborrow(),
            cluster: &mut parts.cluster,
            entities: &parts.entities,
            service: service as u8,
            is_online: parts.wifi.is_joined(),
        }
    }
}

impl Context<'_> {
    /// Milliseconds since boot.
    pub fn now(&self) -> u64 {
        self.env.now()
    }

    pub fn hostname(&self) -> &str {
        self.env.hostname()
    }

    /// Whether the node has joined a Wi-Fi network.
    pub fn online(&self) -> bool {
        self.is_online
    }

    pub fn random(&mut self) -> u32 {
        self.env.board.random()
    }

    /// Writes a line, cut to 120 bytes, to the serial port and to `spore node logs`.
    pub fn log(&mut self, level: Level, message: fmt::Arguments<'_>) {
        self.env.log(level, message);
    }

    /// Fires an event on this node. Subscribers get it after the current call has returned.
    pub fn fire(&mut self, name: &str, payload: &str) -> Result<(), EventError> {
        self.cluster.fire(&mut self.env, Origin::LOCAL, name, payload)
    }

    /// Fires an event on every other node.
    pub fn broadcast(&mut self, name: &str, payload: &str) -> Result<(), EventError> {
        self.cluster.broadcast(&mut self.env, name, payload)
    }

    /// Starts or stops one of the service's own tasks.
    pub fn enable_task(&mut self, task: &Task, enabled: bool) {
        self.set_task_enabled(task.name, enabled);
    }

    /// Changes the interval of one of the service's own tasks.
    pub fn run_task_every(&mut self, task: &Task, milliseconds: u32) {
        self.set_task_interval(task.name, milliseconds);
    }

    /// Fires an event on the nodes that have the address `to`, which may include this one. An address
    /// is a hostname, a MAC, a chip id in decimal, or a label such as `room=hall`.
    ///
    /// `Ok` means that the event is queued. No node acknowledges it.
    pub fn send_event(&mut self, to: &str, name: &str, payload: &str) -> Result<(), EventError> {
        self.cluster.send(&mut self.env, to, name, payload)
    }

    /// How many active members, this node included, are listed with an [address](Self::send_event).
    pub fn count_nodes(&mut self, address: &str) -> usize {
        self.cluster.count_active_at(&mut self.env, address)
    }

    /// False if there is no such task.
    pub fn set_task_interval(&mut self, name: &str, milliseconds: u32) -> bool {
        let now = self.now();
        self.env.base.tasks.named(name).map(|task| task.set_interval(milliseconds, now)).is_some()
    }

    /// False if there is no such task.
    pub fn set_task_enabled(&mut self, name: &str, enabled: bool) -> bool {
        self.env.base.tasks.named(name).map(|task| task.set_enabled(enabled)).is_some()
    }

    /// Includes the built-in tasks, without which the node drops out of its cluster.
    pub fn set_all_tasks_enabled(&mut self, enabled: bool) {
        self.env.base.tasks.set_all_enabled(enabled);
    }

    /// The stored text of a setting, or its default.
    pub fn setting(&self, setting: &Setting) -> &[u8] {
        self.env.setting(setting)
    }

    /// The value of a [`Setting::signed`].
    pub fn signed(&self, setting: &Setting) -> i32 {
        setting.kind.to_signed(self.setting(setting))
    }

    /// The value of a [`Setting::decimal`].
    pub fn decimal(&self, setting: &Setting) -> f32 {
        setting.kind.to_decimal(self.setting(setting))
    }

    /// The value of a setting that is text, a secret or a choice.
    pub fn text(&self, setting: &Setting) -> &str {
        core::str::from_utf8(self.setting(setting)).unwrap_or_default()
    }

    /// As [`text`](Self::text), but it does not borrow the context, so it can be passed to a call
    /// such as [`send_event`](Self::send_event). It takes 260 bytes of stack.
    pub fn copy_text(&self, setting: &Setting) -> impl Deref<Target = str> + use<> {
        // A stored value has its length in one byte, so every one fits.
        heapless::String::<255>::try_from(self.text(setting)).unwrap_or_default()
    }

    /// The word that a [`Setting::choice`] is set to. Empty for any other kind of setting.
    pub fn choice(&self, setting: &Setting) -> &'static str {
        let Kind::Choice(words) = setting.kind else { return "" };
        words.iter().find(|word| word.as_bytes() == self.setting(setting)).unwrap_or(&"")
    }

    /// The value of a [`Setting::number`], or 1 for a flag that is set.
    pub fn number(&self, setting: &Setting) -> u32 {
        self.env.number(setting)
    }

    /// Stores a setting. Each change erases a flash sector, which lasts some 100,000 erasures.
    pub fn save_setting(&mut self, setting: &Setting, value: &[u8]) -> Result<(), SaveError> {
        self.env.base.settings.edit().set(setting, value).map_err(SaveError::Invalid)?;
        self.env.save_settings()
    }

    /// As [`save_setting`](Self::save_setting), for a [`Setting::signed`] or [`Setting::number`].
    pub fn save_signed(&mut self, setting: &Setting, value: i32) -> Result<(), SaveError> {
        self.save_setting(setting, signed_text(value, &mut [0; _]))
    }

    /// As [`save_setting`](Self::save_setting), for a [`Setting::decimal`].
    pub fn save_decimal(&mut self, setting: &Setting, value: f32) -> Result<(), SaveError> {
        match decimal_text(value, &mut [0; _]) {
            Some(text) => self.save_setting(setting, text),
            None => Err(SaveError::Invalid(Invalid::Value(setting.kind))),
        }
    }
}
