use glam::{DMat4, DVec3};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use super::*;
use crate::viewing::{Aabb, Lens};

const CAMERAS: &str = "# A comment\n7 SIMPLE_RADIAL 640 480 500 320 240 0.1\n\n2 PINHOLE 64 48 50 40 32 24\n";
/// The first image is turned a quarter about z, has features, and has a space in its name. The second has no features.
const IMAGES: &str = "# A comment\n1 0.7071067811865476 0 0 0.7071067811865476 3 -2 7 7 b side.jpg\n1.5 2.5 -1 3 4 9\n\
                      5 1 0 0 0 0 0 0 2 a.jpg\n\n";

fn binary_model() -> [Vec<u8>; 2] {
    let ids = |values: &[u32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let numbers = |values: &[f64]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let half = std::f64::consts::FRAC_1_SQRT_2;
    let cameras = [
        ids(&[2, 0, 7, 2, 640, 0, 480, 0]),
        numbers(&[500.0, 320.0, 240.0, 0.1]),
        ids(&[2, 1, 64, 0, 48, 0]),
        numbers(&[50.0, 40.0, 32.0, 24.0]),
    ];
    let images = [
        ids(&[2, 0, 1]),
        numbers(&[half, 0.0, 0.0, half, 3.0, -2.0, 7.0]),
        [ids(&[7]), b"b side.jpg\0".into(), ids(&[2, 0]), vec![1; 48], ids(&[5])].concat(),
        numbers(&[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        [ids(&[2]), b"a.jpg\0".into(), ids(&[0, 0])].concat(),
    ];
    [cameras.concat(), images.concat()]
}

fn document(top: Value, frame: Value) -> String {
    let (mut top, mut frame) = (top, frame);
    frame["transform_matrix"] = json!(DMat4::IDENTITY.to_cols_array_2d());
    top["frames"] = json!([frame]);
    top.to_string()
}

fn read(top: Value, frame: Value) -> Result<CameraSet, CameraSetError> {
    CameraSetReader::new().read_json(document(top, frame).as_bytes(), "v.json")
}

#[track_caller]
fn assert_sees(shot: &Shot, point: [f64; 3], pixel: [f64; 2]) {
    let seen = shot.camera.view(shot.viewport, Aabb::EMPTY).project(point).unwrap().truncate();
    assert!(seen.distance(pixel.into()) < 1e-6, "{seen} is not {pixel:?}");
}

#[test]
fn colmaps_text_and_binary_forms_give_colmaps_projection() {
    let (reader, [cameras, images]) = (CameraSetReader::new(), binary_model());
    let set = reader.read_colmap(CAMERAS.as_bytes(), IMAGES.as_bytes()).unwrap();
    assert_eq!(reader.read_colmap(&cameras, &images).unwrap(), set);
    let without_features = IMAGES.replace("1.5 2.5 -1 3 4 9\n", "");
    assert_eq!(reader.read_colmap(CAMERAS.as_bytes(), without_features.as_bytes()).unwrap(), set);
    assert_eq!(set.shots.iter().flat_map(|shot| &shot.file_path).collect::<Vec<_>>(), ["a.jpg", "b side.jpg"]);
    // R·(1, 2, 3) + t = (1, −1, 10). COLMAP counts pixels from the picture's corner.
    let offset = 500.0 * 0.1 * (1.0 + 0.1 * 0.02);
    assert_sees(&set.shots[1], [1.0, 2.0, 3.0], [319.5 + offset, 239.5 - offset]);
    assert_sees(&set.shots[0], [1.0, 1.0, 10.0], [36.5, 27.5]);
}

#[test]
fn a_colmap_model_is_found_from_its_folder_or_either_file() {
    let (folder, [cameras, images]) = (tempfile::tempdir().unwrap(), binary_model());
    assert!(CameraSet::open(folder.path()).unwrap_err().to_string().contains("cameras.bin"));
    let model = folder.path().join("sparse/0");
    std::fs::create_dir_all(&model).unwrap();
    std::fs::write(model.join("cameras.bin"), cameras).unwrap();
    std::fs::write(model.join("images.bin"), images).unwrap();
    for path in [folder.path().into(), model.join("cameras.bin"), model.join("images.bin"), model] {
        assert_eq!(CameraSet::open(&path).unwrap().shots.len(), 2, "{path:?}");
    }
}

#[test]
fn errors_name_the_file_the_place_and_the_cause() {
    let colmap = |cameras: &[u8], images: &[u8]| CameraSetReader::new().read_colmap(cameras, images);
    let [cameras, images] = binary_model();
    for (outcome, start) in [
        (colmap(b"1 FOV 4 4 1 1 2 2 1", b""), "cameras: line 1: the camera model 'FOV' is not supported"),
        (colmap(b"\n1 PINHOLE 4 4 1 1 2", b""), "cameras: line 2: it ends too soon"),
        (colmap(b"1 PINHOLE 4 4 1 1 2 2 9", b""), "cameras: line 1: PINHOLE takes 4 parameters"),
        (colmap(&cameras, b"1 1 0 0 0 0 0 0 3 a"), "images: line 1: cameras has no camera 3"),
        (colmap(&cameras, b"1 0 0 0 0 0 0 0 2 a"), "images: line 1: the quaternion"),
        (colmap(&cameras, &images[..images.len() - 1]), "images: record 2: it ends too soon"),
        (colmap(&cameras, b""), "images: there are no images"),
        (read(json!({ "camera_model": "WARPED", "fl_x": 1 }), json!({})), "v.json: frame 0: the camera model 'WARPED'"),
        (read(json!({ "fl_x": 1, "w": 1.5, "h": 2 }), json!({})), "v.json: frame 0: the size 1.5"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn a_frames_own_lens_wins_however_each_is_spelled() {
    let right_angle = std::f64::consts::FRAC_PI_2;
    let files = [
        json!({ "fl_x": 7, "fl_y": 9 }),
        json!({ "camera_angle_x": 0.1, "camera_angle_y": 0.2 }),
        json!({ "ortho": [-1, 1, -1, 1] }),
    ];
    for mut top in files {
        (top["w"], top["h"]) = (json!(200), json!(200));
        for frame in
            [json!({ "camera_angle_x": right_angle }), json!({ "camera_angle_y": right_angle }), json!({ "fl_x": 100 })]
        {
            assert_sees(&read(top.clone(), frame).unwrap().shots[0], [0.3, 0.2, -1.0], [129.5, 79.5]);
        }
    }
    let fisheye = json!({ "camera_model": "OPENCV_FISHEYE", "fl_x": 100, "w": 200, "h": 200, "k1": 0.5 });
    assert_sees(&read(fisheye.clone(), json!({})).unwrap().shots[0], [1f64.tan(), 0.0, -1.0], [249.5, 99.5]);
    assert_sees(
        &read(fisheye, json!({ "camera_model": "PINHOLE" })).unwrap().shots[0],
        [1.0, 0.0, -1.0],
        [199.5, 99.5],
    );
}

#[test]
fn a_missing_size_is_the_images_or_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("t.json");
    std::fs::write(&path, document(json!({ "fl_x": 10, "cx": 5, "cy": 5 }), json!({ "file_path": ".\\r_0" }))).unwrap();
    assert!(CameraSet::open(&path).unwrap().warnings[0].contains("size"));
    image::RgbImage::new(20, 30).save(folder.path().join("r_0.png")).unwrap();
    let set = CameraSet::open(&path).unwrap();
    assert_eq!((set.shots[0].viewport, set.warnings.len()), (Viewport::new(20, 30), 0));
    let doubled = CameraSetReader::new().with_size(Viewport::new(40, 60)).open(&path).unwrap();
    assert_sees(&doubled.shots[0], [1.0, 0.0, -1.0], [29.5, 9.5]);
}

#[test]
fn every_unicode_encoding_is_read() {
    let text = document(json!({ "fl_x": 10, "w": 8, "h": 8 }), json!({ "file_path": "é/𝄞.png" }));
    for text in [format!("\u{feff}{text}"), text] {
        let utf16 = [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| text.encode_utf16().flat_map(bytes).collect());
        for bytes in utf16.into_iter().chain([text.into_bytes()]) {
            let set = CameraSetReader::new().read_json(&bytes, "").unwrap();
            assert_eq!(set.shots[0].file_path.as_deref(), Some("é/𝄞.png"));
        }
    }
}

fn shot(lens: Lens) -> Shot {
    let camera = Camera::look_at([1.0, 2.0, 3.0], DVec3::ZERO, DVec3::Y).unwrap().with_lens(lens).unwrap();
    Shot::new(camera, Viewport::new(64, 48)).with_file_path("rgb/a.png")
}

fn one_of_each_lens() -> CameraSet {
    let intrinsics = [50.0, 40.0, 30.0, 25.0];
    let distorted = [4, 5, 8].map(|count| Lens::radial_tangential(intrinsics, &[0.01; 8][..count]).unwrap());
    let fisheye = Lens::fisheye(intrinsics, [0.04, 0.03, 0.02, 0.01]).unwrap();
    CameraSet::new(distorted.into_iter().chain([fisheye, Lens::equirectangular(), Lens::pinhole(intrinsics)]).map(shot))
}

#[test]
fn every_lens_is_read_as_it_was_written() {
    let set = one_of_each_lens();
    let again = CameraSetReader::new().read_json(set.to_json().unwrap().as_bytes(), "").unwrap();
    let lenses = |set: &CameraSet| set.shots.iter().map(|shot| shot.camera.lens()).collect::<Vec<_>>();
    assert_eq!((lenses(&again), again.warnings.len()), (lenses(&set), 0));
}

#[test]
fn a_set_for_the_original_loader_has_what_it_reads() {
    let set = CameraSet::new([shot(Lens::Perspective { fovy: 2.0 * 0.75f64.atan() })]);
    let written: Value = serde_json::from_str(&set.to_nerf_json().unwrap()).unwrap();
    assert!((written["camera_angle_x"].as_f64().unwrap() - std::f64::consts::FRAC_PI_2).abs() < 1e-9);
    assert_eq!(written["frames"][0]["file_path"], "rgb/a");
    assert!(one_of_each_lens().shots.into_iter().all(|shot| CameraSet::new([shot]).to_nerf_json().is_err()));
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn damaged_files_give_cameras_or_an_error(
        which in 0..5usize,
        at in any::<prop::sample::Index>(),
        removed in 0..9usize,
        inserted in prop_oneof![prop::collection::vec(any::<u8>(), 0..9), "-?[09](e-?308|[09]{0,20})".prop_map(String::into_bytes)],
    ) {
        static JSON: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| one_of_each_lens().to_json().unwrap());
        let [cameras, images] = binary_model();
        let mut files = [cameras, images, CAMERAS.into(), IMAGES.into(), JSON.replace(' ', "").into_bytes()];
        let (start, length) = (at.index(files[which].len()), files[which].len());
        files[which].splice(start..length.min(start + removed), inserted);
        let reader = CameraSetReader::new();
        let outcome = match which {
            4 => reader.read_json(&files[4], "cameras"),
            _ => reader.read_colmap(&files[which & 2], &files[which | 1]),
        };
        match outcome {
            Ok(set) => prop_assert!(!set.shots.is_empty() && set.shots.iter().all(|shot| shot.viewport.width > 0)),
            Err(error) => prop_assert!(["cameras: ", "images: "].iter().any(|name| error.to_string().starts_with(name))),
        }
    }
}
