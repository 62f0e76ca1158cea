//! How a MAC address is spelled.

use spore_protocol::bytes::Sink;

/// Such as `5C:CF:7F:01:02:03`.
pub struct MacText([u8; 18]);

impl MacText {
    #[inline(never)]
    pub fn new(mac: &[u8; 6]) -> Self {
        let mut text = [0; 18];
        mac.iter().fold(&mut Sink::new(&mut text), |sink, &byte| sink.hex(&[byte]).byte(b':'));
        text.make_ascii_uppercase();
        Self(text)
    }

    pub fn as_str(&self) -> &str {
        core::str::from_utf8(&self.0[..17]).unwrap_or_default()
    }
}
