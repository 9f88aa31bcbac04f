//! What the camera flags come to, alone and together, and `transforms.json` in and out.

use serde_json::json;

use super::folder::{Folder, assert_near};

/// The least box around all that is drawn, as left, top, right and bottom.
fn drawn_box(folder: &Folder, name: &str) -> [u32; 4] {
    let image = folder.image(name);
    let all = (0..image.height()).flat_map(|row| (0..image.width()).map(move |column| (column, row)));
    let drawn = all.filter(|&(column, row)| image.pixel(column, row)[3] > 0);
    drawn.fold([u32::MAX, u32::MAX, 0, 0], |[l, t, r, b], (x, y)| [l.min(x), t.min(y), r.max(x), b.max(y)])
}

#[test]
fn whatever_is_left_open_the_whole_model_shows() {
    let folder = Folder::new();
    for flags in [
        "",
        "--size 100x400",
        "--fovy 10",
        "--fovy 120",
        "--orthographic",
        "--ortho -4,4,-3,3",
        "--frustum -1,1,-1,1",
        "--frustum -0.1,0.1,-0.1,0.1 --near 0.2",
        "--intrinsics 900,900,639.5,359.5",
        "--at -3,1,0",
        "--up 0,0,1",
        "--up 0,-1,0",
        "--model-up z",
        "--eye 0,30,0",
        "--eye 1.25,30,0",
        "--eye 2,2,9 --orthographic",
        "--view top",
        "--view side --fovy 30",
        "--view isometric --model-up z",
        "--far inf",
    ] {
        for corner in ["base --point -1,-1,1", "base --point -1,1,-1", "slider --point 1,-1,1"] {
            let trace = folder.run_json(&format!("trace toy.gltf --node {corner} {flags}"));
            assert_eq!(trace["inside"], true, "{flags}: {corner}: {}", trace["outside"]);
        }
    }
}

#[test]
fn a_model_that_leaves_its_boxs_corners_empty_still_fills_the_picture() {
    let folder = Folder::new();
    let tips = "v 1 0 0\nv -1 0 0\nv 0 1 0\nv 0 -1 0\nv 0 0 1\nv 0 0 -1\n";
    folder.write("star.obj", format!("{tips}f 1 3 2 4\nf 3 5 4 6\n"));
    for flags in ["", "--view isometric"] {
        folder.run(&format!("render star.obj --size 200x100 --background transparent -o a.png {flags}"));
        let [_, top, _, bottom] = drawn_box(&folder, "a.png");
        assert!((3..10).contains(&top) && (75..97).contains(&bottom), "{flags}: {top} to {bottom}");
    }
}

#[test]
fn a_surface_that_turns_its_back_on_the_usual_view_is_shown_from_its_front() {
    let folder = Folder::new();
    folder.write("relief.obj", "v -1 -1 0\nv -1 1 0\nv 1 1 0\nv 1 -1 0\nf 1 2 3 4\n");
    assert_near(&folder.run_json("trace relief.obj --pixel 640,360")["normal"], &[0.0, 0.0, -1.0]);
}

#[test]
fn presets_look_along_the_models_axes() {
    let folder = Folder::new();
    for (flags, right_and_up) in [
        ("--view front", [1.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ("--view side", [0.0, 0.0, -1.0, 0.0, 1.0, 0.0]),
        ("--view top", [1.0, 0.0, 0.0, 0.0, 0.0, -1.0]),
        ("--view front --model-up z", [1.0, 0.0, 0.0, 0.0, 0.0, 1.0]),
        ("--view top --model-up z", [1.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
    ] {
        let matrices = &folder.run_json(&format!("trace cube.obj --point 0,0,0 {flags}"))["matrices"];
        assert_near(&json!([0, 1].map(|row| &matrices["view"][row].as_array().unwrap()[..3])), &right_and_up);
        assert_near(&matrices["projection"][3], &[0.0, 0.0, 0.0, 1.0]);
    }
}

#[test]
fn a_files_camera_is_found_by_name_or_index() {
    let folder = Folder::new();
    for camera in ["front", "0"] {
        let trace = folder.run_json(&format!("trace toy.gltf --camera {camera} --point 0,1,0"));
        assert_near(&trace["ndc"][1], &[0.1 / 0.4f64.tan()]);
    }
    assert_eq!(folder.run_json("trace toy.gltf --camera 0 --far 5 --point 0,1,0")["outside"], json!(["far"]));
}

#[test]
fn opencvs_matrices_put_a_point_where_opencv_does() {
    // R·(1, 2, 3) + t = (−2 + 3, 1 − 2, 3 + 7), which K takes to (500·0.1 + 300, 400·−0.1 + 200).
    let camera = "--extrinsics 0,-1,0,3,1,0,0,-2,0,0,1,7 --intrinsics 500,400,300,200 --size 640x480";
    let trace = Folder::new().run_json(&format!("trace --point 1,2,3 {camera}"));
    assert_near(&json!([trace["pixel"], trace["depth"]]), &[350.0, 160.0, 10.0]);
}

#[test]
fn views_are_read_as_nerf_tools_write_them() {
    let folder = Folder::new();
    let pose = json!([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 10], [0, 0, 0, 1]]);
    let frames =
        json!([{ "transform_matrix": pose }, { "transform_matrix": pose, "fl_x": 50, "fl_y": 20, "cx": 10, "cy": 30 }]);
    let views = json!({ "camera_angle_x": std::f64::consts::FRAC_PI_2, "w": 200.0, "h": 100, "aabb_scale": 4, "frames": frames });
    folder.write("v.json", views.to_string());
    let pixel = |flags: &str| folder.run_json(&format!("trace --views v.json --point 1,1,0 {flags}"))["pixel"].clone();
    assert_near(&pixel(""), &[109.5, 39.5]);
    assert_near(&pixel("--size 400x400"), &[219.5, 179.5]);
    assert_near(&pixel("--frame 1"), &[14.5, 27.5]);
}

#[test]
fn written_cameras_give_the_same_pictures_again() {
    let folder = Folder::new();
    for lens in ["", "--orthographic", "--intrinsics 70,60,20,25 --near 2 --far 90"] {
        folder.run(&format!(
            "render toy.gltf --turntable 3 --size 64x48 {lens} -o set/rgb/{{frame:2}}.png --depth set/d/{{frame}}.npy \
             --transforms set/transforms.json"
        ));
        let frame = &folder.json("set/transforms.json")["frames"][2];
        assert_eq!(json!([frame["file_path"], frame["depth_file_path"]]), json!(["rgb/02.png", "d/2.npy"]));
        folder.run("render toy.gltf --views set/transforms.json -o again/{frame:2}.png");
        assert!(folder.files("again") == folder.files("set/rgb"), "{lens}");
    }
}

#[test]
fn a_turntable_circles_at_one_distance_and_keeps_the_model_in_the_picture() {
    let folder = Folder::new();
    folder
        .run("render toy.gltf --turntable 8 --size 48x64 --background transparent -o {frame}.png --transforms t.json");
    let frames = folder.json("t.json")["frames"].clone();
    let from_middle = |frame: usize| {
        let eye = [0, 1, 2].map(|row| frames[frame]["transform_matrix"][row][3].as_f64().unwrap());
        [eye[0] - 1.25, eye[1], eye[2]]
    };
    let [x, y, z] = from_middle(0);
    assert_near(&json!(from_middle(2)), &[z, y, -x]);
    for frame in 0..8 {
        let [left, top, right, bottom] = drawn_box(&folder, &format!("{frame}.png"));
        assert!(0 < left && left < right && right < 47 && top > 0 && bottom < 63, "frame {frame}");
    }
}

#[test]
fn the_camera_stands_still_while_an_animation_plays() {
    let folder = Folder::new();
    let flags = "toy.gltf --hide base --view front --size 60x60 --background transparent --msaa 1";
    folder.run(&format!("render {flags} --frames 4 -o a/{{frame}}.png --transforms t.json"));
    let frames = folder.json("t.json")["frames"].clone();
    assert_near(&json!([0, 1, 2, 3].map(|frame| &frames[frame]["time_seconds"])), &[0.0, 0.25, 0.5, 0.75]);
    assert_eq!(frames[0]["transform_matrix"], frames[3]["transform_matrix"]);
    let (first, last) = (drawn_box(&folder, "a/0.png"), drawn_box(&folder, "a/3.png"));
    assert!(last[1] > 0 && last[3] < first[1] && first[3] < 59, "{first:?} {last:?}");

    folder.run(&format!("render {flags} --fps 4 -o b/{{frame}}.png"));
    assert!(folder.files("a") == folder.files("b"));
}

#[test]
fn traces_and_picks_follow_a_curved_lens() {
    let folder = Folder::new();
    folder.write("dot.ply", "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\nend_header\n0 0 0\n1 0 0\n");
    let size = "--size 400x200 --eye 0,0,5";
    let ahead = format!("{size} --at 0,0,0 --intrinsics 100,100,200,100");
    // The point is at x/z = 0.2 on the cube's front.
    let column =
        |flags: &str| folder.run_json(&format!("trace cube.obj --point 0.8,0,1 {ahead} {flags}"))["pixel"][0].clone();
    assert_near(&column("--distortion 2,0,0,0"), &[200.0 + 20.0 * 1.08]);
    assert_near(&column("--fisheye 0,0,0,0"), &[200.0 + 100.0 * 0.2f64.atan()]);
    let hit = folder.run_json(&format!("trace cube.obj --pixel 221.6,100 {ahead} --distortion 2,0,0,0"));
    assert_near(&json!([hit["world"], hit["depth"]]), &[0.8, 0.0, 1.0, 1.0, 4.0]);

    let sideways = format!("{size} --at 1,0,6 --equirectangular");
    for (model, depth) in [("cube.obj", 4.0), ("dot.ply", 5.0)] {
        let hit = folder.run_json(&format!("trace {model} --pixel 49.5,99.5 {sideways}"));
        assert_near(&hit["depth"], &[depth]);
    }
    assert_eq!(folder.run_json(&format!("trace toy.gltf --node knob {sideways}"))["seen"], false);
    assert_eq!(folder.run_json(&format!("trace toy.gltf --node slider {sideways}"))["seen"], true);
    folder.fail("trace --point 0,0,0 --distortion 1,0,0,0 --fovy 40", 2, &["--distortion"]);
    folder.fail("trace --point 0,0,0 --distortion 1,0,0 --intrinsics 1,1,0,0", 2, &["k1,k2,p1,p2"]);
    folder.fail("render cube.obj --equirectangular -o a.svg", 2, &["a.svg", "curved"]);
}

#[test]
fn a_set_for_nerf_has_alpha_in_every_picture_and_names_without_png() {
    let folder = Folder::new();
    let filled = "render cube.obj --size 8x8 --eye 0,0,1.5 --at 0,0,0";
    folder.run(&format!("{filled} --background transparent -o a.png"));
    folder.run(&format!("{filled} -o train/r_{{frame}}.png --transforms transforms_train.json --nerf"));
    const RGBA: u8 = 6;
    assert_eq!([folder.bytes("a.png")[25], folder.bytes("train/r_0.png")[25]], [RGBA; 2]);
    assert_eq!(folder.json("transforms_train.json")["frames"][0]["file_path"], "train/r_0");
    folder.fail(&format!("{filled} --orthographic -o b.png --transforms t.json --nerf"), 2, &["t.json", "pinhole"]);
    assert!(!folder.path("b.png").exists());
}
