use super::setting::is_name;
use super::{Invalid, Kind, LABEL_PREFIX, Setting, settings};
use crate::bytes::{Pairs, Sink, Source, checksum, decimal, offset_of};
use crate::key::{KeyId, Lock, Secret};

/// The size of one stored copy, which lies at the start of its sector.
pub const RECORD_LEN: usize = 1024;

/// The last byte is the format's version.
const MAGIC: [u8; 6] = *b"SPCFG\x01";
pub(crate) const CAPACITY: usize = 1000;
const CHECKSUM_AT: usize = RECORD_LEN - 4;
const LOCK_KEY: &[u8] = b"_lock";
pub(crate) const LABEL_NAME_LEN: usize = 24;
pub(crate) const LABEL_VALUE: Kind = Kind::Text(48);
pub(crate) const LABELS_CAPACITY: usize = 192;

/// The settings that differ from their defaults, as keys and values. Keys that this version does
/// not know are kept.
#[derive(Clone)]
pub struct Store {
    generation: u32,
    len: usize,
    entries: [u8; CAPACITY],
}

impl Default for Store {
    fn default() -> Self {
        Self::new()
    }
}

impl Store {
    pub const fn new() -> Self {
        Self { generation: 0, len: 0, entries: [0; CAPACITY] }
    }

    /// The newer of two stored copies that is intact, and its index.
    pub fn load(records: [&[u8; RECORD_LEN]; 2]) -> Option<(Self, usize)> {
        let mut store = Self::new();
        let newest = (0..2).filter(|&index| store.adopt(records[index])).last()?;
        Some((store, newest))
    }

    /// Loads a stored copy if it is intact and newer than this one.
    #[doc(hidden)]
    pub fn adopt(&mut self, record: &[u8; RECORD_LEN]) -> bool {
        let (body, sum) = record.split_at(CHECKSUM_AT);
        checksum(body) == sum && self.load_if_newer(body)
    }

    /// Not inlined, so that its variables are not on the chip's stack while the checksum is made.
    #[inline(never)]
    fn load_if_newer(&mut self, body: &[u8]) -> bool {
        let mut source = Source(body);
        let (Some(MAGIC), Some(generation), Some(len)) =
            (source.array(), source.u32(), source.u16())
        else {
            return false;
        };
        let Some(entries) = source.take(len.into()) else { return false };
        // After a truncated entry, every later one would be misread.
        let whole: usize = Pairs(Source(entries)).map(|(k, v)| 2 + k.len() + v.len()).sum();
        let well_formed = whole == entries.len() && whole <= CAPACITY;
        if generation <= self.generation || !well_formed {
            return false;
        }
        Sink::new(&mut self.entries).bytes(entries);
        self.generation = generation;
        self.len = entries.len();
        true
    }

    /// A copy that is newer than the one which was loaded. Write it to the other sector.
    pub fn to_record(&self) -> [u8; RECORD_LEN] {
        let mut record = [0; RECORD_LEN];
        self.write_record(&mut record);
        record
    }

    /// [`to_record`](Self::to_record) into zeros, without a second copy on the chip's stack.
    #[doc(hidden)]
    pub fn write_record(&self, record: &mut [u8; RECORD_LEN]) {
        let (body, sum) = record.split_at_mut(CHECKSUM_AT);
        let (generation, len) = (self.generation.saturating_add(1), self.len as u16);
        Sink::new(body).bytes(&MAGIC).u32(generation).bytes(&len.to_le_bytes()).bytes(self.used());
        sum.copy_from_slice(&checksum(body));
    }

    /// The value as text, or the default if it is missing or invalid.
    #[inline(never)]
    pub fn bytes(&self, setting: &Setting) -> &[u8] {
        let stored = self.get(setting.key.as_bytes()).filter(|value| setting.kind.allows(value));
        stored.unwrap_or(setting.kind.default_text())
    }

    /// A number, or 1 for a flag that is set.
    #[inline(never)]
    pub fn number(&self, setting: &Setting) -> u32 {
        let value = self.bytes(setting);
        match setting.kind {
            Kind::Number { default, .. } => decimal(value).unwrap_or(default),
            _ => u32::from(value == b"true"),
        }
    }

    /// An empty value restores the default. A refusal changes nothing.
    #[inline(never)]
    pub fn set(&mut self, setting: &Setting, value: &[u8]) -> Result<(), Invalid> {
        if !setting.kind.allows(value) {
            return Err(Invalid::Value(setting.kind));
        }
        self.put(setting.key.as_bytes(), setting.kind.stored(value))
    }

    /// Sets a label, one of [`settings::ALL`] or one of `extra`, by its dotted key.
    pub fn assign(&mut self, key: &str, value: &[u8], extra: &[Setting]) -> Result<(), Invalid> {
        if let Some(name) = key.as_bytes().strip_prefix(LABEL_PREFIX.as_bytes()) {
            self.check_label(name, value)?;
            return self.put(key.as_bytes(), value);
        }
        let setting = settings::ALL.iter().copied().chain(extra).find(|known| known.key == key);
        self.set(setting.ok_or(Invalid::UnknownKey)?, value)
    }

    /// Names and values.
    pub fn labels(&self) -> impl Iterator<Item = (&[u8], &[u8])> {
        let all = Pairs(Source(self.used()));
        all.filter_map(|(key, value)| Some((key.strip_prefix(LABEL_PREFIX.as_bytes())?, value)))
    }

    #[inline(never)]
    pub fn lock(&self) -> Option<Lock> {
        let mut source = Source(self.get(LOCK_KEY)?);
        let (public, secret) = (source.array()?, Secret(source.array()?));
        let previous = source.array().map(KeyId).zip(source.array().map(Secret));
        Some(Lock { public, secret, previous })
    }

    pub fn set_lock(&mut self, lock: Option<&Lock>) -> Result<(), Invalid> {
        let mut buffer = [0; 100];
        let mut value = Sink::new(&mut buffer);
        if let Some(lock) = lock {
            value.bytes(&lock.public).bytes(&lock.secret.0);
            if let Some((id, secret)) = &lock.previous {
                value.bytes(&id.0).bytes(&secret.0);
            }
        }
        self.put(LOCK_KEY, value.written())
    }

    /// Restores every default, but keeps the lock and the settings named.
    pub fn reset_except(&mut self, kept: &[&Setting]) {
        let keep = |key: &[u8]| key == LOCK_KEY || kept.iter().any(|one| one.key.as_bytes() == key);
        while let Some(entry) = self.find(&|key| !keep(key)) {
            self.remove(entry);
        }
    }

    /// Changes when the entries do.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> [u8; 4] {
        checksum(self.used())
    }

    /// As [`Store::new`], without a second store on the stack.
    #[doc(hidden)]
    pub fn clear(&mut self) {
        self.generation = 0;
        self.len = 0;
    }

    fn check_label(&self, name: &[u8], value: &[u8]) -> Result<(), Invalid> {
        let size = |(name, value): (&[u8], &[u8])| 2 + name.len() + value.len();
        let others: usize = self.labels().filter(|label| label.0 != name).map(size).sum();
        if !is_name(name, LABEL_NAME_LEN, b"-_") {
            Err(Invalid::LabelName)
        } else if !LABEL_VALUE.allows(value) {
            Err(Invalid::Value(LABEL_VALUE))
        } else if !value.is_empty() && others + size((name, value)) > LABELS_CAPACITY {
            Err(Invalid::TooManyLabels)
        } else {
            Ok(())
        }
    }

    fn used(&self) -> &[u8] {
        self.entries.get(..self.len).unwrap_or_default()
    }

    #[inline(never)]
    fn get(&self, key: &[u8]) -> Option<&[u8]> {
        Pairs(Source(self.used())).find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    fn find(&self, wanted: &dyn Fn(&[u8]) -> bool) -> Option<core::ops::Range<usize>> {
        let (key, value) = Pairs(Source(self.used())).find(|entry| wanted(entry.0))?;
        Some(offset_of(key, &self.entries) - 1..offset_of(value, &self.entries) + value.len())
    }

    fn remove(&mut self, entry: core::ops::Range<usize>) {
        self.entries.copy_within(entry.end..self.len, entry.start);
        self.len -= entry.len();
    }

    #[inline(never)]
    fn put(&mut self, key: &[u8], value: &[u8]) -> Result<(), Invalid> {
        if self.get(key) == Some(value) {
            return Ok(());
        }
        let old = self.find(&|other| other == key).unwrap_or(0..0);
        let size = if value.is_empty() { 0 } else { 2 + key.len() + value.len() };
        if self.len - old.len() + size > CAPACITY || key.len() > 255 {
            return Err(Invalid::Full);
        }
        self.remove(old);
        if size > 0 {
            Sink::new(&mut self.entries[self.len..]).short(key).short(value);
            self.len += size;
        }
        Ok(())
    }
}
