//! How a route, its parameters and a static file are declared.

use spore_protocol::api::field::{Field, Type};

/// A route. On a locked node, all but a GET need a login.
#[derive(Clone, Copy, Debug)]
pub struct Endpoint {
    pub(crate) method: &'static str,
    pub(crate) path: &'static str,
    pub(crate) params: &'static [Param],
    pub(crate) needs_login: bool,
    pub(crate) is_routine: bool,
    pub(crate) priority: Priority,
    pub(crate) handling: Handling,
}

/// How short of memory a node may be and still serve a route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    Normal,
    WhenLow,
    Always,
}

/// How a route takes its body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Handling {
    Fields,
    Bytes,
    /// Left in the connection, for the route to read as it arrives.
    Upload,
}

impl Endpoint {
    pub const fn get(path: &'static str) -> Self {
        Self { method: "GET", needs_login: false, is_routine: true, ..Self::post(path) }
    }

    pub const fn post(path: &'static str) -> Self {
        Self {
            method: "POST",
            path,
            params: &[],
            needs_login: true,
            is_routine: false,
            priority: Priority::Normal,
            handling: Handling::Fields,
        }
    }

    pub const fn params(self, params: &'static [Param]) -> Self {
        Self { params, ..self }
    }

    /// Makes a GET need a login on a locked node.
    pub const fn private(self) -> Self {
        Self { needs_login: true, ..self }
    }

    /// Logs a success at debug level only, for a route that is called many times a second.
    pub const fn routine(self) -> Self {
        Self { is_routine: true, ..self }
    }

    /// Whether the two have the same method and path.
    pub fn is(&self, other: &Self) -> bool {
        self.path == other.path && self.method == other.method
    }

    pub(crate) const fn priority(self, priority: Priority) -> Self {
        Self { priority, ..self }
    }

    pub(crate) const fn handling(self, handling: Handling) -> Self {
        Self { handling, ..self }
    }
}

/// A field of a request. The node refuses a request in which it is wrong.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub(crate) name: &'static str,
    pub(super) kind: Type,
    pub(crate) required: bool,
    pub(crate) values: &'static [&'static str],
}

impl Param {
    /// UTF-8. In a JSON request, an object or array arrives as its text.
    pub const fn text(name: &'static str) -> Self {
        Self { name, kind: Type::Text, required: false, values: &[] }
    }

    /// A whole number that fits a `u32`.
    pub const fn number(name: &'static str) -> Self {
        Self { kind: Type::Number, ..Self::text(name) }
    }

    /// `true` or `false` in any case, or `1` or `0`.
    pub const fn flag(name: &'static str) -> Self {
        Self { kind: Type::Flag, ..Self::text(name) }
    }

    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    /// Allows only these.
    pub const fn values(self, values: &'static [&'static str]) -> Self {
        Self { values, ..self }
    }

    /// The parameters of a built-in route, from its list in [`spore_protocol::api::requests`].
    pub(crate) const fn all<const N: usize>(fields: [Field; N]) -> [Self; N] {
        let mut params = [Self::text(""); N];
        let mut index = 0;
        while index < N {
            let Field { name, kind, required, values } = fields[index];
            params[index] = Self { name, kind: kind.to_type(), required, values };
            index += 1;
        }
        params
    }

    pub(crate) fn type_name(&self) -> &'static str {
        match self.kind {
            Type::Text | Type::Bytes => "string",
            Type::Number => "number",
            Type::Flag => "boolean",
        }
    }
}

/// A static file, served to a GET with no login.
#[derive(Clone, Copy, Debug)]
pub struct File {
    pub(crate) path: &'static str,
    pub(crate) content_type: &'static str,
    pub(crate) bytes: &'static [u8],
    /// Whole lines for the reply's head.
    pub(crate) headers: &'static str,
}

impl File {
    pub const fn new(path: &'static str, content_type: &'static str, bytes: &'static [u8]) -> Self {
        Self { path, content_type, bytes, headers: "X-Frame-Options: DENY\r\n" }
    }

    /// For a page that only browsers ask for, since they all take gzip.
    pub(crate) const fn gzipped(self) -> Self {
        Self { headers: "X-Frame-Options: DENY\r\nContent-Encoding: gzip\r\n", ..self }
    }
}
