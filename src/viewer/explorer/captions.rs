//! The words for each space and each transform.

use clipspace::viewing::ViewSteps;

use super::morph::step_count;
use crate::viewer::numbers::short;

pub struct Setting<'a> {
    pub object: &'a str,
    pub steps: ViewSteps,
    pub is_parallel: bool,
    pub is_textbook: bool,
}

/// A title, a formula and a paragraph.
pub fn at(position: f64, setting: &Setting<'_>) -> (String, String, String) {
    let &Setting { object, is_parallel, is_textbook, .. } = setting;
    let pick = |first: bool, a: &'static str, b: &'static str| if first { a } else { b };
    let (title, formula, text) = match (position as u32, position.fract() == 0.0) {
        (0, true) => {
            let text = format!(
                "Here is ‘{object}’ as it was modelled, about an origin of its own. These are the numbers in the vertex buffer, \
                 and they never change. Click a vertex in either view to follow it instead."
            );
            return ("Object space".into(), "object = (x, y, z, 1)".into(), text);
        }
        (0, false) => (
            "The model matrix",
            "world = model × object",
            "Each object is scaled, turned and moved into place by a matrix of its own. Its first three columns are where \
             the object's axes end up, and the last is where its origin does.",
        ),
        (1, true) => (
            "World space",
            "world = model × object",
            "All objects share one frame, and the camera stands among them. It sees only what is inside the blue view \
             volume. Drag its picture above, or the numbers on the left, and watch the volume follow.",
        ),
        (1, false) => return view_step(position.fract(), &setting.steps),
        (2, true) => (
            "Eye space",
            "eye = view × world",
            "The eye is at the origin and looks down −z, with y up. Nothing has changed its shape: the view matrix is the \
             inverse of the camera's own pose. Depth is now simply −z.",
        ),
        (2, false) => (
            "The projection matrix",
            "clip = projection × eye",
            pick(
                is_parallel,
                "The box is moved to the origin and scaled until each side runs from −1 to 1. The last row is (0, 0, 0, 1), \
                 so w stays 1.",
                "x and y are scaled, and sheared if the lens is off its axis, until the sides of the frustum are the planes \
                 x = ±w and y = ±w. The last row copies the depth −z into w. Nothing has been divided yet.",
            ),
        ),
        (3, true) => (
            "Clip space",
            "−w ≤ x, y, z ≤ w",
            "This is what a vertex shader puts out; w is not drawn. The same six comparisons now serve every lens, so \
             here the GPU clips. A triangle that crosses a plane is cut into the amber pieces, and the faint rest is dropped.",
        ),
        (3, false) => (
            "The perspective divide",
            "ndc = clip ÷ w",
            pick(
                is_parallel,
                "Under a parallel projection w is 1, so the divide changes nothing, and far things stay as large as near \
                 ones.",
                "Each vertex is divided by its own depth. Far things shrink more than near ones, the frustum becomes a \
                 cube, and the lines of sight become parallel. Clipping had to come first: behind the eye, w is negative.",
            ),
        ),
        (4, true) => (
            "Normalised device coordinates",
            pick(is_textbook, "near is z = +1, far is z = −1", "near is z = −1, far is z = +1"),
            pick(
                is_parallel,
                "Whatever the lens, all that is seen lies in the cube from −1 to 1. With no perspective, the slices of \
                 equal depth are still evenly spaced.",
                "Whatever the lens, all that is seen lies in the cube from −1 to 1. The slices were evenly spaced, and now \
                 crowd at the back: depth goes as 1/z. Pull Near in, and see why distant surfaces fight.",
            ),
        ),
        (4, false) => (
            "The viewport transform",
            "window = viewport × ndc",
            "The cube is stretched to the width and height of the picture, which undoes the squeeze that made it square, \
             and its corner is moved to the origin.",
        ),
        _ => (
            "Window space",
            pick(is_textbook, "pixel centres are on integers", "x, y in pixels; depth from 0 to 1"),
            "Seen from the front, this is the camera's picture. The rasteriser fills the pixels that each triangle covers, \
             and z is kept only for the depth test. Here y counts up; an image's rows count down.",
        ),
    };
    (title.into(), formula.into(), text.into())
}

fn view_step(share: f64, steps: &ViewSteps) -> (String, String, String) {
    let (count, degrees) = (step_count(steps), |angle: f64| format!("{:.1}°", angle.to_degrees()));
    let step = (share * count as f64) as usize;
    let (formula, text) = match step {
        0 => (
            format!("translate({})", (steps.translation + 0.0).to_array().map(short).join(", ")),
            "First the world slides until the eye is at the origin.",
        ),
        1 => (
            format!("rotate_y({})", degrees(steps.turn_y)),
            "Then it turns about y, until the gaze lies in the yz plane.",
        ),
        2 => (format!("rotate_x({})", degrees(steps.turn_x)), "Then it tips about x, until the gaze runs down −z."),
        _ => (format!("rotate_z({})", degrees(steps.twist)), "Last it twists about z, until the camera's up is y."),
    };
    let level = if count == 3 && step == 2 { " This camera is level; lean Up to add a twist." } else { "" };
    let text =
        format!("The view matrix undoes the camera's pose: it moves the world, and the camera with it. {text}{level}");
    (format!("The view matrix, step {} of {count}", step + 1), formula, text)
}
