//! The committed schemas against the code that generates them, and against the CLI's JSON.
//! The behaviour suite holds the nodes' replies and frames against them.

mod documents;
mod generated;
mod output;
mod validate;

fn spore() -> spore_testkit::spore::Spore {
    spore_testkit::spore::Spore::new(env!("CARGO_BIN_EXE_spore"))
}
