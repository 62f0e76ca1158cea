use sha2::{Digest, Sha256};
use spore_protocol::bundle::{Descriptor, Identity, ImageEntry};

use super::*;
use crate::base::testing::Fixture;
use crate::board::{ResetReason, Slot};

/// More than one sector, and no whole number of pages.
const IMAGE_LEN: usize = 5000;

struct Test {
    fixture: Fixture,
    slots: Slots,
}

fn image(id: u8) -> Vec<u8> {
    let identity = Identity { app: "lamp", version: "1.0.0", board: "test", id: [id; 8] };
    let descriptor = Descriptor::new(identity, &[Slot::A, Slot::B]).to_bytes();
    let mut image = vec![id; IMAGE_LEN];
    image[Descriptor::OFFSET..][..Descriptor::LEN].copy_from_slice(&descriptor);
    image
}

impl Test {
    /// A node that runs image 1 from slot A.
    fn new() -> Self {
        let mut test = Self { fixture: Fixture::new(), slots: Slots::new() };
        let board = &mut test.fixture.board;
        let address = board.facts.layout.slot_address(Slot::A) as usize;
        board.flash[address..][..IMAGE_LEN].copy_from_slice(&image(1));
        assert_eq!(test.boot(Slot::A, ResetReason::PowerOn), None);
        test
    }

    /// A node that was online, and has just booted image 2 from slot B.
    fn on_trial() -> Self {
        let mut test = Self::new();
        test.stage(&image(2));
        assert_eq!(test.activate(None).ok(), Some(SwitchTo(Slot::B)));
        assert_eq!(test.boot(Slot::B, ResetReason::Restart), None);
        assert!(test.slots.is_on_trial());
        test
    }

    fn boot(&mut self, slot: Slot, reason: ResetReason) -> Option<SwitchTo> {
        self.fixture.reboot(slot, reason);
        self.slots = Slots::new();
        self.slots.boot(&mut self.fixture.env())
    }

    /// Writes these bytes to the idle slot, under a manifest that names image 2.
    fn stage(&mut self, bytes: &[u8]) {
        let sha256 = Sha256::digest(image(2)).into();
        self.slots
            .staging
            .begin([0; 32], &ImageEntry { offset: 0, size: IMAGE_LEN as u32, sha256 });
        for piece in bytes.chunks(256) {
            let mut page = [0xFF; 256];
            page[..piece.len()].copy_from_slice(piece);
            self.slots.staging.append(&mut self.fixture.board, &page, piece.len() as u32).unwrap();
        }
        self.fixture.run_until(10, |env| self.slots.verify_staged(env));
    }

    fn activate(&mut self, id: Option<&str>) -> Result<SwitchTo, UpdateError> {
        self.slots.activate(&mut self.fixture.env(), id, true)
    }

    /// Watches the trial until `end`, and returns when it was given up.
    fn watch(&mut self, end: u64, is_online: bool) -> Option<u64> {
        let mut given_up_at = None;
        self.fixture.run_until(end, |env| {
            if let Some(switch) = self.slots.watch_trial(env, is_online) {
                assert_eq!((switch, given_up_at), (SwitchTo(Slot::A), None));
                given_up_at = Some(env.now());
            }
        });
        given_up_at
    }

    /// Boots the previous image, and returns the reason that it reports.
    fn reason_after_rollback(&mut self) -> Option<&'static str> {
        assert_eq!(self.boot(Slot::A, ResetReason::Restart), None);
        assert_eq!(self.slots.idle_slot(), IdleSlot::Rejected);
        self.slots.last_rollback_reason()
    }
}

#[test]
fn only_a_whole_and_intact_image_can_be_activated() {
    let mut damaged = image(2);
    damaged[IMAGE_LEN - 1] ^= 1;
    let partly = IdleSlot::Staging { received: 4096, size: IMAGE_LEN as u32 };
    for (bytes, state) in [(&damaged[..], IdleSlot::Empty), (&image(2)[..4096], partly)] {
        let mut test = Test::new();
        test.stage(bytes);
        assert_eq!(test.slots.idle_slot(), state);
        assert!(matches!(test.activate(None), Err(UpdateError::NothingStaged)));
    }
}

#[test]
fn activation_checks_the_id_and_happens_once() {
    let mut test = Test::new();
    test.stage(&image(2));
    assert!(matches!(test.activate(Some("0303030303030303")), Err(UpdateError::AnotherStaged)));
    assert_eq!(test.activate(Some("0202020202020202")).ok(), Some(SwitchTo(Slot::B)));
    assert!(matches!(test.activate(None), Err(UpdateError::Restarting)));
}

#[test]
fn no_switch_is_made_that_the_journal_does_not_know_of() {
    let mut test = Test::new();
    test.stage(&image(2));
    test.fixture.board.loses_writes = true;
    assert!(matches!(test.activate(None), Err(UpdateError::JournalNotWritten)));
    assert!(!test.slots.is_on_trial());
    test.fixture.board.loses_writes = false;
    assert!(test.activate(None).is_ok());
}

#[test]
fn a_healthy_minute_confirms_an_image_which_can_still_be_rolled_back() {
    let mut test = Test::on_trial();
    assert_eq!((test.watch(59_000, true), test.slots.trial_remaining()), (None, Some(1000)));
    assert_eq!((test.watch(60_000, true), test.slots.trial_remaining()), (None, None));
    assert_eq!(test.boot(Slot::B, ResetReason::Crash), None);
    assert_eq!(test.slots.roll_back(&mut test.fixture.env()).ok(), Some(SwitchTo(Slot::A)));
    assert_eq!(test.reason_after_rollback(), Some("requested"));
}

#[test]
fn a_crash_or_a_hang_fails_a_trial_and_a_planned_restart_does_not() {
    for (reset, reason) in [(ResetReason::Crash, "crashed"), (ResetReason::Watchdog, "hung")] {
        let mut test = Test::on_trial();
        test.slots.expect_restart(&mut test.fixture.env());
        assert_eq!(test.boot(Slot::B, ResetReason::Restart), None);
        assert_eq!(test.boot(Slot::B, reset), Some(SwitchTo(Slot::A)));
        assert_eq!(test.reason_after_rollback(), Some(reason));
    }
}

#[test]
fn a_trial_survives_three_power_cuts() {
    let mut test = Test::on_trial();
    let switches = [(); 4].map(|()| test.boot(Slot::B, ResetReason::PowerOn).is_some());
    assert_eq!(switches, [false, false, false, true]);
}

#[test]
fn an_image_that_stays_offline_or_short_of_memory_is_given_up() {
    let mut test = Test::on_trial();
    assert_eq!(test.watch(100_000, false), Some(65_000));
    assert_eq!(test.reason_after_rollback(), Some("no_network"));

    let mut test = Test::on_trial();
    test.fixture.board.free_heap = 4000;
    assert_eq!(test.watch(100_000, true), Some(15_000));
    assert_eq!(test.reason_after_rollback(), Some("low_memory"));
}

#[test]
fn boots_are_counted_on_through_both_journal_sectors() {
    let mut test = Test::new();
    for count in 2..80 {
        assert_eq!(test.boot(Slot::A, ResetReason::PowerOn), None);
        assert_eq!(test.slots.boot_count(), count);
    }
}

#[test]
fn an_image_that_crashes_on_its_way_out_is_replaced_all_the_same() {
    for reason in [ResetReason::Crash, ResetReason::Watchdog] {
        let activated = || {
            let mut test = Test::new();
            test.stage(&image(2));
            assert_eq!(test.activate(None).ok(), Some(SwitchTo(Slot::B)));
            assert_eq!(test.boot(Slot::A, reason), Some(SwitchTo(Slot::B)));
            test
        };
        let mut test = activated();
        assert_eq!(test.boot(Slot::B, ResetReason::Restart), None);
        assert!(test.slots.is_on_trial());

        // A bootloader that will not start the new image is asked only once more.
        let mut test = activated();
        assert_eq!(test.boot(Slot::A, reason), None);
        assert_eq!(test.slots.last_rollback_reason(), Some("did_not_start"));
    }
}
