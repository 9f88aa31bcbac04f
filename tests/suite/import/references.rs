use std::sync::{Arc, Mutex};

use clipspace::import::{Importer, Model};

use super::fixtures::*;
use super::gltf_builder::Gltf;

/// A folder with `outside.png`, and with the model in `model`, whose library names `reference` as its texture.
fn naming(reference: impl AsRef<[u8]>) -> Folder {
    Folder::new()
        .with("outside.png", png(&[[1; 4]]))
        .with("model/a.obj", format!("mtllib m.mtl\nusemtl m\n{OBJ_VERTICES}{OBJ_UV_FACE}"))
        .with("model/m.mtl", [b"newmtl m\nmap_Kd ", reference.as_ref()].concat())
}

fn open(folder: &Folder, confine: bool) -> Model {
    Importer::new().with_confine(confine).open(folder.path("model/a.obj")).unwrap()
}

fn is_textured(model: &Model) -> bool {
    first(model).1.base_color_map.is_some()
}

#[test]
fn a_texture_is_found_after_the_model_has_moved() {
    let cases: [(&[u8], &str); 9] = [
        (b"maps\\red.png", "maps/red.png"),
        (b"D:\\work\\red.png", "red.png"),
        (b"/no/such/project/wood/red.png", "wood/red.png"),
        (b"..\\..\\Maps\\RED.PNG", "maps/red.png"),
        (b"red.png", "Textures/red.png"),
        (b"file:///C:/work/red%20paint.png", "red paint.png"),
        (b"\"red #2.png\"", "red #2.png"),
        (b"roug\xe9.png", "roug\u{e9}.png"),
        (b"\x90\xd4.png", "\u{8d64}.png"),
    ];
    for (reference, name) in cases {
        let folder = naming(reference).with(&format!("model/{name}"), png(&[[1; 4]]));
        assert!(is_textured(&open(&folder, false)) && is_textured(&open(&folder, true)), "{name}");
    }
}

#[test]
fn a_confined_model_reaches_nothing_outside_its_folder() {
    let relative = naming("../outside.png");
    let absolute = naming(relative.path("outside.png").to_str().unwrap());
    for folder in [&relative, &absolute] {
        assert!(is_textured(&open(folder, false)));
        let confined = open(folder, true);
        assert_eq!((is_textured(&confined), confined.files.len()), (false, 2));
        assert_warns(&confined, &["outside.png", "confined"]);
    }
    assert_warns(&open(&naming("../absent.png"), true), &["confined"]);

    let file = Gltf::square();
    let folder =
        Folder::new().with("data.bin", &file.binary).with("model/a.gltf", file.text_with_uri("%2e%2e/data.bin"));
    assert_near(folder.open("model/a.gltf").scene.area(), 4);
    let error = Importer::new().with_confine(true).open(folder.path("model/a.gltf")).unwrap_err();
    assert!(error.to_string().contains("confined"), "{error}");
}

#[cfg(unix)]
#[test]
fn confinement_follows_symbolic_links() {
    for (reference, link, target) in [("t.png", "t.png", "../outside.png"), ("UP/outside.png", "up", "..")] {
        let folder = naming(reference);
        std::os::unix::fs::symlink(target, folder.path("model").join(link)).unwrap();
        assert!(is_textured(&open(&folder, false)));
        assert_warns(&open(&folder, true), &["confined"]);
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_never_opened() {
    let folder = naming("pipe.png");
    assert!(std::process::Command::new("mkfifo").arg(folder.path("model/pipe.png")).status().unwrap().success());
    assert_warns(&open(&folder, false), &["pipe.png", "not a regular file"]);
    assert!(
        Importer::new().open(folder.path("model/pipe.png")).unwrap_err().to_string().contains("not a regular file")
    );
}

#[test]
fn a_network_address_is_never_contacted() {
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    server.set_nonblocking(true).unwrap();
    let address = server.local_addr().unwrap();
    for reference in
        [format!("http://{address}/t.png"), format!("//{address}/t.png"), format!("file://{address}/t.png")]
    {
        assert_warns(&open(&naming(&reference), false), &["t.png", "network"]);
    }
    assert!(server.accept().is_err());
}

#[test]
fn bytes_reach_files_only_with_a_folder() {
    let folder = naming("../outside.png");
    let (path, importer) = (folder.path("model/a.obj"), Importer::new());
    let bytes = std::fs::read(&path).unwrap();
    assert!(importer.read(&bytes, &path).unwrap().files.is_empty());
    assert!(is_textured(&importer.with_folder(folder.path("model")).read(&bytes, "a.obj").unwrap()));
}

#[test]
fn progress_rises_to_one() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let shared = Arc::clone(&seen);
    let importer = Importer::new().with_progress(move |share| shared.lock().unwrap().push(share));
    importer.read(format!("{OBJ_VERTICES}f 1 2 3").as_bytes(), "a.obj").unwrap();
    let seen = seen.lock().unwrap();
    assert!(seen.len() > 2 && seen.is_sorted() && seen.last() == Some(&1.0), "{seen:?}");
}
