use super::*;

const NODE: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 1);
const PHONE: Ipv4Addr = Ipv4Addr::new(192, 168, 4, 2);
const HEADER: &[u8] = b"\xAB\xCD\x01\x00\0\x01\0\0\0\0\0\0";
const NAME: &[u8] = b"\x05pRoBe\x04test\0";

fn query(name: &[u8], kind: u8) -> Vec<u8> {
    [HEADER, name, &[0, kind, 0, 1]].concat()
}

fn ask(query: &[u8]) -> Option<Vec<u8>> {
    answer(query, PHONE, NODE, &mut [0; MAX_ANSWER]).map(<[u8]>::to_vec)
}

#[test]
fn any_name_has_the_nodes_address_for_no_time() {
    let expected = b"\xAB\xCD\x85\x80\0\x01\0\x01\0\0\0\0\x05pRoBe\x04test\0\0\x01\0\x01\
        \xC0\x0C\0\x01\0\x01\0\0\0\0\0\x04\xC0\xA8\x04\x01";
    assert_eq!(ask(&query(NAME, 1)).unwrap(), expected);
}

#[test]
fn other_types_and_classes_get_no_record_and_no_error() {
    let (aaaa, https, chaos_class) = ([0, 28, 0, 1], [0, 65, 0, 1], [0, 1, 0, 3]);
    for asked in [aaaa, https, chaos_class, [1, 1, 0, 1]] {
        let expected = [b"\xAB\xCD\x85\x80\0\x01\0\0\0\0\0\0", NAME, &asked].concat();
        assert_eq!(ask(&[HEADER, NAME, &asked].concat()).unwrap(), expected);
    }
}

#[test]
fn an_edns_record_is_left_out_of_the_answer() {
    let mut extended = [&query(NAME, 1)[..], b"\0\0\x29\x04\xD0\0\0\0\0\0\0"].concat();
    extended[11] = 1;
    assert_eq!(ask(&extended).unwrap(), ask(&query(NAME, 1)).unwrap());
}

#[test]
fn only_the_access_points_subnet_is_answered() {
    for (from, is_answered) in
        [([192, 168, 4, 254], true), ([192, 168, 5, 2], false), ([10, 168, 4, 2], false)]
    {
        let mut out = [0; MAX_ANSWER];
        assert_eq!(answer(&query(NAME, 1), from.into(), NODE, &mut out).is_some(), is_answered);
    }
}

#[test]
fn the_longest_name_fills_the_longest_answer() {
    let label = |len: u8| [vec![len], vec![b'x'; len.into()]].concat();
    let name = |last| [label(63).repeat(3), label(last), label(0)].concat();
    assert_eq!(ask(&query(&name(61), 1)).unwrap().len(), MAX_ANSWER);
    assert_eq!(ask(&query(&name(62), 28)), None);
    assert_eq!(ask(&query(&[label(64), label(0)].concat(), 1)), None);
}

#[test]
fn what_is_not_one_whole_standard_question_gets_no_answer() {
    let whole = query(NAME, 1);
    for len in 0..whole.len() {
        assert_eq!(ask(&whole[..len]), None, "cut to {len} bytes");
    }
    for (what, at, byte) in [
        ("a response", 2, 0x81),
        ("an update", 2, 0x28),
        ("no question", 5, 0),
        ("two questions", 5, 2),
        ("a compressed name", 12, 0xC0),
    ] {
        let mut changed = whole.clone();
        changed[at] = byte;
        assert_eq!(ask(&changed), None, "{what}");
    }
}
