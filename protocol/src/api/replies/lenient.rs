//! Readers for fields that classic firmware versions write in different ways.

mod routes;

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

pub(super) use self::routes::routes;

/// A `null`, or a value of another type, counts as absent.
pub(super) fn or_default<'de, D: Deserializer<'de>, T: DeserializeOwned + Default>(
    input: D,
) -> Result<T, D::Error> {
    Ok(T::deserialize(Value::deserialize(input)?).unwrap_or_default())
}

pub(super) fn labels<'de, D: Deserializer<'de>>(
    input: D,
) -> Result<BTreeMap<String, String>, D::Error> {
    let labels: BTreeMap<String, Value> = or_default(input)?;
    Ok(labels.into_iter().map(|(key, value)| (key, into_text(value))).collect())
}

/// Some classic nodes give their web server's bit for the method in place of its name.
pub(super) fn method<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    let mut text = into_text(Value::deserialize(input)?);
    text.make_ascii_uppercase();
    let name = match text.parse::<u32>() {
        Ok(1) => "GET",
        Ok(2) => "POST",
        Ok(4) => "DELETE",
        Ok(8) => "PUT",
        Ok(16) => "PATCH",
        Ok(32) => "HEAD",
        Ok(64) => "OPTIONS",
        Ok(_) => "ANY",
        Err(_) => return Ok(text),
    };
    Ok(name.to_owned())
}

/// Classic nodes mark a payload with its sender's `_origin`, which means nothing to a reader.
pub(super) fn payload<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    let mut payload = Value::deserialize(input)?;
    remove_origin(&mut payload, 4);
    Ok(into_text(payload))
}

/// Also looks inside strings that hold JSON, up to `string_depth` levels. Text without the field
/// is left unchanged.
fn remove_origin(value: &mut Value, string_depth: u8) -> bool {
    let any = |changed: bool, inner: &mut Value| remove_origin(inner, string_depth) | changed;
    match value {
        Value::Object(fields) => {
            let removed = fields.shift_remove("_origin").is_some();
            fields.values_mut().fold(removed, any)
        }
        Value::Array(items) => items.iter_mut().fold(false, any),
        Value::String(text) if string_depth > 0 && text.contains("_origin") => {
            let Ok(mut inner) = serde_json::from_str(text) else { return false };
            let removed = remove_origin(&mut inner, string_depth - 1);
            if removed {
                *text = inner.to_string();
            }
            removed
        }
        _ => false,
    }
}

fn into_text(value: Value) -> String {
    match value {
        Value::String(text) => text,
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// Declares an enum of API words. It reads them in either case, and any other word as `Unknown`.
///
/// Words that are added to a released enum go after a `;`, so that no variant's number changes.
macro_rules! keywords {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal),+ $(; $($added:ident = $added_word:literal),+)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, JsonSchema)]
        #[non_exhaustive]
        pub enum $name {
            $(#[serde(rename = $word)] $variant,)+
            #[default]
            #[serde(rename = "unknown")]
            Unknown,
            $($(#[serde(rename = $added_word)] $added,)+)?
        }

        impl $name {
            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                    Self::Unknown => "unknown",
                    $($(Self::$added => $added_word,)+)?
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let word = String::deserialize(input)?;
                let known = [$(Self::$variant,)+ $($(Self::$added,)+)?].into_iter().find(|known| word.eq_ignore_ascii_case(known.as_str()));
                Ok(known.unwrap_or_default())
            }
        }
    };
}
pub(super) use keywords;
