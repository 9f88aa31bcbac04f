//! Many models and many frames: names, bad files, resuming and sharding.

use std::time::Duration;

use image::AnimationDecoder;

use super::folder::Folder;

#[test]
fn a_bad_file_is_reported_and_the_others_finish() {
    let folder = Folder::new();
    folder.write("broken.gltf", "{ \"asset\": ");
    let job = "render broken.gltf cube.obj absent.obj toy.gltf --size 32x32 -o out/{model}.png";
    folder.fail(job, 2, &["broken.gltf", "absent.obj", "2 of 4"]);
    assert_eq!(folder.names("out"), ["cube.png", "toy.png"]);
    folder.run("render toy.gltf --size 32x32 -o alone.png");
    assert!(folder.bytes("out/toy.png") == folder.bytes("alone.png"));
}

#[test]
fn no_two_outputs_share_a_name() {
    let folder = Folder::new();
    for name in ["a/model.obj", "b/model.obj", "cube_d.obj", "cube1.obj"] {
        folder.write(name, folder.bytes("cube.obj"));
    }
    folder.fail(
        "render a/model.obj b/model.obj -o out/{model}.png",
        2,
        &["a/model.obj", "b/model.obj", "out/model.png"],
    );
    folder.fail("render cube.obj cube_d.obj -o out/{model}.png --depth out/{model}_d.png", 2, &["cube_d.png"]);
    folder.fail("render cube.obj cube1.obj -o out/{model}{frame}.png --turntable 11", 2, &["cube10.png"]);
    folder.fail("render cube.obj toy.gltf -o out/{model}.png --depth d.npy", 2, &["--depth", "{model}"]);
    folder.fail("render cube.obj -o a.png --turntable 2", 2, &["{frame}"]);
    folder.fail("render cube.obj -o a.png --reference a/../a.png", 2, &["--reference"]);
    folder.fail("render cube.obj -o a.png --ids t.npy --transforms t.json", 2, &["t.json"]);
    assert!(!folder.path("out").exists());
    folder.run("render a/model.obj b/model.obj --size 8x8 -o out/{folder}-{model}.png");
    assert_eq!(folder.names("out"), ["a-model.png", "b-model.png"]);
}

#[test]
fn a_gif_holds_every_frame() {
    let folder = Folder::new();
    folder.run("render toy.gltf --turntable 5 --animate --fps 10 --size 48x32 -o a.gif");
    let decoder = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(folder.bytes("a.gif"))).unwrap();
    let frames = decoder.into_frames().collect_frames().unwrap();
    assert_eq!(frames.iter().map(|frame| frame.delay().numer_denom_ms()).collect::<Vec<_>>(), [(100, 1); 5]);
    assert!(frames.windows(2).all(|pair| pair[0].buffer() != pair[1].buffer()));
}

fn job(frames: u32, into: &str) -> String {
    format!(
        "render toy.gltf cube.obj --turntable {frames} --size 96x64 -o {into}/{{model}}_{{frame:3}}.png \
         --depth {into}/{{model}}_{{frame:3}}.npy --transforms {into}/{{model}}.json"
    )
}

#[test]
fn a_killed_job_leaves_no_partial_file_and_resumes_to_the_same_bytes() {
    let folder = Folder::new();
    folder.run(&job(60, "whole"));
    let whole = folder.files("whole");

    let mut running = folder.command(&job(60, "cut")).spawn().unwrap();
    while !folder.path("cut/toy_003.png").exists() && running.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    running.kill().unwrap();
    running.wait().unwrap();
    let cut = folder.files("cut");
    assert!((4..whole.len()).contains(&cut.len()), "{} files", cut.len());
    for (name, bytes) in cut.iter().filter(|(name, _)| !name.starts_with('.')) {
        assert!(*bytes == whole[name], "{name}");
    }

    // What a kill in the middle of a write leaves, in case this one fell between two.
    folder.write("cut/.cube_059.png.0.partial", "half");
    let modified = || folder.path("cut/toy_000.png").metadata().unwrap().modified().unwrap();
    let before = modified();
    folder.run(&format!("{} --skip-existing", job(60, "cut")));
    assert_eq!(folder.names("cut"), folder.names("whole"));
    assert!(folder.files("cut") == whole && modified() == before);
}

#[test]
fn a_finished_job_does_not_even_read_its_models_again() {
    let folder = Folder::new();
    folder.run(&job(2, "out"));
    folder.write("toy.gltf", "no longer a model");
    folder.run(&format!("{} --skip-existing", job(2, "out")));
    folder.fail(&job(2, "out"), 2, &["toy.gltf"]);
}

#[test]
fn shards_share_out_every_file_once_counted_from_0_or_from_1() {
    let folder = Folder::new();
    folder.run(&job(4, "whole"));
    for (shards, count) in [(1..3, 2), (0..3, 3)] {
        let mut all = Vec::new();
        for shard in shards {
            let into = format!("{shard}of{count}");
            folder.run(&format!("{} --shard {shard}/{count}", job(4, &into)));
            all.extend(folder.files(&into));
        }
        all.sort();
        assert!(all == Vec::from_iter(folder.files("whole")), "{count} shards");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn gnu_parallel_runs_shards_into_one_folder() {
    let folder = Folder::new();
    folder.run(&job(5, "whole"));
    let line =
        format!("HOME=$PWD parallel --will-cite -q \"$CLIPSPACE\" {} --shard {{}}/3 ::: 1 2 3", job(5, "shared"));
    let status = folder.shell(&line).status().unwrap();
    assert!(status.success() && folder.files("shared") == folder.files("whole"), "{status}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_progress_bar() {
    let folder = Folder::new();
    let line =
        "script -qec \"stty cols 100; '$CLIPSPACE' render cube.obj --turntable 9 --size 8x8 -o {frame}.png\" log";
    let shown = super::folder::succeeds(folder.shell(line).env("TERM", "xterm").env_remove("NO_COLOR"));
    assert!(shown.contains("/9 frames"), "{shown:?}");
}
