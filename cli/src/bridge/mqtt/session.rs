//! The connection to the broker, made again whenever it breaks.

use std::convert::Infallible;
use std::pin::{Pin, pin};
use std::time::Duration;

use anyhow::{Result, bail};
use rumqttc::{
    AsyncClient, ConnectionError, Event, EventLoop, LastWill, MqttOptions, Outgoing, Packet, QoS,
    Request, SubscribeFilter, SubscribeReasonCode,
};
use serde::Serialize;
use spore_client::follow::{Backoff, Shared};

use super::broker::Broker;
use super::common::Common;
use super::failure::Failure;
use super::outbox::Message;
use super::router::Router;
use super::topic::OFFLINE;
use crate::output::{Page, Report};

const KEEP_ALIVE: Duration = Duration::from_secs(15);
/// The most that MQTT can carry. A packet over the limit would end the connection before its topic
/// is known, and a retained one would do so again after each reconnection.
const MAX_PACKET: usize = 256 << 20;
/// Unacknowledged messages. The rest wait in the outbox, where they are counted.
const IN_FLIGHT: u16 = 32;
const FAREWELL: Duration = Duration::from_secs(2);

pub(super) struct Session<'a> {
    pub common: &'a Common,
    pub router: &'a Shared<Router>,
    pub broker: &'a Broker,
    /// The MQTT client id.
    pub id: &'a str,
}

impl Session<'_> {
    /// Connects once `ready`, and says `offline` at `stop`.
    pub(super) async fn run(
        &self,
        ready: impl Future<Output = ()>,
        stop: impl Future<Output = ()>,
    ) -> Result<()> {
        let Common { topics, outbox, out, .. } = self.common;
        let mut stop = pin!(stop);
        if until(&mut stop, ready).await.is_none() {
            return Ok(());
        }
        let mut backoff = Backoff::new();
        let mut has_connected = false;
        let mut last_complaint = None;
        loop {
            let (client, mut events) = AsyncClient::new(self.options(), 4);
            let failure = match until(&mut stop, events.poll()).await {
                None => return Ok(()),
                Some(Err(error)) => Failure::new(&error, false),
                Some(Ok(_)) => {
                    has_connected = true;
                    last_complaint = None;
                    let broker = self.broker.to_string();
                    // A bridge does not stop for want of a reader.
                    let _ = out.item(&Connected { broker, prefix: topics.prefix() });
                    self.router.with(Router::connected);
                    match self.exchange(&client, &mut events, &mut stop).await {
                        Ok(()) => return Ok(()),
                        Err(error) => Failure::new(&error, true),
                    }
                }
            };
            let is_event = |request: &&Request| matches!(request, Request::Publish(it) if !it.retain && it.topic != topics.announcement());
            outbox.add_dropped(events.pending.iter().filter(is_event).count());

            let complaint = format!("{}: {}", self.broker, failure.message);
            if failure.is_permanent && !has_connected {
                bail!(complaint);
            }
            self.router.with(Router::disconnected);
            if last_complaint.as_ref() != Some(&complaint) {
                out.warn(format_args!("{complaint}. Still trying"));
                last_complaint = Some(complaint);
            }
            if until(&mut stop, backoff.wait()).await.is_none() {
                return Ok(());
            }
        }
    }

    fn options(&self) -> MqttOptions {
        let state = self.common.topics.bridge_state();
        let mut options = self.broker.options(self.id);
        options
            .set_keep_alive(KEEP_ALIVE)
            // Commands sent while the bridge was away are stale.
            .set_clean_session(true)
            .set_max_packet_size(MAX_PACKET, MAX_PACKET)
            .set_inflight(IN_FLIGHT)
            .set_last_will(LastWill::new(state, OFFLINE, QoS::AtLeastOnce, true));
        options
    }

    /// Until the connection breaks, or has been closed after `stop`.
    async fn exchange(
        &self,
        client: &AsyncClient,
        events: &mut EventLoop,
        stop: &mut Pin<&mut impl Future<Output = ()>>,
    ) -> Result<(), ConnectionError> {
        let mut receiving = pin!(self.receive(events));
        tokio::select! {
            ended = &mut receiving => return ended,
            never = self.send(client) => match never {},
            () = stop => {}
        }
        let farewell = async {
            let state = self.common.topics.bridge_state();
            let _ = client.publish(state, QoS::AtLeastOnce, true, OFFLINE).await;
            let _ = client.disconnect().await;
        };
        // If this fails, the last will says the same.
        let _ = tokio::time::timeout(FAREWELL, async { tokio::join!(farewell, receiving) }).await;
        Ok(())
    }

    async fn receive(&self, events: &mut EventLoop) -> Result<(), ConnectionError> {
        let mut leaving = false;
        loop {
            match events.poll().await {
                Ok(Event::Incoming(Packet::Publish(message))) => {
                    self.router.with(|router| router.receive(&message));
                }
                Ok(Event::Incoming(Packet::SubAck(answer)))
                    if answer.return_codes.contains(&SubscribeReasonCode::Failure) =>
                {
                    let prefix = self.common.topics.prefix();
                    self.common.out.warn(format_args!(
                        "the broker refused a subscription, so commands may not arrive; let this \
                         user read {prefix}/#"
                    ));
                }
                // The broker closes first: a reset from us could overtake the farewell.
                Ok(Event::Outgoing(Outgoing::Disconnect)) => leaving = true,
                Ok(_) => {}
                Err(_) if leaving => return Ok(()),
                Err(error) => return Err(error),
            }
        }
    }

    /// Requests fail only once the connection has, which `receive` reports.
    async fn send(&self, client: &AsyncClient) -> Infallible {
        let Common { topics, outbox, .. } = self.common;
        let filters = topics.filters().map(|filter| SubscribeFilter::new(filter, QoS::AtLeastOnce));
        let _ = client.subscribe_many(filters).await;
        outbox.repeat_all();
        loop {
            let Message { topic, payload, retain } = outbox.next().await;
            let _ = client.publish(topic, QoS::AtLeastOnce, retain, payload).await;
        }
    }
}

async fn until<T>(
    stop: &mut Pin<&mut impl Future<Output = ()>>,
    work: impl Future<Output = T>,
) -> Option<T> {
    tokio::select! {
        value = work => Some(value),
        () = stop => None,
    }
}

#[derive(Serialize)]
struct Connected<'a> {
    broker: String,
    prefix: &'a str,
}

impl Report for Connected<'_> {
    fn render(&self, page: &mut Page) {
        page.line(format_args!("Connected to {}, under {}/", self.broker, self.prefix));
    }
}
