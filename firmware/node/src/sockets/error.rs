use core::fmt;

/// Why a socket did not do what was asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SocketError {
    /// Nothing was sent, for lack of room or memory. Try again when the task next runs.
    Busy,
    TooLong,
    TooMany,
    ReservedPort,
    PortInUse,
    Unreachable,
    Reset,
    TimedOut,
    /// The node ended the connection, to make room for a caller or to free memory.
    GaveWay,
    BadName,
    NoNameServer,
    UnknownHost,
    NameServerFailed,
}

impl fmt::Display for SocketError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Busy => "there is no room to send now",
            Self::TooLong => "a write takes at most 2,920 bytes, and a datagram 1,460",
            Self::TooMany => "too many sockets are open; close one first",
            Self::ReservedPort => "the node itself needs that port; choose another",
            Self::PortInUse => "the port is in use or not allowed; choose another",
            Self::Unreachable => "the node has no network that leads there",
            Self::Reset => "the connection was refused or reset",
            Self::TimedOut => "the other side stayed silent",
            Self::GaveWay => "the connection was ended to make room",
            Self::BadName => "that is no address, nor a host name of at most 96 bytes",
            Self::NoNameServer => "there is no name server; give an address",
            Self::UnknownHost => "the name server knows no such host",
            Self::NameServerFailed => "the name server could not look it up",
        })
    }
}

impl core::error::Error for SocketError {}
