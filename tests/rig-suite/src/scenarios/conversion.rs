//! `spore ota convert`, through the updater and bootloader of a real Arduino image.

use std::fs;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::json;
use spore_protocol::layout::SECTOR;
use spore_testkit::classic::{ClassicNode, ClassicOptions};
use spore_testkit::wait::{wait_for, wait_until};

use crate::http;
use crate::node::BOOT_LIMIT;
use crate::site::{FAST, Site};
use crate::target::App;
use crate::workshop::{PASSWORD, SSID, finish};

/// The image is linked for this much flash, whichever target it is converted to.
const CHIP: [&str; 2] = ["--flash-mb", "4"];
/// The image's own route, and the login that it is built with.
const UPDATE: &str = "POST /update HTTP/1.1\r\nAuthorization: Basic YWRtaW46ZXNwLWxpbmstb3Rh";

pub fn from_arduino(site: &Site<'_>) {
    let layout = site.workshop.target.layout();
    let mut flash = arduino_at_home(site);
    // What Arduino leaves at the end of a flash of the target's size.
    let (last_five, end) = (5 * SECTOR as usize, flash.len());
    flash.copy_within(end - last_five.., layout.flash_size as usize - last_five);
    let node = site.switch_on(1, &flash, &CHIP);
    node.rig.wait("the sketch to join", 2 * BOOT_LIMIT, || {
        http::json(node.ip, "GET /api/status", b"").ok()
    });

    let classic = ClassicNode::start(ClassicOptions {
        chip_id: Some(0xC0_FFE1),
        hostname: Some("porch".into()),
        labels: vec![("room".into(), "attic".into())],
        flash_size: layout.flash_size,
        ..ClassicOptions::default()
    });
    let front = stand_in_front(classic.address(), node.ip);
    site.release(App::Full, "2.0.0");
    site.spore.write(".env", format!("WIFI_SSID={SSID}\nWIFI_PASSWORD='{PASSWORD}'\n"));
    let since = node.rig.now();
    let report = site.run(&format!("ota convert --node {front} --image 2.0.0 --yes"));
    assert_eq!(report["results"][0]["outcome"], "updated");
    let took = node.rig.lines(since, crate::node::JOINED)[0].time - since;
    site.workshop
        .figures
        .most("Conversion: from the command to joined, ms", took.as_millis() as u64);
    assert!(node.rig.lines(since, "exception").is_empty(), "a bootloader crashed");
    drop(classic);

    site.run("config set labels.room=cellar");
    site.release(App::Full, "3.0.0");
    finish(site.start(&format!("ota update {} --image 3.0.0 --soak 0s", node.ip))).ok();
    assert_eq!(node.status()["firmware"]["version"], "3.0.0");
    site.run("ota rollback");
    drop(node);

    // The seed has not come back with the image that brought it.
    let status = site.node_with(&site.flash_of(1), &[&CHIP[..], FAST].concat()).status();
    let found = [&status["firmware"]["version"], &status["hostname"], &status["labels"]["room"]];
    assert_eq!(found, ["2.0.0", "porch", "cellar"]);
}

/// The flash of a board whose sketch has been given the router's credentials over serial.
fn arduino_at_home(site: &Site<'_>) -> Vec<u8> {
    let image = fs::read(site.workshop.options.arduino.as_ref().unwrap()).unwrap();
    let tty = site.spore.folder().join("arduino-tty");
    let node = site.switch_on(1, &image, &[&CHIP[..], &["--pty", tty.to_str().unwrap()]].concat());
    let mut port = wait_for("the serial port", || fs::File::options().write(true).open(&tty).ok());
    node.rig.run_until(Duration::from_secs(3));
    writeln!(port, "WIFI_CONFIG:{SSID},{PASSWORD}").unwrap();
    let is_stored = || site.flash_of(1).windows(PASSWORD.len()).any(|it| it == PASSWORD.as_bytes());
    wait_until("the sketch to store them", is_stored);
    node.rig.run_until(node.rig.now() + Duration::from_millis(200));
    drop(node);
    site.flash_of(1)
}

/// The sketch lacks classic's routes, so the stand-in answers until the upload. That goes to the
/// sketch's own route, and all that follows it to the chip.
fn stand_in_front(classic: SocketAddr, chip: Ipv4Addr) -> SocketAddr {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let (address, has_uploaded) =
        (listener.local_addr().unwrap(), Arc::new(AtomicBool::new(false)));
    thread::spawn(move || {
        for caller in listener.incoming().flatten() {
            let has_uploaded = Arc::clone(&has_uploaded);
            thread::spawn(move || pass_on(&caller, classic, chip, &has_uploaded));
        }
    });
    address
}

fn pass_on(
    mut caller: &TcpStream,
    classic: SocketAddr,
    chip: Ipv4Addr,
    has_uploaded: &AtomicBool,
) -> io::Result<u64> {
    let (mut line, mut byte) = (String::new(), [0]);
    while !line.ends_with("\r\n") {
        caller.read_exact(&mut byte)?;
        line.push(byte[0].into());
    }
    if line.starts_with("GET /api/network/status") && !has_uploaded.load(Ordering::SeqCst) {
        let wifi = json!({"wifi": {"ssid": SSID, "hostname": "porch", "mac": "18:FE:34:C0:FF:E1"}});
        write!(
            caller,
            "HTTP/1.0 200 OK\r\nContent-Length: {}\r\n\r\n{wifi}",
            wifi.to_string().len()
        )?;
        return io::copy(&mut caller, &mut io::sink());
    }
    if line.starts_with("POST /api/node/update") {
        line = format!("{UPDATE}\r\n");
        has_uploaded.store(true, Ordering::SeqCst);
    }
    let server = match has_uploaded.load(Ordering::SeqCst) {
        true => http::connect(chip)?,
        false => TcpStream::connect(classic)?,
    };
    (&server).write_all(line.as_bytes())?;
    thread::scope(|scope| {
        scope.spawn(|| io::copy(&mut { caller }, &mut &server));
        let copied = io::copy(&mut &server, &mut { caller });
        caller.shutdown(Shutdown::Both).and(copied)
    })
}
