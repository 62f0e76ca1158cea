//! Sets the node's time by SNTP.

mod sntp;

use core::fmt;
use core::net::{Ipv4Addr, SocketAddrV4};

use spore_node::sockets::{Lookup, SocketError, Sockets, Stack};
use spore_node::{
    Context, Description, Endpoint, Level, Refused, Reply, Request, Service, Setting, Task, Time,
};

use self::sntp::{Exchange, Fault};

const SERVER: Setting = Setting::checked(
    "time.server",
    64,
    |text| host_and_port(text, NTP_PORT).is_some(),
    "a host name or an address, with or without :PORT",
);
const NAME_SERVER: Setting = Setting::checked(
    "time.name_server",
    21,
    |text| name_server(text).is_some(),
    "an address, with or without :PORT",
);
const INTERVAL: Setting = Setting::number("time.interval_s", 15, 86_400, 3600);

const NTP_PORT: u16 = 123;
const DNS_PORT: u16 = 53;
const PUBLIC_POOL: &str = "pool.ntp.org";
/// The pause after a failure doubles, from the first to the longest.
const FIRST_PAUSE_MS: u32 = 2000;
const LONGEST_PAUSE_MS: u32 = 1_024_000;

static DESCRIPTION: Description = Description::new("clock")
    .endpoints(&[Endpoint::get("/api/time/status")])
    .tasks(&[Task::every("clock", 1000).or_on_sockets()])
    .settings(&[SERVER, NAME_SERVER, INTERVAL, Time::ZONE]);

/// The clock service. With it in the app, [`Context::time`] works in every service.
pub struct Clock<S: Stack> {
    sockets: Sockets<S>,
    step: Step<S>,
    /// Tells when the settings that choose the server have changed.
    fingerprint: u32,
    pause_ms: u32,
    set_at: Option<u64>,
    problem: Option<Problem>,
    /// A server that has told this node to stop asking.
    denied_by: Option<SocketAddrV4>,
}

enum Step<S: Stack> {
    /// Until then, or else for the interval.
    Pausing(Option<u64>),
    LookingUp(Lookup<S>, u16),
    Asking(Exchange<S>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Problem {
    Offline,
    NoServer,
    Lookup(SocketError),
    Server(Fault),
}

impl<S: Stack> Clock<S> {
    pub fn new(sockets: Sockets<S>) -> Self {
        Self {
            sockets,
            step: Step::Pausing(None),
            fingerprint: 0,
            pause_ms: 0,
            set_at: None,
            problem: None,
            denied_by: None,
        }
    }

    /// Only a board whose network has named a name server falls back on the pool. So no desktop
    /// or emulated node asks it unless `time.server` says so.
    fn server<'a>(&self, cx: &'a Context<'_>) -> &'a str {
        let has_default = cfg!(target_arch = "xtensa") && self.sockets.name_server().is_some();
        match cx.text(&SERVER) {
            "" if has_default => PUBLIC_POOL,
            server => server,
        }
    }

    fn look_up(&mut self, cx: &mut Context<'_>) -> Result<Step<S>, Problem> {
        let (host, port) = host_and_port(self.server(cx), NTP_PORT).ok_or(Problem::NoServer)?;
        let host = heapless::String::<64>::try_from(host).map_err(|_| Problem::NoServer)?;
        let lookup = match name_server(cx.text(&NAME_SERVER)) {
            Some(name_server) => self.sockets.look_up_at(&host, name_server, cx),
            None => self.sockets.look_up(&host, cx),
        };
        Ok(Step::LookingUp(lookup.map_err(Problem::Lookup)?, port))
    }

    /// Goes as far as it can without waiting.
    fn advance(&mut self, cx: &mut Context<'_>) -> Result<(), Problem> {
        if let Step::Pausing(end) = self.step {
            let regular = self.set_at.map(|at| at + u64::from(cx.number(&INTERVAL)) * 1000);
            if end.or(regular).is_some_and(|end| cx.now() < end) {
                return Ok(());
            } else if !cx.online() {
                return Err(Problem::Offline);
            }
            self.step = self.look_up(cx)?;
        }
        if let Step::LookingUp(lookup, port) = &mut self.step
            && let Some(address) = lookup.address().map_err(Problem::Lookup)?
        {
            let server = SocketAddrV4::new(address, *port);
            if self.denied_by == Some(server) {
                return Err(Problem::Server(Fault::Denied));
            }
            self.step =
                Step::Asking(Exchange::new(&self.sockets, server, cx).map_err(Problem::Server)?);
        }
        if let Step::Asking(exchange) = &mut self.step {
            let result = exchange.time(cx.now());
            if result == Err(Fault::Denied) {
                self.denied_by = Some(exchange.server());
            }
            if let Some(unix_ms) = result.map_err(Problem::Server)? {
                self.set(unix_ms, cx);
            }
        }
        Ok(())
    }

    fn set(&mut self, unix_ms: u64, cx: &mut Context<'_>) {
        let is_news = self.set_at.is_none() || self.problem.is_some();
        cx.set_time(unix_ms);
        (self.step, self.set_at) = (Step::Pausing(None), Some(cx.now()));
        (self.pause_ms, self.problem) = (0, None);
        if let Some(time) = cx.time().filter(|_| is_news) {
            cx.log(Level::Info, format_args!("the time is {time}"));
        }
    }

    fn fail(&mut self, problem: Problem, cx: &mut Context<'_>) {
        self.pause_ms = match problem {
            // Nothing was sent.
            Problem::Offline | Problem::NoServer => 0,
            Problem::Server(Fault::Denied | Fault::TooOften) => LONGEST_PAUSE_MS,
            _ => (2 * self.pause_ms).clamp(FIRST_PAUSE_MS, LONGEST_PAUSE_MS),
        };
        // So that nodes which came up together do not keep asking together.
        let spread = cx.random() % (self.pause_ms / 8 + 1);
        self.step = Step::Pausing(Some(cx.now() + u64::from(self.pause_ms + spread)));
        if self.problem.replace(problem) != Some(problem) && problem != Problem::Offline {
            let state = if self.set_at.is_some() { "may drift" } else { "is not known" };
            cx.log(Level::Warn, format_args!("the time {state}: {problem}"));
        }
    }
}

impl<S: Stack> Service for Clock<S> {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn run_task(&mut self, _: &Task, cx: &mut Context<'_>) {
        let chosen = cx.setting(&SERVER).iter().chain(b" ").chain(cx.setting(&NAME_SERVER));
        let fingerprint =
            chosen.fold(0u32, |sum, byte| sum.wrapping_mul(16_777_619) ^ u32::from(*byte));
        if core::mem::replace(&mut self.fingerprint, fingerprint) != fingerprint {
            (self.step, self.pause_ms) = (Step::Pausing(Some(0)), 0);
        }
        if let Err(problem) = self.advance(cx) {
            self.fail(problem, cx);
        }
    }

    fn request(
        &mut self,
        _: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        let (time, json) = (cx.time(), reply.json());
        json.flag("known", time.is_some());
        if let Some(time) = time {
            json.display("time", format_args!("{time}")).number("unixMs", time.unix_ms());
        }
        json.text("zone", cx.text(&Time::ZONE)).text("server", self.server(cx));
        if let Some(set_at) = self.set_at {
            json.number("setAgoMs", cx.now() - set_at);
        }
        if let Some(problem) = self.problem {
            json.display("problem", format_args!("{problem}"));
        }
        if let Step::Pausing(Some(end)) = self.step {
            json.number("retryInMs", end.saturating_sub(cx.now()));
        }
        Ok(())
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Offline => formatter.write_str("the node has not joined Wi-Fi"),
            Self::NoServer => formatter.write_str("there is no time server; set time.server"),
            Self::Lookup(SocketError::NoNameServer) => {
                formatter.write_str("time.server is a name, so set time.name_server too")
            }
            Self::Lookup(error) => write!(formatter, "time.server was not found: {error}"),
            Self::Server(fault) => fault.fmt(formatter),
        }
    }
}

fn host_and_port(text: &str, default_port: u16) -> Option<(&str, u16)> {
    let (host, port) = match text.bytes().position(|byte| byte == b':') {
        Some(at) => (text.get(..at)?, text.get(at + 1..)?.parse().ok()?),
        None => (text, default_port),
    };
    (port != 0 && spore_node::sockets::is_host(host)).then_some((host, port))
}

fn name_server(text: &str) -> Option<SocketAddrV4> {
    let (host, port) = host_and_port(text, DNS_PORT)?;
    Some(SocketAddrV4::new(host.parse::<Ipv4Addr>().ok()?, port))
}
