//! The node's state machines. None of them knows another: the poll loop and the routes connect them.

use crate::cluster::Cluster;
use crate::entity::Table;
use crate::lock::SignatureCheck;
use crate::mdns::Mdns;
use crate::restart::Restart;
use crate::update::{Slots, Upload};
use crate::wifi::Wifi;

pub struct Parts {
    pub wifi: Wifi,
    pub restart: Restart,
    pub mdns: Mdns,
    pub slots: Slots,
    pub upload: Upload,
    pub signatures: SignatureCheck,
    pub cluster: Cluster,
    pub entities: Table,
}

impl Parts {
    pub const fn new() -> Self {
        Self {
            wifi: Wifi::new(),
            restart: Restart::new(),
            mdns: Mdns::new(),
            slots: Slots::new(),
            upload: Upload::new(),
            signatures: SignatureCheck::new(),
            cluster: Cluster::new(),
            entities: Table::new(),
        }
    }
}
