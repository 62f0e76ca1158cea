//! Membership and cluster events. `docs/protocol.md` describes the exchanges.

mod addressed;
mod addressee;
mod admission;
mod announcer;
mod arp;
mod clash;
mod classic;
mod details;
mod dialects;
mod heartbeats;
mod identity;
mod listing;
mod liveness;
mod member;
mod members;
mod outbox;
mod peers;
mod poller;
mod polling;
mod pool;
mod presence;
mod repair;
mod state;
mod tasks;
#[cfg(test)]
mod tests;
mod wire;

use core::net::SocketAddrV4;

use identity::OwnRoutes;
pub use listing::{Entry, ListState};
pub use member::Status;
use presence::PresenceOptions;
use spore_protocol::datagram::{BoardInfo, Body, DISCOVERY, Datagram, Envelope, Form};
use spore_protocol::json::Value;
pub use state::Cluster;

use crate::base::capacity::EVENT_NAME;
use crate::base::events::{EventError, Origin, check_name};
use crate::base::{Dropped, Env, Scratch};

/// Asks the node to send the event in its payload to the peers.
const BROADCAST: &str = "cluster/broadcast";

impl Cluster {
    /// Call it once the settings are loaded, and before any other task is registered.
    pub fn start(&mut self, env: &mut Env<'_>, own_routes: OwnRoutes<'_>) {
        self.configured_port = env.base.settings.ports().udp;
        self.wire.begin_session(env);
        self.identity.set_routes(own_routes);
        tasks::register(env);
        self.apply_settings(env);
    }

    pub fn apply_settings(&mut self, env: &mut Env<'_>) {
        self.members.apply_settings(env);
        self.intervals.apply_settings(env);
        self.tell_peers_of_changes(env);
    }

    /// Call it when services have been added.
    pub fn set_routes(&mut self, env: &mut Env<'_>, own_routes: OwnRoutes<'_>) {
        self.identity.set_routes(own_routes);
        self.tell_peers_of_changes(env);
    }

    pub fn set_on_trial(&mut self, is_on_trial: bool) {
        self.identity.set_on_trial(is_on_trial);
    }

    /// Starts looking for peers, as after a new address.
    pub fn join(&mut self, env: &mut Env<'_>) {
        // A classic member that had this address would live on, since the node would poll itself.
        let own = env.board.address().map(|ip| SocketAddrV4::new(ip, env.ports().udp));
        if let Some(former) = self.members.find(|one| !one.is_native() && Some(one.address) == own)
        {
            self.members.remove(env, former);
        }
        self.announcer.join(env);
    }

    pub fn receive(&mut self, env: &mut Env<'_>, from: SocketAddrV4, bytes: &[u8]) {
        if env.board.address() == Some(*from.ip()) && from.port() == env.ports().udp {
            return;
        } else if !tasks::is_running(env, tasks::CLUSTER_LISTEN) {
            return self.members.note_left_out(env);
        }
        let began = env.board.stopwatch_us();
        match Datagram::parse(bytes) {
            Some(Datagram::Native(native, seal)) => {
                let sender = &native.sender;
                if matches!(native.body, Body::Presence(_)) {
                    self.dialects.note_presence(env, from);
                }
                if env.store().lock().is_some_and(|lock| !seal.is_by(&lock)) {
                    self.wire.refuse(env, from, "not sealed with this cluster's key");
                } else if (sender.chip_id, sender.session)
                    != (env.board.facts().chip_id, self.wire.session())
                {
                    match native.body {
                        Body::Presence(body) => {
                            peers::receive(self, env, from, sender, &body, BoardInfo::of(bytes))
                        }
                        _ => repair::receive(
                            self,
                            env,
                            from,
                            &native,
                            bytes.starts_with(b"CLUSTER_EVENT"),
                        ),
                    }
                }
            }
            Some(datagram) => classic::receive(self, env, from, &datagram, Form::of(bytes)),
            None => env.count_drop(Dropped::Datagram),
        }
        let spent = env.board.stopwatch_us().wrapping_sub(began);
        if let Some(task) = env.base.tasks.all_mut().get_mut(tasks::CLUSTER_LISTEN) {
            task.count_run(spent);
        }
    }

    /// Whether a `RAW:` frame counts. It carries no seal, like all that classic nodes send.
    pub fn admits_frame(&mut self, env: &mut Env<'_>, from: SocketAddrV4) -> bool {
        let is_heard = wire::hears_classic(env);
        if !is_heard {
            self.wire.refuse(env, from, "a RAW: frame, and security.admit_classic is off");
        }
        is_heard && tasks::is_running(env, tasks::CLUSTER_LISTEN)
    }

    pub fn poll(&mut self, env: &mut Env<'_>, own_routes: OwnRoutes<'_>, scratch: &mut Scratch) {
        self.outbox.flush(env, &mut self.wire, &self.members, &self.pool);
        while self.outbox.take_due_heartbeat(env) {
            presence::heartbeat(self, env);
        }
        if self.announcer.take_announcement(env, self.members.end()) {
            presence::send(
                self,
                env,
                None,
                PresenceOptions { details: true, ..PresenceOptions::default() },
            );
        }
        if env.reached(self.members.next_check()) {
            liveness::check_members(self, env);
        }
        polling::poll(self, env, own_routes, scratch);
    }

    pub fn run_task(&mut self, env: &mut Env<'_>, index: usize) {
        match index {
            tasks::DISCOVERY_SEND => self.call_for_peers(env),
            tasks::HEARTBEAT => {
                presence::heartbeat(self, env);
                heartbeats::broadcast(self, env);
            }
            tasks::STATUS_UPDATE => liveness::update_statuses(self, env),
            tasks::MEMBER_INFO_UPDATE => {
                polling::begin_round(self, env);
                liveness::ping_next(self, env);
            }
            tasks::PRINT_MEMBERS => liveness::print_members(self, env),
            _ => {}
        }
    }

    /// Queues an event for the peers.
    pub fn broadcast(
        &mut self,
        env: &mut Env<'_>,
        name: &str,
        payload: &str,
    ) -> Result<(), EventError> {
        check_name(name)?;
        self.outbox.push(env, name, payload)
    }

    /// Fires an event of this node or of a client. A `cluster/broadcast` also goes to the peers.
    #[inline(never)]
    pub fn fire(
        &mut self,
        env: &mut Env<'_>,
        origin: Origin,
        name: &str,
        payload: &str,
    ) -> Result<(), EventError> {
        env.fire(origin, name, payload)?;
        if name == BROADCAST {
            self.broadcast_enclosed(env, payload)
                .inspect_err(|_| env.base.events.withdraw_last())?;
        }
        Ok(())
    }

    #[inline(never)]
    fn broadcast_enclosed(&mut self, env: &mut Env<'_>, payload: &str) -> Result<(), EventError> {
        let envelope =
            Value::parse(payload.as_bytes()).and_then(|json| Envelope::read(json, "data"));
        let envelope = envelope.ok_or(EventError::BadBroadcast)?;
        let (mut name, mut data) = ([0; EVENT_NAME], [0; 512]);
        let name = envelope.name.text(&mut name).ok_or(EventError::BadName)?;
        let data = envelope.data.flatten(&mut data).ok_or(EventError::TooLargeToBroadcast)?;
        self.broadcast(env, name, data)
    }

    fn call_for_peers(&mut self, env: &mut Env<'_>) {
        if self.announcer.take_call(self.members.count(Status::Active) == 0) {
            let options =
                PresenceOptions { details: true, joining: true, ..PresenceOptions::default() };
            presence::send(self, env, None, options);
            if wire::hears_classic(env) {
                wire::send(env, None, DISCOVERY);
            }
        }
    }

    fn tell_peers_of_changes(&mut self, env: &mut Env<'_>) {
        if self.identity.refresh(env) {
            self.announcer.announce_soon(env, self.members.end());
        }
    }
}
