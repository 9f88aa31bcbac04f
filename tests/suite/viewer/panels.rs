//! The viewer's selection, tree, tools and toggles.

use serde_json::json;

use super::desktop::{Desktop, SCREEN};
use super::fixture::*;
use super::shot::{AMBER, CHOSEN, GREEN, PINK, RED, SELECTION};

const SEARCH_FIELD: [f64; 2] = [110.0, 98.0];
/// The middle of the tree's first row, the height of one, and where their eyes are.
const FIRST_ROW: f64 = 128.0;
const ROW: f64 = 21.0;
const EYES: f64 = 205.0;

#[test]
fn a_click_selects_highlights_and_traces_a_node() {
    let (desktop, first) = viewer(FROM_THE_FRONT, PICTURE);
    desktop.click(first.middle(GREEN));
    let outlined = desktop.see("an outlined cube", PICTURE, |shot| shot.count(SELECTION) > 200 && shot.count(PINK) > 0);
    assert!(outlined.count(RED) == first.count(RED) && outlined.count(GREEN) > first.count(GREEN) * 8 / 10);
    assert!(outlined.middle(PINK).distance(first.middle(GREEN)) < 2.0);
    assert!(outlined.middle(SELECTION).distance(first.middle(GREEN)) < 8.0);
    desktop.see("its row lit", TREE, |shot| (shot.middle(CHOSEN).y - FIRST_ROW - ROW).abs() < 3.0);
    desktop.see("its material's colour", INSPECTOR, |shot| shot.count(GREEN) > 50);
    assert!(desktop.copied_command().contains("--highlight '#2'"));

    desktop.keys("f Escape");
    let framed =
        desktop.see("it alone", PICTURE, |shot| shot.count(GREEN) > 10 * first.count(GREEN) && shot.count(RED) == 0);
    assert!(framed.middle(GREEN).distance([609.5, 365.5].into()) < 2.0);
}

#[test]
fn the_tree_hides_and_finds_nodes() {
    let (desktop, first) = viewer(FROM_THE_FRONT, PICTURE);
    desktop.click([EYES, FIRST_ROW]);
    desktop.see("only the green cube", PICTURE, |shot| shot.count(RED) == 0 && shot.count(GREEN) == first.count(GREEN));
    desktop.click([EYES, FIRST_ROW]);
    // Outside the field, these letters would measure and draw edges.
    desktop.click(SEARCH_FIELD);
    desktop.send("type IME");
    desktop.click([EYES, FIRST_ROW + 19.0]);
    desktop.see("only the red cube", PICTURE, |shot| shot.count(GREEN) == 0 && shot.count(RED) == first.count(RED));
    assert!(!desktop.copied_command().contains("--edges"));
}

#[test]
fn a_click_scrolls_a_long_tree_to_its_node() {
    let (mut desktop, mut model) = (Desktop::new(), model());
    model["nodes"].as_array_mut().unwrap().extend(vec![json!({"name": "spacer"}); 2000]);
    model["scenes"][0]["nodes"] = (3..1000).chain(0..3).chain(1000..2003).collect();
    write(&desktop, "long.gltf", &model);
    desktop.open("long.gltf", "long.gltf");
    desktop.click(desktop.see("the cubes", PICTURE, shows_both).middle(RED));
    desktop.see("its row in the middle", [0, 112, 229, 580], |shot| (shot.middle(CHOSEN).y - 402.0).abs() < 2.0 * ROW);
}

#[test]
fn two_clicks_measure() {
    let (desktop, first) = small_viewer("");
    desktop.keys("m");
    desktop.click(first.middle(RED));
    desktop.click(first.middle(GREEN));
    let between = [200, 219, 80, 3];
    desktop.see("a line between the cubes", between, |shot| shot.count(AMBER) >= 80);
    desktop.keys("Escape");
    desktop.see("it gone", SMALL_PICTURE, |shot| *shot == first);
}

#[test]
fn the_toggles_come_and_go() {
    let (desktop, first) = viewer(SMALL, SMALL_PICTURE);
    for key in ["g", "x", "e", "o", "h"] {
        desktop.keys(key);
        desktop.see(&format!("what {key} adds"), SMALL_PICTURE, |shot| shot.changes(&first) > 300);
        desktop.keys(key);
        desktop.see(&format!("what {key} added gone"), SMALL_PICTURE, |shot| *shot == first);
    }
}

#[test]
fn space_plays_the_animation_and_the_timeline_scrubs_it() {
    let (desktop, first) = viewer(FROM_THE_FRONT, PICTURE);
    let height = |shot: &super::shot::Shot| first.middle(RED).y - shot.middle(RED).y;
    desktop.keys("space");
    desktop.glimpse("the red cube to rise", PICTURE, |shot| height(shot) > 20.0);
    desktop.click(TIMELINE_MIDDLE);
    // Halfway it has risen by one unit, a third of the way between the cubes.
    let unit = first.middle(RED).distance(first.middle(GREEN)) / 3.0;
    desktop.see("it halfway up", PICTURE, |shot| (height(shot) / unit - 1.0).abs() < 0.1);
    desktop.keys("p");
    desktop.see("the picture alone", SCREEN, |shot| shot.crop([0, 41, 1280, 679]).count(CHOSEN) == 0);
}
