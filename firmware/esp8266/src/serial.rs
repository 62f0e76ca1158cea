//! The serial log, on UART0.

use core::fmt::{self, Write};

use crate::sdk::system::*;

const BAUD: u32 = 115_200;

pub(crate) fn start() {
    system_set_os_print(0);
    uart_div_modify(0, UART_CLK_FREQ / BAUD);
    // Ends the ROM's banner, which is noise at this speed.
    line("");
}

pub(crate) fn line(text: &str) {
    send(text);
    send("\r\n");
}

pub(crate) fn format(text: fmt::Arguments<'_>) {
    struct Uart;
    impl Write for Uart {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            send(text);
            Ok(())
        }
    }
    // Writing to the UART cannot fail.
    let _ = Uart.write_fmt(text);
    line("");
}

/// Waits only once the UART's 128-byte queue is full.
fn send(text: &str) {
    for byte in text.bytes() {
        uart_tx_one_char(byte);
    }
}
