//! A service passes its settings to calls that change its context.

use std::sync::mpsc;
use std::time::Duration;

use spore_host::{Options, spawn};
use spore_node::entity::Select;
use spore_node::{App, Context, Description, Service, Setting};

const MODES: &[&str] = &["auto", "on", "off"];
const MODE: Select = Select::new("mode", MODES);
const SAVED_MODE: Setting = Setting::choice("lamp.mode", MODES);
const LIMIT: Setting = Setting::number("lamp.limit", 1, 500, 30);
const NOTE: Setting = Setting::text("lamp.note", 255);

static DESCRIPTION: Description =
    Description::new("lamp").entities(&[&MODE]).settings(&[SAVED_MODE, LIMIT, NOTE]);

/// Starts a service that does only this, and gives the result.
fn at_start<T: Send + 'static>(work: fn(&mut Context<'_>) -> T) -> T {
    struct Lamp<T>(fn(&mut Context<'_>) -> T, mpsc::Sender<T>);

    impl<T> Service for Lamp<T> {
        fn describe(&self) -> &'static Description {
            &DESCRIPTION
        }

        fn start(&mut self, cx: &mut Context<'_>) {
            _ = self.1.send(self.0(cx));
        }
    }

    let (sender, receiver) = mpsc::channel();
    let mut lamp = Lamp(work, sender);
    let options = Options::new("lamp", "1.0.0");
    let _node = spawn(&options, move |device| device.run(App::new().service(&mut lamp))).unwrap();
    receiver.recv_timeout(Duration::from_secs(30)).unwrap()
}

#[test]
fn a_choice_is_published_as_a_select() {
    let seen = at_start(|cx| {
        let default = cx.choice(&SAVED_MODE);
        cx.save_setting(&SAVED_MODE, b"off").unwrap();
        cx.publish(&MODE, cx.choice(&SAVED_MODE));
        (default, cx.value(&MODE), cx.choice(&LIMIT))
    });
    assert_eq!(seen, ("auto", Some("off"), ""));
}

#[test]
fn a_copy_of_the_longest_text_outlives_a_change() {
    let seen = at_start(|cx| {
        cx.save_setting(&NOTE, &[b'x'; 255]).unwrap();
        let copy = cx.copy_text(&NOTE);
        cx.save_setting(&NOTE, b"short").unwrap();
        (copy.to_owned(), cx.copy_text(&NOTE).to_owned())
    });
    assert_eq!(seen, ("x".repeat(255), "short".to_owned()));
}

#[test]
fn a_number_is_saved_as_a_signed_one_within_its_limits() {
    let seen = at_start(|cx| {
        ([120, -1, 501].map(|limit| cx.save_signed(&LIMIT, limit).is_ok()), cx.number(&LIMIT))
    });
    assert_eq!(seen, ([true, false, false], 120));
}
