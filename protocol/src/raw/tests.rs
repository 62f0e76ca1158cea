use super::*;

const FROM: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::new(10, 0, 0, 9), 50_000);
const PORT: u16 = 4210;

fn checksum(bytes: &[u8]) -> [u8; 2] {
    let weigh = |(at, byte): (usize, &u8)| u64::from(*byte) * if at % 2 == 0 { 256 } else { 1 };
    let sum: u64 = bytes.iter().enumerate().map(weigh).sum();
    ((0xFFFF - sum % 0xFFFF) as u16).to_be_bytes()
}

/// The IP packets of one datagram, with `size` bytes in each.
fn packets(id: u8, payload: &[u8], size: usize) -> Vec<Vec<u8>> {
    let (addresses, len) = ([10, 0, 0, 9, 10, 0, 0, 255], (8 + payload.len() as u16).to_be_bytes());
    let mut udp =
        [&FROM.port().to_be_bytes()[..], &PORT.to_be_bytes(), &len, &[0, 0], payload].concat();
    let sum = checksum(&[&addresses[..], &[0, 17], &len, &udp].concat());
    udp[6..8].copy_from_slice(&sum);
    let packet = |(index, part): (usize, &[u8])| {
        let more = if (index + 1) * size < udp.len() { 0x2000 } else { 0 };
        let [len, place] =
            [20 + part.len(), more + index * size / 8].map(|it| (it as u16).to_be_bytes());
        let mut header =
            [&[0x45, 0][..], &len, &[0, id], &place, &[64, 17, 0, 0], &addresses].concat();
        let sum = checksum(&header);
        header[10..12].copy_from_slice(&sum);
        [&header, part].concat()
    };
    udp.chunks(size).enumerate().map(packet).collect()
}

fn frame(digit: u8, digits: usize) -> Vec<u8> {
    [PREFIX, &vec![digit; digits]].concat()
}

/// The datagrams that these packets give.
fn gather<'a>(packets: impl IntoIterator<Item = &'a Vec<u8>>, port: u16) -> Vec<Vec<u8>> {
    let (mut reassembly, mut held, mut whole) = (Reassembly::default(), Vec::new(), Vec::new());
    for fragment in packets.into_iter().filter_map(|packet| Fragment::parse(packet)) {
        match reassembly.take(&fragment, port) {
            Some(Step::Begin(bytes)) => held = bytes.to_vec(),
            Some(Step::Append(bytes)) => held.extend(bytes),
            Some(Step::Finish(bytes, from)) => {
                assert_eq!(from, FROM);
                whole.push([&held, bytes].concat());
            }
            Some(Step::Discard) | None => {}
        }
    }
    whole
}

#[test]
fn fragments_of_any_size_give_the_frame() {
    for (digits, size) in [(1536, 1480), (1537, 1480), (1536, 552), (6144, 1480)] {
        let frame = frame(b'F', digits);
        assert_eq!(gather(&packets(1, &frame, size), PORT), [frame]);
    }
}

#[test]
fn link_padding_and_an_absent_checksum_do_no_harm() {
    let frame = frame(b'1', 1470);
    let mut packets = packets(1, &frame, 1480);
    packets[0][26..28].fill(0);
    packets[1].resize(46, 0xAA);
    assert_eq!(gather(&packets, PORT), [frame]);
}

#[test]
fn parts_of_two_frames_are_never_joined() {
    let [old, new] = [1, 2].map(|id| packets(id, &frame(b'0' + id, 1536), 1480));
    assert!(gather([&old[0], &new[1]], PORT).is_empty());
    assert_eq!(gather([&old[0], &new[0], &old[1], &new[1], &new[1]], PORT), [frame(b'2', 1536)]);
    let same_id = packets(1, &frame(b'2', 1536), 1480);
    assert!(gather([&old[0], &same_id[1]], PORT).is_empty());
}

#[test]
fn a_missing_part_or_any_damaged_byte_loses_the_frame() {
    let whole = packets(1, &frame(b'7', 100), 48);
    assert!(gather([&whole[0], &whole[2]], PORT).is_empty());
    for (packet, at) in (0..3).flat_map(|it| (0..whole[it].len()).map(move |at| (it, at))) {
        let (mut flipped, mut cut) = (whole.clone(), whole.clone());
        flipped[packet][at] ^= 0x10;
        cut[packet].truncate(at);
        assert!(gather(flipped.iter().chain(&cut), PORT).is_empty(), "{packet}, {at}");
    }
}

#[test]
fn other_traffic_is_left_alone() {
    assert!(Fragment::parse(&packets(1, &frame(b'0', 6), 1480)[0]).is_none());
    assert!(gather(&packets(1, &frame(b'0', 1536), 1480), PORT + 1).is_empty());
    let (ours, other) = (packets(1, &frame(b'0', 1536), 1480), packets(2, &[b'x'; 1540], 1480));
    assert_eq!(gather([&ours[0], &other[0], &other[1], &ours[1]], PORT), [frame(b'0', 1536)]);
}
