//! The input is the model part of a package. Mutations could hardly keep a zip's checksums true.

#![no_main]

use std::io::Write;

use clipspace::import::Importer;

fn package(model: &[u8]) -> Result<Vec<u8>, rawzip::Error> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    let (mut entry, config) = archive.new_file("3D/3dmodel.model").start()?;
    let mut writer = config.wrap(&mut entry);
    writer.write_all(model)?;
    let (_, descriptor) = writer.finish()?;
    entry.finish(descriptor)?;
    archive.finish()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| clipspace_fuzz::exercise(
    &Importer::new(),
    &package(bytes).unwrap(),
    "a.3mf"
));
