//! Further releases of a built app, with no compiler.

use spore_protocol::bundle::{Bundle, Descriptor, Identity};
use spore_protocol::image::{Image, Segment, write_v2};
use spore_protocol::layout::Slot;

/// The same code under another version, and so with another id.
///
/// It says that it reads a seed, as every build of today does.
pub fn with_version(bundle: &Bundle, version: &str) -> Bundle {
    let manifest = bundle.manifest();
    let mut id = manifest.identity.id;
    version.bytes().enumerate().for_each(|(at, byte)| id[at % 8] = id[at % 8].wrapping_add(byte));
    let identity = Identity { version, id, ..manifest.identity };
    let one_link = bundle.image(Slot::A) == bundle.image(Slot::B);
    let images = [Slot::A, Slot::B].map(|slot| {
        let (bytes, image) = (bundle.image(slot), Image::parse(bundle.image(slot)).unwrap());
        let slots: &[Slot] = if one_link { &[Slot::A, Slot::B] } else { &[slot] };
        let mut code = bytes[16..][..image.segments[0].size].to_vec();
        let mut descriptor = Descriptor::new(identity, slots);
        descriptor.reads_seed = true;
        code[..Descriptor::LEN].copy_from_slice(&descriptor.to_bytes());
        let mut end = 16 + code.len() + 8;
        let ram = image.segments[1..].iter().map(|segment| {
            end += 8 + segment.size;
            Segment { address: segment.address, data: &bytes[end - segment.size..end] }
        });
        write_v2(image.flash, image.entry, &code, &ram.collect::<Vec<_>>())
    });
    Bundle::build(identity, manifest.layout, [&images[0], &images[1]]).unwrap()
}
