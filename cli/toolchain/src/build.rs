//! From an app's source to a bundle.
//!
//! Cargo compiles the app to one assembly file, which is the same for every target. GNU `as`
//! assembles it, and `ld` links it for each slot against the SDK or the emulator's stand-in.

mod assembly;
mod compile;
mod elf;
mod link;
mod project;
mod sdk;
mod sizes;
mod stack;

use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Result, ensure};
use serde::Serialize;
use sha2::{Digest, Sha256};
use spore_protocol::bundle::{Bundle, Descriptor, Identity};
use spore_protocol::layout::Slot;

use self::elf::Linked;
use self::link::Linker;
use self::project::Project;
pub use self::sdk::Sdk;
use self::sizes::check_limits;
pub use self::sizes::{RAM_BUDGET, Sizes};
use crate::files::write_atomically;
use crate::target::Target;
use crate::tools::Tools;

pub struct BuildRequest<'a> {
    pub app: &'a Path,
    pub target: &'static Target,
    /// `None` builds for the emulator.
    pub sdk: Option<Sdk>,
    pub output: Option<&'a Path>,
    /// Where Cargo writes its progress and the compiler's messages.
    pub cargo_messages: Stdio,
    /// Whether Cargo leaves its progress out.
    pub quiet: bool,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct BuiltBundle {
    pub file: PathBuf,
    pub app: String,
    pub version: String,
    pub board: &'static str,
    pub id: String,
    /// By slot, with symbols: what a panic's address is looked up in.
    pub elf: Vec<PathBuf>,
    pub sizes: Sizes,
}

pub fn build(request: BuildRequest<'_>) -> Result<BuiltBundle> {
    let manifest = Project::locate(request.app)?;
    let tools = Tools::find(&manifest)?;
    let project = Project::read(&manifest, &tools)?;
    let target = request.target;
    let sdk = request.sdk.as_ref();
    let board = if sdk.is_some() { target.name } else { target.emulator };
    let mut identity =
        Identity { app: &project.name, version: &project.version, board, id: [0; 8] };
    ensure!(
        identity.is_valid(),
        "a package's name and version must each be at most 32 ASCII characters to fit an image: \
         shorten them in {}",
        project.manifest.display()
    );

    let compiled = compile::compile(&project, &tools, request.cargo_messages, request.quiet)?;
    let linker = Linker::prepare(&compiled, project.extra_stack, target, sdk)?;
    let links = target.links().iter().map(|slots| Ok((*slots, linker.link(slots[0])?)));
    let mut links: Vec<(&[Slot], Linked)> = links.collect::<Result<_>>()?;

    let code = Sha256::new().chain_update(&project.version).chain_update(links[0].1.image(target));
    identity.id.copy_from_slice(&code.finalize()[..8]);
    for (slots, linked) in &mut links {
        let mut descriptor = Descriptor::new(identity, slots);
        descriptor.reads_seed = true;
        linked.describe(&descriptor);
    }
    let images: Vec<Vec<u8>> = links.iter().map(|(_, linked)| linked.image(target)).collect();
    let image = images.iter().map(Vec::len).max().unwrap_or(0) as u32;
    let sizes = links[0].1.sizes(image, target, sdk.is_none());
    check_limits(sizes, target)?;
    let bundle = Bundle::build(identity, target.layout, [&images[0], &images[images.len() - 1]])?;

    let results = project.manifest.with_file_name("target").join("spore");
    let usual = results.join(format!("{board}.spore"));
    let file = request.output.map_or(usual, Path::to_owned);
    let mut elf = Vec::new();
    for (slots, linked) in &links {
        let path = results.join(format!("{board}.{}.elf", slots[0].index()));
        write_atomically(&path, linked.bytes())?;
        elf.extend(slots.iter().map(|_| path.clone()));
    }
    write_atomically(&file, bundle.as_bytes())?;
    let id = identity.id_hex();
    Ok(BuiltBundle { file, app: project.name, version: project.version, board, id, elf, sizes })
}
