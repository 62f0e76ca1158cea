//! What this node tells its peers about itself.

use spore_protocol::bytes::{Sink, checksum, sha256};
use spore_protocol::datagram::Profile;

use super::announcer;
use crate::{Context, update};

/// Short hashes, by which a peer sees that what it knows is out of date.
pub struct Tags {
    pub api: u32,
    pub details: u32,
}

/// Brings the tags up to date, and tells the peers of a change.
#[inline(never)]
pub fn describe_self(cx: &mut Context<'_>) {
    let routes = cx.node.registry.endpoints();
    let routes = routes.fold([0; 32], |hash, route| {
        sha256(&[&hash, route.method.as_bytes(), route.path.as_bytes()])
    });
    cx.node.cluster.identity.api = u32::from_le_bytes(checksum(&routes));

    let (mut profile, mut labels) = ([0; 160], [0; 255]);
    let (profile, labels) = (own_profile(cx, &mut profile), own_labels(cx, &mut labels));
    let details =
        u32::from_le_bytes(checksum(&sha256(&[cx.hostname().as_bytes(), profile, labels])));
    let old = core::mem::replace(&mut cx.node.cluster.identity.details, details);
    if old != 0 && old != details {
        announcer::announce_soon(cx);
    }
}

#[inline(never)]
pub fn own_profile<'a>(cx: &mut Context<'_>, buffer: &'a mut [u8; 160]) -> &'a [u8] {
    let (facts, mut descriptor) = (cx.board.facts(), [0; 128]);
    let mut sink = Sink::new(buffer);
    Profile {
        api_tag: cx.node.cluster.identity.api,
        cpu_mhz: facts.cpu_mhz.into(),
        flash_size: facts.flash_size,
        sdk_version: facts.sdk_version.get(..48).unwrap_or(facts.sdk_version),
        firmware: Some(update::running_firmware(cx, &mut descriptor)),
    }
    .write(&mut sink);
    sink.finish().unwrap_or_default()
}

/// The app's labels that the config does not override, as far as they fit beside the config's.
#[inline(never)]
pub fn own_labels<'a>(cx: &Context<'_>, buffer: &'a mut [u8; 255]) -> &'a [u8] {
    let store = &cx.node.settings.store;
    let mut sink = Sink::new(buffer);
    let of_app = cx.labels.iter().map(|(name, value)| (name.as_bytes(), value.as_bytes()));
    let of_app = of_app.filter(|(name, _)| !store.labels().any(|label| label.0 == *name));
    store.labels().chain(of_app).for_each(|(name, value)| _ = push_label(&mut sink, name, value));
    sink.finish().unwrap_or_default()
}

/// Leaves out a label that does not fit. Returns whether it did fit.
#[inline(never)]
pub(super) fn push_label(sink: &mut Sink<'_>, name: &[u8], value: &[u8]) -> bool {
    let before = sink.written().len();
    let fits = !sink.short(name).short(value).overflowed();
    if !fits {
        sink.rewind(before);
    }
    fits
}
