//! The program, on a ROM that is made here.

use std::fs;
use std::io::Write;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

const MEGABYTE: usize = 1 << 20;

/// A ROM whose code is 24-bit instructions, as GNU as encodes the text beside them.
struct Rom(Vec<u32>);

impl Rom {
    /// Points a3 at the UART and a4 at the flash controller.
    fn new() -> Self {
        // movi a3, 6; slli a3, a3, 28; addmi a4, a3, 0x200
        let code = [0x06A032, 0x013340, 0x02D342];
        Self(code.into())
    }

    fn then(mut self, code: &[u32]) -> Self {
        self.0.extend(code);
        self
    }

    fn print(self, text: &str) -> Self {
        text.bytes().fold(self, |rom, byte| {
            // movi a2, 0; s32i a2, a3, 0
            let [set, send] = [0x00A022, 0x006322];
            rom.then(&[set | u32::from(byte) << 16, send])
        })
    }

    /// Prints a byte of the first word of the RTC's memory, which is noise after power-on, and
    /// programs that word at the start of the flash.
    fn keep_noise(self) -> Self {
        // addmi a5, a3, 0x1000; l32i a5, a5, 0; s32i a5, a3, 0
        let print = [0x10D352, 0x002552, 0x006352];
        // s32i a5, a4, 64; movi a6, 1; slli a2, a6, 26; s32i a2, a4, 4
        let prepare = [0x106452, 0x01A062, 0x012660, 0x016422];
        // slli a2, a6, 30; s32i a2, a4, 0; slli a2, a6, 25; s32i a2, a4, 0
        let enable_and_program = [0x012620, 0x006422, 0x012670, 0x006422];
        self.then(&print).then(&prepare).then(&enable_and_program)
    }

    /// Ends the code with a wait that nothing interrupts.
    fn install(self) -> Site {
        // waiti 15
        let wait = 0x007F00;
        let mut bytes = vec![0; 0x80];
        bytes.extend(
            self.then(&[wait]).0.iter().flat_map(|word| word.to_le_bytes().into_iter().take(3)),
        );
        bytes.resize(0x10000, 0);
        let site = Site(TempDir::new().unwrap());
        site.write("rom", &bytes);
        site
    }
}

struct Site(TempDir);

#[derive(Debug, PartialEq)]
struct Run {
    code: i32,
    serial: Vec<u8>,
    messages: String,
}

/// Ends the rig if its test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Site {
    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn start(&self, arguments: &str) -> Running {
        let log = |name| fs::File::create(self.0.path().join(name)).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_spore-rig"));
        command.args(arguments.split_whitespace()).current_dir(&self.0);
        Running(
            command
                .stdin(Stdio::piped())
                .stdout(log("serial"))
                .stderr(log("messages"))
                .spawn()
                .unwrap(),
        )
    }

    fn finish(&self, mut running: Running) -> Run {
        let code = running.0.wait().unwrap().code().unwrap();
        Run {
            code,
            serial: self.read("serial"),
            messages: String::from_utf8(self.read("messages")).unwrap(),
        }
    }

    fn run(&self, arguments: &str) -> Run {
        self.finish(self.start(arguments))
    }
}

impl Run {
    #[track_caller]
    fn says(&self, text: &str) {
        assert!(self.messages.contains(text), "no {text:?} in:\n{}", self.messages);
    }
}

#[test]
fn a_run_repeats_exactly_and_the_seed_changes_it() {
    let outcome = |options: &str| {
        let site = Rom::new().print("up\n").keep_noise().install();
        let common = "--flash-mb 1 --seconds 1 --timestamps --trace flash,air --ssid home";
        (site.run(&format!("rom flash {common} {options}")), site.read("flash"))
    };
    let (run, flash) = outcome("--fast");
    assert_eq!(run.code, 0);
    assert!(run.serial.starts_with(b"[0.000000] up\n") && run.serial.ends_with(&flash[..1]));
    assert!(flash.len() == MEGABYTE && flash[4..].iter().all(|&byte| byte == 0xFF));
    run.says("flash operation 1: program 4 bytes at 0\n");
    run.says("[rig 1.000000] stats: 1000.000 ms, busy 0.006 ms, 21 instructions\n");
    let first = (run, flash);
    assert!(outcome("--fast") == first);
    assert!(outcome("") == first, "the host's pace has changed the run");
    assert!(outcome("--fast --seed 2").1 != first.1);
}

#[test]
fn a_power_cut_leaves_its_torn_write_in_the_file() {
    let site = Rom::new().keep_noise().print("done").install();
    site.run("rom whole --flash-mb 1 --fast --seconds 1");
    let run = site.run("rom torn --flash-mb 1 --fast --seconds 1 --cut 1");
    assert_eq!((run.code, run.serial.len()), (4, 1));
    run.says("flash operation 1: program 4 bytes at 0: power cut\n");
    let [whole, torn] =
        ["whole", "torn"].map(|name| u32::from_le_bytes(*site.read(name).first_chunk().unwrap()));
    assert!(torn & whole == whole && torn != whole && torn != !0);
}

#[test]
fn misbehaviour_ends_the_run_unless_it_is_lenient() {
    // srli a5, a3, 1; s32i a5, a5, 0
    let store_to_nowhere = [0x415130, 0x006552];
    let site = Rom::new().then(&store_to_nowhere).print("on").install();
    for (option, code, serial) in [("", 3, ""), ("--lenient", 0, "on")] {
        let run = site.run(&format!("rom flash --flash-mb 1 --fast --seconds 1 {option}"));
        assert_eq!((run.code, &run.serial[..]), (code, serial.as_bytes()));
        run.says(
            "a store to 0x30000000, where there is no RAM\n[rig 0.000000]   pc 0x4000008c, a0 0\n",
        );
    }
}

#[test]
fn the_hardware_watchdog_resets_a_chip_that_hangs() {
    // addmi a5, a3, 0x900; movi a2, 1; s32i a2, a5, 0
    let start_watchdog = [0x09D352, 0x01A022, 0x006522];
    let run = Rom::new()
        .print("up ")
        .then(&start_watchdog)
        .install()
        .run("rom flash --flash-mb 1 --fast --seconds 9");
    assert_eq!(run.serial, b"up up ");
    run.says("[rig 8.388608] the hardware watchdog resets the chip\n");
    run.says("longest without feeding the hardware watchdog: 8388.608 ms");
}

#[test]
fn commands_are_obeyed_in_order() {
    let site = Rom::new().print("up ").install();
    let mut running = site.start("rom flash --flash-mb 1 --seconds 60");
    let commands = "poke 3ffe8002 0xbeef\nreset\npeek 3ffe8000\npeek 60000714\npeek 8\npin 16 1\n\nwhere\npower\nquit\n";
    running.0.stdin.take().unwrap().write_all(commands.as_bytes()).unwrap();
    let run = site.finish(running);
    assert_eq!((run.code, &run.serial[..]), (0, &b"up up up "[..]));
    let texts: Vec<_> = run.messages.lines().map(|line| line.split_once("] ").unwrap().1).collect();
    let expected = [
        "0x3ffe8000 holds 0xbeef",
        "0x3ffe8000 holds 0xbeef",
        "0x60000714 holds 0x2",
        "0x8 is neither in DRAM nor a register",
        "unknown command \"pin 16 1\"",
        "  pc 0x4000009e, a0 0",
    ];
    assert_eq!(texts[..6], expected);
    assert!(texts[8].starts_with("stats: ") && !texts[8].starts_with("stats: 60000"));
}

#[test]
fn parts_take_commands_object_to_bad_timing_and_are_recorded() {
    // Selects two digits at once, by pins 2 and 3: movi a2, 12; s32i a2, a3, 0x310
    let site = Rom::new().then(&[0x0CA022, 0xC46322]).install();
    let options =
        "--flash-mb 1 --seconds 60 --part display:4,12,13,0,1,2,3 --part pulses:5 --vcd pins.vcd";
    let mut running = site.start(&format!("rom flash {options}"));
    let commands = "part 5 send 2 1.5 10\npart 5 send 2\npart 6\npart 4\nquit\n";
    running.0.stdin.take().unwrap().write_all(commands.as_bytes()).unwrap();
    let run = site.finish(running);
    run.says("part 4 objects: two digits were lit at once");
    run.says("part 5 has no command \"send 2\"");
    run.says("no --part has 6 as its first pin");
    run.says("part 4 has seen violations: 1");
    let vcd = String::from_utf8(site.read("pins.vcd")).unwrap();
    assert!(vcd.contains("$var wire 1 f gpio5 $end"), "{vcd}");
    let lines: Vec<_> = vcd.lines().collect();
    let [.., a, "0f", b, "1f", c, "0f", d, "1f"] = lines[..] else { panic!("{vcd}") };
    let times = [a, b, c, d].map(|line| line[1..].parse::<u64>().unwrap());
    assert_eq!(times.map(|time| time - times[0]), [0, 1500, 10_000, 11_500]);
    for bad in ["dht22", "dht22:16", "bme280:4", "lamp:4"] {
        assert_eq!(site.run(&format!("rom flash --part {bad}")).code, 2, "{bad}");
    }
}

/// An Xtensa ELF file whose only symbol is `start`, at the reset vector.
fn elf() -> Vec<u8> {
    let header =
        [0x464C_457F, 0x01_0101, 0, 0, 94 << 16 | 2, 1, 0, 0, 52, 0, 52, 40 << 16, 2 << 16 | 3];
    let sections = [[0; 10], [0, 2, 0, 0, 172, 32, 2, 1, 4, 16], [0, 3, 0, 0, 204, 7, 0, 0, 1, 0]];
    let symbols = [0, 0, 0, 0, 1, 0x4000_0080, 0, 0];
    let words = [&header[..], sections.as_flattened(), &symbols].concat();
    words.into_iter().flat_map(u32::to_le_bytes).chain(*b"\0start\0").collect()
}

#[test]
fn an_elf_file_names_places_calls_and_the_profile() {
    // bnez a0, .; call0 .-3
    let call_start_once_and_spin = [0xFFC056, 0xFFFFC5];
    let site = Rom(call_start_once_and_spin.into()).install();
    site.write("elf", &elf());
    let run = site.run("rom flash --flash-mb 1 --elf elf --calls start --fast --seconds 1");
    run.says("start(0, 0, 0) from 0x40000083 (start+0x3)\n");
    run.says(" samples in start\n");
    run.says("  pc 0x40000080 (start+0), a0 0x40000086 (start+0x6)\n");
}

#[test]
fn bad_options_and_files_are_refused() {
    let site = Rom::new().install();
    site.write("flash", &vec![0; MEGABYTE]);
    site.write("large", &vec![0; 2 * MEGABYTE]);
    site.write("odd", &[0; 100]);
    site.write("cut", &elf()[..100]);
    for (arguments, message) in [
        ("rom", "Usage: spore-rig ROM FLASH"),
        ("rom flash --quick", "there is no option --quick; see --help"),
        ("rom flash more", "there is no option more; see --help"),
        ("rom flash --channel 14", "--channel takes a number from 1 to 13"),
        ("rom flash --seed", "--seed takes a number from 0 to 4294967295"),
        ("rom flash --chip-id 1000000", "--chip-id takes a number from 0 to FFFFFF"),
        ("rom flash --password short", "--password takes 8 to 63 bytes"),
        ("rom flash --ip 10.77.0", "--ip takes an IPv4 address"),
        ("rom flash --trace air,water", "there is no trace \"water\"; see --help"),
        ("rom flash --calls main", "--calls needs an --elf that has main"),
        ("rom flash --elf odd", "odd is not an Xtensa ELF file"),
        ("rom flash --elf cut", "cut is cut short"),
        ("absent flash", "cannot open absent: "),
        ("odd flash", "odd is not a dump of the ROM"),
        ("flash flash", "flash is not a dump of the ROM"),
        ("rom absent", "; --flash-mb makes an erased one"),
        ("rom odd", "odd is not the size of a flash chip; --flash-mb pads it"),
        ("rom odd --flash-mb 3", "odd is not the size of a flash chip"),
        ("rom large --flash-mb 1", "large is larger than the flash"),
        #[cfg(target_os = "linux")]
        ("rom flash --tap absent0", "there is no device absent0"),
        #[cfg(target_os = "linux")]
        ("rom flash --pty odd", "cannot make the link odd: File exists\n"),
    ] {
        let run = site.run(&format!("--fast --seconds 1 {arguments}"));
        assert_eq!(run.code, 2, "{arguments}");
        run.says(message);
    }
    assert_eq!(site.read("odd"), [0; 100]);
}

#[cfg(target_os = "linux")]
#[test]
fn the_terminal_carries_bytes_both_ways_and_a_signal_ends_the_run() {
    use std::io::Read;
    use std::os::unix::fs::OpenOptionsExt;
    use std::time::Duration;

    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    // l8ui a2, a3, 28; beqz a2, .-3; l32i a2, a3, 0; addi a2, a2, 1; s32i a2, a3, 0; j .-15
    let answer_with_next_byte = [0x1C0322, 0xFF9216, 0x002322, 0x01C222, 0x006322, 0xFFFB46];
    let site = Rom::new().then(&answer_with_next_byte).install();
    let mut running = site.start("rom flash --flash-mb 1 --pty tty --timestamps --seconds 60");
    let link = site.0.path().join("tty");
    while !link.exists() {
        assert_eq!(running.0.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(5));
    }
    let mut terminal = fs::File::options()
        .read(true)
        .write(true)
        .custom_flags(nix::libc::O_NOCTTY)
        .open(link)
        .unwrap();
    terminal.write_all(&Vec::from_iter(0..255)).unwrap();
    let mut answer = [0; 255];
    terminal.read_exact(&mut answer).unwrap();
    assert_eq!(answer[..], Vec::from_iter(1..=255));

    kill(Pid::from_raw(running.0.id() as i32), Signal::SIGTERM).unwrap();
    let run = site.finish(running);
    assert_eq!((run.code, run.serial.len()), (0, 0));
    run.says("stats: ");
}
