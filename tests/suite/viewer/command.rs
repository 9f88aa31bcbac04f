//! "Copy as command" and screenshots give the picture that the window shows.

use std::path::Path;

use clipspace::Image;

use super::desktop::{Desktop, PROGRAM, QUICK};
use super::fixture::*;
use super::shot::{Area, GREEN, RED, Shot};

/// Runs the copied command in a shell, and waits for the window to show what it drew.
pub fn assert_reproduced(desktop: &Desktop, picture: Area, flags: &[&str]) {
    let command = desktop.copied_command();
    flags.iter().for_each(|flag| assert!(command.contains(flag), "no {flag} in {command}"));
    let path = format!("{}:{}", Path::new(PROGRAM).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let ran = desktop.command("sh").args(["-c", &command]).env("PATH", path).env_remove("DISPLAY").output().unwrap();
    assert!(ran.status.success(), "{command}\n{}", String::from_utf8_lossy(&ran.stderr));
    let output = shlex::split(&command).unwrap().pop().unwrap();
    let drawn = Shot::from_image(&Image::open(desktop.path(&output)).unwrap());
    assert!(drawn.count(|[r, g, b]| r.max(g).max(b) > 100) > 1000, "{command} draws nothing");
    desktop.see(&command, picture, |shot| shot.changes(&drawn) < 40);
}

#[test]
fn the_command_reproduces_the_view_of_a_file_with_an_awkward_name() {
    let (mut desktop, name) = (Desktop::new(), "it's $(a) \"model\"; *.gltf");
    write(&desktop, name, &model());
    desktop.start(
        desktop.command(PROGRAM).args([name, "--background", "#102030", "--exposure", "1.3"]).args(QUICK),
        "it's",
    );
    let first = desktop.see("the cubes", PICTURE, shows_both);
    desktop.keys("x");
    desktop.drag(1, first.middle(GREEN), [-50.0, 25.0]);
    desktop.send("click 5");
    desktop.see("another view", PICTURE, |shot| shot.changes(&first) > 5000);
    assert_reproduced(&desktop, PICTURE, &["--fovy", "--background", "--exposure"]);

    desktop.keys("5 e");
    desktop.click(TIMELINE_MIDDLE);
    desktop.click(SECTION_TAB);
    desktop.click([1045.0, 151.0]);
    desktop.click(DISPLAY_TAB);
    desktop.click([1135.0, 178.0]);
    desktop.see("normals", PICTURE, |shot| shot.count(RED) + shot.count(GREEN) == 0);
    assert_reproduced(
        &desktop,
        PICTURE,
        &["--ortho", "--edges", "--time", "--clip-plane", "--caps", "--shading normals"],
    );
}

#[test]
fn the_command_reproduces_a_camera_of_the_file_and_hidden_nodes() {
    let (desktop, first) = viewer("--hide close-up --ambient white", PICTURE);
    desktop.keys("x");
    desktop.click(FIRST_CAMERA);
    desktop.see("the close-up", PICTURE, |shot| shot.count(RED) == 0 && shot.count(GREEN) > first.count(GREEN));
    assert_reproduced(&desktop, PICTURE, &["--eye 1.5,0,3", "--near 0.5 --far 20", "--hide '#3'", "--ambient"]);
}

#[test]
fn the_command_and_f12_reproduce_an_off_axis_view() {
    let (desktop, _) = small_viewer("--intrinsics 500,500,200,150");
    desktop.keys("x");
    assert_reproduced(&desktop, SMALL_PICTURE, &["--frustum"]);
    for name in ["cubes-1.png", "cubes-2.png"] {
        desktop.keys("g F12");
        let saved = Shot::from_image(&desktop.wait(name, || Image::open(desktop.path(name)).ok()));
        desktop.see(name, SMALL_PICTURE, |shot| shot.changes(&saved) < 40);
    }
}

#[test]
fn the_command_reproduces_the_demo_scene() {
    let mut desktop = Desktop::new();
    desktop.open(&format!("{SMALL} --time 0"), "Pipeline explorer");
    desktop.keys("ctrl+5");
    desktop.window("Viewer");
    desktop.keys("x 9");
    assert_reproduced(&desktop, SMALL_PICTURE, &["clipspace render --size 480x360"]);
}
