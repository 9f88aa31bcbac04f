//! Opening, reloading, and files that are bad.

use std::fs;

use serde_json::json;

use super::desktop::{Desktop, PROGRAM};
use super::fixture::*;
use super::shot::{BLUE, ERROR, GREEN, RED};

fn with_a_blue_cube() -> serde_json::Value {
    let mut model = model();
    model["materials"][1]["pbrMetallicRoughness"]["baseColorFactor"] = json!([0, 0, 0.8, 1]);
    model
}

#[test]
fn a_changed_file_reloads_with_the_camera_kept_and_a_broken_one_leaves_the_old_scene() {
    let (mut desktop, first) = small_viewer("");
    desktop.drag(3, first.middle(RED), [0.0, 90.0]);
    let moved = desktop.see("a moved view", SMALL_PICTURE, |shot| shot.middle(RED).y > first.middle(RED).y + 80.0);

    fs::write(desktop.path("cubes.gltf"), "{\"asset\": ").unwrap();
    let broken = desktop.see("the error", SMALL_PICTURE, |shot| shot.count(ERROR) > 200);
    assert_eq!(broken.middle(GREEN), moved.middle(GREEN));

    write(&desktop, "cubes.gltf", &with_a_blue_cube());
    let mended = desktop.see("a blue cube", SMALL_PICTURE, |shot| shot.count(GREEN) == 0 && shot.count(ERROR) == 0);
    assert!(mended.middle(BLUE).distance(moved.middle(GREEN)) < 2.0);
    assert_eq!(mended.middle(RED), moved.middle(RED));
    assert!(desktop.quit().contains("cubes.gltf"));
}

#[test]
fn the_chooser_opens_another_file_and_its_warnings_are_shown() {
    let (desktop, first) = viewer("", PICTURE);
    let mut other = with_a_blue_cube();
    other["extensionsUsed"] = json!(["EXT_unheard_of"]);
    write(&desktop, "other.gltf", &other);
    desktop.keys("ctrl+o");
    desktop.see("the chooser", PICTURE, |shot| shot.changes(&first) > 100_000);
    desktop.keys("o t h Return");
    desktop.window("other.gltf");
    desktop.see("a blue cube", PICTURE, |shot| shot.count(BLUE) > 500);
    desktop.click([1234.0, 98.0]);
    desktop.see("the warning", INSPECTOR, |shot| shot.count(|[r, _, b]| r > 180 && b < 90) > 100);
    assert!(desktop.output("stderr").contains("EXT_unheard_of"));
}

#[test]
fn the_systems_dialog_is_used_where_there_is_one() {
    let (desktop, _) = small_viewer("");
    write(&desktop, "other.gltf", &with_a_blue_cube());
    desktop.set_file_dialog(&format!("echo '{}'", desktop.path("other.gltf").display()));
    desktop.keys("ctrl+o");
    desktop.window("other.gltf");
    desktop.see("a blue cube", SMALL_PICTURE, |shot| shot.count(BLUE) > 500);
}

#[test]
fn the_arrows_step_through_the_folder_and_past_a_bad_file() {
    let (desktop, _) = small_viewer("");
    fs::write(desktop.path("damaged.gltf"), "{").unwrap();
    write(&desktop, "other.gltf", &with_a_blue_cube());
    desktop.keys("Right");
    desktop.see("the error", SMALL_PICTURE, |shot| shot.count(ERROR) > 200);
    desktop.keys("Right");
    desktop.window("other.gltf");
    desktop.see("a blue cube", SMALL_PICTURE, |shot| shot.count(BLUE) > 500 && shot.count(ERROR) == 0);
    desktop.keys("Right");
    desktop.window("cubes.gltf");
    desktop.keys("Left");
    desktop.window("other.gltf");
}

#[test]
fn a_bad_file_or_flag_on_the_command_line_exits_with_2() {
    let desktop = Desktop::new();
    write(&desktop, "cubes.gltf", &model());
    fs::write(desktop.path("broken.gltf"), "{\"asset\": ").unwrap();
    let cases = [
        ("missing.glb", "missing.glb"),
        ("broken.gltf", "broken.gltf"),
        ("cubes.gltf --camera nowhere", "nowhere"),
        ("--demo nothing", "explorer"),
        ("--near 5 --far 1", "near"),
    ];
    for (flags, named) in cases {
        let ran = desktop.command(PROGRAM).args(flags.split(' ')).output().unwrap();
        let message = String::from_utf8_lossy(&ran.stderr);
        assert!(ran.status.code() == Some(2) && message.contains(named), "{flags}: {}: {message}", ran.status);
    }
}
