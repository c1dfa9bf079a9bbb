#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(vcm_formats::fuzzing::parse("vol", bytes)));
