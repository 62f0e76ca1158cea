//! The stored config, and changes to it.

use spore_protocol::bytes::{checksum, split_once};
use spore_protocol::config::{RECORD_LEN, Setting, Store, settings};

const ERASED: &[u8; RECORD_LEN] = &[0xFF; RECORD_LEN];
const OF_AN_APP: [Setting; 3] = [
    Setting::signed("app.offset", i32::MIN, i32::MAX, 0),
    Setting::decimal("app.gain", -1000.0, 1000.0, 0.5),
    Setting::secret("app.key", 255),
];

/// The input is a stored copy, whose checksum is made right, and then `key=value` lines to apply.
/// Whatever was stored, each setting reads as a legal value, and a change is whole or not at all.
pub fn check(input: &[u8]) {
    let (stored, changes) = split_once(input, b"\n\n").unwrap_or((input, &[]));
    let mut record = [0; RECORD_LEN];
    let (body, sum) = record.split_at_mut(RECORD_LEN - 4);
    body.iter_mut().zip(stored).for_each(|(to, from)| *to = *from);
    sum.copy_from_slice(&checksum(body));
    let mut store = Store::load([&record, ERASED]).map_or_else(Store::new, |(store, _)| store);

    for change in changes.split(|&byte| byte == b'\n') {
        let (key, value) = split_once(change, b"=").unwrap_or((change, &[]));
        let (key, before) = (String::from_utf8_lossy(key), store.clone());
        if store.assign(&key, value, &OF_AN_APP).is_err() {
            assert_eq!(store.fingerprint(), before.fingerprint());
        } else if let Some(name) = key.strip_prefix("labels.").filter(|_| !value.is_empty()) {
            assert!(store.labels().any(|label| label == (name.as_bytes(), value)));
        }
        assert_eq!(store.lock().map(|lock| lock.id()), before.lock().map(|lock| lock.id()));
    }

    assert!(OF_AN_APP[1].kind.to_decimal(store.bytes(&OF_AN_APP[1])).abs() <= 1000.0);
    for setting in settings::ALL.iter().copied().chain(&OF_AN_APP) {
        assert!(setting.kind.allows(store.bytes(setting)), "{}", setting.key);
    }
    let (saved, _) = Store::load([ERASED, &store.to_record()]).unwrap();
    assert_eq!(saved.fingerprint(), store.fingerprint());
    store.reset_except(&[]);
    assert_eq!(store.labels().count(), 0);
}

pub fn seeds() -> Vec<Vec<u8>> {
    let frozen = include_bytes!("../../../protocol/tests/samples/config-1.bin");
    let used = frozen[..RECORD_LEN - 4].iter().rposition(|&byte| byte != 0).unwrap() + 1;
    let changes = b"\n\nlabels.room=cellar\nlabels.floor=2\nnetwork.udp_port=4211\nwifi.ssid=\n\
        network.hostname=attic\nsecurity.admit_classic=true\nwifi.password=correct horse\n\
        app.offset=-2147483648\napp.gain=-999.9999995\napp.key=k\n";
    vec![[&frozen[..used], changes].concat(), changes.to_vec()]
}
