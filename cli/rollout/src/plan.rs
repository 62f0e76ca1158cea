//! What a rollout will do to each node. Pure: it knows only the facts that it is given.

#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use spore_base::firmware::{Content, FirmwareFile};
use spore_protocol::api::{Firmware, MemberStatus, UpdateStatus};
use spore_protocol::bundle::Bundle;
use spore_protocol::image::{Format, Image};
use spore_protocol::layout::Slot;

/// The sectors at the end of a classic node's flash that hold its EEPROM and the SDK's data.
pub(crate) const CLASSIC_RESERVED: usize = 20 << 10;
/// No Arduino sketch that uses Wi-Fi is smaller.
pub(crate) const SMALLEST_SKETCH: usize = 256 << 10;
/// The chip maps only this much of its flash for execution.
const LARGEST_SKETCH: usize = 1 << 20;

/// What was learnt about a node before anything was sent.
#[derive(Clone, Debug)]
pub(crate) enum Facts {
    NotActive(MemberStatus),
    Unreachable(String),
    Native(Box<NativeFacts>),
    Classic(ClassicFacts),
}

#[derive(Clone, Debug)]
pub(crate) struct NativeFacts {
    pub status: UpdateStatus,
    /// The key that the node is locked with, if this computer lacks it.
    pub missing_key: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ClassicFacts {
    /// Zero if the node did not say.
    pub flash_size: u32,
    pub labels: BTreeMap<String, String>,
    /// The SHA-256 of the file that an unfinished rollout gave it.
    pub installed: Option<String>,
    /// An unfinished rollout broke off an upload to it.
    pub needs_restart: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub force: bool,
    /// The user named this very node, so passing it over is a failure.
    pub named: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    /// With the file of this index.
    Update(usize),
    Current,
    Skip(String),
    Refuse(String),
    Fail(String),
}

impl Decision {
    pub fn silent(status: MemberStatus) -> Self {
        Self::Skip(format!("it is {status}, and does not answer"))
    }
}

pub(crate) fn decide_all(nodes: &[&Facts], files: &[FirmwareFile], rules: Rules) -> Vec<Decision> {
    let mut decisions: Vec<_> = nodes.iter().map(|facts| decide(facts, files, rules)).collect();
    refuse_mixed_apps(nodes, &mut decisions, files, rules);
    decisions
}

/// A classic node's app is only a label. If a file's nodes have several, it is wrong for some.
pub(crate) fn refuse_mixed_apps(
    nodes: &[&Facts],
    decisions: &mut [Decision],
    files: &[FirmwareFile],
    rules: Rules,
) {
    for (index, file) in files.iter().enumerate().filter(|_| !rules.force) {
        let takes_it = |decision: &Decision| *decision == Decision::Update(index);
        let apps: BTreeSet<&str> = (nodes.iter().zip(&*decisions))
            .filter_map(|(facts, decision)| match facts {
                Facts::Classic(node) if takes_it(decision) => {
                    node.labels.get("app").map(String::as_str)
                }
                _ => None,
            })
            .collect();
        if apps.len() > 1 {
            let why = format!(
                "{} would replace several apps ({}); choose one with --label app=NAME, or use --force",
                file.path.display(),
                Vec::from_iter(apps).join(", ")
            );
            let takers = decisions.iter_mut().filter(|decision| takes_it(decision));
            takers.for_each(|decision| *decision = Decision::Refuse(why.clone()));
        }
    }
}

fn decide(facts: &Facts, files: &[FirmwareFile], rules: Rules) -> Decision {
    match facts {
        Facts::NotActive(status) => Decision::silent(*status),
        Facts::Unreachable(cause) => Decision::Fail(cause.clone()),
        Facts::Native(node) => decide_native(node, files, rules),
        Facts::Classic(node) => decide_classic(node, files, rules),
    }
}

/// The slot that an update goes to.
pub(crate) fn idle_slot(status: &UpdateStatus) -> Slot {
    if status.running.slot == 0 { Slot::B } else { Slot::A }
}

pub(crate) fn is_image_of(firmware: &Firmware, bundle: &Bundle) -> bool {
    let ours = bundle.manifest().identity;
    firmware.id == ours.id_hex() && firmware.app == ours.app && firmware.version == ours.version
}

fn decide_native(node: &NativeFacts, files: &[FirmwareFile], rules: Rules) -> Decision {
    let running = &node.status.running.firmware;
    let bundles = files.iter().enumerate().filter_map(|(index, file)| match &file.content {
        Content::Bundle(bundle) => Some((index, bundle)),
        Content::Image(..) => None,
    });
    let (same_app, other_apps): (Vec<_>, Vec<_>) =
        bundles.partition(|(_, bundle)| bundle.manifest().identity.app == running.app);
    let candidates = match (&same_app[..], &other_apps[..]) {
        ([], []) => {
            return Decision::Refuse(
                "it is a native node, which takes a .spore bundle, and none was given".into(),
            );
        }
        ([], [(_, other), ..]) if !rules.force => {
            let (ours, theirs) = (other.manifest().identity.app, &running.app);
            let why = format!("it runs the app {theirs}, not {ours}; --force replaces it");
            return if rules.named { Decision::Refuse(why) } else { Decision::Skip(why) };
        }
        ([], _) => other_apps,
        _ => same_app,
    };
    let verdicts = candidates.iter().map(|(index, bundle)| (*index, suits(bundle, &node.status)));
    let index = match only_suitable(verdicts.collect(), files) {
        Ok(index) => index,
        Err(why) => return Decision::Refuse(why),
    };
    let is_running =
        |(file, bundle): &(usize, &Bundle)| *file == index && is_image_of(running, bundle);
    if !rules.force && candidates.iter().any(is_running) {
        Decision::Current
    } else if let Some(why) = &node.status.blocked {
        Decision::Refuse(format!("it takes no update now: {why}"))
    } else if let Some(key) = &node.missing_key {
        Decision::Refuse(format!(
            "it is locked with the key {key}, which this computer lacks; see `spore key status`"
        ))
    } else {
        Decision::Update(index)
    }
}

fn suits(bundle: &Bundle, node: &UpdateStatus) -> Result<(), String> {
    let manifest = bundle.manifest();
    let (board, layout) = (manifest.identity.board, manifest.layout.name);
    let size = manifest.image(idle_slot(node)).size;
    if board != node.board {
        Err(format!("the bundle is for the board {board}, and the node's is {}", node.board))
    } else if layout != node.layout {
        Err(format!(
            "the bundle is for the flash layout {layout}, and the node's is {}",
            node.layout
        ))
    } else if size > node.slot_size {
        Err(format!("the image has {size} bytes, and the node's slot holds {}", node.slot_size))
    } else {
        Ok(())
    }
}

fn decide_classic(node: &ClassicFacts, files: &[FirmwareFile], rules: Rules) -> Decision {
    let mut images: Vec<_> = (files.iter().enumerate())
        .filter_map(|(index, file)| match &file.content {
            Content::Image(image, bytes) => Some((index, image, bytes.len())),
            Content::Bundle(_) => None,
        })
        .collect();
    if images.is_empty() {
        return Decision::Refuse(
            "it is a classic node, which takes an Arduino image and not a bundle; move it to \
             native firmware with `spore ota convert` or `spore flash`"
                .into(),
        );
    }
    let is_exact = |image: &Image| image.flash.size() == Some(node.flash_size);
    if images.iter().any(|(_, image, _)| is_exact(image)) {
        images.retain(|(_, image, _)| is_exact(image));
    }
    let verdicts =
        images.iter().map(|(index, image, len)| (*index, suits_classic(image, *len, node, rules)));
    match only_suitable(verdicts.collect(), files) {
        Ok(index) if !rules.force && node.installed.as_ref() == Some(&files[index].sha256) => {
            Decision::Current
        }
        Ok(index) => Decision::Update(index),
        Err(why) => Decision::Refuse(why),
    }
}

/// A classic node stores the upload beside the sketch that it runs, whose size it does not report.
fn suits_classic(
    image: &Image,
    file_len: usize,
    node: &ClassicFacts,
    rules: Rules,
) -> Result<(), String> {
    if image.format != Format::Arduino {
        return Err("a classic node takes only an Arduino image, such as PlatformIO's \
                    firmware.bin, and this one is not"
            .into());
    }
    let Some(built_for) = image.flash.size() else {
        return Err("the image names a flash size that no ESP8266 has".into());
    };
    let flash = if node.flash_size == 0 { built_for } else { node.flash_size };
    let room = (flash as usize).saturating_sub(CLASSIC_RESERVED);
    let most = room.saturating_sub(SMALLEST_SKETCH).min(LARGEST_SKETCH);
    if built_for > flash {
        Err(format!("the image is built for {built_for} bytes of flash, and the node has {flash}"))
    } else if built_for < flash && !rules.force {
        Err(format!(
            "the image is built for {built_for} bytes of flash, and the node's firmware for {flash}, \
             so it would lose its stored files; build for its target, or use --force"
        ))
    } else if file_len > most || image.size > room.min(LARGEST_SKETCH) {
        Err(format!(
            "the image has {} bytes, and a node with {flash} bytes of flash takes at most {most}",
            image.size
        ))
    } else if !rules.force && file_len + image.size > room {
        Err(format!(
            "the image has {file_len} bytes, and the node's {flash} bytes of flash cannot hold it \
             beside a firmware of its own size; gzip it, or try with --force"
        ))
    } else {
        Ok(())
    }
}

/// Never guesses between two files that both suit.
pub(crate) fn only_suitable(
    verdicts: Vec<(usize, Result<(), String>)>,
    files: &[FirmwareFile],
) -> Result<usize, String> {
    let name = |index: usize| files[index].path.display();
    let suitable: Vec<usize> =
        verdicts.iter().filter(|(_, verdict)| verdict.is_ok()).map(|(index, _)| *index).collect();
    match suitable[..] {
        [index] => Ok(index),
        [a, b, ..] => Err(format!(
            "both {} and {} suit it; give one of them, and choose its nodes with --label or --host",
            name(a),
            name(b)
        )),
        [] => {
            let reasons = verdicts.iter().filter_map(|(index, verdict)| {
                let why = verdict.as_ref().err()?;
                Some(if files.len() > 1 { format!("{}: {why}", name(*index)) } else { why.clone() })
            });
            Err(reasons.collect::<Vec<_>>().join("; "))
        }
    }
}
