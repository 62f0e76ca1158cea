//! The dashboard: tasks gather into a `Model`, and `view` draws it.

mod feed;
mod gather;
mod members;
mod model;
mod view;

use std::io::{self, IsTerminal};
use std::time::Duration;

use anyhow::{Context, Result};
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use spore_client::follow::{Roster, Shared};
use tokio::sync::mpsc;

use self::model::Model;
use self::view::View;
use crate::context::interrupted;

const FRAME: Duration = Duration::from_millis(250);

pub(crate) fn has_terminal() -> bool {
    io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub(crate) async fn run(roster: Roster, interval: Duration) -> Result<()> {
    let stop = interrupted();
    let model = Shared::<Model>::default();
    let mut terminal = ratatui::try_init().context("cannot take over the terminal")?;
    let outcome = tokio::select! {
        // So that the first frame has the members.
        biased;
        never = gather::run(roster, interval, &model) => match never {},
        outcome = interact(&mut terminal, &model) => outcome,
        () = stop => Ok(()),
    };
    let restored = ratatui::try_restore();
    outcome.and(restored).context("cannot use the terminal")
}

async fn interact(terminal: &mut DefaultTerminal, model: &Shared<Model>) -> io::Result<()> {
    let mut input = input();
    let mut view = View::default();
    loop {
        terminal.draw(|frame| model.with(|model| view.draw(frame, model)))?;
        match tokio::time::timeout(FRAME, input.recv()).await {
            Ok(Some(Event::Key(key))) if quits(key) => return Ok(()),
            Ok(Some(Event::Key(key))) if !key.is_release() => {
                model.with(|model| view.press(key.code, model));
            }
            Ok(None) => return Ok(()),
            _ => {}
        }
    }
}

/// Keys and resizes, until the terminal goes.
fn input() -> mpsc::Receiver<Event> {
    let (sender, receiver) = mpsc::channel(16);
    std::thread::spawn(
        move || while event::read().is_ok_and(|it| sender.blocking_send(it).is_ok()) {},
    );
    receiver
}

fn quits(key: KeyEvent) -> bool {
    matches!(
        (key.code, key.modifiers),
        (KeyCode::Char('q') | KeyCode::Esc, _) | (KeyCode::Char('c'), KeyModifiers::CONTROL)
    )
}
