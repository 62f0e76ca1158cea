//! The ports that the app's services open. The firmware applies their limits.

use std::time::{Duration, Instant};

use spore_host::Sockets;
use spore_node::board::{Network as _, Socket};
use spore_node::sockets::Stack;
use spore_node::sockets::driver::{LISTENERS, UDP_SOCKETS};

use super::wire::{Event, Message, Request, word_of};

/// Sooner than a real caller repeats its SYN, since the others queue behind this one.
const CALL_INTERVAL: Duration = Duration::from_millis(50);
const LARGEST_DATAGRAM: usize = 1472;

#[derive(Default)]
pub(super) struct ServicePorts([Option<Listener>; LISTENERS]);

struct Listener {
    port: u16,
    caller: Option<Caller>,
}

/// It has yet to be let in.
struct Caller {
    socket: Socket,
    from: std::net::SocketAddrV4,
    calls_at: Instant,
}

impl ServicePorts {
    /// How long until a caller tries again.
    pub fn patience(&self) -> Duration {
        let is_calling = self.0.iter().flatten().any(|listener| listener.caller.is_some());
        if is_calling { CALL_INTERVAL } else { Duration::MAX }
    }

    pub fn admit(&mut self, socket: Socket) {
        for listener in self.0.iter_mut().flatten() {
            listener.caller.take_if(|caller| caller.socket == socket);
        }
    }

    pub fn collect(&mut self, sockets: &mut Sockets, events: &mut Vec<Message<Event>>) {
        let now = Instant::now();
        for (place, listener) in self.0.iter_mut().enumerate() {
            let Some(Listener { port, caller }) = listener else { continue };
            if caller.is_none() {
                let next = sockets.tcp_accept_at(place);
                *caller = next.map(|(socket, from)| Caller { socket, from, calls_at: now });
            }
            let Some(caller) = caller.as_mut().filter(|it| it.calls_at <= now) else { continue };
            caller.calls_at = now + CALL_INTERVAL;
            let (id, from) = (caller.socket.0.into(), caller.from);
            let payload = [from.ip().octets(), u32::from(*port).to_le_bytes()];
            events.push(Event::Calling.with(id, from.port().into(), payload.as_flattened()));
        }
        sockets.udp_receive_for_services();
        let (stack, mut buffer) = (sockets.service_stack(), [0; LARGEST_DATAGRAM]);
        for place in 0..UDP_SOCKETS {
            if let Some((len, from)) = stack.with(|net| net.driver.receive(place, &mut buffer)) {
                let b = (place as u32) << 16 | u32::from(from.port());
                events.push(Event::DatagramAt.with(word_of(*from.ip()), b, &buffer[..len]));
            }
        }
    }

    /// Returns the reply, if the request has one.
    pub fn serve(
        &mut self,
        sockets: &mut Sockets,
        request: &Message<Request>,
    ) -> Option<Message<Event>> {
        let (stack, &Message { a, b, .. }) = (sockets.service_stack(), request);
        let udp_place = |number: u32| number as usize % UDP_SOCKETS;
        let opened = |port: Option<u16>| Some(Event::Reply.with(port.unwrap_or(0).into(), 0, &[]));
        stack.with(|net| {
            match request.kind {
                Request::TcpListen => {
                    return opened(self.0.iter().position(Option::is_none).and_then(|place| {
                        let port = net.driver.listen(place, a as u16).ok()?;
                        Some(self.0[place].insert(Listener { port, caller: None }).port)
                    }));
                }
                Request::TcpUnlisten => {
                    let has_port = |it: &Listener| it.port == a as u16;
                    let place = self.0.iter().position(|it| it.as_ref().is_some_and(has_port))?;
                    net.driver.stop_listening(place);
                    sockets.tcp_abort(self.0[place].take()?.caller?.socket);
                }
                Request::UdpBind => return opened(net.driver.bind(udp_place(a), b as u16).ok()),
                Request::UdpUnbind => net.driver.unbind(udp_place(a)),
                // A datagram that cannot be sent is dropped, as on Wi-Fi.
                Request::UdpSendFrom => {
                    _ = net.driver.send(udp_place(b >> 16), request.address(), &request.payload)
                }
                _ => {}
            }
            None
        })
    }
}
