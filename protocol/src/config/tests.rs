use super::settings::*;
use super::*;
use crate::key::OperatorKey;

const FROZEN: &[u8; RECORD_LEN] = include_bytes!("../../tests/samples/config-1.bin");
const ERASED: &[u8; RECORD_LEN] = &[0xFF; RECORD_LEN];
const POWER_ON: Setting = Setting::choice("relay.power_on", &["off", "on", "last"]);

fn frozen() -> Store {
    Store::load([ERASED, FROZEN]).unwrap().0
}

#[test]
fn format_1_opens_whole() {
    let store = frozen();
    assert_eq!(store.bytes(&WIFI_SSID), b"caf\xe9");
    assert_eq!(store.bytes(&WIFI_PASSWORD), b"correct horse");
    assert_eq!((store.number(&HEARTBEAT_INTERVAL), store.number(&UDP_PORT)), (2500, 4210));
    assert_eq!(store.labels().collect::<Vec<_>>(), [(&b"room"[..], &b"attic"[..])]);
    let key = OperatorKey::from_seed([1; 32]);
    assert_eq!(store.lock().unwrap().id(), key.id());
    assert_eq!(store.lock().unwrap().secret().password(), key.secret().password());
}

#[test]
fn unknown_keys_outlive_a_save_and_the_newer_copy_wins() {
    let mut store = frozen();
    store.assign("labels.room", b"", &[]).unwrap();
    let newer = store.to_record();
    for (records, index) in [([&newer, FROZEN], 0), ([FROZEN, &newer], 1)] {
        let (loaded, newest) = Store::load(records).unwrap();
        assert_eq!((newest, loaded.labels().count()), (index, 0));
        assert_eq!(loaded.bytes(&POWER_ON), b"last");
    }
}

#[test]
fn any_damaged_byte_disqualifies_a_copy() {
    for at in 0..RECORD_LEN {
        let mut damaged = *FROZEN;
        damaged[at] ^= 0x10;
        assert!(Store::load([&damaged, ERASED]).is_none(), "byte {at}");
    }
}

#[test]
fn a_refusal_names_the_limit_and_changes_nothing() {
    let mut store = frozen();
    for (key, value, limit) in [
        ("wifi.ssid", &[b'x'; 33][..], "32 bytes"),
        ("wifi.password", b"shorter", "8 to 63"),
        ("network.udp_port", b"65536", "1 to 65535"),
        ("network.hostname", b"a.b", "32 letters"),
        ("labels.a b", b"c", "24 letters"),
        ("_lock", b"", "not a setting"),
    ] {
        let refusal = store.assign(key, value, &[]).unwrap_err().to_string();
        assert!(refusal.contains(limit), "{key} {refusal}");
    }
    assert_eq!(store.to_record(), frozen().to_record());
}

#[test]
fn a_reset_keeps_the_lock_and_what_is_named() {
    let mut store = frozen();
    store.reset_except(&[&WIFI_SSID]);
    assert_eq!(store.bytes(&WIFI_SSID), b"caf\xe9");
    assert_eq!((store.number(&HEARTBEAT_INTERVAL), store.bytes(&POWER_ON)), (5000, &b"off"[..]));
    assert!(store.lock().is_some());
}

#[test]
fn a_flag_is_taken_in_any_case_and_stored_as_the_release_reads_it() {
    let record_after = |values: &[&str]| {
        let mut store = Store::new();
        values.iter().for_each(|value| store.set(&ADMIT_CLASSIC, value.as_bytes()).unwrap());
        (store.number(&ADMIT_CLASSIC), store.to_record())
    };
    for (on, off) in [("True", "False"), ("TRUE", "fAlSe"), ("1", "0")] {
        assert_eq!(record_after(&[on]), (1, record_after(&["true"]).1), "{on}");
        assert_eq!(record_after(&[on, off]), (0, Store::new().to_record()), "{off}");
    }
    assert_eq!(Store::new().set(&ADMIT_CLASSIC, b"yes"), Err(Invalid::Value(Kind::Flag)));
}
