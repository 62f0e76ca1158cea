//! The probe's routes. Bytes go in and out as hex.

use core::fmt;

use ed25519_compact::{PublicKey, Signature};
use sha2::{Digest, Sha256};
use spore_app::embedded_hal::digital::{InputPin, OutputPin};
use spore_app::smart_leds_trait::{RGB8, SmartLedsWrite};
use spore_app::*;
use spore_protocol::bundle::Descriptor;
use spore_protocol::key::hmac_sha256;

use crate::{arithmetic, misdeeds};

unsafe extern "C" {
    safe static spore_descriptor: [u8; Descriptor::LEN];
}

main!(app);

fn app(device: &mut Device) {
    // A test makes a bad release by giving this image the name of a misdeed as its version.
    if let Some(descriptor) = Descriptor::parse(&spore_descriptor) {
        misdeeds::commit(descriptor.identity.version);
    }
    let mut probe =
        Probe { output: device.output(12), input: device.input(4), strip: device.strip(2) };
    device.run(App::new().service(&mut probe));
}

struct Probe {
    output: Output,
    input: Input,
    strip: Strip,
}

static DESCRIPTION: Description = Description::new("probe").endpoints(&[
    Endpoint::post("/probe/sha256").params(&[Param::text("message"), Param::number("repeat")]),
    Endpoint::post("/probe/hmac").params(&[Param::text("key"), Param::text("message")]),
    Endpoint::post("/probe/ed25519").params(&[
        Param::text("key"),
        Param::text("message"),
        Param::text("signature"),
    ]),
    Endpoint::post("/probe/pins"),
    Endpoint::post("/probe/arithmetic").params(&[Param::number("seed")]),
    Endpoint::post("/probe/burst"),
    Endpoint::post("/probe/misdeed").params(&[Param::text("name").required()]),
]);

impl Service for Probe {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let [key, message, signature] = &mut [[0; 160]; 3];
        let key = unhex(request.text("key"), key);
        let message = unhex(request.text("message"), message);
        let signature = unhex(request.text("signature"), signature);
        let json = reply.json();
        match request.endpoint() {
            0 => {
                let mut hash = Sha256::new();
                (0..request.number("repeat").unwrap_or(1)).for_each(|_| hash.update(message));
                json.display("result", format_args!("{}", Hex(&hash.finalize())))
            }
            1 => json.display("result", format_args!("{}", Hex(&hmac_sha256(key, &[message])))),
            2 => json.flag("result", verify(key, message, signature).is_ok()),
            3 => {
                let Ok(()) = self.output.set_high();
                let Ok(()) = self.strip.write([RGB8::new(255, 0, 0x55); 300]);
                json.flag("result", self.input.is_high() == Ok(true))
            }
            4 => {
                let results = arithmetic::mix(request.number("seed").unwrap_or(0));
                results
                    .into_iter()
                    .fold(json.array("result"), |json, n| json.number("", n))
                    .end_array()
            }
            5 => json.flag("result", (0..64).all(|number| broadcast(context, number))),
            _ => json.flag("result", misdeeds::commit(request.text("name").unwrap_or_default())),
        };
        Ok(())
    }
}

/// Names an event by two octal digits, since events of one name may replace each other.
fn broadcast(context: &mut Context<'_>, number: u8) -> bool {
    let name = [b'e', b'0' + number / 8, b'0' + number % 8];
    str::from_utf8(&name).is_ok_and(|name| context.broadcast(name, "").is_ok())
}

#[inline(never)]
fn verify(key: &[u8], message: &[u8], signature: &[u8]) -> Result<(), ed25519_compact::Error> {
    PublicKey::from_slice(key)?.verify(message, &Signature::from_slice(signature)?)
}

fn unhex<'a>(text: Option<&str>, bytes: &'a mut [u8]) -> &'a [u8] {
    let pairs = text.unwrap_or_default().as_bytes().as_chunks::<2>().0;
    let digit = |byte: u8| char::from(byte).to_digit(16).unwrap_or(0) as u8;
    for (byte, [high, low]) in bytes.iter_mut().zip(pairs) {
        *byte = digit(*high) << 4 | digit(*low);
    }
    &bytes[..pairs.len()]
}

struct Hex<'a>(&'a [u8]);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}
