use super::command::*;
use super::*;
use crate::base::random::Random;
use crate::base::report::Report;

const SIZE: usize = 1 << 20;

struct Bench {
    flash: Flash,
    env: Env,
}

impl Bench {
    fn filled_with(byte: u8) -> Self {
        Self { flash: Flash::new(vec![byte; SIZE], Settings::default()), env: Env::default() }
    }

    fn obey(&mut self, command: u8, address: u32, data: &[u8]) -> Result<Vec<u8>, Halt> {
        let mut data = data.to_vec();
        self.flash.obey(command, address, &mut data, &mut self.env).map(|()| data)
    }

    fn status(&mut self) -> u8 {
        self.obey(READ_STATUS, 0, &[0]).unwrap()[0]
    }

    /// Enables writing, and afterwards waits as a driver does.
    fn change(&mut self, command: u8, address: u32, data: &[u8]) -> Result<(), Halt> {
        self.obey(WRITE_ENABLE, 0, &[])?;
        self.obey(command, address, data)?;
        assert!((0..1_000_000).any(|_| self.status() & BUSY == 0));
        Ok(())
    }

    fn read(&mut self, address: u32, len: usize) -> Vec<u8> {
        self.obey(READ, address, &vec![0; len]).unwrap()
    }
}

#[test]
fn the_id_gives_the_maker_and_the_size() {
    assert_eq!(Bench::filled_with(ERASED).obey(READ_ID, 0, &[0; 3]).unwrap(), [0xEF, 0x40, 20]);
}

#[test]
fn programming_only_clears_bits() {
    let mut bench = Bench::filled_with(ERASED);
    bench.change(PROGRAM, 0x101, &[0xF0, 0x55]).unwrap();
    bench.change(PROGRAM, 0x101, &[0x3C, 0xFF]).unwrap();
    assert_eq!(bench.read(0x100, 4), [0xFF, 0x30, 0x55, 0xFF]);
}

#[test]
fn programming_wraps_within_the_page_and_reading_within_the_chip() {
    let mut bench = Bench::filled_with(ERASED);
    bench.change(PROGRAM, SIZE as u32 + 0xFF, &[1, 2]).unwrap();
    assert_eq!(bench.read(0xFF, 2), [1, 0xFF]);
    assert_eq!(bench.read(SIZE as u32 - 1, 2), [0xFF, 2]);
}

#[test]
fn each_change_needs_writing_enabled_anew() {
    let mut bench = Bench::filled_with(ERASED);
    bench.change(PROGRAM, 0, &[0]).unwrap();
    bench.obey(PROGRAM, 1, &[0]).unwrap();
    bench.obey(WRITE_ENABLE, 0, &[]).unwrap();
    bench.obey(WRITE_DISABLE, 0, &[]).unwrap();
    bench.obey(ERASE_SECTOR, 0, &[]).unwrap();
    assert_eq!(bench.read(0, 2), [0, 0xFF]);
}

#[test]
fn an_erase_covers_its_unit_and_takes_its_time() {
    for (command, range, ms) in [
        (ERASE_SECTOR, 0x12000..0x13000, 45),
        (ERASE_BLOCK, 0x10000..0x20000, 180),
        (ERASE_CHIP, 0..SIZE, 2160),
    ] {
        let mut bench = Bench::filled_with(0);
        bench.change(command, 0x12345, &[]).unwrap();
        assert_eq!(bench.env.now(), ms * MS);
        assert!(
            bench
                .read(0, SIZE)
                .iter()
                .enumerate()
                .all(|(at, &byte)| (byte == ERASED) == range.contains(&at))
        );
        let changes: Vec<_> =
            bench.flash.take_changes().map(|(at, bytes)| at..at + bytes.len()).collect();
        assert_eq!(changes, [range]);
    }
}

#[test]
fn a_busy_chip_tells_its_status_and_nothing_else() {
    let mut bench = Bench::filled_with(0);
    bench.obey(WRITE_ENABLE, 0, &[]).unwrap();
    bench.obey(ERASE_SECTOR, 0, &[]).unwrap();
    assert_eq!(bench.status(), BUSY | WRITABLE);
    assert_eq!(bench.obey(READ, 0, &[0]), Err(Halt::Misbehaved));
    assert_eq!(bench.env.take_notes()[0], "flash command 0x03 while the chip is still busy");
}

#[test]
fn the_status_registers_keep_what_is_written() {
    let mut bench = Bench::filled_with(ERASED);
    bench.change(WRITE_STATUS, 0, &[0x1F, 0x02]).unwrap();
    bench.change(WRITE_STATUS_3, 0, &[0x60, 0x99]).unwrap();
    let read = [READ_STATUS, READ_STATUS_2, READ_STATUS_3]
        .map(|command| bench.obey(command, 0, &[0]).unwrap()[0]);
    assert_eq!(read, [0x1C, 0x02, 0x60]);
}

#[test]
fn a_cut_strikes_the_chosen_operation_and_tears_it_by_the_seed() {
    let torn = |seed| {
        let mut bench = Bench::filled_with(ERASED);
        bench.env.random = Random::new(seed);
        bench.change(ERASE_SECTOR, 0, &[]).unwrap();
        bench.flash.cut_power_during(2);
        bench.change(PROGRAM, 0, &[0]).unwrap();
        assert_eq!(bench.change(PROGRAM, 0x200, &[0x0F; 64]), Err(Halt::PowerCut));
        assert_eq!(
            bench.env.take_notes(),
            ["flash operation 3: program 64 bytes at 0x200: power cut"]
        );
        bench.flash.power_on();
        bench.read(0x200, 64)
    };
    let bytes = torn(1);
    assert!(bytes.iter().all(|byte| byte & 0x0F == 0x0F), "a bit that was to stay has changed");
    assert!(bytes.iter().any(|byte| !matches!(byte, 0x0F | 0xFF)));
    assert_eq!(bytes, torn(1));
    assert_ne!(bytes, torn(2));
}

#[test]
fn a_cut_erase_sets_some_bits_and_clears_none() {
    let mut bench = Bench::filled_with(0x81);
    bench.flash.cut_power_during(1);
    assert_eq!(bench.change(ERASE_SECTOR, 0, &[]), Err(Halt::PowerCut));
    let (_, sector) = bench.flash.take_changes().next().unwrap();
    assert!(sector.iter().all(|byte| byte & 0x81 == 0x81));
    assert!(sector.iter().any(|byte| !matches!(byte, 0x81 | 0xFF)));
}

#[test]
fn programming_twice_draws_a_complaint_if_asked_and_a_lenient_run_tires_of_them() {
    let mut bench = Bench::filled_with(0xFE);
    bench.flash.settings.write_once = true;
    assert_eq!(bench.change(PROGRAM, 0x10, &[0]), Err(Halt::Misbehaved));
    assert_eq!(bench.env.take_notes()[0], "flash at 0x10 is programmed twice without an erase");

    bench.flash.power_on();
    bench.env.report = Report::new(true, false);
    bench.change(PROGRAM, 0, &[0; 64]).unwrap();
    let notes = bench.env.take_notes();
    assert_eq!(notes.iter().filter(|note| note.contains("twice")).count(), 20);
    assert_eq!(notes.last().unwrap(), "further complaints are left out");
    assert_eq!(bench.read(0, 64), [0; 64]);
}
