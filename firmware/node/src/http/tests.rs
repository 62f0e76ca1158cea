//! The server alone, with a router of two routes.

use spore_protocol::datagram::Envelope;
use spore_protocol::json::Writer;

use super::endpoint::{Endpoint, File, Param};
use super::reply::{Cursor, Refused, Reply, Stream};
use super::request::Request;
use super::router::{Body, Progress, Resource, RouteId, Router};
use super::server::Server;
use crate::base::Env;
use crate::base::capacity::CONNECTIONS;
use crate::base::events::{Event, EventError, Origin};
use crate::base::testing::Fixture;

static ENDPOINTS: [Endpoint; 2] = [
    Endpoint::post("/echo").params(&[Param::text("word"), Param::flag("loud")]),
    Endpoint::get("/long"),
];
static PAGE: File = File::new("/", "text/html", b"<p>page");
const HANDSHAKE: &str = "GET /ws HTTP/1.1\r\nUpgrade: WebSocket\r\nConnection: keep-alive, Upgrade\r\n\
    Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n";

struct TwoRoutes {
    is_in_setup: bool,
}

impl Router for TwoRoutes {
    fn find(&self, wanted: &mut dyn FnMut(&str, &str) -> bool) -> Option<Resource> {
        let found = ENDPOINTS.iter().zip(0..).find(|(one, _)| wanted(one.method, one.path));
        let route =
            found.map(|(one, endpoint)| Resource::Route(RouteId { service: None, endpoint }, one));
        route.or_else(|| wanted("GET", PAGE.path).then_some(Resource::File(&PAGE)))
    }

    fn is_in_setup(&self) -> bool {
        self.is_in_setup
    }

    fn request(
        &mut self,
        _: &mut Env<'_>,
        route: RouteId,
        request: &Request<'_>,
        reply: &mut Reply<'_>,
    ) -> Result<(), Refused> {
        reply
            .json()
            .text("word", request.text("word").unwrap_or(""))
            .flag("loud", request.flag("loud"));
        if route.endpoint == 1 {
            reply.stream(Cursor::at(0));
        }
        Ok(())
    }

    fn stream(
        &mut self,
        _: &mut Env<'_>,
        _: RouteId,
        cursor: &mut Cursor,
        json: &mut Writer<'_>,
    ) -> Stream {
        cursor.item += 1;
        json.number("item", cursor.item.into());
        if cursor.item < 1000 { Stream::More } else { Stream::Done }
    }

    fn resume(
        &mut self,
        _: &mut Env<'_>,
        _: RouteId,
        _: &mut Body,
        _: &mut Reply<'_>,
    ) -> Result<Progress, Refused> {
        unreachable!()
    }

    fn release(&mut self) {}

    fn fire(&mut self, _: &mut Env<'_>, _: Origin, _: &Envelope<'_>) -> Result<(), EventError> {
        Ok(())
    }
}

struct Bench {
    fixture: Fixture,
    server: Server,
    router: TwoRoutes,
    now: u64,
}

impl Bench {
    fn new() -> Self {
        Self {
            fixture: Fixture::new(),
            server: Server::new(),
            router: TwoRoutes { is_in_setup: false },
            now: 1,
        }
    }

    fn poll(&mut self) {
        let env = &mut self.fixture.at(self.now);
        self.server.accept(env, &mut self.router);
        for slot in 0..CONNECTIONS {
            while self.server.step(env, &mut self.router, slot, &mut [0; _]) {}
        }
    }

    fn written(&self, socket: usize) -> String {
        String::from_utf8_lossy(&self.fixture.board.sockets[socket].written).into()
    }

    /// The reply is the same whether the request comes at once or in pieces.
    fn ask(&mut self, request: &str) -> String {
        let replies = [request.len(), 1 + request.len() / 200].map(|size| {
            let socket = self.fixture.board.call(b"");
            for piece in request.as_bytes().chunks(size) {
                self.fixture.board.sockets[socket].unread.extend(piece);
                self.poll();
            }
            self.written(socket)
        });
        assert_eq!(replies[0], replies[1]);
        replies[0].clone()
    }
}

#[track_caller]
fn assert_reply(reply: &str, status: u16, part: &str) {
    assert!(reply.starts_with(&format!("HTTP/1.1 {status} ")) && reply.contains(part), "{reply}");
}

#[test]
fn a_head_gets_the_head_of_a_get_and_no_body() {
    let mut bench = Bench::new();
    for path in ["/", "/long", "/nowhere"] {
        let whole = bench.ask(&format!("GET {path} HTTP/1.1\r\n\r\n"));
        let (head, body) = whole.split_once("\r\n\r\n").unwrap();
        assert!(!body.is_empty());
        assert_eq!(bench.ask(&format!("HEAD {path} HTTP/1.1\r\n\r\n")), format!("{head}\r\n\r\n"));
    }
}

#[test]
fn a_wrong_method_is_told_the_right_ones() {
    let mut bench = Bench::new();
    assert_reply(&bench.ask("PUT / HTTP/1.1\r\n\r\n"), 405, "Allow: GET, HEAD, OPTIONS\r\n");
    assert_reply(&bench.ask("GET /echo HTTP/1.1\r\n\r\n"), 405, "Allow: POST, OPTIONS\r\n");
    assert_reply(&bench.ask("OPTIONS /echo HTTP/1.1\r\n\r\n"), 200, "Allow: POST, OPTIONS\r\n");
}

#[test]
fn a_target_may_be_a_whole_url() {
    let mut bench = Bench::new();
    let reply = bench.ask("POST HTTP://10.0.0.1:80/echo?word=a&loud=True HTTP/1.1\r\n\r\n");
    assert_reply(&reply, 200, r#"{"word":"a","loud":true}"#);
    assert_reply(&bench.ask("GET http://10.0.0.1 HTTP/1.1\r\n\r\n"), 200, "<p>page");
}

#[test]
fn unused_headers_are_skipped_up_to_a_limit() {
    let mut bench = Bench::new();
    let word = "w".repeat(1000);
    let post = |headers: &str| {
        let padding = "x".repeat(3000);
        format!(
            "POST /echo HTTP/1.1\r\nHost: a\r\n{headers}Content-Length: 4008\r\n{headers}\r\nword={word}&p={padding}"
        )
    };
    let cookie = |len| format!("Cookie: {}\r\n", "c".repeat(len));
    for headers in [cookie(1050), cookie(4600), cookie(6000), cookie(20).repeat(200)] {
        assert_reply(&bench.ask(&post(&headers)), 200, &word);
    }
    assert_reply(&bench.ask(&post(&cookie(9000))), 431, "12 KB");
    let used = format!("GET / HTTP/1.1\r\nAuthorization: {}\r\n\r\n", "a".repeat(5000));
    assert_reply(&bench.ask(&used), 431, "4608");
}

#[test]
fn a_small_body_may_come_in_chunks() {
    let mut bench = Bench::new();
    let mut post = |body: &str| {
        bench.ask(&format!("POST /echo HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n{body}"))
    };
    assert_reply(
        &post("3\r\nwor\r\nA;a=b\r\nd=01234567\r\n0\r\nSum: 1\r\n\r\n"),
        200,
        r#""01234567""#,
    );
    assert_reply(&post("\r\n\r\n"), 400, "malformed");
    assert_reply(&post("3\r\nword=\r\n0\r\n\r\n"), 400, "malformed");
    assert_reply(&post(&format!("FFFFFFFFFFFFFFFF\r\n{}", "x".repeat(5000))), 413, "4096");
}

#[test]
fn only_a_whole_handshake_of_version_13_is_upgraded() {
    let mut bench = Bench::new();
    assert_reply(&bench.ask(&HANDSHAKE.replace("Upgrade: WebSocket\r\n", "")), 400, "handshake");
    assert_reply(&bench.ask(&HANDSHAKE.replace(", Upgrade", "")), 400, "handshake");
    assert_reply(&bench.ask(&HANDSHAKE.replace(": 13", ": 8")), 426, "Sec-WebSocket-Version: 13");
    assert_reply(&bench.ask(HANDSHAKE), 101, "ws connected");
}

#[test]
fn watchers_keep_their_places_for_as_long_as_they_answer() {
    const PONG: [u8; 6] = [0x8A, 0x80, 0, 0, 0, 0];
    let mut bench = Bench::new();
    let sockets: Vec<_> =
        (0..CONNECTIONS).map(|_| bench.fixture.board.call(HANDSHAKE.as_bytes())).collect();
    bench.poll();
    let [silent, live @ .., refused] = &sockets[..] else { unreachable!() };
    assert_reply(&bench.written(*refused), 503, "no room for another WebSocket");
    assert_reply(&bench.ask("GET / HTTP/1.1\r\n\r\n"), 200, "<p>page");

    live.iter().for_each(|&socket| bench.fixture.board.sockets[socket].unread.extend(PONG));
    bench.now += 5000;
    bench.poll();
    assert!(bench.fixture.board.sockets[*silent].is_closed);
    let newcomer = bench.fixture.board.call(HANDSHAKE.as_bytes());
    bench.poll();
    let event = Event { name: "bell", payload: "", is_from_peer: false };
    bench.server.publish(&mut bench.fixture.at(bench.now), Origin::LOCAL, &event);
    assert!(live.iter().chain([&newcomer]).all(|&socket| bench.written(socket).contains("bell")));
}

#[test]
fn a_watcher_that_could_not_be_pinged_is_not_hurried() {
    let mut bench = Bench::new();
    let slow = bench.fixture.board.call(HANDSHAKE.as_bytes());
    bench.poll();
    bench.fixture.board.sockets[slow].is_stalled = true;
    (1..CONNECTIONS).for_each(|_| _ = bench.fixture.board.call(HANDSHAKE.as_bytes()));
    bench.poll();
    for (wait, is_closed) in [(20_000, false), (10_000, true)] {
        bench.now += wait;
        bench.poll();
        assert_eq!(bench.fixture.board.sockets[slow].is_closed, is_closed);
    }
}

#[test]
fn a_restart_is_announced_with_a_close_frame() {
    let mut bench = Bench::new();
    let socket = bench.fixture.board.call(HANDSHAKE.as_bytes());
    bench.poll();
    assert!(bench.server.wind_down(&mut bench.fixture.at(2)));
    assert!(bench.fixture.board.sockets[socket].written.ends_with(&[0x88, 2, 0x03, 0xE9]));
}

#[test]
fn in_setup_an_unknown_page_leads_to_the_setup_page() {
    let mut bench = Bench::new();
    let probe = "GET /generate_204 HTTP/1.1\r\n\r\n";
    assert_reply(&bench.ask(probe), 404, "no such route");
    bench.router.is_in_setup = true;
    assert_reply(&bench.ask(probe), 302, "Location: http://192.168.4.1/setup\r\n");
    assert_reply(&bench.ask("GET /api/typo HTTP/1.1\r\n\r\n"), 404, "no such route");
}
