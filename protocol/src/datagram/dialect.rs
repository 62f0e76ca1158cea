//! The heartbeats of later classic firmware, and what a node says of itself in answer.

use core::net::Ipv4Addr;

use super::{CLASSIC_LIMIT, Profile, is_hostname};
use crate::bytes::{Pairs, Sink, Source, split_once};
use crate::json::{Value, Writer};

pub(super) const RESPONSE: &[u8] = b"CLUSTER_RESPONSE";
const HEARTBEAT: &[u8] = b"CLUSTER_HEARTBEAT";
const INFO: &[u8] = b"CLUSTER_NODE_INFO";
const UPDATE: &[u8] = b"NODE_UPDATE";
/// The field by which native nodes know each other's reports. Classic nodes ignore it.
const MARK: &str = "spore";

/// Which form a [`Named`](super::Datagram::Named) datagram has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Response,
    Heartbeat,
    /// Generation 2's answer to a heartbeat.
    Info,
    /// Generation 3's answer to a heartbeat, which it also broadcasts.
    Update,
    /// An info or an update that a native node wrote for classic ones.
    Imitation,
}

impl Form {
    pub fn of(datagram: &[u8]) -> Option<Self> {
        let (prefix, rest) = split(datagram);
        read(prefix, rest).map(|(form, _)| form)
    }
}

/// The prefix, and what follows its colon.
pub(super) fn split(mut bytes: &[u8]) -> (&[u8], &[u8]) {
    // C strings end in a zero byte, and `echo` adds a newline.
    while let [start @ .., 0 | b'\r' | b'\n'] = bytes {
        bytes = start;
    }
    split_once(bytes, b":").unwrap_or((bytes, &[]))
}

/// The form, and the sender's hostname.
#[inline(never)]
pub(super) fn read<'a>(prefix: &[u8], rest: &'a [u8]) -> Option<(Form, &'a str)> {
    let mut form = match prefix {
        RESPONSE => Form::Response,
        HEARTBEAT | b"cluster/heartbeat" => Form::Heartbeat,
        INFO => Form::Info,
        UPDATE | b"node/update" => Form::Update,
        _ => return None,
    };
    let (mut name, json) = split_once(rest, b":").unwrap_or((rest, &[]));
    if let (Form::Info | Form::Update, Some(report)) = (form, Value::parse(json)) {
        if form == Form::Update {
            // The name before the JSON is only believed to be the sender's.
            let own = report.get("hostname").and_then(Value::quoted);
            name = own.filter(|own| !own.is_empty() && !own.contains(&b'\\')).unwrap_or(name);
        }
        if report.get(MARK).is_some() {
            form = Form::Imitation;
        }
    }
    Some((form, core::str::from_utf8(name).ok().filter(|name| is_hostname(name))?))
}

/// `None` if it does not fit.
pub fn write_heartbeat<'a>(hostname: &str, out: &'a mut [u8]) -> Option<&'a [u8]> {
    let mut sink = Sink::new(out);
    sink.bytes(HEARTBEAT).byte(b':').text(hostname);
    sink.finish()
}

/// What a native node tells classic ones about itself.
#[derive(Clone, Copy, Debug)]
pub enum Report<'a> {
    Info { free_heap: u32, chip_id: u32, profile: Profile<'a> },
    Update { ip: Ipv4Addr, uptime: u64 },
}

impl Report<'_> {
    /// Leaves out each of the packed `labels` that would not fit, since a classic node would lose
    /// the whole of a longer datagram.
    pub fn write<'a>(
        &self,
        hostname: &str,
        labels: &[u8],
        out: &'a mut [u8; CLASSIC_LIMIT],
    ) -> Option<&'a [u8]> {
        let mut json = Writer::new(out);
        let prefix = if matches!(self, Self::Info { .. }) { INFO } else { UPDATE };
        json.sink.bytes(prefix).byte(b':').text(hostname).byte(b':');
        json.object("");
        match *self {
            Self::Info { free_heap, chip_id, profile } => {
                json.number("freeHeap", free_heap.into()).number("chipId", chip_id.into());
                json.text("sdkVersion", profile.sdk_version);
                json.number("cpuFreqMHz", profile.cpu_mhz.into());
                json.number("flashChipSize", profile.flash_size.into());
            }
            Self::Update { ip, uptime } => {
                json.text("hostname", hostname).display("ip", format_args!("{ip}"));
                json.number("uptime", uptime);
            }
        }
        json.flag(MARK, true).object("labels");
        if json.sink.overflowed() {
            return None;
        }
        for (name, value) in Pairs(Source(labels)) {
            let Ok(name) = core::str::from_utf8(name) else { continue };
            let (before, after_value) = (json.sink.written().len(), json.after_value);
            if !name.is_empty() {
                json.lossy(name, value);
            }
            if json.sink.overflowed() || json.sink.written().len() + "}}".len() > CLASSIC_LIMIT {
                json.sink.rewind(before);
                json.after_value = after_value;
            }
        }
        json.end_object().end_object();
        json.sink.finish()
    }
}
