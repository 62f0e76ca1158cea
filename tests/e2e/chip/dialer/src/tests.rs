//! The sockets and the clock of a desktop node.

mod clock;
mod sockets;

use spore_testkit::cluster::{Cluster, Spec};

fn dialer() -> Cluster {
    Cluster::start([Spec::native("dialer").app(super::app)])
}
