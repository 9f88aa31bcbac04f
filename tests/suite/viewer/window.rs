//! The window itself: its size, its rest, and the lack of a display.

use std::process::Command;
use std::time::Duration;

use super::desktop::{Desktop, PROGRAM, QUICK};
use super::fixture::*;
use super::shot::{BLUE, GREEN, ORANGE, RED};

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
fn on_a_dense_display_edges_and_points_are_as_many_points_wide() {
    let blue_pixels = |flags: &str, scale: u32| {
        let mut desktop = Desktop::new();
        write(&desktop, "cubes.gltf", &model());
        std::fs::write(desktop.path("dots.xyz"), "-1 0 0 0 0 255\n1 0 0 0 0 255\n0 1 0 0 0 255\n").unwrap();
        let flags = format!("{flags} {FROM_THE_FRONT} --size {}x{}", 400 * scale, 340 * scale);
        let mut command = desktop.command(PROGRAM);
        desktop.start(
            command.args(flags.split(' ')).args(QUICK).env("WINIT_X11_SCALE_FACTOR", scale.to_string()),
            &flags[..4],
        );
        let middle = [80, 100, 240, 160].map(|points| points * scale);
        desktop.see("something blue", middle, |shot| shot.count(BLUE) > 50).count(BLUE) as f64
    };
    for flags in ["cubes.gltf --edge-color #0000ff --edge-width 4", "dots.xyz --point-size 10"] {
        let ratio = blue_pixels(flags, 2) / blue_pixels(flags, 1);
        assert!((3.3..5.0).contains(&ratio), "{flags}: {ratio} times the pixels");
    }
}

#[test]
fn resizing_does_not_pile_up_memory() {
    let (desktop, _) = small_viewer("");
    let window = desktop.window("cubes.gltf");
    let megabytes_at = |width: u32| {
        desktop.send(&format!("windowsize --sync {window} {width} 1400"));
        desktop.wait("rest", || desktop.sleeps_for(Duration::from_millis(400)).then(|| desktop.resident_megabytes()))
    };
    let used = [800, 790, 780, 770, 760, 750, 740, 730].map(megabytes_at);
    // The attachments of one size take about 45 MB.
    assert!(used[7] < used[0] + 90, "{used:?}");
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
