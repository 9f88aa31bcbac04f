//! Each demo scene, in a window of 1280 by 720.

use super::desktop::Desktop;
use super::fixture::{model, shows_both, write};
use super::shot::{AMBER, Area, CHOSEN, Hue, ORANGE, PINK, Shot};

const SEEN: Area = [272, 40, 400, 300];
const OUTSIDE: Area = [673, 40, 607, 504];
const PROJECTION_MATRIX: Area = [616, 606, 196, 72];
const MODEL_MATRIX: Area = [78, 606, 196, 72];
/// Where the rail stops for each space.
const STOPS: [f64; 6] = [41.0, 310.0, 579.0, 848.0, 970.0, 1239.0];
const RAIL: f64 = 585.0;
const ROOF: Hue = |[r, g, b]| r > 130 && g < r / 2 && b < r / 2 && b > g / 2;

fn demo(name: &str, title: &str) -> Desktop {
    let mut desktop = Desktop::new();
    desktop.open(&format!("--demo {name} --time 0"), title);
    desktop
}

/// Does something, and waits for part of the screen to come to rest with at least so many pixels changed.
fn changes(desktop: &Desktop, area: Area, pixels: usize, what: &str, action: impl FnOnce()) -> Shot {
    let before = desktop.see("rest", area, |_| true);
    action();
    desktop.see(what, area, |shot| shot.changes(&before) >= pixels)
}

#[test]
fn with_no_file_it_opens_on_a_moving_robot_arm_that_space_stops() {
    let mut desktop = Desktop::new();
    desktop.open("", "Pipeline explorer");
    let first = desktop.glimpse("the arm", SEEN, |shot| shot.count(ORANGE) > 500);
    desktop.glimpse("it moving", SEEN, |shot| shot.middle(ORANGE).distance(first.middle(ORANGE)) > 3.0);
    desktop.keys("space");
    changes(&desktop, OUTSIDE, 10_000, "a drag to turn the view", || desktop.drag(1, [950.0, 120.0], [80.0, 30.0]));
    assert_eq!(desktop.quit(), "");
}

#[test]
fn the_explorer_carries_the_scene_through_every_space() {
    let desktop = demo("explorer", "Pipeline explorer");
    let seen = desktop.see("the house", SEEN, |shot| shot.count(ROOF) > 1000);
    let shots = [0, 1, 2, 3, 4, 5]
        .map(|space| changes(&desktop, OUTSIDE, 5000, "the next space", || desktop.click([STOPS[space], RAIL])));
    assert!(shots[0].count(ORANGE) == 0 && shots[0].count(ROOF) > 4 * shots[1].count(ROOF), "the house stands alone");
    assert!(shots[1..].iter().all(|shot| shot.count(ORANGE) > 100 && shot.count(PINK) > 0));
    // Window space is the camera's picture, a little larger and turned.
    let spread = |shot: &Shot| shot.middle(ROOF) - shot.middle(ORANGE);
    assert!(spread(&shots[5]).angle_to(spread(&seen)).abs() < 0.3);
    desktop.see("the camera's picture unchanged", SEEN, |shot| *shot == seen);

    desktop.keys("Left");
    desktop.see("NDC again", OUTSIDE, |shot| *shot == shots[4]);
    let outlines = |shot: &Shot| shot.count(|[r, g, b]| r > 225 && (160..200).contains(&g) && b < 130);
    desktop.click([19.0, 361.0]);
    desktop.see("the cut pieces unmarked", OUTSIDE, |shot| outlines(shot) < outlines(&shots[4]) / 4);
}

#[test]
fn the_explorers_controls_change_its_pictures_and_matrices() {
    let desktop = demo("explorer", "Pipeline explorer");
    let first = desktop.see("the house", SEEN, |shot| shot.count(ROOF) > 1000);
    changes(&desktop, MODEL_MATRIX, 100, "another object's matrix", || desktop.click(first.middle(ORANGE)));
    desktop.see("its vertex marked", SEEN, |shot| shot.middle(PINK).distance(first.middle(ORANGE)) < 30.0);
    for (what, button) in
        [("the textbook's", [1053.0, 699.0]), ("memory order", [1216.0, 699.0]), ("off-axis", [130.0, 189.0])]
    {
        changes(&desktop, PROJECTION_MATRIX, 20, what, || desktop.click(button));
    }
    changes(&desktop, SEEN, 10_000, "a parallel picture", || desktop.click([210.0, 189.0]));
    desktop.keys("Return");
    desktop.click([88.0, 271.0]);
    desktop.see("the far plane to cut everything", SEEN, |shot| shot.count(ROOF) + shot.count(ORANGE) == 0);
    desktop.keys("Return");
    changes(&desktop, OUTSIDE, 3000, "the frustum to follow a drag", || desktop.drag(1, [470.0, 80.0], [60.0, 0.0]));
}

#[test]
fn the_explorer_takes_the_users_model() {
    let mut desktop = Desktop::new();
    write(&desktop, "cubes.gltf", &model());
    desktop.open("cubes.gltf --demo explorer --time 0", "Pipeline explorer");
    desktop.see("the cubes", SEEN, shows_both);
    changes(&desktop, OUTSIDE, 5000, "NDC", || desktop.click([STOPS[4], RAIL]));
    desktop.see("the cubes in NDC", OUTSIDE, shows_both);
}

#[test]
fn the_hierarchy_demo_has_joints_a_stack_an_order_and_a_blend() {
    let (desktop, picture, stack) = (demo("hierarchy", "Hierarchy"), [260, 40, 720, 400], [0, 295, 259, 300]);
    let first = desktop.see("the arm", picture, |shot| shot.count(ORANGE) > 3000);
    let marker: Hue = |[r, _, b]| b > 190 && r < 70;
    desktop.click([160.0, 136.0]);
    desktop.see("the forearm raised", picture, |shot| shot.middle(marker).distance(first.middle(marker)) > 20.0);
    changes(&desktop, stack, 1000, "a shallower stack", || desktop.click(first.middle(ORANGE)));
    desktop.see("an earlier call lit", [981, 40, 299, 140], |shot| shot.count(|[r, _, b]| r < 45 && b > 90) > 5000);
    changes(&desktop, [260, 510, 359, 210], 3000, "the other order", || desktop.keys("t"));
    let blended = [800, 560, 180, 130];
    let collapsed = desktop.see("a collapsed house", blended, |shot| shot.count(ROOF) > 0);
    desktop.click([708.0, 485.0]);
    desktop.see("a whole house", blended, |shot| shot.count(ROOF) > 2 * collapsed.count(ROOF));
}

#[test]
fn the_culling_demo_shows_from_above_what_each_kind_removed() {
    let (mut desktop, picture, counts) = (demo("culling", "Culling"), [620, 40, 660, 680], [0, 210, 299, 210]);
    let street = desktop.see("the sky", picture, |shot| shot.count(|pixel| pixel == [0xa9, 0xc6, 0xe3]) > 10_000);
    changes(&desktop, counts, 100, "other counts without occlusion", || desktop.click([125.0, 172.0]));
    desktop.see("the same picture", picture, |shot| shot.changes(&street) < 100);
    desktop.click([232.0, 172.0]);

    desktop.keys("v");
    let drawn: Hue = |[r, g, b]| g > 150 && r < g / 2 && b < g;
    let facing_away: Hue = |[r, g, b]| b > 150 && g < b / 3 * 2 && r > g;
    let occluded: Hue = |[r, g, b]| r > 80 && b < r / 2 && g < r;
    let above = desktop
        .see("every fate", picture, |shot| [drawn, facing_away, occluded].iter().all(|&hue| shot.count(hue) > 3000));
    assert!(above.count(occluded) > 2 * above.count(drawn));
    changes(&desktop, counts, 100, "the counts to follow the camera", || desktop.drag(1, [450.0, 120.0], [100.0, 0.0]));
    assert_eq!(desktop.quit(), "");
}

#[test]
fn the_materials_demo_has_shadows_and_a_plane_that_can_be_dragged() {
    let (desktop, picture) = (demo("materials", "Materials"), [280, 40, 1000, 680]);
    let core: Hue = |[r, g, b]| r > 200 && g > 160 && b < 65;
    let cut = desktop.see("a planet's core", [540, 370, 200, 150], |shot| shot.count(core) > 1000);
    let knob = desktop.see("the knob", [660, 270, 140, 110], |shot| shot.count(AMBER) > 50);
    desktop.drag(1, knob.middle(AMBER), [-50.0, 90.0]);
    desktop.see("the planet whole", [540, 370, 200, 150], |shot| shot.count(core) < cut.count(core) / 4);
    changes(&desktop, picture, 3000, "the shadows gone", || desktop.click([19.0, 246.0]));
    desktop.see("a plane along z", [0, 70, 279, 24], |shot| shot.count(CHOSEN) > 100);
}
