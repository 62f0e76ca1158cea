//! What the scenarios measure along the way.

use std::sync::Mutex;

/// One target's, by name.
#[derive(Default)]
pub struct Figures(Mutex<Vec<(&'static str, u64)>>);

impl Figures {
    /// Keeps the highest value of this name.
    pub fn most(&self, name: &'static str, value: u64) {
        self.keep(name, value, u64::max);
    }

    /// Keeps the lowest.
    pub fn least(&self, name: &'static str, value: u64) {
        self.keep(name, value, u64::min);
    }

    fn keep(&self, name: &'static str, value: u64, choose: fn(u64, u64) -> u64) {
        let mut figures = self.0.lock().unwrap();
        match figures.iter_mut().find(|(known, _)| *known == name) {
            Some((_, kept)) => *kept = choose(*kept, value),
            None => figures.push((name, value)),
        }
    }

    fn get(&self, name: &str) -> Option<u64> {
        self.0.lock().unwrap().iter().find(|(known, _)| *known == name).map(|(_, value)| *value)
    }
}

/// A row for each figure, and a column for each target.
pub fn print(columns: &[(&str, &Figures)]) {
    let names = columns.iter().flat_map(|(_, figures)| figures.0.lock().unwrap().clone());
    let mut names: Vec<_> = names.map(|(name, _)| name).collect();
    names.sort_unstable();
    names.dedup();
    if names.is_empty() {
        return;
    }
    let row = |name: &str, cells: Vec<String>| {
        let cells: Vec<_> = cells.iter().map(|cell| format!("{cell:>10}")).collect();
        println!("{name:<58}{}", cells.concat());
    };
    println!();
    row(
        "Figures. Times are the rig's estimates",
        columns.iter().map(|(target, _)| (*target).into()).collect(),
    );
    for name in names {
        let cell = |figures: &Figures| figures.get(name).map_or("-".into(), |it| it.to_string());
        row(name, columns.iter().map(|(_, figures)| cell(figures)).collect());
    }
}
