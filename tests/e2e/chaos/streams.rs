//! Streams of all nodes follow boards that join, move and trade addresses.

use serde_json::Value;
use spore_testkit::cluster::{Cluster, Kind, OUTAGE, Spec};
use spore_testkit::process::Process;
use spore_testkit::spore::Spore;
use spore_testkit::wait::wait_until;

use crate::SPORE;

#[derive(Clone, Copy)]
enum Stream {
    Events,
    Logs,
}

/// A running stream. Each line that a board is made to send says which board that was.
struct Watch {
    cluster: Cluster,
    stream: Stream,
    process: Process,
    rounds: usize,
    _user: Spore,
}

impl Watch {
    /// Board 0 is the entry node.
    fn start(stream: Stream, kind: Kind, hostnames: [&str; 3]) -> Self {
        let cluster = Cluster::start(hostnames.map(|hostname| Spec::new(kind, hostname)));
        let user = Spore::new(SPORE).entry(cluster[0].address());
        let process = user.spawn(match stream {
            Stream::Events => &["events", "watch", "probe", "--all", "--json"],
            Stream::Logs => &["node", "logs", "--follow", "--all", "--json"],
        });
        let mut watch = Self { cluster, stream, process, rounds: 0, _user: user };
        watch.assert_hears_every_board();
        watch
    }

    /// The boards repeat themselves, since an event is lost while the stream is still connecting.
    #[track_caller]
    fn assert_hears_every_board(&mut self) {
        self.rounds += 1;
        for (index, board) in self.cluster.iter().enumerate() {
            let text = format!("board {index} in round {}", self.rounds);
            wait_until(&format!("a line from {board}"), || {
                match self.stream {
                    Stream::Events => board.fire("probe", &text),
                    Stream::Logs => board.log(&text),
                }
                self.lines().iter().any(|(said, _)| *said == text)
            });
            for (_, line) in self.lines().iter().filter(|(said, _)| *said == text) {
                assert_eq!(line["hostname"], board.hostname(), "{line}");
                assert_eq!(line["node"], board.address().to_string(), "{line}");
            }
        }
    }

    #[track_caller]
    fn assert_each_line_names_its_board(&self) {
        for (index, board) in self.cluster.iter().enumerate() {
            let prefix = format!("board {index} ");
            for (_, line) in self.lines().iter().filter(|(said, _)| said.starts_with(&prefix)) {
                assert_eq!(line["hostname"], board.hostname(), "{line}");
                assert_eq!(line["chipId"], board.chip_id(), "{line}");
                assert!(line["mac"].is_null() || line["mac"] == board.mac(), "{line}");
            }
        }
    }

    /// What was said, and the whole line.
    fn lines(&self) -> Vec<(String, Value)> {
        let field = match self.stream {
            Stream::Events => "payload",
            Stream::Logs => "message",
        };
        let stdout = self.process.stdout();
        let whole_lines = stdout.split_inclusive('\n').filter(|line| line.ends_with('\n'));
        let lines = whole_lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
        lines.map(|line| (line[field].as_str().unwrap_or_default().to_owned(), line)).collect()
    }
}

fn boards_join_and_move(stream: Stream, kind: Kind) {
    let mut watch = Watch::start(stream, kind, ["hub", "lamp", "pump"]);
    watch.cluster.add(Spec::new(kind, "newcomer"));
    watch.assert_hears_every_board();
    // The entry node too, after which its address leads nowhere.
    for board in [1, 0] {
        watch.cluster.move_board(board, OUTAGE);
        watch.assert_hears_every_board();
    }
    watch.assert_each_line_names_its_board();
}

fn boards_trade_addresses(stream: Stream, kind: Kind) {
    for hostnames in [["hub", "lamp", "pump"], ["hub", "plug", "plug"]] {
        let mut watch = Watch::start(stream, kind, hostnames);
        watch.cluster.trade(1, 2, OUTAGE);
        watch.assert_hears_every_board();
        watch.assert_each_line_names_its_board();
    }
}

#[test]
fn a_watch_follows_native_boards_that_join_or_move() {
    boards_join_and_move(Stream::Events, Kind::Native);
}

#[test]
fn a_watch_follows_classic_boards_that_join_or_move() {
    boards_join_and_move(Stream::Events, Kind::Classic);
}

#[test]
fn logs_follow_boards_that_join_or_move() {
    boards_join_and_move(Stream::Logs, Kind::Native);
}

#[test]
fn events_are_credited_to_native_boards_that_trade_addresses() {
    boards_trade_addresses(Stream::Events, Kind::Native);
}

#[test]
fn events_are_credited_to_classic_boards_that_trade_addresses() {
    boards_trade_addresses(Stream::Events, Kind::Classic);
}

#[test]
fn log_lines_are_credited_to_boards_that_trade_addresses() {
    boards_trade_addresses(Stream::Logs, Kind::Native);
}
