use spore_protocol::bundle::MANIFEST_LEN;
use spore_protocol::key::{KeyId, OperatorKey};

use super::*;
use crate::base::testing::Fixture;

fn key(seed: u8) -> OperatorKey {
    OperatorKey::from_seed([seed; 32])
}

fn apply(fixture: &mut Fixture, change: &Signed) -> Result<&'static str, KeyError> {
    let (mut check, env) = (SignatureCheck::new(), &mut fixture.env());
    check.begin_key_change(change).unwrap();
    assert_eq!(check.verdict(), Verdict::Pending);
    check.poll(env);
    check.finish_key_change(env)
}

fn locked_with(key: &OperatorKey) -> Fixture {
    let mut fixture = Fixture::new();
    assert_eq!(apply(&mut fixture, &KeyChange::install(key)), Ok("the node is locked"));
    fixture
}

/// The key and the previous key.
fn keys(fixture: &mut Fixture) -> Option<(KeyId, Option<KeyId>)> {
    fixture.env().store().lock().map(|lock| (lock.id(), lock.previous_id()))
}

#[test]
fn a_key_is_installed_rotated_retired_and_removed() {
    let (old, new) = (key(1), key(2));
    let fixture = &mut locked_with(&old);
    assert_eq!(apply(fixture, &KeyChange::rotate(&old, &new)), Ok("the node is locked"));
    assert_eq!(keys(fixture), Some((new.id(), Some(old.id()))));
    assert_eq!(apply(fixture, &KeyChange::retire(&new)), Ok("the node is locked"));
    assert_eq!(keys(fixture), Some((new.id(), None)));
    let removal = KeyChange::remove(&new, fixture.board.facts.chip_id);
    assert_eq!(apply(fixture, &removal), Ok("the node is open"));
    assert!(!fixture.env().is_locked());
}

#[test]
fn a_change_by_another_key_or_for_another_node_changes_nothing() {
    let (own, other) = (key(1), key(2));
    let fixture = &mut locked_with(&own);
    assert_eq!(apply(fixture, &KeyChange::rotate(&other, &other)), Err(KeyError::Forged));
    assert!(matches!(
        apply(fixture, &KeyChange::install(&other)),
        Err(KeyError::Unsuitable(409, _))
    ));
    assert!(matches!(
        apply(fixture, &KeyChange::remove(&own, 7)),
        Err(KeyError::Unsuitable(403, _))
    ));
    assert_eq!(keys(fixture), Some((own.id(), None)));
}

#[test]
fn a_key_that_the_flash_did_not_take_is_not_used() {
    let mut fixture = Fixture::new();
    fixture.board.loses_writes = true;
    assert_eq!(
        apply(&mut fixture, &KeyChange::install(&key(1))),
        Err(KeyError::Save(SaveError::Flash))
    );
    assert_eq!(keys(&mut fixture), None);
}

#[test]
fn a_bundle_is_genuine_only_with_the_nodes_key_and_a_verdict_is_not_reused() {
    let (mut fixture, mut check) = (locked_with(&key(1)), SignatureCheck::new());
    for (signer, verdict) in [(1, Verdict::Genuine), (2, Verdict::Forged)] {
        check.lend().unwrap();
        let manifest = [7; MANIFEST_LEN];
        check
            .buffer()
            .copy_from_slice(&[&manifest[..], &key(signer).sign_manifest(&manifest)].concat());
        assert_eq!(check.check_bundle(), Verdict::Pending);
        check.poll(&mut fixture.env());
        assert_eq!(check.check_bundle(), verdict);
        check.give_back();
    }
}

#[test]
fn a_second_borrower_is_refused_and_leaves_the_buffer_alone() {
    let mut check = SignatureCheck::new();
    check.lend().unwrap();
    check.buffer().fill(7);
    assert!(check.lend().is_err());
    assert!(check.begin_key_change(&KeyChange::install(&key(1))).is_err());
    assert_eq!(*check.buffer(), [7; HEADER_LEN]);
}
