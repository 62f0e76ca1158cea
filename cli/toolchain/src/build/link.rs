//! Assembling, checking the bindings against the SDK's headers, and linking.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail};
use spore_protocol::layout::Slot;
use tempfile::TempDir;

use super::assembly::Program;
use super::compile::Compiled;
use super::elf::{self, Linked};
use super::sdk::Sdk;
use super::stack;
use crate::target::Target;
use crate::tools::{GCC, run};

/// By name and not through GCC, whose plain `ld` a wrapper such as `mold -run` would replace.
const LD: &str = "xtensa-lx106-elf-ld";
const CODE_FLAGS: [&str; 2] = ["-mlongcalls", "-mtext-section-literals"];
/// The last keeps GCC from turning the stand-in's own `memcpy` into a call of `memcpy`.
const STAND_IN_FLAGS: [&str; 4] =
    ["-std=gnu17", "-Os", "-ffreestanding", "-fno-tree-loop-distribute-patterns"];

pub(super) struct Linker<'a> {
    /// The objects are here, under the names that the linker script knows.
    work: TempDir,
    board: &'a Path,
    target: &'a Target,
    sdk: Option<&'a Sdk>,
    stack: u32,
}

impl<'a> Linker<'a> {
    pub fn prepare(
        compiled: &'a Compiled,
        extra_stack: u32,
        target: &'a Target,
        sdk: Option<&'a Sdk>,
    ) -> Result<Self> {
        let work = TempDir::new().context("cannot make a temporary folder")?;
        let program = Program::parse(&compiled.assembly);
        if let Some(name) = program.flash_used_by_handlers() {
            bail!(
                "this compiler left {name} in flash, where an interrupt needs it while the flash is \
                 off. No bundle was written: build with Rust 1.96, and report this"
            );
        }
        let stack = stack::needed(&program)? + extra_stack;
        let linker = Self { work, board: &compiled.board, target, sdk, stack };
        linker.write("app.s", &program.for_gnu())?;
        run(linker.gcc().args(["-c", "app.s", "-Wa,--no-target-align"]))?;
        run(linker.gcc().arg("-c").args(CODE_FLAGS).arg(linker.board.join("link/board.S")))?;
        linker.check_bindings()?;
        if sdk.is_none() {
            linker.build_stand_in()?;
        }
        Ok(linker)
    }

    pub fn link(&self, slot: Slot) -> Result<Linked> {
        let libgcc = run(self.gcc().arg("-print-libgcc-file-name"))?;
        let mut ld = self.tool(LD);
        ld.args(["-o", "app.elf", "--gc-sections", "-z", "noexecstack"]);
        for (symbol, value) in [
            ("spore_flash_origin", self.target.origin(slot)),
            ("spore_flash_map", self.target.layout.map.into()),
            ("spore_stack_size", self.stack),
        ] {
            ld.arg(format!("--defsym={symbol}={value}"));
        }
        ld.arg("-T").arg(self.board.join("link/image.ld"));
        ld.args(["app.o", "board.o", "--start-group"]);
        match self.sdk {
            Some(sdk) => ld.args(sdk.archives()).arg("-T").arg(sdk.rom_addresses()),
            None => ld.arg("stand-in.o"),
        };
        run(ld.args([libgcc.trim(), "--end-group"]))
            .context("the app does not link, and no bundle was written")?;
        Linked::parse(self.read("app.elf")?)
    }

    /// Has the C compiler assert each signature, size, offset and constant that the bindings assume.
    fn check_bindings(&self) -> Result<()> {
        let assertions = elf::assumptions(&self.read("app.o")?)?.into_iter().map(|(what, value)| {
            format!("_Static_assert((unsigned)({what}) == {value}u, \"{what} is {value} in Rust\");\n")
        });
        self.write("bindings.c", &assertions.collect::<String>())?;
        let mut gcc = self.gcc();
        gcc.args(["-std=gnu17", "-fsyntax-only", "-ffreestanding", "-w", "bindings.c", "-include"]);
        match self.sdk {
            Some(sdk) => {
                gcc.arg(self.board.join("link/sdk-headers.h"));
                for folder in sdk.includes() {
                    gcc.arg("-I").arg(folder);
                }
            }
            None => _ = gcc.arg(self.board.join("stand-in/sdk.h")),
        }
        run(&mut gcc).map(drop).context(
            "the SDK's headers do not match the board, which is written for v3.0.6. No bundle was \
             written, since it might not boot",
        )
    }

    fn build_stand_in(&self) -> Result<()> {
        let folder = self.board.join("stand-in");
        let entries =
            fs::read_dir(&folder).with_context(|| format!("cannot read {}", folder.display()))?;
        let mut sources: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        sources.retain(|path| path.extension().is_some_and(|kind| kind == "c" || kind == "S"));
        sources.sort();
        run(self.gcc().arg("-c").args(CODE_FLAGS).args(STAND_IN_FLAGS).args(&sources))?;
        let names = sources.iter().filter_map(|path| path.file_name());
        let objects = names.map(|name| Path::new(name).with_extension("o"));
        run(self.tool(LD).args(["-r", "-o", "stand-in.o"]).args(objects)).map(drop)
    }

    fn gcc(&self) -> Command {
        self.tool(GCC)
    }

    fn tool(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.work.path());
        command
    }

    fn read(&self, name: &str) -> Result<Vec<u8>> {
        fs::read(self.work.path().join(name)).with_context(|| format!("cannot read back {name}"))
    }

    fn write(&self, name: &str, text: &str) -> Result<()> {
        let path = self.work.path().join(name);
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))
    }
}
