//! Cameras in NeRF's `transforms.json` form.
//!
//! As in instant-ngp and nerfstudio, `cx` and `cy` are measured from the picture's top-left corner, so they are half a
//! pixel greater than OpenCV's. A frame may have its own lens. `ortho` is our own key, for a parallel projection.

use std::path::Path;

use clipspace::glam::{DMat4, DVec4};
use clipspace::{Aabb, Camera, Lens, Viewport};
use serde::{Deserialize, Serialize};

use super::camera_spec::{DEFAULT_SIZE, Shot};
use super::{Failure, console, refuse, values};

#[derive(Deserialize, Serialize)]
struct Views {
    #[serde(flatten)]
    shared: Optics,
    frames: Vec<Frame>,
}

/// One camera, and the files that were rendered with it.
#[derive(Deserialize, Serialize)]
pub struct Frame {
    #[serde(skip_deserializing)]
    pub file_path: String,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub depth_file_path: Option<String>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub time_seconds: Option<f64>,
    #[serde(flatten)]
    optics: Optics,
    transform_matrix: Vec<[f64; 4]>,
}

/// Declares keys that may stand at the top or in a frame.
macro_rules! optics {
    ($($key:ident: $kind:ty),*) => {
        #[derive(Clone, Copy, Default, Deserialize, PartialEq, Serialize)]
        struct Optics {
            $(#[serde(skip_serializing_if = "Option::is_none")] $key: Option<$kind>),*
        }

        impl Optics {
            fn or(self, shared: Self) -> Self {
                Self { $($key: self.$key.or(shared.$key)),* }
            }
        }
    };
}
optics!(
    camera_angle_x: f64, camera_angle_y: f64, fl_x: f64, fl_y: f64, cx: f64, cy: f64, ortho: [f64; 4],
    w: Side, h: Side, near: f64, far: f64, k1: f64, k2: f64, p1: f64, p2: f64
);

/// A number of pixels, which some programs write as `800.0`.
#[derive(Clone, Copy, Deserialize, PartialEq, Serialize)]
#[serde(try_from = "f64")]
struct Side(u32);

impl TryFrom<f64> for Side {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        let whole = value as u32;
        (f64::from(whole) == value).then_some(Self(whole)).ok_or(format!("the size {value} is no number of pixels"))
    }
}

/// What flags put in place of the file's own values.
#[derive(Clone, Copy)]
pub struct Overrides {
    pub size: Option<Viewport>,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

/// The cameras of a file: one at least.
pub fn read(path: &Path, overrides: Overrides) -> Result<Vec<Shot>, Failure> {
    let bad = |cause: &dyn std::fmt::Display| Failure::Input(format!("{}: {cause}", path.display()));
    let text = std::fs::read_to_string(path).map_err(|error| bad(&error))?;
    let views: Views = serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(|error| bad(&error))?;
    if views.frames.is_empty() {
        return Err(bad(&"`frames` is empty"));
    }
    let mut all_optics = views.frames.iter().map(|frame| frame.optics.or(views.shared));
    if all_optics.any(|optics| [optics.k1, optics.k2, optics.p1, optics.p2].iter().flatten().any(|&k| k != 0.0)) {
        console::warn(format_args!("{}: lens distortion (k1, k2, p1, p2) is not drawn", path.display()));
    }
    let shot = |(index, frame): (usize, &Frame)| {
        let place = format_args!("{}: frame {index}", path.display());
        frame.shot(views.shared, overrides).map_err(|failure| failure.about(place))
    };
    views.frames.iter().enumerate().map(shot).collect()
}

/// The text of a file. A lens that all frames share stands once, at the top.
pub fn to_json(mut frames: Vec<Frame>) -> Result<Vec<u8>, serde_json::Error> {
    let first = frames.first().map(|first| first.optics);
    let shared = first.filter(|&first| frames.iter().all(|frame| frame.optics == first));
    if shared.is_some() {
        frames.iter_mut().for_each(|frame| frame.optics = Optics::default());
    }
    let shared = shared.unwrap_or_default();
    serde_json::to_vec_pretty(&Views { shared, frames }).map(|text| [text, vec![b'\n']].concat())
}

impl Frame {
    pub fn new(shot: &Shot, file_path: String) -> Self {
        Self {
            file_path,
            depth_file_path: None,
            time_seconds: None,
            optics: Optics::of(shot),
            transform_matrix: (0..4).map(|row| shot.camera.world_from_eye().row(row).to_array()).collect(),
        }
    }

    fn shot(&self, shared: Optics, overrides: Overrides) -> Result<Shot, Failure> {
        let rows = match self.transform_matrix[..] {
            [x, y, z] => [x, y, z, DVec4::W.to_array()],
            [x, y, z, w] if DVec4::from(w).abs_diff_eq(DVec4::W, 1e-6) => [x, y, z, w],
            _ => refuse!("`transform_matrix` must be four rows, the last of them 0,0,0,1"),
        };
        let optics = self.optics.or(shared);
        let own_size = match (optics.w, optics.h) {
            (Some(width), Some(height)) => Some(values::checked_size(width.0, height.0).map_err(Failure::Input)?),
            (None, None) => None,
            _ => refuse!("`w` and `h` must be given together"),
        };
        let viewport = overrides.size.or(own_size).unwrap_or(DEFAULT_SIZE);
        let camera = Camera::from_pose(DMat4::from_cols_array_2d(&rows).transpose())?
            .with_lens(optics.lens(own_size.unwrap_or(viewport), viewport)?)?
            .with_range(overrides.near.or(optics.near), overrides.far.or(optics.far))?;
        Ok(Shot { camera, viewport })
    }
}

impl Optics {
    fn of(&Shot { camera, viewport }: &Shot) -> Self {
        let clip_from_eye = camera.view(viewport, Aabb::EMPTY).clip_from_eye();
        let (zoom_x, zoom_y) = (clip_from_eye.x_axis.x, clip_from_eye.y_axis.y);
        let (half_width, half_height) = (f64::from(viewport.width) / 2.0, f64::from(viewport.height) / 2.0);
        let common = Self {
            w: Some(Side(viewport.width)),
            h: Some(Side(viewport.height)),
            near: camera.near(),
            far: camera.far().filter(|far| far.is_finite()),
            ..Self::default()
        };
        if camera.lens().is_orthographic() {
            let (x, y) = (clip_from_eye.w_axis.x, clip_from_eye.w_axis.y);
            let sides = [(-1.0 - x) / zoom_x, (1.0 - x) / zoom_x, (-1.0 - y) / zoom_y, (1.0 - y) / zoom_y];
            return Self { ortho: Some(sides), ..common };
        }
        // Rounding removes the last digit's dependence on the near distance, so that equal lenses compare equal.
        let tidy = |value: f64| Some((value * 1e10).round() / 1e10);
        Self {
            camera_angle_x: tidy(2.0 * zoom_x.recip().atan()),
            fl_x: tidy(zoom_x * half_width),
            fl_y: tidy(zoom_y * half_height),
            cx: tidy((1.0 - clip_from_eye.z_axis.x) * half_width),
            cy: tidy((1.0 + clip_from_eye.z_axis.y) * half_height),
            ..common
        }
    }

    /// The lens for `viewport`, of numbers that were meant for `own`. It keeps the horizontal field of view.
    fn lens(&self, own: Viewport, viewport: Viewport) -> Result<Lens, Failure> {
        if let Some([left, right, bottom, top]) = self.ortho {
            let (middle, half) = ((bottom + top) / 2.0, (top - bottom) / 2.0 * (own.aspect() / viewport.aspect()));
            return Ok(Lens::Orthographic { left, right, bottom: middle - half, top: middle + half });
        }
        let [own_width, own_height, width, height] =
            [own.width, own.height, viewport.width, viewport.height].map(f64::from);
        let focal_length = |given: Option<f64>, angle: Option<f64>, side: f64| match (given, angle) {
            (None, Some(angle)) if angle > 0.0 && angle < std::f64::consts::PI => {
                Ok(Some(side / 2.0 / (angle / 2.0).tan()))
            }
            (None, Some(angle)) => refuse!("a camera angle is in radians between 0 and π, but is {angle}"),
            _ => Ok(given),
        };
        let fx = focal_length(self.fl_x, self.camera_angle_x, own_width)?;
        let angle_y = self.camera_angle_y.filter(|_| self.fl_x.is_none() && (self.h.is_some() || fx.is_none()));
        let fy = focal_length(self.fl_y, angle_y, own_height)?;
        let Some((fx, fy)) = fx.or(fy).zip(fy.or(fx)) else {
            refuse!("there is no lens: give `camera_angle_x`, or `fl_x`, `fl_y`, `cx` and `cy`");
        };
        let scale = width / own_width;
        let centre = |given: Option<f64>, own_side: f64, side: f64| {
            (side - 1.0) / 2.0 + given.map_or(0.0, |given| (given - own_side / 2.0) * scale)
        };
        let (cx, cy) = (centre(self.cx, own_width, width), centre(self.cy, own_height, height));
        Ok(Lens::Pinhole { fx: fx * scale, fy: fy * scale, cx, cy })
    }
}
