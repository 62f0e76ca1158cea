//! The clock, and a service that uses each kind of socket on request. Pixelstream is here because on
//! the chip it sees each packet before lwIP does, as the sockets do.

#![cfg_attr(target_arch = "xtensa", no_std, no_main)]

#[cfg(test)]
mod tests;

use core::net::SocketAddrV4;

use spore_app::*;
use spore_services::{Clock, PixelStream};

const DIAL: Endpoint = Endpoint::post("/dialer/dial").params(&[
    Param::text("host").required(),
    Param::number("port").required(),
    Param::number("send"),
    Param::number("idle_ms"),
]);
/// Echoes on a UDP port, and takes callers on a TCP port but never reads what they send.
const OPEN: Endpoint = Endpoint::post("/dialer/open").params(&[Param::number("port")]);

static DESCRIPTION: Description = Description::new("dialer")
    .endpoints(&[DIAL, OPEN, Endpoint::get("/dialer/status")])
    // So that only the sockets' news can run it.
    .tasks(&[Task::every("dialer", 3_600_000).or_on_sockets()]);

main!(app);

fn app(device: &mut Device) {
    let (sockets, mut clock) = (device.sockets(), Clock::new(device.sockets()));
    let mut dialer = Dialer {
        sockets,
        call: None,
        outcome: None,
        tally: Tally::default(),
        ports: None,
        held: [const { None }; 4],
    };
    let mut pixels = PixelStream::new(device.strip(2));
    device.run(App::new().service(&mut clock).service(&mut dialer).service(&mut pixels));
}

struct Dialer {
    sockets: Sockets,
    call: Option<Call>,
    outcome: Option<Result<(), SocketError>>,
    tally: Tally,
    ports: Option<(UdpSocket, TcpListener)>,
    held: [Option<TcpStream>; 4],
}

/// It sends the bytes 0 to 255 again and again, and then reads until the other side closes.
struct Call {
    lookup: Lookup,
    port: u16,
    idle_ms: u32,
    stream: Option<TcpStream>,
    unsent: usize,
}

#[derive(Default)]
struct Tally {
    received: u32,
    /// Received bytes that were not their place in the stream, modulo 251.
    wrong: u32,
}

impl Call {
    /// `Busy` until it is over.
    fn go_on(&mut self, sockets: &Sockets, tally: &mut Tally) -> Result<(), SocketError> {
        let address = self.lookup.address()?.ok_or(SocketError::Busy)?;
        let stream = match &mut self.stream {
            Some(stream) => stream,
            none => none.insert(sockets.connect(SocketAddrV4::new(address, self.port))?),
        };
        stream.set_idle_timeout(self.idle_ms);
        let mut bytes: [u8; 1024] = core::array::from_fn(|index| index as u8);
        while self.unsent > 0 {
            let piece = &bytes[..self.unsent.min(bytes.len())];
            stream.write(piece)?;
            self.unsent -= piece.len();
        }
        while let count @ 1.. = stream.read(&mut bytes)? {
            for byte in &bytes[..count] {
                tally.wrong += u32::from(u32::from(*byte) != tally.received % 251);
                tally.received += 1;
            }
        }
        if stream.is_finished() { Ok(()) } else { Err(SocketError::Busy) }
    }
}

impl Dialer {
    fn obey(&mut self, request: &Request<'_>, cx: &mut Context<'_>) -> Result<(), SocketError> {
        let port = request.number("port").unwrap_or(0) as u16;
        if request.is(&DIAL) {
            (self.call, self.outcome, self.tally) = (None, None, Tally::default());
            self.call = Some(Call {
                lookup: self.sockets.look_up(request.text("host").unwrap_or_default(), cx)?,
                port,
                idle_ms: request.number("idle_ms").unwrap_or(30_000),
                stream: None,
                unsent: request.number("send").unwrap_or(0) as usize,
            });
            self.work();
        } else if request.is(&OPEN) {
            self.ports = None;
            self.ports = Some((self.sockets.bind(port, cx)?, self.sockets.listen(port, cx)?));
        }
        Ok(())
    }

    fn work(&mut self) {
        let outcome = self.call.as_mut().map(|call| call.go_on(&self.sockets, &mut self.tally));
        if outcome.is_some_and(|outcome| outcome != Err(SocketError::Busy)) {
            (self.call, self.outcome) = (None, outcome);
        }
        let Some((udp, listener)) = &mut self.ports else { return };
        let mut buffer = [0; 1472];
        while let Some((len, from)) = udp.receive(&mut buffer) {
            // A flood is too much to echo.
            let _ = udp.send_to(&buffer[..len], from);
        }
        for place in &mut self.held {
            *place =
                place.take().filter(|it| it.peek(&mut []).is_ok()).or_else(|| listener.accept());
        }
    }
}

impl Service for Dialer {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn run_task(&mut self, _: &Task, _: &mut Context<'_>) {
        self.work();
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let (result, json) = (self.obey(request, cx), reply.json());
        match result.err().map(Err).or(self.outcome) {
            Some(Ok(())) => _ = json.text("outcome", "done"),
            Some(Err(error)) => _ = json.display("outcome", format_args!("{error}")),
            None => {}
        }
        json.number("received", self.tally.received.into())
            .number("wrong", self.tally.wrong.into());
        json.number("held", self.held.iter().flatten().count() as u64);
        if let Some((udp, listener)) = &self.ports {
            json.number("udp", udp.port().into()).number("tcp", listener.port().into());
        }
        Ok(())
    }
}
