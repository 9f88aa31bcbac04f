//! The keys of `transforms.json` that may stand at its top or in a frame.
//!
//! As in instant-ngp and nerfstudio, `cx` and `cy` are measured from the picture's top-left corner. `ortho` is our own
//! key, for a parallel projection.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize, Serializer};

use super::calibration::{Calibration, CameraModel};
use super::reader::checked_size;
use super::{Fault, Shot};
use crate::viewing::{Aabb, Lens, LensModel, Viewport};

macro_rules! lens_keys {
    ($($(#[$attribute:meta])* $key:ident: $kind:ty),*) => {
        #[derive(Clone, Default, Deserialize, PartialEq, Serialize)]
        pub(super) struct LensKeys {
            $($(#[$attribute])* #[serde(skip_serializing_if = "Option::is_none")] $key: Option<$kind>),*
        }

        impl LensKeys {
            fn or(&self, other: Self) -> Self {
                Self { $($key: self.$key.to_owned().or(other.$key)),* }
            }
        }
    };
}
lens_keys!(
    camera_model: String, is_fisheye: bool,
    camera_angle_x: f64, camera_angle_y: f64, fl_x: f64, fl_y: f64, cx: f64, cy: f64, ortho: [f64; 4],
    #[serde(serialize_with = "whole")] w: f64, #[serde(serialize_with = "whole")] h: f64, near: f64, far: f64,
    k1: f64, k2: f64, k3: f64, k4: f64, k5: f64, k6: f64, p1: f64, p2: f64, distortion_params: [f64; 6]
);

fn whole<S: Serializer>(side: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    side.map(|side| side as u32).serialize(serializer)
}

/// Reading.
impl LensKeys {
    /// A frame's keys over the file's. One lens can be spelled in several ways, so a frame's own focal length or
    /// distortion puts aside every spelling of the file's.
    pub(super) fn over(&self, file: &Self) -> Self {
        let mut rest = file.clone();
        let has_x = |keys: &Self| keys.fl_x.or(keys.camera_angle_x).is_some();
        let has_y = |keys: &Self| keys.fl_y.or(keys.camera_angle_y).is_some();
        // The file's other axis belongs with the focal length that is replaced, unless that axis is all it has.
        let replaces_x = has_x(self) || (self.camera_angle_y.is_some() && has_x(file));
        if replaces_x {
            (rest.fl_x, rest.camera_angle_x) = (None, None);
        }
        if has_y(self) || (replaces_x && has_x(file)) {
            (rest.fl_y, rest.camera_angle_y) = (None, None);
        }
        let names_model = self.camera_model.is_some() || self.is_fisheye.is_some();
        if has_x(self) || has_y(self) || names_model {
            rest.ortho = None;
        }
        let changes_model = names_model && self.model_name() != file.model_name();
        if changes_model || self.distortion().iter().any(Option::is_some) {
            [rest.k1, rest.k2, rest.p1, rest.p2, rest.k3, rest.k4, rest.k5, rest.k6] = [None; 8];
            rest.distortion_params = None;
        }
        if changes_model {
            (rest.camera_model, rest.is_fisheye) = (None, None);
        }
        self.or(rest)
    }

    fn model_name(&self) -> &str {
        let named = self.camera_model.as_deref().unwrap_or("OPENCV");
        if self.is_fisheye == Some(true) && named == "OPENCV" { "OPENCV_FISHEYE" } else { named }
    }

    /// `k1, k2, p1, p2, k3, k4, k5, k6`. nerfstudio may give six of them as a list, in an order of its own.
    fn distortion(&self) -> [Option<f64>; 8] {
        match self.distortion_params.map(|listed| listed.map(Some)) {
            Some([k1, k2, k3, k4, p1, p2]) => [k1, k2, p1, p2, k3, k4, None, None],
            None => [self.k1, self.k2, self.p1, self.p2, self.k3, self.k4, self.k5, self.k6],
        }
    }

    pub(super) fn size(&self) -> Result<Option<Viewport>, Fault> {
        match (self.w, self.h) {
            (Some(width), Some(height)) => checked_size(width, height).map(Some),
            (None, None) => Ok(None),
            _ => Err("`w` and `h` must be given together".into()),
        }
    }

    pub(super) fn range(&self) -> [Option<f64>; 2] {
        [self.near, self.far]
    }

    /// The lens for `viewport`, and whether that leaves out some of the distortion. `own_size` is that of the pictures
    /// that the numbers were meant for, if it is known.
    pub(super) fn lens(&self, own_size: Option<Viewport>, viewport: Viewport) -> Result<(Lens, bool), Fault> {
        let (model, size) = (CameraModel::named(self.model_name())?, own_size.unwrap_or(viewport));
        if let Some([left, right, bottom, top]) = self.ortho {
            let (middle, half) = ((bottom + top) / 2.0, (top - bottom) / 2.0 * (size.aspect() / viewport.aspect()));
            return Ok((Lens::Orthographic { left, right, bottom: middle - half, top: middle + half }, false));
        }
        let all @ [k1, k2, p1, p2, k3, k4, k5, k6] = self.distortion().map(|given| given.unwrap_or(0.0));
        // Outside the rational model, programs disagree on what k4 means.
        let is_rational = model.coefficients == 8 || k5 != 0.0 || k6 != 0.0;
        let (coefficients, is_partial) = match model.lens {
            Some(LensModel::Equirectangular) => return Ok((Lens::equirectangular(), false)),
            Some(LensModel::Fisheye) => ([k1, k2, k3, k4, 0.0, 0.0, 0.0, 0.0], [p1, p2, k5, k6] != [0.0; 4]),
            _ if is_rational => (all, false),
            _ => ([k1, k2, p1, p2, k3, 0.0, 0.0, 0.0], k4 != 0.0),
        };
        let middle = size.size() / 2.0;
        let principal_point = DVec2::new(self.cx.unwrap_or(middle.x), self.cy.unwrap_or(middle.y));
        let focal_lengths = self.focal_lengths(middle, own_size.is_some())?;
        Ok((Calibration { model, size, focal_lengths, principal_point, coefficients }.lens(viewport)?, is_partial))
    }

    fn focal_lengths(&self, half_size: DVec2, knows_size: bool) -> Result<DVec2, Fault> {
        let focal_length = |given: Option<f64>, angle: Option<f64>, half_side: f64| match (given, angle) {
            (None, Some(angle)) if angle > 0.0 && angle < std::f64::consts::PI => {
                Ok(Some(half_side / (angle / 2.0).tan()))
            }
            (None, Some(angle)) => Err(format!("a camera angle is in radians between 0 and π, but is {angle}")),
            _ => Ok(given),
        };
        let fx = focal_length(self.fl_x, self.camera_angle_x, half_size.x)?;
        let angle_y = self.camera_angle_y.filter(|_| self.fl_x.is_none() && (knows_size || fx.is_none()));
        let fy = focal_length(self.fl_y, angle_y, half_size.y)?;
        let both = fx.or(fy).zip(fy.or(fx));
        Ok(both.ok_or("there is no lens: give `camera_angle_x`, or `fl_x`, `fl_y`, `cx` and `cy`")?.into())
    }
}

/// Writing.
impl LensKeys {
    /// `None` if no keys describe the lens.
    pub(super) fn of(&Shot { camera, viewport, .. }: &Shot) -> Option<Self> {
        let view = camera.view(viewport.at(0, 0), Aabb::EMPTY);
        let (clip_from_eye, size) = (view.clip_from_eye(), viewport.size());
        let (near, far) = (camera.near(), camera.far().filter(|far| far.is_finite()));
        let mut keys = Self { w: Some(size.x), h: Some(size.y), near, far, ..Self::default() };
        let (zoom_x, zoom_y) = (clip_from_eye.x_axis.x, clip_from_eye.y_axis.y);
        if camera.lens().is_orthographic() {
            let (x, y) = (clip_from_eye.w_axis.x, clip_from_eye.w_axis.y);
            keys.ortho = Some([(-1.0 - x) / zoom_x, (1.0 - x) / zoom_x, (-1.0 - y) / zoom_y, (1.0 - y) / zoom_y]);
            let is_straight = |row| clip_from_eye.row(row).truncate() * (1.0 - DVec3::AXES[row]) == DVec3::ZERO;
            return (is_straight(0) && is_straight(1)).then_some(keys);
        }
        let [fx, fy, cx, cy] = view.intrinsics()?;
        // Rounding removes the last digit's dependence on the near distance, so that equal lenses compare equal.
        let tidy = |value: f64| Some((value * 1e10).round() / 1e10);
        [keys.fl_x, keys.fl_y, keys.cx, keys.cy] = [fx, fy, cx + 0.5, cy + 0.5].map(tidy);
        let Lens::Curved(lens) = camera.lens() else {
            return Some(Self { camera_angle_x: tidy(2.0 * (size.x / 2.0 / fx).atan()), ..keys });
        };
        let given: [_; 8] = std::array::from_fn(|index| lens.coefficients().get(index).copied());
        let model = match lens.model() {
            LensModel::RadialTangential => {
                [keys.k1, keys.k2, keys.p1, keys.p2, keys.k3, keys.k4, keys.k5, keys.k6] = given;
                if keys.k4.is_some() { "FULL_OPENCV" } else { "OPENCV" }
            }
            LensModel::Fisheye => {
                [keys.k1, keys.k2, keys.k3, keys.k4, _, _, _, _] = given;
                "OPENCV_FISHEYE"
            }
            LensModel::Equirectangular => {
                // nerfstudio's focal lengths for a panorama are its pixels to half a turn.
                (keys.fl_x, keys.fl_y) = (Some(size.x / 2.0), Some(size.y));
                "EQUIRECTANGULAR"
            }
        };
        Some(Self { camera_model: Some(model.into()), ..keys })
    }

    pub(super) fn angle_alone(&self) -> Self {
        Self { camera_angle_x: self.camera_angle_x, ..Self::default() }
    }

    /// All that the original NeRF loader knows of a lens, if that describes this one.
    pub(super) fn for_nerf(&self) -> Option<[f64; 3]> {
        let (angle, width, height) = (self.camera_angle_x?, self.w?, self.h?);
        let errors = [self.fl_x? / self.fl_y? - 1.0, self.cx? / width - 0.5, self.cy? / height - 0.5];
        errors.iter().all(|error| error.abs() < 1e-6).then_some([angle, width, height])
    }
}
