//! The table of members, fitted to the terminal's width.

use std::collections::VecDeque;

use ratatui::layout::Constraint;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Row, Table};
use spore_base::units;
use spore_protocol::api::{FirmwareState, MemberStatus};

use super::model::{HISTORY, Watched, latest};
use crate::output::safe;

const LOW_HEAP: i64 = 10_000;
const WEAK_SIGNAL: i64 = -80;
/// The least range that a sparkline's height stands for, so that noise stays flat.
const HEAP_RANGE: i64 = 4096;
const SIGNAL_RANGE: i64 = 14;
const MIN_SPARK: usize = 4;
const MAX_TEXT: usize = 28;
const GAP: usize = 2;
const CURSOR: &str = "▌";

const HEADERS: [&str; 8] =
    ["HOSTNAME", "ADDRESS", "STATUS", "FIRMWARE", "HEAP", "SIGNAL", " UPTIME", "LABELS"];
/// Indexes of the columns that give way in a narrow terminal, the first first.
const DISPENSABLE: [usize; 5] = [7, 1, 6, 5, 4];

pub(super) fn table(nodes: &[(&String, &Watched)], width: u16) -> Table<'static> {
    let room = usize::from(width).saturating_sub(1);
    let rows =
        |spark| nodes.iter().map(|(name, node)| cells(name, node, spark)).collect::<Vec<_>>();
    let widths = |rows: &[[Line<'_>; 8]], columns: &[usize]| -> Vec<usize> {
        let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let cap = |column| if matches!(column, 4 | 5) { usize::MAX } else { MAX_TEXT };
        columns.iter().map(|&it| widest(it).min(cap(it)).max(HEADERS[it].len())).collect()
    };

    let narrowest = rows(MIN_SPARK);
    let needed = |columns: &[usize]| {
        widths(&narrowest, columns).iter().sum::<usize>() + GAP * (columns.len() - 1)
    };
    let mut columns: Vec<usize> = (0..HEADERS.len()).collect();
    for column in DISPENSABLE {
        if needed(&columns) > room {
            columns.retain(|&kept| kept != column);
        }
    }
    let rows = rows((MIN_SPARK + room.saturating_sub(needed(&columns)) / 2).min(HISTORY));
    let widths = widths(&rows, &columns).into_iter().map(|width| Constraint::Length(width as u16));
    let shown =
        rows.iter().map(|row| columns.iter().map(|&it| row[it].clone()).collect::<Row<'_>>());
    Table::new(shown, widths)
        .header(columns.iter().map(|&column| HEADERS[column]).collect::<Row<'_>>().dim())
        .column_spacing(GAP as u16)
        .highlight_symbol(CURSOR.cyan())
        .row_highlight_style(Style::new().bold())
}

fn cells(name: &str, node: &Watched, spark: usize) -> [Line<'static>; 8] {
    let state = match node.peer.member.status {
        _ if node.is_well() => Color::Green,
        MemberStatus::Dead => Color::Red,
        _ => Color::Yellow,
    };
    let heap =
        latest(&node.heap).map(|bytes| (units::size(bytes.unsigned_abs()), bytes < LOW_HEAP));
    let signal = latest(&node.signal).map(|dbm| (format!("{dbm} dBm"), dbm < WEAK_SIGNAL));
    [
        text(name).into(),
        text(&node.peer.node.label()).into(),
        node.state().fg(state).into(),
        firmware(node).into(),
        gauge(heap, sparkline(&node.heap, spark, HEAP_RANGE).cyan()),
        gauge(signal, sparkline(&node.signal, spark, SIGNAL_RANGE).blue()),
        format!("{:>7}", node.uptime().map_or("-".into(), |ms| units::millis(ms / 1000 * 1000)))
            .into(),
        text(&node.labels()).dim().into(),
    ]
}

pub(super) fn text(untrusted: &str) -> Span<'static> {
    safe(untrusted).into_owned().into()
}

fn firmware(node: &Watched) -> Span<'static> {
    match node.firmware().and_then(|firmware| firmware.state) {
        Some(FirmwareState::Trial) => text(&format!("{}*", node.version())).yellow(),
        _ => text(&node.version()),
    }
}

/// A figure, whether it is alarming, and its history.
fn gauge(figure: Option<(String, bool)>, history: Span<'static>) -> Line<'static> {
    let figure = match figure {
        Some((figure, true)) => format!("{figure:>7} ").red(),
        Some((figure, false)) => format!("{figure:>7} ").into(),
        None => format!("{:>7} ", "-").dim(),
    };
    figure + history
}

/// The newest sample is at the right.
fn sparkline(history: &VecDeque<Option<i64>>, width: usize, least_range: i64) -> String {
    // No full block, which would touch the row above.
    const BARS: [char; 7] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇'];
    let shown = history.iter().skip(history.len().saturating_sub(width));
    let values = shown.clone().flatten().copied();
    let (low, high) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
    let range = (high - low).max(least_range);
    let floor = low - (range - (high - low)) / 3;
    let bar = |value: i64| BARS[((value - floor) * 6 / range) as usize];
    format!("{:>width$}", shown.map(|sample| sample.map_or(' ', bar)).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sparkline_shows_change_and_gaps_but_not_noise() {
        let falling = [Some(99), Some(60), Some(30), None, Some(0)].into();
        assert_eq!(sparkline(&falling, 4, 10), "▇▄ ▁");
        let steady = [Some(-61), Some(-60), Some(-61)].into();
        assert_eq!(sparkline(&steady, 5, 40), "  ▂▃▂");
    }
}
