//! The input is read as it is or, if it has a NUL, as the JSON and the binary chunk of a GLB with that NUL between
//! them. Mutations could hardly keep a GLB's own lengths true.

#![no_main]

use clipspace::import::Importer;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let glb = bytes.iter().position(|&byte| byte == 0).filter(|_| bytes.starts_with(b"{")).map(|end| {
        let chunk = |kind: &[u8], data: &[u8]| [&(data.len() as u32).to_le_bytes(), kind, data].concat();
        [b"glTF\x02\0\0\0\0\0\0\0".to_vec(), chunk(b"JSON", &bytes[..end]), chunk(b"BIN\0", &bytes[end + 1..])].concat()
    });
    clipspace_fuzz::exercise(&Importer::new(), glb.as_deref().unwrap_or(bytes), "a.gltf");
});
