//! The engine's board traits, implemented for a desktop.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Instant;

use spore_node::board::{
    Channel, Credentials, Facts, Flash, FlashError, Network, Ports, Radio, RadioState, ResetReason,
    ScanResult, Slot, Socket, System, TcpState,
};
use spore_protocol::bundle::synthetic;

use crate::net::{ServiceStack, Surroundings};
use crate::radio::Wifi;
use crate::world::World;
use crate::{BOARD, Error, FlashFile, Hardware, Options, Sockets};

const FIRST_IMAGE_SIZE: usize = 4096;

#[derive(Debug)]
pub(crate) struct Desktop {
    pub flash: FlashFile,
    pub sockets: Sockets,
    pub wifi: Wifi,
    pub world: World,
    pub facts: Facts,
    pub name_server: Option<SocketAddrV4>,
    pub booted: Instant,
    /// Set when this boot ends, to the reason that the next boot reports.
    pub ended: Option<ResetReason>,
}

impl Desktop {
    pub fn open(options: &Options) -> Result<Self, Error> {
        let bundle = synthetic(&options.app, &options.version, BOARD, FIRST_IMAGE_SIZE, false)
            .map_err(|error| Error::Identity(error.to_string()))?;
        let Hardware { flash, mut sockets, nameplate } = Hardware::open(options, &bundle)?;
        if let Some(port) = options.dns_port {
            sockets.bind_dns(port)?;
        }
        let mut ap_mac = nameplate.mac();
        ap_mac[0] |= 0x04;
        let facts = Facts {
            chip_id: nameplate.chip_id,
            mac: nameplate.mac(),
            ap_mac,
            sdk_version: concat!("spore-host ", env!("CARGO_PKG_VERSION")),
            cpu_mhz: 80,
            flash_size: flash.layout().flash_size,
            layout: flash.layout(),
            running_slot: Slot::A,
            reset_reason: ResetReason::PowerOn,
            restart_hazard: None,
        };
        let (wifi, world) = (Wifi::default(), World::new(options, sockets.http_address()));
        let (name_server, booted) = (options.name_server, Instant::now());
        Ok(Self { flash, sockets, wifi, world, facts, name_server, booted, ended: None })
    }

    /// Lets the sockets work only while the radio is on some network.
    pub fn sync_sockets_with_radio(&mut self) -> RadioState {
        let radio = self.radio_state();
        self.sockets.set_online(radio.station.or(radio.access_point).is_some());
        radio
    }

    /// The services' sockets, if the app has asked for them, told how the board stands.
    pub fn services(&self) -> Option<ServiceStack> {
        let stack = self.sockets.services_in_use()?;
        let (online, free_heap) = (self.address().is_some(), self.free_heap());
        let surroundings = Surroundings { online, free_heap, name_server: self.name_server };
        stack.services(|services| services.surroundings = surroundings);
        Some(stack)
    }

    /// Clears what a chip loses in a reset: its connections, its Wi-Fi and its outputs.
    pub fn clear_state(&mut self) {
        // What the services wrote last still leaves.
        if let Some(stack) = self.services() {
            stack.services(|services| services.exchange());
        }
        self.sockets.drop_connections();
        self.wifi = Wifi::default();
        {
            let mut world = self.world.state();
            world.outputs.clear();
            world.duties.clear();
            world.wiring.circuit.drive_all(0, 0);
        }
        self.set_access_point(None);
    }
}

impl System for Desktop {
    fn facts(&self) -> Facts {
        self.facts
    }

    fn free_heap(&self) -> u32 {
        self.world.state().free_heap
    }

    fn random(&mut self) -> u32 {
        crate::random()
    }

    fn stopwatch_us(&self) -> u32 {
        self.booted.elapsed().as_micros() as u32
    }

    fn log(&mut self, line: &str) {
        self.world.log(line);
    }

    // A desktop has no watchdog to feed, and no clock to speed up.
    fn set_computing(&mut self, _: bool) {}

    fn restart(&mut self, slot: Slot) {
        if let Err(error) = self.flash.select_slot(slot) {
            self.world.log(&format!("the slot stays as it was: {error}"));
        }
        self.ended = Some(ResetReason::Restart);
    }
}

impl Radio for Desktop {
    fn radio_state(&self) -> RadioState {
        self.wifi.state(&self.world, *self.sockets.http_address().ip())
    }

    fn join(&mut self, network: Credentials<'_>, _hostname: &str) {
        self.wifi.wanted = Some(network.into());
        self.sync_sockets_with_radio();
    }

    fn leave(&mut self) {
        self.wifi.wanted = None;
        self.sync_sockets_with_radio();
    }

    fn set_access_point(&mut self, network: Option<Credentials<'_>>) {
        self.world.state().access_point = network.map(Into::into);
        self.sync_sockets_with_radio();
    }

    fn start_scan(&mut self) {
        self.wifi.start_scan();
    }

    fn scan_result(&self, index: usize) -> Option<ScanResult> {
        self.wifi.found.get(index).copied()
    }

    fn join_problem(&self) -> Option<u8> {
        self.wifi.problem(&self.world).filter(|_| self.radio_state().station.is_none())
    }
}

/// Implements methods by calling those of a field.
macro_rules! forward {
    ($field:ident: $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name(&mut self, $($argument: $type),*) $(-> $result)? {
            self.$field.$name($($argument),*)
        }
    )*};
}

impl Flash for Desktop {
    forward! { flash:
        fn read(address: u32, bytes: &mut [u8]) -> Result<(), FlashError>;
        fn write_page(address: u32, page: &[u8; 256]) -> Result<(), FlashError>;
        fn erase_sector(address: u32) -> Result<(), FlashError>;
        fn ready() -> bool;
    }
}

impl Network for Desktop {
    fn address(&self) -> Option<Ipv4Addr> {
        self.sockets.address()
    }

    forward! { sockets:
        fn listen(wanted: Ports) -> Ports;
        fn udp_receive(buffer: &mut [u8]) -> Option<(Channel, SocketAddrV4, usize)>;
        fn udp_send(channel: Channel, to: SocketAddrV4, bytes: &[u8]);
        fn udp_broadcast(bytes: &[u8]);
        fn tcp_accept() -> Option<(Socket, SocketAddrV4)>;
        fn tcp_connect(to: SocketAddrV4) -> Option<Socket>;
        fn tcp_state(socket: Socket) -> TcpState;
        fn tcp_peek(socket: Socket, buffer: &mut [u8]) -> usize;
        fn tcp_consume(socket: Socket, count: usize);
        fn tcp_remove(socket: Socket, range: std::ops::Range<usize>) -> bool;
        fn tcp_write(socket: Socket, bytes: &[u8]);
        fn tcp_close(socket: Socket);
        fn tcp_abort(socket: Socket);
    }
}
