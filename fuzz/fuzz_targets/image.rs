//! The input is the texture of a small OBJ.

#![no_main]

use clipspace::import::Importer;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let importer = Importer::new().with_file("m.mtl", *b"newmtl m\nmap_Kd image").with_file("image", bytes);
    clipspace_fuzz::exercise(&importer, b"mtllib m.mtl\nusemtl m\nv 0 0 0\nvt 0 0\nf 1/1 1/1 1/1", "a.obj");
});
