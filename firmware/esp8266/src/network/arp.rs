//! lwIP's ARP table.
//!
//! The table has ten places. A datagram to a host that is off holds one for up to 10 s, with the
//! datagram itself on the heap, and a host that is in use is evicted to make that place.

use core::net::Ipv4Addr;
use core::ptr::null_mut;

use crate::radio;
use crate::sdk::lwip::*;
use crate::sdk::wifi::{SOFTAP_IF, STATION_IF};

pub(super) fn knows(host: Ipv4Addr) -> bool {
    let mut host = ip_addr_t::from(host);
    let mut subnets = [STATION_IF, SOFTAP_IF].into_iter().filter_map(radio::subnet);
    // Anything else goes through the router.
    if !subnets.any(|subnet| (subnet.ip.0 ^ host.0) & subnet.netmask.0 == 0) {
        return true;
    }
    // SAFETY: lwIP keeps none of the pointers, and this call does not look at the interface.
    unsafe { etharp_find_addr(null_mut(), &mut host, &mut null_mut(), &mut null_mut()) as i8 >= 0 }
}

/// What lwIP does by itself every 5 s. A host that has answered stays for 240 such steps.
pub(super) fn age_table() {
    etharp_tmr();
}
