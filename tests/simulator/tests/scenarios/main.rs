//! What the cluster must survive.

mod addresses;
mod clock;
mod dialects;
mod events;
mod identity;
mod journal;
mod list_state;
mod lock;
mod membership;
mod power_cuts;
mod timeouts;
mod trial;
mod wifi;
