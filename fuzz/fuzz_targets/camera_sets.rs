#![no_main]

use clipspace::cameras::CameraSetReader;

// COLMAP's two files are the two halves of the input.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (reader, (cameras, images)) = (CameraSetReader::new(), bytes.split_at(bytes.len() / 2));
    for set in [reader.read_json(bytes, "a.json"), reader.read_colmap(cameras, images)].into_iter().flatten() {
        std::hint::black_box(set.to_json().is_ok());
    }
});
