#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| spore_parser_checks::dns::check(input));
