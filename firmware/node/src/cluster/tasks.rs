//! The cluster's tasks. They lead the scheduler's table, so an index is also a position in it.

use spore_protocol::config::{Setting, settings as keys};

use crate::base::Env;
use crate::base::tasks::{Task, TaskId};

const COUNT: usize = 6;

/// Each with the setting that holds its interval.
static TASKS: [(Task, &Setting); COUNT] = [
    (Task::every("discovery_send", 1000), &keys::DISCOVERY_INTERVAL),
    (Task::every("cluster_listen", 10).untimed(), &keys::LISTEN_INTERVAL),
    (Task::every("heartbeat", 5000), &keys::HEARTBEAT_INTERVAL),
    (Task::every("status_update", 1000), &keys::STATUS_INTERVAL),
    (Task::every("member_info_update", 10_000), &keys::POLL_INTERVAL),
    (Task::every("print_members", 5000), &keys::PRINT_INTERVAL),
];
pub const DISCOVERY_SEND: usize = 0;
pub const CLUSTER_LISTEN: usize = 1;
pub const HEARTBEAT: usize = 2;
pub const STATUS_UPDATE: usize = 3;
pub const MEMBER_INFO_UPDATE: usize = 4;
pub const PRINT_MEMBERS: usize = 5;

/// Call it while the scheduler is empty.
pub fn register(env: &mut Env<'_>) {
    for ((task, _), index) in TASKS.iter().zip(0..) {
        env.base.tasks.add(task, TaskId { service: TaskId::CLUSTER, index });
    }
}

pub fn is_running(env: &Env<'_>, index: usize) -> bool {
    env.base.tasks.all().get(index).is_some_and(|task| task.is_running())
}

/// The configured intervals as last applied, so that one that was set at run time outlives a
/// change to another setting.
pub struct Intervals([u32; COUNT]);

impl Intervals {
    pub const fn new() -> Self {
        Self([0; COUNT])
    }

    pub fn apply_settings(&mut self, env: &mut Env<'_>) {
        let (now, store) = (env.now(), env.base.settings.store());
        let tasks = env.base.tasks.all_mut().iter_mut().zip(&TASKS).zip(&mut self.0);
        for ((task, (_, setting)), applied) in tasks {
            let interval = store.number(setting);
            if core::mem::replace(applied, interval) != interval {
                task.set_interval(interval, now);
            }
        }
    }
}
