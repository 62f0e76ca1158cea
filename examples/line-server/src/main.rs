//! Serves a line protocol over TCP, by which any client reads the node's state and switches a relay.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

mod message;
#[cfg(test)]
mod tests;

use spore_app::embedded_hal::digital::OutputPin;
use spore_app::entity::{Command, Sensor, Switch};
use spore_app::{
    App, Context, Description, Device, Level, Output, Service, Setting, SocketError, Sockets, Task,
    TcpListener, TcpStream,
};

use crate::message::{LONGEST, Reply, Request};

const RELAY_PIN: u8 = 12;
/// After whole lines, this much silence ends a request.
const PAUSE_MS: u64 = 500;
/// Any request ends this long after its client connected.
const DEADLINE_MS: u64 = 5000;

const PORT: Setting = Setting::number("line_server.port", 0, 65_535, 7070);
const OPEN_PORT: Sensor = Sensor::new("port").decimals(0);
const RELAY: Switch = Switch::new("relay");

static DESCRIPTION: Description = Description::new("line_server")
    .entities(&[&RELAY, &OPEN_PORT])
    .tasks(&[Task::every("line_server", 250).or_on_sockets()])
    .settings(&[PORT]);

spore_app::main!(app);

fn app(device: &mut Device) {
    let (sockets, relay) = (device.sockets(), device.output(RELAY_PIN));
    let mut server =
        LineServer { sockets, port: None, listener: None, clients: [const { None }; 4], relay };
    device.run(App::new().label("role", "line-server").service(&mut server));
}

struct LineServer {
    sockets: Sockets,
    /// As it was last set. Zero means any.
    port: Option<u16>,
    listener: Option<TcpListener>,
    clients: [Option<Client>; 4],
    relay: Output,
}

struct Client {
    stream: TcpStream,
    deadline: u64,
    /// How many bytes have come, and when the last did.
    heard: (usize, u64),
}

impl LineServer {
    fn follow_port(&mut self, cx: &mut Context<'_>) {
        let port = cx.number(&PORT) as u16;
        let is_new = self.port.replace(port) != Some(port);
        if is_new || self.listener.is_none() {
            self.listener = None;
            match self.sockets.listen(port, cx) {
                Ok(listener) => self.listener = Some(listener),
                Err(error) if is_new => cx.log(Level::Error, format_args!("port {port}: {error}")),
                Err(_) => {}
            }
            cx.publish(&OPEN_PORT, self.listener.as_ref().map(|it| u32::from(it.port())));
        }
    }

    /// A request stays in its socket until it is answered. `Busy` means that it is not yet.
    fn serve(&mut self, client: &mut Client, cx: &mut Context<'_>) -> Result<(), SocketError> {
        let (mut buffer, mut reply, now) = ([0; LONGEST + 1], Reply::default(), cx.now());
        let len = client.stream.peek(&mut buffer)?;
        if len > client.heard.0 {
            client.heard = (len, now);
        }
        let has_paused = buffer[..len].ends_with(b"\n") && now >= client.heard.1 + PAUSE_MS;
        let outcome =
            match Request::parse(&buffer[..len], has_paused || client.stream.is_finished()) {
                Ok(Some(request)) => self.answer(&request, &mut reply, cx),
                Ok(None) if now < client.deadline => return Err(SocketError::Busy),
                Ok(None) => Err("the request was not finished within 5 s"),
                Err(cause) => Err(cause),
            };
        client.stream.write(reply.finish(outcome))
    }

    /// It runs again if the reply finds no room, so doing anything twice must do no harm.
    fn answer(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply,
        cx: &mut Context<'_>,
    ) -> Result<(), &'static str> {
        match request.subject {
            "ECHO" => request.fields().for_each(|(key, value)| reply.add(key, value)),
            "STATUS" => {
                reply.add("hostname", cx.hostname());
                reply.add("relay", if cx.value(&RELAY) == Some(true) { "on" } else { "off" });
            }
            "SET" => match request.fields().find(|(key, _)| *key == "relay") {
                Some((_, state @ ("on" | "off"))) => {
                    self.switch(state == "on", cx);
                    reply.add("relay", state);
                }
                _ => return Err("SET needs relay:on or relay:off"),
            },
            _ => return Err("the subjects are STATUS, SET and ECHO"),
        }
        Ok(())
    }

    fn switch(&mut self, on: bool, cx: &mut Context<'_>) {
        let Ok(()) = self.relay.set_state(on.into());
        cx.publish(&RELAY, on);
    }
}

impl Service for LineServer {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn start(&mut self, cx: &mut Context<'_>) {
        self.switch(false, cx);
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        self.follow_port(cx);
        for place in 0..self.clients.len() {
            let client = self.clients[place].take().or_else(|| {
                let stream = self.listener.as_mut()?.accept()?;
                Some(Client { stream, deadline: cx.now() + DEADLINE_MS, heard: (0, 0) })
            });
            // Dropping a client closes its connection.
            self.clients[place] = client.and_then(|mut client| {
                (self.serve(&mut client, cx) == Err(SocketError::Busy)).then_some(client)
            });
        }
    }

    fn command(&mut self, command: &Command<'_>, cx: &mut Context<'_>) -> Result<(), &'static str> {
        if let Some(on) = command.get(&RELAY) {
            self.switch(on, cx);
        }
        Ok(())
    }
}
