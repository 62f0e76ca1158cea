//! Labels in the packed form that datagrams carry: each name and value after its length.

use spore_protocol::bytes::Sink;

use super::env::Env;

/// The config's labels, then those of the app that it does not override, as far as they fit.
#[inline(never)]
pub fn pack_own<'a>(env: &Env<'_>, buffer: &'a mut [u8; 255]) -> &'a [u8] {
    let store = env.store();
    let mut sink = Sink::new(buffer);
    let of_app = env.app_labels.iter().map(|(name, value)| (name.as_bytes(), value.as_bytes()));
    let of_app = of_app.filter(|(name, _)| !store.labels().any(|label| label.0 == *name));
    store.labels().chain(of_app).for_each(|(name, value)| _ = push(&mut sink, name, value));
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
