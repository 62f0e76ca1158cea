use spore_protocol::api::field::Type;
use spore_protocol::bytes::{decimal, flag};
use spore_protocol::form::{Field, Fields};

use super::endpoint::{Endpoint, Param};
use super::reply::{Refused, Reply};
use crate::base::log::CommaList;

/// A request to one of a service's endpoints. Fields may come from its query, form or JSON.
pub struct Request<'a> {
    pub(crate) endpoint: &'static Endpoint,
    pub(crate) index: u8,
    pub(crate) buffer: &'a [u8],
    pub(crate) fields: &'a Fields,
    /// For a route that takes its body as bytes.
    pub(crate) body: &'a [u8],
    pub(crate) body_len: u32,
    pub(crate) is_multipart: bool,
}

impl<'a> Request<'a> {
    /// Whether this is a request to `endpoint`.
    pub fn is(&self, endpoint: &Endpoint) -> bool {
        self.endpoint.is(endpoint)
    }

    /// The endpoint's index in the service's description. Prefer [`is`](Self::is), which stays
    /// right when the list changes.
    pub fn endpoint(&self) -> usize {
        self.index.into()
    }

    #[inline(never)]
    pub fn text(&self, name: &str) -> Option<&'a str> {
        core::str::from_utf8(self.bytes(name)?).ok()
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        decimal(self.bytes(name)?)
    }

    /// False when it is absent.
    pub fn flag(&self, name: &str) -> bool {
        self.bytes(name).and_then(flag) == Some(true)
    }

    #[inline(never)]
    pub(crate) fn bytes(&self, name: &str) -> Option<&'a [u8]> {
        self.fields().find(|field| field.name == name.as_bytes()).map(|field| field.value)
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = Field<'a>> {
        (0..).map_while(|index| self.fields.get(self.buffer, index))
    }

    pub(crate) fn check(&self, param: &Param, reply: &mut Reply<'_>) -> Result<(), Refused> {
        let Param { name, values, .. } = *param;
        let fault = match (self.bytes(name), param.kind) {
            (None, _) if param.required => "is missing",
            (Some(value), _)
                if !values.is_empty() && !values.iter().any(|one| one.as_bytes() == value) =>
            {
                let values = CommaList(&|index| values.get(index).copied());
                return Err(reply.refuse(400, format_args!("'{name}' must be one of: {values}")));
            }
            (Some(_), Type::Text) if self.text(name).is_none() => "must be UTF-8",
            (Some(value), Type::Number) if decimal(value).is_none() => {
                "must be a whole number from 0 to 4294967295"
            }
            (Some(value), Type::Flag) if flag(value).is_none() => "must be true or false",
            _ => return Ok(()),
        };
        Err(reply.refuse(400, format_args!("'{name}' {fault}")))
    }
}
