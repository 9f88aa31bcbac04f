//! The input is the material library of a textured triangle, beside one image.

#![no_main]

use clipspace::import::Importer;

const OBJ: &[u8] = b"mtllib m.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n";
/// Two pixels with alpha, uncompressed.
const TGA: &[u8] = b"\0\0\x02\0\0\0\0\0\0\0\0\0\x02\0\x01\0\x20\x08\x10\x20\x30\x40\xff\x80\x80\xff";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    clipspace_fuzz::exercise(&Importer::new().with_file("m.mtl", bytes).with_file("t.tga", TGA), OBJ, "a.obj");
});
