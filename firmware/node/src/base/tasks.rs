//! The scheduler. It says which tasks are due; the poll loop runs them.

use super::capacity;

/// Work that recurs. Operators see it and control it by its name.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub(crate) name: &'static str,
    interval: u32,
    pub(crate) auto_start: bool,
    /// False for a task that is only a switch for work done elsewhere.
    is_timed: bool,
    watches_sockets: bool,
}

impl Task {
    /// Runs when its service starts, and then at this interval.
    pub const fn every(name: &'static str, milliseconds: u32) -> Self {
        Self {
            name,
            interval: milliseconds,
            auto_start: true,
            is_timed: true,
            watches_sockets: false,
        }
    }

    /// Does not run until it is enabled.
    pub const fn manual(self) -> Self {
        Self { auto_start: false, ..self }
    }

    /// Also runs as soon as any of the app's [sockets](crate::sockets) has news: a caller, bytes,
    /// room to send, or an end.
    pub const fn or_on_sockets(self) -> Self {
        Self { watches_sockets: true, ..self }
    }

    /// Whether the two have the same name.
    pub fn is(&self, other: &Self) -> bool {
        self.name == other.name
    }

    pub(crate) const fn untimed(self) -> Self {
        Self { is_timed: false, ..self }
    }
}

/// Who runs a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TaskId {
    /// The index of one of the app's services, or [`Self::CLUSTER`]. An `Option` would pad each
    /// task by eight bytes.
    pub service: u8,
    /// Among that owner's tasks.
    pub index: u8,
}

impl TaskId {
    pub const CLUSTER: u8 = u8::MAX;
}

/// How often a task has run, and how long it took.
#[derive(Clone, Copy, Default)]
pub struct Runs {
    pub count: u32,
    pub last_us: u32,
    pub longest_us: u32,
}

pub struct Scheduled {
    task: &'static Task,
    id: TaskId,
    is_enabled: bool,
    is_running: bool,
    interval: u32,
    due_at: u64,
    runs: Runs,
}

impl Scheduled {
    pub fn task(&self) -> &'static Task {
        self.task
    }

    pub fn is_enabled(&self) -> bool {
        self.is_enabled
    }

    pub fn is_running(&self) -> bool {
        self.is_running
    }

    pub fn interval(&self) -> u32 {
        self.interval
    }

    pub fn runs(&self) -> Runs {
        self.runs
    }

    pub fn set_enabled(&mut self, enabled: bool) {
        self.is_enabled = enabled;
        self.is_running = enabled;
    }

    /// Stops it, though it still shows as enabled, as on a classic node.
    pub fn stop(&mut self) {
        self.is_running = false;
    }

    /// A shorter interval takes effect at once, and a longer one after the next run.
    pub fn set_interval(&mut self, milliseconds: u32, now: u64) {
        self.interval = milliseconds.max(1);
        self.due_at = self.due_at.min(now + u64::from(self.interval));
    }

    pub fn run_next_at(&mut self, time: u64) {
        self.due_at = time;
    }

    /// If it is due, plans the run after this one and says who runs it.
    pub fn take_if_due(&mut self, now: u64) -> Option<TaskId> {
        if !(self.is_running && self.task.is_timed && self.due_at <= now) {
            return None;
        }
        // Keeps the rhythm after a late run, but does not make up for missed ones.
        let next = self.due_at + u64::from(self.interval);
        self.due_at = if next > now { next } else { now + u64::from(self.interval) };
        Some(self.id)
    }

    pub fn count_run(&mut self, microseconds: u32) {
        self.runs.count = self.runs.count.wrapping_add(1);
        self.runs.last_us = microseconds;
        self.runs.longest_us = self.runs.longest_us.max(microseconds);
    }
}

/// A task keeps its position in the table for good.
pub struct Tasks(heapless::Vec<Scheduled, { capacity::TASKS }>);

impl Tasks {
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    /// False if its name is taken, or the table is full.
    #[inline(never)]
    pub fn add(&mut self, task: &'static Task, id: TaskId) -> bool {
        let scheduled = Scheduled {
            task,
            id,
            is_enabled: task.auto_start,
            is_running: task.auto_start,
            interval: task.interval.max(1),
            due_at: 0,
            runs: Runs::default(),
        };
        self.named(task.name).is_none() && self.0.push(scheduled).is_ok()
    }

    pub fn all(&self) -> &[Scheduled] {
        &self.0
    }

    pub fn all_mut(&mut self) -> &mut [Scheduled] {
        &mut self.0
    }

    #[inline(never)]
    pub fn named(&mut self, name: &str) -> Option<&mut Scheduled> {
        self.0.iter_mut().find(|scheduled| scheduled.task.name == name)
    }

    pub fn set_all_enabled(&mut self, enabled: bool) {
        self.0.iter_mut().for_each(|task| task.set_enabled(enabled));
    }

    pub fn hasten_socket_tasks(&mut self, now: u64) {
        let watchers = self.0.iter_mut().filter(|scheduled| scheduled.task.watches_sockets);
        watchers.for_each(|scheduled| scheduled.run_next_at(now));
    }

    pub fn next_due(&self) -> Option<u64> {
        let timed = self.0.iter().filter(|task| task.is_running && task.task.is_timed);
        timed.map(|task| task.due_at).min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    static BLINK: Task = Task::every("blink", 100);
    const ID: TaskId = TaskId { service: 2, index: 1 };

    fn with(task: &'static Task) -> Tasks {
        let mut tasks = Tasks::new();
        assert!(tasks.add(task, ID));
        tasks
    }

    #[test]
    fn a_late_run_keeps_the_rhythm_and_missed_runs_are_not_made_up() {
        let mut tasks = with(&BLINK);
        for (now, ran, next) in
            [(0, true, 100), (99, false, 100), (130, true, 200), (950, true, 1050)]
        {
            assert_eq!(tasks.all_mut()[0].take_if_due(now), ran.then_some(ID), "at {now}");
            assert_eq!(tasks.next_due(), Some(next));
        }
    }

    #[test]
    fn a_shorter_interval_counts_at_once_and_a_longer_one_after_the_next_run() {
        let mut tasks = with(&BLINK);
        tasks.all_mut()[0].take_if_due(0);
        tasks.all_mut()[0].set_interval(20, 10);
        assert_eq!(tasks.next_due(), Some(30));
        tasks.all_mut()[0].set_interval(500, 10);
        assert_eq!(tasks.all_mut()[0].take_if_due(30), Some(ID));
        assert_eq!(tasks.next_due(), Some(530));
    }

    #[test]
    fn manual_stopped_and_untimed_tasks_neither_run_nor_wake_the_board() {
        static MANUAL: Task = BLINK.manual();
        static UNTIMED: Task = BLINK.untimed();
        let mut stopped = with(&BLINK);
        stopped.all_mut()[0].stop();
        assert!(stopped.all()[0].is_enabled());
        for (mut tasks, runs_once_enabled) in
            [(with(&MANUAL), true), (stopped, true), (with(&UNTIMED), false)]
        {
            assert_eq!((tasks.next_due(), tasks.all_mut()[0].take_if_due(1000)), (None, None));
            tasks.set_all_enabled(true);
            assert_eq!(tasks.all_mut()[0].take_if_due(1000).is_some(), runs_once_enabled);
        }
    }

    #[test]
    fn a_taken_name_and_a_full_table_are_refused() {
        let mut tasks = with(&BLINK);
        assert!(!tasks.add(&BLINK, ID));
        for count in 2..=capacity::TASKS + 1 {
            let task = Box::leak(Box::new(Task::every(format!("task{count}").leak(), 100)));
            assert_eq!(tasks.add(task, ID), count <= capacity::TASKS);
        }
    }
}
