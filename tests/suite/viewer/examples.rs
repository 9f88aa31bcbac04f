//! The examples that open a window.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::desktop::{Desktop, PROGRAM, SCREEN};
use super::shot::{ORANGE, RED};

/// `cargo test` builds the examples, but not when it is given one test target.
fn example(name: &str) -> PathBuf {
    let path = Path::new(PROGRAM).with_file_name("examples").join(name);
    if !path.exists() {
        let profile = if cfg!(debug_assertions) { "dev" } else { "release" };
        assert!(
            Command::new(env!("CARGO"))
                .args(["build", "--profile", profile, "--example", name])
                .status()
                .unwrap()
                .success()
        );
    }
    path
}

#[test]
fn the_hosts_end_by_themselves() {
    let desktop = Desktop::new();
    for name in ["host_loop", "egui_panel"] {
        let ran = desktop.command(example(name)).args(["--frames", "3"]).output().unwrap();
        assert!(ran.status.success(), "{name}: {}", String::from_utf8_lossy(&ran.stderr));
    }
}

#[test]
fn the_first_window_turns_its_ring_pans_and_picks() {
    let mut desktop = Desktop::new();
    desktop.start(&mut desktop.command(example("first_window")), "first_window");
    let first = desktop.glimpse("the ring", SCREEN, |shot| shot.count(ORANGE) > 10_000);
    desktop.glimpse("the ring turned", SCREEN, |shot| shot.count(ORANGE) > 10_000 && shot.changes(&first) > 10_000);
    desktop.drag(3, [20.0, 20.0], [80.0, 0.0]);
    let panned = desktop.glimpse("the ring moved", SCREEN, |shot| shot.middle(ORANGE).x > 390.0);
    desktop.send(&format!("mousemove {:.0} 240", panned.middle(ORANGE).x));
    // The ring passes under the pointer as it turns.
    desktop.glimpse("the ring tinted", SCREEN, |shot| {
        desktop.send("click 1");
        shot.count(ORANGE) < 1000
    });
}

#[test]
fn without_a_display_the_first_window_says_so() {
    let ran = Desktop::new().command(example("first_window")).env_remove("DISPLAY").output().unwrap();
    assert!(ran.status.code() == Some(1) && String::from_utf8_lossy(&ran.stderr).contains("DISPLAY"), "{ran:?}");
}

#[test]
fn the_hosts_water_hides_the_lower_half_of_the_ring() {
    let mut desktop = Desktop::new();
    desktop.start(&mut desktop.command(example("host_loop")), "host_loop");
    let shot = desktop.glimpse("a ring in water", SCREEN, |shot| {
        shot.count(ORANGE) > 5000 && shot.count(|[r, _, b]| b > 100 && r < 60) > 50_000
    });
    // A whole ring would be centred in the window, which is 600 pixels high.
    assert!(shot.middle(ORANGE).y < 270.0, "{}", shot.middle(ORANGE));
}

#[test]
fn the_egui_panel_picks() {
    let mut desktop = Desktop::new();
    desktop.start(&mut desktop.command(example("egui_panel")), "egui_panel");
    let first = desktop.glimpse("the ball", SCREEN, |shot| shot.count(RED) > 10_000);
    desktop.send(&format!("mousemove {:.0} {:.0}", first.middle(RED).x, first.middle(RED).y));
    // egui drops a click that lasts long, and on a busy machine a frame may.
    desktop.glimpse("the ball tinted", SCREEN, |shot| {
        desktop.send("click 1");
        shot.count(RED) < first.count(RED) / 4
    });
}
