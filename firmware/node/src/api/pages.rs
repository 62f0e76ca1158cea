//! The node's own web pages. `build.rs` makes them from the files in `pages`.

use spore_protocol::api::path;

use crate::http::File;

const HTML: &str = "text/html; charset=utf-8";

macro_rules! built {
    ($include:ident, $name:literal) => {
        $include!(concat!(env!("OUT_DIR"), "/", $name))
    };
}

static SETUP: &[u8] = concat!(
    built!(include_str, "setup-start"),
    built!(include_str, "login.js"),
    built!(include_str, "setup-end"),
)
.as_bytes();

/// The second path stays for the setup page where an app serves a page of its own at the first.
pub static SETUP_PAGES: [File; 2] =
    [File::new(path::SETUP_PAGE, HTML, SETUP), File::new("/setup", HTML, SETUP)];

pub static ENTITY_PAGES: [File; 2] = [
    File::new(path::ENTITIES_PAGE, HTML, built!(include_bytes, "entities.html.gz")).gzipped(),
    File::new("/entities/login.js", "text/javascript", {
        // Served out of the setup page, so that flash holds it once.
        let rest = SETUP.split_at(built!(include_str, "setup-start").len()).1;
        rest.split_at(built!(include_str, "login.js").len()).0
    }),
];
