//! Moving the camera with the pointer and the keys.

use clipspace::glam::{DVec2, DVec3};

use super::fixture::{SMALL_PICTURE, numbers, shows_both, small_viewer};
use super::shot::{GREEN, RED, Shot};

fn pose(command: &str) -> (DVec3, DVec3) {
    let [eye, at] = ["--eye", "--at"].map(|flag| DVec3::from_slice(&numbers(command, flag)));
    (eye, (at - eye).normalize())
}

#[test]
fn a_drag_orbits_about_the_point_under_the_cursor_on_both_back_ends() {
    for backend in ["vulkan", "gl"] {
        let (mut desktop, first) = small_viewer(&format!("--backend {backend}"));

        desktop.drag(1, first.middle(RED), [70.0, 60.0]);
        let turned = desktop.see("the green cube to swing", SMALL_PICTURE, |shot| {
            shot.middle(GREEN).distance(first.middle(GREEN)) > 40.0
        });
        // The pivot is on the red cube's face, half a unit or 25 pixels from its middle.
        assert!(turned.middle(RED).distance(first.middle(RED)) < 25.0, "on {backend}");
        assert_eq!(desktop.quit(), "", "on {backend}");
    }
}

#[test]
fn the_right_button_pans_and_the_wheel_zooms_to_the_cursor() {
    let (desktop, first) = small_viewer("");
    let (by, red) = (DVec2::new(30.0, -50.0), first.middle(RED));
    desktop.drag(3, red, by);
    let panned = desktop.see("the cube to follow", SMALL_PICTURE, |shot| shot.middle(RED).distance(red + by) < 2.5);
    desktop.send("click --repeat 4 --delay 10 4");
    let zoomed = desktop.see("a larger cube", SMALL_PICTURE, |shot| shot.count(RED) > 3 * panned.count(RED));
    // Zooming to the middle of the picture would have moved it by 60 pixels.
    assert!(zoomed.middle(RED).distance(red + by) < 12.0, "{} is not {}", zoomed.middle(RED), red + by);
    desktop.keys("Home");
    desktop
        .see("everything", SMALL_PICTURE, |shot| shows_both(shot) && shot.count(RED).abs_diff(shot.count(GREEN)) < 20);
    desktop.keys("Return");
    desktop.see("the first view", SMALL_PICTURE, |shot| *shot == first);
}

#[test]
fn the_number_keys_give_the_standard_views_for_either_up_axis() {
    let y_up = [DVec3::NEG_Z, DVec3::NEG_X, DVec3::NEG_Y, DVec3::NEG_ONE];
    let z_up = [DVec3::Y, DVec3::NEG_X, DVec3::NEG_Z, DVec3::new(-1.0, 1.0, -1.0)];
    for (flags, gazes) in [("", y_up), ("--model-up z", z_up)] {
        let (desktop, _) = small_viewer(flags);
        for (key, gaze) in ["1", "3", "7", "9"].into_iter().zip(gazes) {
            desktop.keys(key);
            assert!(pose(&desktop.copied_command()).1.abs_diff_eq(gaze.normalize(), 1e-5), "key {key} {flags}");
        }
        let is_larger = |shot: &Shot| shot.count(GREEN) as f64 / shot.count(RED) as f64;
        desktop.see("the near cube larger", SMALL_PICTURE, |shot| is_larger(shot) > 1.3);
        desktop.keys("5");
        desktop.see("cubes of one size", SMALL_PICTURE, |shot| (is_larger(shot) - 1.0).abs() < 0.03);
        desktop.keys("3");
        desktop
            .see("one cube behind the other", SMALL_PICTURE, |shot| shot.count(RED) < 300 && shot.count(GREEN) > 5000);
    }
}

#[test]
fn in_flight_the_keys_move_the_eye_and_a_drag_only_turns_it() {
    let (desktop, first) = small_viewer("");
    desktop.keys("k s");
    let backed = desktop.see("smaller cubes", SMALL_PICTURE, |shot| shot.count(RED) < first.count(RED));
    let (eye, _) = pose(&desktop.copied_command());
    assert!(eye.z > 10.0 && eye.x == 0.0 && eye.y == 0.0, "{eye}");
    desktop.drag(1, [240.0, 100.0], [40.0, 0.0]);
    desktop.see("the cubes to move left", SMALL_PICTURE, |shot| shot.middle(GREEN).x < backed.middle(GREEN).x - 30.0);
    let (still, gaze) = pose(&desktop.copied_command());
    assert!(still == eye && gaze.x > 0.1, "{still} {gaze}");
}
