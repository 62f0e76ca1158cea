/// Which firmware an image holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity<'a> {
    /// At most 32 characters.
    pub app: &'a str,
    /// At most 32 characters.
    pub version: &'a str,
    /// At most 16 characters.
    pub board: &'a str,
    /// A hash of the code, the same for both slots.
    pub id: [u8; 8],
}

impl<'a> Identity<'a> {
    pub(super) const LEN: usize = 88;

    /// Whether each name is printable ASCII, not empty, and short enough to be stored.
    pub fn is_valid(&self) -> bool {
        [(self.app, 32), (self.version, 32), (self.board, 16)]
            .iter()
            .all(|(name, limit)| name.len() <= *limit && is_name(name.as_bytes()))
    }

    /// The id as the API writes it: 16 lower-case hex digits.
    #[cfg(feature = "std")]
    pub fn id_hex(&self) -> String {
        format!("{:016x}", u64::from_be_bytes(self.id))
    }

    pub(super) fn read(bytes: &'a [u8]) -> Option<Self> {
        Some(Self {
            id: *bytes.first_chunk()?,
            app: read_name(bytes.get(8..40)?)?,
            version: read_name(bytes.get(40..72)?)?,
            board: read_name(bytes.get(72..88)?)?,
        })
    }

    /// Truncates names that are too long.
    pub(super) fn to_bytes(self) -> [u8; Identity::LEN] {
        let mut bytes = [0; Identity::LEN];
        bytes[..8].copy_from_slice(&self.id);
        for (name, field) in [(self.app, 8..40), (self.version, 40..72), (self.board, 72..88)] {
            bytes[field].iter_mut().zip(name.bytes()).for_each(|(to, from)| *to = from);
        }
        bytes
    }
}

fn is_name(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(|byte| (b' '..=b'~').contains(byte))
}

fn read_name(field: &[u8]) -> Option<&str> {
    let name = field.split(|&byte| byte == 0).next()?;
    if is_name(name) { core::str::from_utf8(name).ok() } else { None }
}
