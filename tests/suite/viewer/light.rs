//! The window's own look: refinement at rest, the ground, and panoramas.

use std::fs;
use std::time::Duration;

use super::command::assert_reproduced;
use super::fixture::*;
use super::shot::{BLUE, RED};

#[test]
fn at_rest_it_refines_to_the_picture_that_the_copied_command_draws_and_then_sleeps() {
    let (desktop, first) = viewer(&format!("{SMALL} --quality best --samples 4 --background white"), SMALL_PICTURE);
    desktop.keys("x");
    desktop.drag(1, first.middle(RED), [30.0, 10.0]);
    let shadow = |[r, g, b]: [u8; 3]| r < 235 && r.abs_diff(g) < 12 && g.abs_diff(b) < 12;
    desktop
        .see("a shadow on the ground", SMALL_PICTURE, |shot| shot.changes(&first) > 1000 && shot.count(shadow) > 2000);
    assert_reproduced(&desktop, SMALL_PICTURE, &["--quality best", "--samples 4", "--ground"]);
    desktop.wait("a second without a waking", || desktop.sleeps_for(Duration::from_secs(1)).then_some(()));
}

#[test]
fn the_ground_stays_under_the_lowest_pose_of_an_animation() {
    let mut desktop = super::desktop::Desktop::new();
    let mut rising = model();
    rising["scenes"][0]["nodes"] = [0].into();
    write(&desktop, "rising.gltf", &rising);
    desktop.open(&format!("rising.gltf {SMALL} --time 2 --quality standard"), "rising.gltf");
    desktop.see("the cube", SMALL_PICTURE, |shot| shot.count(RED) > 500);
    // By now it has risen by 1, from where its base was at -0.5.
    assert_eq!(numbers(&desktop.copied_command(), "--ground-height"), [-0.5]);
}

#[test]
fn a_panorama_from_the_dialog_surrounds_this_model_and_the_next() {
    let (desktop, _) = small_viewer("");
    let header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n";
    fs::write(desktop.path("blue sky.hdr"), [&header[..], &[20, 20, 200, 128, 20, 20, 200, 128]].concat()).unwrap();
    desktop.set_file_dialog(&format!("echo '{}'", desktop.path("blue sky.hdr").display()));
    desktop.keys("x ctrl+o");
    desktop.see("the sky", SMALL_PICTURE, |shot| shot.count(BLUE) > 100_000);
    write(&desktop, "other.gltf", &model());
    desktop.keys("Right");
    desktop.window("other.gltf");
    assert_reproduced(&desktop, SMALL_PICTURE, &["blue sky.hdr", "--background environment"]);
}
