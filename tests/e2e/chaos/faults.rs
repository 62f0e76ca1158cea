//! Does a fault to the boards, and keeps the truth about them up to date.

use std::net::SocketAddr;
use std::thread;
use std::time::Duration;

use spore_testkit::cluster::{Cluster, Kind};
use spore_testkit::process::Process;

use crate::script::{Command, Fault, Script, Step, TASK, Who};
use crate::truth::Truth;

pub struct Injector<'a> {
    pub script: &'a Script,
    pub cluster: &'a mut Cluster,
    pub truths: &'a mut [Truth],
    /// `None` before it has started.
    pub command: Option<&'a Process>,
}

impl Injector<'_> {
    pub fn inject(&mut self, Step { fault, outage, .. }: &Step) {
        match fault {
            Fault::Trade(first, second) => {
                let [first, second] = [first, second].map(|who| self.find(*who));
                let addresses = [second, first].map(|index| self.cluster[index].address());
                self.switch_off(&[first, second], *outage);
                self.switch_on(first, addresses[0]);
                self.switch_on(second, addresses[1]);
            }
            Fault::Move(who) => {
                let (index, address) = (self.find(*who), self.cluster.new_address());
                self.switch_off(&[index], *outage);
                self.switch_on(index, address);
            }
            Fault::Die(who) => self.switch_off(&[self.find(*who)], Duration::ZERO),
            Fault::Replace(dead, heir) => {
                let [dead, heir] = [dead, heir].map(|who| self.find(*who));
                self.switch_off(&[dead, heir], *outage);
                self.switch_on(heir, self.cluster[dead].address());
            }
            Fault::Restart(who) => self.restart(self.find(*who), *outage),
            Fault::Crash(who) | Fault::RollBack(who) => {
                let index = self.find(*who);
                let board = &self.cluster[index];
                if board.kind() == Kind::Classic || !board.is_on() {
                    self.restart(index, *outage);
                } else if let Fault::Crash(_) = fault {
                    board.crash();
                    self.truths[index].was_disturbed = true;
                } else {
                    self.truths[index].was_disturbed |= board.roll_back();
                }
            }
            Fault::Rename(who, hostname) => self.rename(self.find(*who), hostname, *outage),
        }
    }

    fn find(&self, who: Who) -> usize {
        match (who, self.script.command) {
            (Who::Board(index), _) => index,
            (Who::Canary, Command::Rollout(rollout)) => {
                let first_install = |(index, truth): (usize, &Truth)| {
                    Some((truth.installs(rollout.version()).next()?, index))
                };
                let first = self.truths.iter().enumerate().filter_map(first_install).min();
                first.expect("the step waits for a board to take the image").1
            }
            (Who::Canary, _) => panic!("only a rollout has a canary"),
        }
    }

    fn restart(&mut self, index: usize, outage: Duration) {
        self.switch_off(&[index], outage);
        self.switch_on(index, self.cluster[index].address());
    }

    fn rename(&mut self, index: usize, hostname: &str, outage: Duration) {
        if !self.cluster[index].is_on() {
            return;
        }
        if self.cluster[index].kind() == Kind::Classic {
            self.switch_off(&[index], outage);
        }
        self.cluster[index].rename(hostname);
        self.truths[index].hostnames.push(hostname.into());
    }

    fn switch_off(&mut self, boards: &[usize], outage: Duration) {
        for &index in boards {
            let (board, truth) = (&mut self.cluster[index], &mut self.truths[index]);
            truth.was_disturbed = true;
            if board.kind() == Kind::Classic {
                board.power_off();
                truth.had_task_disabled |= !board.is_task_enabled(TASK);
                truth.uploaded_at_cut = truth.uploaded_at_cut.max(board.classic().uploaded());
            } else if let Some(command) = self.command
                && self.script.command == Command::DisableTask
                && board.is_on()
            {
                // The cut erases the task's state, so no request may come between this reading and
                // the cut. The first reading only lets those that are under way finish.
                command.signal("SIGSTOP");
                board.set_lag(Duration::ZERO);
                board.is_task_enabled(TASK);
                truth.had_task_disabled |= !board.is_task_enabled(TASK);
                board.power_off();
                board.set_lag(self.script.boards[index].lag);
                command.signal("SIGCONT");
            } else {
                board.power_off();
            }
        }
        thread::sleep(outage);
    }

    /// A board whose address has gone to another gets a new one.
    fn switch_on(&mut self, index: usize, wanted: SocketAddr) {
        if self.cluster[index].is_on() {
            return;
        }
        let is_taken = self.cluster.iter().any(|board| board.is_on() && board.address() == wanted);
        let address = if is_taken { self.cluster.new_address() } else { wanted };
        self.cluster[index].power_on_at(address);
        self.truths[index].addresses.push(address);
    }
}
