//! The window itself: its size, its rest, and the lack of a display.

use std::process::Command;
use std::time::Duration;

use super::desktop::{Desktop, PROGRAM, QUICK};
use super::fixture::*;
use super::shot::{GREEN, ORANGE, RED};

#[test]
fn without_a_display_it_points_to_render() {
    let mut command = Command::new(PROGRAM);
    let ran =
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET").output().unwrap();
    let message = String::from_utf8(ran.stderr).unwrap();
    assert_eq!(ran.status.code(), Some(2));
    assert!(message.contains("clipspace render") && !message.contains(".rs:"), "{message}");
}

#[test]
fn without_an_adapter_it_exits_with_3() {
    let ran = Desktop::new().command(PROGRAM).args(["--adapter", "no such adapter"]).output().unwrap();
    assert_eq!(ran.status.code(), Some(3), "{}", String::from_utf8_lossy(&ran.stderr));
}

#[test]
fn it_follows_a_resize_and_comes_back_from_being_minimised() {
    let (mut desktop, first) = small_viewer("");
    let window = desktop.window("cubes.gltf");
    for size in ["1 1", "900 130", "830 300", "720 580"] {
        desktop.send(&format!("windowsize {window} {size}"));
        desktop.wait("rest", || desktop.sleeps_for(Duration::from_millis(100)).then_some(()));
    }
    // The picture is now 1.5 times as wide and as high.
    let (area, spread) = ([0, 40, 720, 540], first.middle(GREEN).x - first.middle(RED).x);
    let larger = desktop
        .see("a larger picture", area, |shot| (shot.middle(GREEN).x - shot.middle(RED).x - 1.5 * spread).abs() < 2.0);
    assert!((larger.middle(RED).y - 309.5).abs() < 1.0);

    desktop.send(&format!("windowunmap --sync {window}"));
    desktop.see("an empty screen", area, |shot| shot.count(RED) == 0);
    desktop.send(&format!("windowmap --sync {window} windowfocus --sync {window}"));
    desktop.see("the same picture", area, |shot| *shot == larger);
    assert_eq!(desktop.quit(), "");
}

#[test]
fn on_a_dense_display_the_picture_has_every_pixel_and_clicks_land() {
    let mut desktop = Desktop::new();
    write(&desktop, "cubes.gltf", &model());
    let mut command = desktop.command(PROGRAM);
    desktop.start(
        command.args(["cubes.gltf", "--size", "960x720"]).args(QUICK).env("WINIT_X11_SCALE_FACTOR", "2"),
        "cubes.gltf",
    );
    let first = desktop.see("the cubes", [0, 80, 960, 640], shows_both);
    desktop.click(first.middle(RED));
    desktop.see("an outlined cube", [0, 80, 960, 640], |shot| shot.count(ORANGE) > first.count(ORANGE) + 300);
    let command = desktop.copied_command();
    assert!(command.contains("--size 960x640") && command.contains("--highlight '#1'"), "{command}");
}

#[test]
fn an_idle_window_uses_no_cpu() {
    let (mut desktop, first) = viewer("", PICTURE);
    desktop.drag(1, first.middle(RED), [30.0, 10.0]);
    desktop.click([110.0, 98.0]);
    desktop.see("another view", PICTURE, |shot| shot.changes(&first) > 1000);
    let ticks = desktop.wait("two seconds without a waking", || {
        let before = desktop.cpu_ticks();
        desktop.sleeps_for(Duration::from_secs(2)).then(|| desktop.cpu_ticks() - before)
    });
    assert!(ticks <= 2, "{ticks} hundredths of a second");
    assert_eq!(desktop.quit(), "");
}
