//! `.env` files.

// Included by path, which spares the fuzzer a build of the whole CLI.
#[path = "../../../cli/base/src/text_file/encoding.rs"]
mod encoding;
#[path = "../../../cli/base/src/settings/dotenv.rs"]
mod shell;

use shell::{Doubt, Found};

/// A file reads the same however an editor saved it, and a quoted value reads back unchanged.
pub fn check(input: &[u8]) {
    let text = encoding::decode(input);
    assert!(!text.contains('\r'));
    let lines = 1..=text.split('\n').count();
    match shell::lookup(&text, "API_NODE") {
        Ok(Some(Found { line, value })) => assert!(lines.contains(&line) && !value.contains('\n')),
        Err(Doubt { line, cause }) => assert!(lines.contains(&line) && !cause.is_empty()),
        Ok(None) => {}
    }

    let plain = text.replace(['\0', '\x1A', '\u{FEFF}', '\u{FFFD}'], "");
    let windows = format!("\u{FEFF}{}", plain.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(encoding::decode(windows.as_bytes()), plain);
    assert_eq!(encoding::decode(&utf16), plain);

    let value = plain.replace('\n', " ");
    let file = format!("# A comment\nexport WIFI_SSID='{}' # more\n", value.replace('\'', r"'\''"));
    assert_eq!(shell::lookup(&file, "WIFI_SSID"), Ok(Some(Found { value, line: 2 })));
}

pub fn seeds() -> Vec<Vec<u8>> {
    let seeds: [&[u8]; 5] = [
        b"#!/bin/sh\nexport API_NODE=node.local:80 # the attic\nWIFI_SSID='caf\xE9'\n",
        b"\xEF\xBB\xBFAPI_NODE = \"a \\\"b\\\" $c\"\r\nunset API_NODE; A=1 API_NODE=`x`\r\n",
        b"if [ -z \"$A\" ]; then\n  API_NODE=a\nfi\ntrue && declare -x API_NODE=b\\\nc\n",
        b"cat <<-END\nAPI_NODE=a\nEND\necho it's\nAPI_NODE=b\n",
        b"\xFF\xFEA\0P\0I\0_\0N\0O\0D\0E\0=\0\x3C\xD8\x44\xDF\r\0\n\0",
    ];
    seeds.map(Vec::from).into()
}
