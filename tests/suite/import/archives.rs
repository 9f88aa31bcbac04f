//! Models in gzip and zip, and files that the caller supplies.

use std::io::Write;

use clipspace::import::{Format, ImportError, Importer, Model};
use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};

use super::fixtures::*;
use super::gltf_builder::Gltf;

pub fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// An archive whose files have these very names. PNG files are stored, and the others deflated.
pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for &(name, content) in files {
        let is_stored = name.ends_with(".png");
        let method = if is_stored { rawzip::CompressionMethod::STORE } else { rawzip::CompressionMethod::DEFLATE };
        let name = rawzip::path::EntryPath::verbatim(name.as_bytes());
        let (mut entry, config) = archive.new_file(name).compression_method(method).start().unwrap();
        let packer: Box<dyn Write> = match is_stored {
            true => Box::new(&mut entry),
            false => Box::new(DeflateEncoder::new(&mut entry, Compression::default())),
        };
        let mut writer = config.wrap(packer);
        writer.write_all(content).unwrap();
        let descriptor = writer.finish().unwrap().1;
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

pub fn textured_obj() -> String {
    format!("mtllib m.mtl\nusemtl m\n{OBJ_VERTICES}{OBJ_UV_FACE}")
}

/// The first byte of the colour image.
fn shade(model: &Model) -> Option<u8> {
    first(model).1.base_color_map.as_ref().map(|map| map.texture.rgba()[0])
}

#[test]
fn gzip_is_unpacked_whatever_it_holds() {
    let stl = binary_stl(b"", [0; 2]);
    let forms = [
        ("a.stl.gz", gzip(&stl)),
        ("a.glb", gzip(Gltf::square().glb())),
        ("members.gz", [gzip(&stl[..90]), gzip(&stl[90..])].concat()),
        ("padded.gz", [gzip(&stl), vec![0; 99]].concat()),
        ("a.zip.gz", gzip(zip(&[("a.stl", &stl)]))),
    ];
    for (name, bytes) in forms {
        assert_eq!(read(name, bytes).scene.area(), 4.0, "{name}");
    }
    let folder = Folder::new().with("a.obj.gz", gzip(textured_obj())).with("m.mtl", "newmtl m\nKd 1 0 0");
    assert_eq!(first(&folder.open("a.obj.gz")).1.base_color, RED);
    assert!(read("part.stl.gz", gzip(&stl)).scene.find("part").is_some());
}

#[test]
fn a_binary_stl_may_start_like_an_archive() {
    for header in [&b"\x1f\x8b"[..], b"PK\x03\x04"] {
        assert_eq!(read("a.stl", binary_stl(header, [0; 2])).format, Format::Stl);
    }
}

#[test]
fn a_zip_gives_its_model_with_the_files_that_it_names() {
    let (obj, image) = (textured_obj(), png(&[[7; 4]]));
    let places = [("t.png", "x/t.png"), ("..\\Maps\\T.PNG", "maps/t.png"), ("C:/art/t.png", "y/textures/t.png")];
    for (reference, name) in places {
        let library = format!("newmtl m\nmap_Kd {reference}");
        let files = [
            ("__MACOSX/x/._a.obj", &b"\0\x05"[..]),
            ("x\\a.obj", obj.as_bytes()),
            ("x/m.mtl", library.as_bytes()),
            (name, &image),
        ];
        let model = read("a.zip", zip(&files));
        assert_eq!((shade(&model), model.format, &model.warnings[..]), (Some(7), Format::Obj, &[][..]), "{reference}");
    }
    let file = Gltf::square();
    let text = file.text_with_uri("data%201.bin");
    assert_near(read("a.zip", zip(&[("a.gltf", text.as_bytes()), ("data 1.bin", &file.binary)])).scene.area(), 4);
}

#[test]
fn of_several_models_the_namesake_or_else_the_richest_is_read() {
    let (stl, glb) = (binary_stl(b"", [0; 2]), Gltf::square().glb());
    let archive = zip(&[("lid.stl", &stl), ("deep/box.glb", &glb)]);
    assert_eq!(read("lid.zip", &archive).format, Format::Stl);
    assert_warns(&read("all.zip", &archive), &["2 models", "deep/box.glb"]);
}

#[test]
fn a_zip_reaches_nothing_outside_itself() {
    let (folder, obj) = (Folder::new().with("t.png", png(&[[1; 4]])).with("in/t.png", png(&[[2; 4]])), textured_obj());
    for reference in ["t.png", "../t.png", folder.path("t.png").to_str().unwrap()] {
        let library = format!("newmtl m\nmap_Kd {reference}");
        let archive = zip(&[("a.obj", obj.as_bytes()), ("m.mtl", library.as_bytes()), ("../t.png", &png(&[[3; 4]]))]);
        std::fs::write(folder.path("in/a.zip"), archive).unwrap();
        let model = folder.open("in/a.zip");
        assert_eq!((shade(&model), model.files.len()), (None, 1), "{reference}");
        assert_warns(&model, &["t.png", "in the archive"]);
    }
}

#[test]
fn archive_faults_name_their_place() {
    let good = gzip(text_stl("part"));
    assert_refused("a.gz", &good[..good.len() - 20], &["offset", "cut off"]);
    assert_refused("a.gz", gzip(&good), &["within an archive"]);
    assert_refused("a.tar.gz", gzip([&[b'a'; 9][..], &[0; 248], b"ustar", &[0; 250]].concat()), &["unpack"]);
    assert_refused("a.zip", zip(&[("x/a.obj", b"v 0 0 0\nf 1 2 3")]), &["'x/a.obj': line 2: ", "no vertex"]);
    assert_refused("a.zip", zip(&[("notes.txt", b"")]), &["no model", "notes.txt"]);
    let mut archive = zip(&[("a.stl", text_stl("part").as_bytes())]);
    assert_refused("a.zip", &archive[..archive.len() - 30], &["offset", "cut off"]);
    archive[60] ^= 1;
    assert_refused("a.zip", &archive, &["'a.stl': offset 0: ", "broken"]);
}

#[test]
fn an_archive_that_unpacks_past_the_limit_is_refused() {
    let error = Importer::new().read(&gzip(vec![b' '; 1 << 20]).repeat(700), "a.obj.gz").unwrap_err();
    assert!(matches!(error, ImportError::TooLarge { .. }) && error.to_string().contains("unpacked"), "{error}");
}

#[test]
fn supplied_files_come_before_those_on_a_disk() {
    let importer = Importer::new().with_file("m.mtl", *b"newmtl m\nmap_Kd ../maps/t.png");
    let open = |importer: Importer| importer.read(textured_obj().as_bytes(), "a.obj").unwrap();
    assert_warns(&open(importer.clone()), &["t.png", "supplied"]);
    for name in ["../maps/t.png", "T.png", "other/t.png"] {
        let model = open(importer.clone().with_file("unused.png", png(&[[4; 4]])).with_file(name, png(&[[5; 4]])));
        assert_eq!(shade(&model), Some(5), "{name}");
        assert_eq!(model.supplied_files, ["m.mtl", name]);
    }
    let folder = Folder::new().with("m.mtl", "newmtl m").with("t.png", png(&[[6; 4]]));
    let model = open(importer.with_folder(folder.path("")));
    assert_eq!((shade(&model), model.files), (Some(6), vec![folder.path("t.png")]));

    let file = Gltf::square();
    let model = Importer::new().with_file("a.bin", &file.binary[..]).read(file.text_with_uri("a.bin").as_bytes(), "a");
    assert_near(model.unwrap().scene.area(), 4);
}
