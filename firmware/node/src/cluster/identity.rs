//! What this node tells its peers about itself.

use spore_protocol::bytes::{Sink, checksum, sha256};
use spore_protocol::datagram::Profile;

use crate::base::{Env, firmware, labels};

/// The method and path of this node's routes, counted from 0.
pub type OwnRoutes<'a> = &'a dyn Fn(usize) -> Option<(&'static str, &'static str)>;

/// The tags are short hashes, by which a peer sees that what it knows is out of date.
pub struct Identity {
    routes_tag: u32,
    details_tag: u32,
    is_on_trial: bool,
}

impl Identity {
    pub const fn new() -> Self {
        Self { routes_tag: 0, details_tag: 0, is_on_trial: false }
    }

    pub fn routes_tag(&self) -> u32 {
        self.routes_tag
    }

    pub fn details_tag(&self) -> u32 {
        self.details_tag
    }

    pub fn is_on_trial(&self) -> bool {
        self.is_on_trial
    }

    pub fn set_on_trial(&mut self, is_on_trial: bool) {
        self.is_on_trial = is_on_trial;
    }

    #[inline(never)]
    pub fn set_routes(&mut self, routes: OwnRoutes<'_>) {
        let hash = (0..).map_while(routes).fold([0; 32], |hash, (method, path)| {
            sha256(&[&hash, method.as_bytes(), path.as_bytes()])
        });
        self.routes_tag = u32::from_le_bytes(checksum(&hash));
    }

    /// Brings the details' tag up to date. Returns whether the peers know an older one.
    #[inline(never)]
    pub fn refresh(&mut self, env: &mut Env<'_>) -> bool {
        let (mut profile, mut labels) = ([0; 160], [0; 255]);
        let (profile, labels) =
            (self.profile(env, &mut profile), labels::pack_own(env, &mut labels));
        let tag =
            u32::from_le_bytes(checksum(&sha256(&[env.hostname().as_bytes(), profile, labels])));
        let old = core::mem::replace(&mut self.details_tag, tag);
        old != 0 && old != tag
    }

    #[inline(never)]
    pub fn profile<'a>(&self, env: &mut Env<'_>, buffer: &'a mut [u8; 160]) -> &'a [u8] {
        let (facts, mut descriptor) = (env.board.facts(), [0; 128]);
        let mut sink = Sink::new(buffer);
        Profile {
            api_tag: self.routes_tag,
            cpu_mhz: facts.cpu_mhz.into(),
            flash_size: facts.flash_size,
            sdk_version: facts.sdk_version.get(..48).unwrap_or(facts.sdk_version),
            firmware: Some(firmware::running(env.board, &mut descriptor)),
        }
        .write(&mut sink);
        sink.finish().unwrap_or_default()
    }
}
