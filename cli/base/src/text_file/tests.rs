use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use super::*;

fn json_of(bytes: &[u8]) -> Result<Value, String> {
    parse_json(&decode(bytes), Path::new("f.json")).map_err(|error| error.to_string())
}

#[test]
fn every_encoding_and_line_end_reads_the_same() {
    let clean = "a=Küche\nb=灯🔦\n";
    for mark in ["", "\u{feff}"] {
        for end in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", clean.replace('\n', end));
            let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes), clean, "{bytes:x?}");
            }
        }
    }
}

#[test]
fn json_may_have_comments_and_trailing_commas() {
    let text =
        b"// r\xe9glages\n{ \"url\": \"http://a/#b\\\"\", /* x\n*/ \"n\": [1, 2,], # last\n}";
    assert_eq!(json_of(text), Ok(json!({ "url": "http://a/#b\"", "n": [1, 2] })));
}

#[test]
fn doubtful_json_is_refused_with_its_line() {
    for (text, message) in [
        (&b"{\n\"a\": 1,\n\"a\": 2}"[..], "f.json:3: 'a' is given twice"),
        (b"/*\n*/{\"a\": \"K\xfcche\"}", "f.json:2: a character is in an unknown encoding"),
        ("{\n“a”: 1}".as_bytes(), "f.json:2: JSON takes straight quotes"),
        (b"{\"a\": 1", "f.json:1: the JSON ends too early"),
        (b"{} /* open", "f.json:1: not valid JSON"),
        (b"", "f.json:1: the file is empty"),
        (&[b'['; 5000], "f.json:1: the JSON is nested too deeply"),
    ] {
        let error = json_of(text).unwrap_err();
        assert!(error.starts_with(message), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn strings_survive_whatever_they_hold(key in "[/*#,\"\\\\\\]}aé \n]*", value in "[/*#,\"\\\\\\]}aé \n]*") {
        let document = json!({ key: [value] });
        prop_assert_eq!(json_of(format!("{document:#}").as_bytes()), Ok(document));
    }

    #[test]
    fn any_bytes_decode_to_plain_line_ends(bytes: Vec<u8>) {
        prop_assert!(!decode(&bytes).contains('\r'));
        let _ = json_of(&bytes);
    }
}
