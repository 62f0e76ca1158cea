//! The screen, and the keys that change it.

use std::collections::{BTreeMap, VecDeque};

use ratatui::Frame;
use ratatui::crossterm::event::KeyCode;
use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span, Text};
use ratatui::widgets::{Block, Borders, Row, Table, TableState};
use spore_base::units;
use spore_protocol::api::FirmwareState;

use super::feed::Entry;
use super::members::{self, text};
use super::model::{Model, Watched, latest};

/// Each puts the worst first, among nodes that are equally well.
const ORDERS: [&str; 4] = ["name", "heap", "signal", "uptime"];

#[derive(Default)]
pub(super) struct View {
    table: TableState,
    order: usize,
    /// The events on show while paused.
    paused: Option<VecDeque<Entry>>,
}

impl View {
    pub(super) fn press(&mut self, key: KeyCode, model: &Model) {
        match key {
            KeyCode::Down | KeyCode::Char('j') => self.table.select_next(),
            KeyCode::Up | KeyCode::Char('k') => self.table.select_previous(),
            KeyCode::PageDown => self.table.scroll_down_by(10),
            KeyCode::PageUp => self.table.scroll_up_by(10),
            KeyCode::Home | KeyCode::Char('g') => self.table.select_first(),
            KeyCode::End | KeyCode::Char('G') => self.table.select_last(),
            KeyCode::Char('s') => self.order = (self.order + 1) % ORDERS.len(),
            KeyCode::Char('p' | ' ') if self.paused.is_some() => self.paused = None,
            KeyCode::Char('p' | ' ') => self.paused = Some(model.feed.entries.clone()),
            _ => {}
        }
    }

    pub(super) fn draw(&mut self, frame: &mut Frame<'_>, model: &Model) {
        let mut nodes: Vec<_> = model.nodes.iter().collect();
        nodes.sort_by_key(|(_, node)| {
            let figure = match ORDERS[self.order] {
                "heap" => latest(&node.heap),
                "signal" => latest(&node.signal),
                "uptime" => node.uptime().map(u64::cast_signed),
                _ => Some(0),
            };
            (node.is_well(), figure.unwrap_or(i64::MAX))
        });

        let screen = frame.area();
        let rows =
            (nodes.len() + 2).min(usize::from(screen.height).saturating_sub(4) * 7 / 10) as u16;
        let [title, table, detail, events, keys] =
            Layout::vertical([Length(2), Length(rows), Length(1), Fill(1), Length(1)])
                .areas(screen);
        let doubt = model.doubt.as_ref().filter(|_| model.trouble.is_none());
        let doubt = doubt.map(|it| text(&format!(" Some nodes may be left out: {it}")).yellow());
        frame.render_widget(
            Text::from(vec![summary(model), doubt.unwrap_or_default().into()]),
            title,
        );

        let selected = self.table.selected().unwrap_or(0).min(nodes.len().saturating_sub(1));
        self.table.select(Some(selected));
        let above_a_gap = Rect { height: table.height.saturating_sub(1), ..table };
        frame.render_stateful_widget(
            members::table(&nodes, table.width),
            above_a_gap,
            &mut self.table,
        );
        frame.render_widget(
            nodes.get(selected).map_or(" No member matches.".into(), |it| details(it.0, it.1)),
            detail,
        );

        self.draw_events(frame, events, model);
        let order = format!("sort: {}", ORDERS[self.order]);
        let pause = if self.paused.is_some() { "resume events" } else { "pause events" };
        let hints = [("q", "quit"), ("↑↓", "select"), ("s", &order), ("p", pause)];
        let hints = hints
            .into_iter()
            .flat_map(|(key, does)| [format!(" {key} ").bold(), format!("{does}  ").dim()]);
        frame.render_widget(hints.collect::<Line<'_>>(), keys);
    }

    fn draw_events(&self, frame: &mut Frame<'_>, area: Rect, model: &Model) {
        let entries = self.paused.as_ref().unwrap_or(&model.feed.entries);
        let newest = entries.iter().rev().take(area.height.saturating_sub(1).into());
        let rows: Vec<[Span<'_>; 4]> = newest.map(event_cells).collect();
        let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths = [
            Length(8),
            Length(widest(1).min(20) as u16),
            Length(widest(2).min(28) as u16),
            Fill(1),
        ];
        let title =
            if self.paused.is_some() { " Events (paused) ".yellow() } else { " Events ".into() };
        let block = Block::new().borders(Borders::TOP).border_style(Style::new().dim());
        let table = Table::new(rows.into_iter().map(Row::new), widths).column_spacing(2);
        frame.render_widget(table.block(block.title("─".dim() + title.not_dim())), area);
    }
}

fn event_cells(entry: &Entry) -> [Span<'static>; 4] {
    let age = match entry.time.elapsed().as_secs() {
        0 => "now".to_owned(),
        seconds => units::millis(seconds * 1000),
    };
    let source = match &entry.nodes[..] {
        [only] => text(only),
        nodes => units::count(nodes.len(), "node").magenta(),
    };
    [format!("{age:>8}").dim(), source, text(&entry.event.name).cyan(), text(&entry.event.payload)]
}

fn summary(model: &Model) -> Line<'static> {
    let mut line = Line::from(" SPORE ".bold().reversed());
    if let Some(trouble) = &model.trouble {
        return line + "  No member answers. ".red() + text(trouble).dim();
    }
    let (well, all) =
        (model.nodes.values().filter(|node| node.is_well()).count(), model.nodes.len());
    let health = format!("  {well} of {all} active");
    line.push_span(if well == all { health.green() } else { health.yellow() });
    if let count @ 1.. = model.nodes.values().filter(|node| node.peer.missing.is_some()).count() {
        line.extend([" · ".dim(), format!("{count} missing").red()]);
    }

    let mut versions = BTreeMap::<String, usize>::new();
    model.nodes.values().for_each(|node| *versions.entry(node.version()).or_default() += 1);
    for (version, count) in versions {
        line.extend([" · ".dim(), text(&format!("{count} × {version}"))]);
    }
    let on_trial =
        |node: &&Watched| node.firmware().is_some_and(|it| it.state == Some(FirmwareState::Trial));
    if let count @ 1.. = model.nodes.values().filter(on_trial).count() {
        line.extend([" · ".dim(), format!("*{count} on trial").yellow()]);
    }
    line
}

/// What the table has no room for.
fn details(name: &str, node: &Watched) -> Line<'static> {
    let address = text(&format!(" {}  ", node.peer.node.label()));
    if node.peer.missing.is_some() {
        let advice = format!("If it is gone for good: spore cluster forget {name}");
        return address + text(&advice).yellow();
    }
    if let Some(error) = node.error.as_ref().or(node.no_events.as_ref()) {
        return address + text(error).yellow();
    }
    let health = node.status.as_ref().and_then(|status| status.health.as_ref()).map(|health| {
        let (boots, reason, load) = (health.boot_count, health.reset_reason, health.cpu_load);
        let lowest = units::size(health.min_free_heap.into());
        format!("boot {boots} ({reason})  CPU {load}%  lowest heap {lowest}  ")
    });
    address + text(&(health.unwrap_or_default() + &node.labels())).dim()
}
