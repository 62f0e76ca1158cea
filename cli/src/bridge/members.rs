//! Reads the member list again and again, for a bridge.

use std::convert::Infallible;
use std::time::Duration;

use spore_client::fleet::Completeness;
use spore_client::follow::{Peers, Roster};

use crate::output::Output;

/// A long interval is for sparing nodes that answer.
const RETRY: Duration = Duration::from_secs(15);

/// Says when the cluster or a node goes and comes. `changed` gets the nodes after each reading,
/// with how complete they are, or with `None` if no node answered.
pub(super) async fn follow(
    mut roster: Roster,
    interval: Duration,
    out: Output,
    mut changed: impl FnMut(&Peers, Option<&Completeness>),
) -> Infallible {
    let mut answering = true;
    loop {
        let outcome = roster.refresh().await;
        match (&outcome, answering) {
            (Err(error), true) => out.warn(format_args!("{error:#}. Still trying")),
            (Ok(()), false) => out.note("The cluster answers again"),
            _ => {}
        }
        roster.take_warnings().into_iter().for_each(|warning| out.warn(warning));
        answering = outcome.is_ok();
        changed(&roster.peers(), answering.then(|| roster.completeness()));
        tokio::time::sleep(if answering { interval } else { interval.min(RETRY) }).await;
    }
}
