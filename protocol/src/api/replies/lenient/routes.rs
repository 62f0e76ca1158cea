//! Reads a list of routes as `or_default` would, but without a `Value` for each route. Routes are
//! most of a member list, and building those values took most of the time to read one.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::api::Route;

/// Anything but a list of nothing but routes counts as an empty list.
pub(crate) fn routes<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Route>, D::Error> {
    Ok(Maybe::deserialize(input)?.0.unwrap_or_default())
}

/// A type that is read from an array or an object. Either is read to its end even if it does not
/// fit, so that the fields after it can still be read.
trait Compound: Sized {
    fn from_array<'de, A: SeqAccess<'de>>(items: A) -> Result<Option<Self>, A::Error>;
    fn from_object<'de, A: MapAccess<'de>>(fields: A) -> Result<Option<Self>, A::Error>;
}

impl Compound for Vec<Route> {
    fn from_array<'de, A: SeqAccess<'de>>(mut items: A) -> Result<Option<Self>, A::Error> {
        let (mut routes, mut all_fit) = (Vec::new(), true);
        while let Some(Maybe(route)) = items.next_element::<Maybe<Route>>()? {
            all_fit &= route.is_some();
            routes.extend(route);
        }
        Ok(all_fit.then_some(routes))
    }

    fn from_object<'de, A: MapAccess<'de>>(fields: A) -> Result<Option<Self>, A::Error> {
        Value::deserialize(MapAccessDeserializer::new(fields)).map(|_| None)
    }
}

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "lowercase")]
enum Field {
    Uri,
    Method,
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Method(#[serde(deserialize_with = "super::method")] String);

impl Compound for Route {
    fn from_array<'de, A: SeqAccess<'de>>(items: A) -> Result<Option<Self>, A::Error> {
        Ok(Self::deserialize(Value::deserialize(SeqAccessDeserializer::new(items))?).ok())
    }

    fn from_object<'de, A: MapAccess<'de>>(mut fields: A) -> Result<Option<Self>, A::Error> {
        let (mut uri, mut method) = (Value::String(String::new()), String::new());
        while let Some(field) = fields.next_key()? {
            match field {
                Field::Uri => uri = fields.next_value()?,
                Field::Method => method = fields.next_value::<Method>()?.0,
                Field::Other => drop(fields.next_value::<Value>()?),
            }
        }
        let Value::String(uri) = uri else { return Ok(None) };
        Ok(Some(Self { uri, method }))
    }
}

/// `None` for a value of another type.
struct Maybe<T>(Option<T>);

impl<'de, T: Compound> Deserialize<'de> for Maybe<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(AnyValue(PhantomData)).map(Self)
    }
}

struct AnyValue<T>(PhantomData<T>);

macro_rules! count_as_absent {
    ($($visit:ident($($kind:ty)?)),+) => {
        $(fn $visit<E: Error>(self $(, _: $kind)?) -> Result<Self::Value, E> {
            Ok(None)
        })+
    };
}

impl<'de, T: Compound> Visitor<'de> for AnyValue<T> {
    type Value = Option<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON value")
    }

    count_as_absent!(visit_unit(), visit_none(), visit_bool(bool), visit_str(&str));
    count_as_absent!(visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        T::from_array(items)
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Self::Value, A::Error> {
        T::from_object(fields)
    }
}

#[cfg(test)]
mod tests {
    use super::super::or_default;
    use super::*;

    #[test]
    fn it_reads_what_the_general_reader_does() {
        let values = [
            "null",
            "true",
            "-1",
            "2",
            "0.5",
            r#""/a""#,
            "[]",
            "{}",
            r#"["/a","get"]"#,
            r#"["/a","get",1]"#,
            r#"{"uri":"/a","method":"post"}"#,
            r#"{"method":2,"more":[{}],"\u0075ri":"/\n"}"#,
            r#"{"uri":null,"method":"GET"}"#,
            r#"{"uri":1,"uri":"/b","method":{"a":null}}"#,
        ];
        let lists = values.iter().flat_map(|a| values.map(|b| format!("[{a},{b}]")));
        let mut routes_read = 0;
        for text in lists.chain(values.map(String::from)) {
            let value: Value = serde_json::from_str(&text).unwrap();
            let expected: Vec<Route> = or_default(&value).unwrap();
            let mut input = serde_json::Deserializer::from_str(&text);
            assert_eq!(routes(&mut input).unwrap(), expected, "{text}");
            input.end().unwrap();
            assert_eq!(routes(&value).unwrap(), expected, "{text}");
            routes_read += expected.len();
        }
        assert!(routes_read > 0);
    }
}
