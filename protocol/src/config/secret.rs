//! Settings that are never shown.
//!
//! A secret is known by the end of its key. A tool must know what it holds before it sends it, and
//! cannot take the word of the host that would get it.

use super::{Kind, LABEL_PREFIX, Setting};

const ENDINGS: [&str; 4] = ["password", "secret", "token", "key"];

impl Setting {
    /// Text that can be set and that only the app can read. Its key must end in `password`,
    /// `secret`, `token` or `key`, so that `spore` knows to guard it.
    ///
    /// # Panics
    /// With another key. In a `const`, the build fails instead.
    pub const fn secret(key: &'static str, max_bytes: u8) -> Self {
        assert!(may_be_secret(key), "a secret's key must end in password, secret, token or key");
        Self { key, kind: Kind::Secret(max_bytes) }
    }
}

/// True of every secret's key, and of a few others.
pub const fn may_be_secret(key: &str) -> bool {
    let mut index = 0;
    while index < ENDINGS.len() {
        if has_at(key, key.len().saturating_sub(ENDINGS[index].len()), ENDINGS[index]) {
            return !has_at(key, 0, LABEL_PREFIX);
        }
        index += 1;
    }
    false
}

const fn has_at(text: &str, start: usize, part: &str) -> bool {
    let (text, part, mut same) = (text.as_bytes(), part.as_bytes(), 0);
    while same < part.len() && start + same < text.len() && text[start + same] == part[same] {
        same += 1;
    }
    same == part.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::settings;

    #[test]
    fn a_secret_is_known_by_the_end_of_its_key() {
        for setting in settings::ALL {
            assert_eq!(may_be_secret(setting.key), setting.kind == Kind::Password);
        }
        assert!(["mqtt.token", "weather.api_key", "hook.secret"].into_iter().all(may_be_secret));
        assert!(!["labels.key", "token.size", "ey", ""].into_iter().any(may_be_secret));
    }

    #[test]
    #[should_panic = "must end in password"]
    fn a_secret_cannot_have_another_key() {
        Setting::secret("door.pin", 8);
    }
}
