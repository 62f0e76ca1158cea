//! The app that native boards run by default.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use spore_host::Device;
use spore_node::{App, Context, Description, Endpoint, Level, Refused, Reply, Request, Service};

/// A native board counts each POST to this route. Like a toggle, it is not harmless to repeat.
pub const COUNTER_PATH: &str = "/api/counter";
/// A POST here makes it log [`Shared::line`].
pub(super) const LOG_PATH: &str = "/api/log-line";

static DESCRIPTION: Description =
    Description::new("probe").endpoints(&[Endpoint::post(COUNTER_PATH), Endpoint::post(LOG_PATH)]);
const COUNTER_ENDPOINT: usize = 0;

/// What the app shares with the test. It outlasts restarts.
#[derive(Default)]
pub(super) struct Shared {
    pub count: AtomicUsize,
    pub lag: Mutex<Duration>,
    pub line: Mutex<String>,
}

pub(super) fn run(device: &mut Device, shared: &Shared) {
    let mut probe = Probe(shared);
    let mut app = App::new().service(&mut probe);
    while device.step(&mut app) {
        let lag = *shared.lag.lock().unwrap();
        thread::sleep(lag);
    }
}

struct Probe<'a>(&'a Shared);

impl Service for Probe<'_> {
    fn describe(&self) -> &'static Description {
        &DESCRIPTION
    }

    fn request(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
        cx: &mut Context<'_>,
    ) -> Result<(), Refused> {
        if request.endpoint() == COUNTER_ENDPOINT {
            self.0.count.fetch_add(1, Ordering::SeqCst);
        } else {
            cx.log(Level::Info, format_args!("{}", self.0.line.lock().unwrap()));
        }
        reply.json().flag("success", true);
        Ok(())
    }
}
