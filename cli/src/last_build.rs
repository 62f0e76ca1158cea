//! The file that `ota` and `flash` take when none is named.

use std::path::PathBuf;

use anyhow::{Result, bail};
use spore_base::firmware::{self, Build};
use spore_toolchain::platformio::{Images, Wanted};

use crate::output::Output;

/// `is_usable` says which boards' bundles count.
pub(crate) fn last_build(
    out: Output,
    target: Option<&str>,
    is_usable: fn(&str) -> bool,
) -> Result<PathBuf> {
    let dir = std::env::current_dir()?;
    let project = firmware::nearest_project(&dir);
    let mut builds = firmware::bundles(project, is_usable);
    let images = Images::find(project)?;
    if target.is_none() && images.latest() > builds.iter().map(|bundle| bundle.made).max() {
        match images.wanted()? {
            Wanted::This(image) => return Ok(image.path.clone()),
            Wanted::OneOf(none) if none.is_empty() => builds.clear(),
            Wanted::OneOf(images) => {
                let names: Vec<_> = images.iter().map(|image| image.target.clone()).collect();
                let Build { path, .. } = images[choose_environment(out, &names)?];
                return Ok(path.clone());
            }
        }
    }
    builds.extend(images.builds);
    firmware::newest(&builds, &dir, target)
}

/// Asks at a terminal. Elsewhere it fails, and lists the choices.
pub(crate) fn choose_environment(out: Output, names: &[String]) -> Result<usize> {
    match out.choose("Which PlatformIO environment?", names) {
        Some(answer) => answer,
        None => bail!(
            "cannot tell which PlatformIO environment is meant, so nothing was changed. Add its \
             name to the command: {}",
            names.join(" or ")
        ),
    }
}
