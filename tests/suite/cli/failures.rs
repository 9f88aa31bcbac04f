//! Exit statuses and messages when something is wrong.

use super::folder::*;

const BAD_VALUES: &[(&str, &[&str])] = &[
    ("--size 0x10", &["--size", "0x10"]),
    ("--size -4x4", &["--size", "-4x4"]),
    ("--size 99999x99999", &["--size", "at most"]),
    ("--near 5 --far 2", &["near (5)", "far (2)"]),
    ("--near 0", &["near", "0"]),
    ("--near NaN", &["--near", "NaN"]),
    ("--eye 1,nan,3", &["--eye", "nan"]),
    ("--eye 1,2", &["--eye", "3 numbers"]),
    ("--eye -1,2,3 --at -1,2,3", &["eye", "-1, 2, 3"]),
    ("--eye 0,0,0", &["--eye 0,0,0", "--at"]),
    ("--eye 0,5,0 --at 0,0,0 --up 0,1,0", &["up", "parallel"]),
    ("--up 0,0,0", &["--up"]),
    ("--fovy 180", &["180"]),
    ("--fovy -5", &["-5"]),
    ("--ortho 1,1,0,2", &["1,1,0,2"]),
    ("--intrinsics 0,5,1,1", &["focal length"]),
    ("--extrinsics 2,0,0,0,0,1,0,0,0,0,1,0", &["--extrinsics", "rotation"]),
    ("--fovy 30 --ortho -1,1,-1,1", &["--fovy", "--ortho"]),
    ("--view top --eye 1,2,3", &["--view", "--eye"]),
    ("--views v.json --fovy 30", &["--views", "--fovy"]),
    ("--views absent.json", &["absent.json"]),
    ("--views cube.obj", &["cube.obj", "line 1"]),
    ("--camera front", &["cube.obj", "no camera 'front'"]),
    ("--animation walk", &["no animation 'walk'"]),
    ("--hide lid", &["--hide", "no node 'lid'"]),
    ("--highlight lid", &["--highlight", "no node 'lid'"]),
    ("--scene 3", &["scene 3"]),
    ("--msaa 2", &["--msaa", "'2'"]),
    ("--background sky", &["--background", "sky"]),
    ("--exposure -1", &["--exposure", "-1"]),
    ("--environment absent.hdr", &["absent.hdr"]),
    ("--clip-plane 0,0,0,1", &["--clip-plane", "0,0,0"]),
    ("--turntable 0", &["--turntable", "'0'"]),
    ("--frames 1", &["no animation"]),
    ("--shard 3/2", &["--shard", "3/2"]),
    ("--normals n.png", &["--normals", ".npy"]),
    ("--depth absent/d.npy", &["absent", "does not exist"]),
    ("--depth {fram}.npy", &["{fram}"]),
    ("--hidden dashed", &["--hidden", ".svg"]),
];

#[test]
fn a_bad_value_exits_2_and_is_named_before_an_adapter_is_needed() {
    let folder = Folder::new();
    for (flags, words) in BAD_VALUES {
        folder.fail(&format!("render cube.obj -o a.png --adapter no-such-adapter {flags}"), 2, words);
    }
    folder.fail(&format!("render cube.obj -o a.png{}", " --clip-plane 1,0,0,0".repeat(7)), 2, &["at most 6"]);
    folder.fail("render cube.obj -o a.bmp", 2, &["a.bmp", ".png"]);
    folder.fail("render cube.obj -o a.jpg --background transparent", 2, &["a.jpg", "alpha"]);
    folder.fail("render cube.obj -o a.svg --depth d.npy", 2, &["--depth", "a.svg"]);
    folder.fail("render cube.obj -o a.gif --turntable 2 --fps 60", 2, &["--fps 60"]);
    folder.fail("render cube.obj", 2, &["--output"]);
    folder.fail("trace cube.obj", 2, &["--point", "--pixel"]);
    folder.fail("trace cube.obj --pixel 5000,0", 2, &["5000,0", "1280x720"]);
    for command in ["render -o a.png", "info", "trace --point 0,0,0", "bench"] {
        folder.fail(&format!("{command} absent.glb"), 2, &["absent.glb"]);
    }
    assert_eq!(folder.names(""), ["cube.obj", "toy.bin", "toy.gltf"]);
}

#[test]
fn a_bad_views_file_is_refused_with_the_place_and_the_cause() {
    let folder = Folder::new();
    let frames = |last_row: &str| format!(r#""frames": [{{"transform_matrix": [[1,0,0,0],[0,1,0,0],{last_row}]}}]"#);
    let good = frames("[0,0,1,5]");
    for (content, cause) in [
        (r#""camera_angle_x": 1, "frames": []"#.to_owned(), "empty"),
        (good.clone(), "no lens"),
        (format!(r#""camera_angle_x": 45, {good}"#), "45"),
        (format!(r#""camera_angle_x": 1, "w": 0, "h": 4, {good}"#), "size"),
        (format!(r#""camera_angle_x": 1, "w": -3, "h": 4, {good}"#), "-3"),
        (format!(r#""camera_angle_x": 1, "near": 3, "far": 1, {good}"#), "near (3)"),
        (format!(r#""camera_angle_x": 1, {}"#, frames("[0,0,0,5]")), "frame 0"),
        (format!(r#""camera_angle_x": 1, {}"#, frames("[0,0,1,0],[0,0,5,1]")), "0,0,0,1"),
    ] {
        folder.write("v.json", format!("{{{content}}}"));
        folder.fail("render cube.obj --views v.json -o {frame}.png", 2, &["v.json", cause]);
    }
}

#[test]
fn an_unknown_adapter_exits_3() {
    Folder::new().fail("render cube.obj -o a.png --adapter no-such-adapter", 3, &["no-such-adapter"]);
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_driver_rendering_exits_3_with_the_install_command_and_the_rest_works() {
    use super::folder::{succeeds, without_drivers};
    let folder = Folder::new();
    for command in ["render cube.obj -o a.png", "render cube.obj toy.gltf -o {model}.png", "bench cube.obj", "adapters"]
    {
        fails(&mut without_drivers(folder.command(command)), 3, &["vulkan", "sudo"]);
    }
    for command in ["info cube.obj", "trace cube.obj --pixel 640,360", "render cube.obj -o a.svg"] {
        succeeds(&mut without_drivers(folder.command(command)));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_a_clear_error_and_leaves_no_partial_file() {
    let folder = Folder::new();
    fails(&mut folder.shell("$CLIPSPACE info cube.obj > /dev/full"), 2, &["standard output", "No space left"]);
    fails(&mut folder.shell("$CLIPSPACE info absent.obj 2> /dev/full"), 2, &[]);

    // The limit also holds for the driver's own files, so it is well above those and below the normals' 23 MiB.
    let limited = "trap '' XFSZ; ulimit -f 20000; $CLIPSPACE render cube.obj --size 2000x1000 --msaa 1 --turntable 9";
    let line = format!("{limited} -o 'out/{{frame}}.png' --normals 'out/{{frame}}.npy'");
    fails(&mut folder.shell(&line), 2, &["out/0.npy", "File too large"]);
    assert_eq!(folder.names("out"), [""; 0]);
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let folder = Folder::new();
    for command in ["info toy.gltf", "trace --point 0,0,0 --json", "completions bash", "adapters", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        super::folder::succeeds(folder.command(command).stdout(writer));
    }
}
