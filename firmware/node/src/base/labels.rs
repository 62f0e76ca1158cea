//! Labels in the packed form that datagrams carry: each name and value after its length.

use spore_protocol::bytes::Sink;

use super::env::Env;
use super::firmware;

/// The label in which the classic tools look for a node's version.
const VERSION: &str = "version";

/// The config's labels, then those of the app that it does not override, then the firmware's
/// version unless one of them has that name, as far as they fit.
#[inline(never)]
pub fn pack_own<'a>(env: &mut Env<'_>, buffer: &'a mut [u8; 255]) -> &'a [u8] {
    let (slot, mut descriptor) = (env.board.facts().running_slot, [0; 128]);
    let running = firmware::in_slot(env.board, slot, &mut descriptor);
    let version = running.map(|firmware| (VERSION, firmware.version));
    let version = version.filter(|_| !env.app_labels.iter().any(|label| label.0 == VERSION));

    let store = env.store();
    let mut sink = Sink::new(buffer);
    let built_in = env.app_labels.iter().chain(&version);
    let built_in = built_in.map(|(name, value)| (name.as_bytes(), value.as_bytes()));
    let built_in = built_in.filter(|(name, _)| !store.labels().any(|label| label.0 == *name));
    store.labels().chain(built_in).for_each(|(name, value)| _ = push(&mut sink, name, value));
    sink.finish().unwrap_or_default()
}

/// Leaves out a label that does not fit. Returns whether it did fit.
#[inline(never)]
pub fn push(sink: &mut Sink<'_>, name: &[u8], value: &[u8]) -> bool {
    let before = sink.written().len();
    let fits = !sink.short(name).short(value).overflowed();
    if !fits {
        sink.rewind(before);
    }
    fits
}
