#![no_main]

use clipspace::import::Importer;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| clipspace_fuzz::exercise(&Importer::new(), bytes, "a.xyz"));
