use core::fmt;

use spore_protocol::json::Writer;

/// The JSON object that answers a request, with room for about 1,200 bytes.
pub struct Reply<'a> {
    pub(crate) json: Writer<'a>,
    pub(crate) status: u16,
    pub(crate) next: Next,
}

/// What a connection does once its handler has returned.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    Send,
    /// With `sized`, only the first piece may change with time, and the length is counted first.
    Stream {
        cursor: Cursor,
        sized: bool,
    },
    /// The route has more to do before it replies, such as reading an upload.
    Resume,
}

/// Shows that a reply now holds a refusal. Only [`Reply::refuse`] makes one.
#[derive(Debug)]
pub struct Refused(());

/// A service's place in a long reply. The fields are the service's to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cursor {
    pub item: u32,
    pub part: u32,
    pub end: u32,
}

impl Cursor {
    pub const fn at(item: u32) -> Self {
        Self { item, part: 0, end: 0 }
    }
}

/// Whether a long reply has more pieces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    More,
    Done,
}

impl<'a> Reply<'a> {
    pub(crate) fn new(buffer: &'a mut [u8]) -> Self {
        let mut json = Writer::new(buffer);
        json.object("");
        Self { json, status: 200, next: Next::Send }
    }

    /// Writes inside the reply's object, which the node closes.
    pub fn json(&mut self) -> &mut Writer<'a> {
        &mut self.json
    }

    /// Goes on from what is written with [`Service::stream`](crate::Service::stream).
    pub fn stream(&mut self, cursor: Cursor) {
        self.next = Next::Stream { cursor, sized: false };
    }

    /// Replaces what is written with an error, under a 4xx or 5xx status.
    #[inline(never)]
    pub fn refuse(&mut self, status: u16, cause: fmt::Arguments<'_>) -> Refused {
        write_refusal(&mut self.json, cause);
        self.status = status.clamp(400, 599);
        self.next = Next::Send;
        Refused(())
    }

    #[inline(never)]
    pub(crate) fn fail(&mut self, status: u16, cause: &str) -> Refused {
        self.refuse(status, format_args!("{cause}"))
    }

    /// The usual reply to a change.
    #[inline(never)]
    pub(crate) fn succeed(&mut self, status: &str, message: &str, restarting: bool) {
        self.json.text("status", status).text("message", message).flag("restarting", restarting);
    }
}

pub(crate) fn write_refusal(json: &mut Writer<'_>, cause: fmt::Arguments<'_>) {
    json.sink.rewind(0);
    json.after_value = false;
    json.object("").text("status", "error").display("error", cause);
}
