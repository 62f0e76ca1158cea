//! Opens a node's flash file and its ports, which are the steps of a start that can fail.

use spore_node::board::Slot;
use spore_protocol::bundle::Bundle;
use spore_protocol::config::Store;

use crate::{Attachment, Error, FlashFile, Nameplate, Options, Sockets, bootloader};

/// A board that is ready to be switched on, with the engine or with an emulated chip.
#[derive(Debug)]
#[non_exhaustive]
pub struct Hardware {
    pub flash: FlashFile,
    pub sockets: Sockets,
    pub nameplate: Nameplate,
}

impl Hardware {
    /// A blank flash gets `bundle` and the options' settings, as from `spore flash`.
    pub fn open(options: &Options, bundle: &Bundle) -> Result<Self, Error> {
        let (layout, config) = (bundle.manifest().layout, first_config(options)?);
        let mut flash = match &options.flash {
            Some(path) => FlashFile::open(path, layout)?,
            None => FlashFile::temporary(layout)?,
        };
        if flash.is_blank() {
            flash.program(layout.config_sectors()[0], &config.to_record())?;
            // The image comes last, since it is what makes a flash no longer blank.
            flash.program(layout.slot_address(Slot::A), bundle.image(Slot::A))?;
        }
        // Checks for an image first, so that an unrelated file of the right size is not written to.
        bootloader::choose(&mut flash)?;

        let mut nameplate = Nameplate::read_or_make(&mut flash, options.chip_id, options.mac);
        let mut sockets = bind(options, nameplate.port)?;
        if sockets.http_address().ip().is_loopback() {
            nameplate.port = sockets.http_address().port();
        }
        nameplate.write(&mut flash)?;
        if options.flash_speed > 0 {
            flash.set_speed(options.flash_speed);
            sockets.narrow_window();
        }
        Ok(Self { flash, sockets, nameplate })
    }
}

fn first_config(options: &Options) -> Result<Store, Error> {
    let mut config = Store::new();
    for (key, value) in &options.settings {
        config
            .assign(key, value.as_bytes(), &[])
            .map_err(|invalid| Error::Setting(format!("{key} {invalid}")))?;
    }
    Ok(config)
}

fn bind(options: &Options, last_port: u16) -> Result<Sockets, Error> {
    match (&options.attachment, options.port) {
        (Attachment::Interface(interface), port) => Sockets::interface(*interface, port),
        (Attachment::Loopback(segment), Some(port)) => Sockets::loopback(segment, port),
        (Attachment::Loopback(segment), None) => {
            Sockets::loopback(segment, last_port).or_else(|_| Sockets::loopback(segment, 0))
        }
    }
}
