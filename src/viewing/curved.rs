//! Lenses that no matrix describes, because they bend straight lines.
//!
//! The formulas are written in OpenCV's camera space, which looks down +z with y down. Each model takes a direction to
//! *normalised* coordinates, which the intrinsics then scale and shift to pixels.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DMat2, DVec2, DVec3};

use super::{Lens, ViewingError, Viewport};

/// The radial-tangential model works on the plane `z = 1`, which runs off to infinity at 90° from the axis.
const MAX_ANGLE_ON_PLANE: f64 = 87.0 * PI / 180.0;

/// Takes eye space to OpenCV's camera space, and back.
const FLIP: DVec3 = DVec3::new(1.0, -1.0, -1.0);

/// The formula of a [`CurvedLens`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LensModel {
    /// OpenCV's `projectPoints`: Brown and Conrady's model, with an optional rational part.
    RadialTangential,
    /// OpenCV's `fisheye::projectPoints`: Kannala and Brandt's model. It may see past 90° from its axis.
    Fisheye,
    /// The whole sphere, with longitude across the picture and latitude down it. The gaze is in the middle.
    Equirectangular,
}

/// A lens that bends straight lines. [`Lens::radial_tangential`], [`Lens::fisheye`] and [`Lens::equirectangular`]
/// make one.
///
/// | Model | Depth is | Near and far bound |
/// | --- | --- | --- |
/// | Radial-tangential | The distance along the camera's −z | That depth |
/// | Fisheye, equirectangular | The distance from the eye | The greatest of \|x\|, \|y\| and \|z\| in eye space |
///
/// A polynomial may turn back on itself far from the axis. The lens's *field* ends there, and nothing is drawn beyond.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CurvedLens {
    model: LensModel,
    /// `None` spreads the sphere over the viewport.
    intrinsics: Option<[f64; 4]>,
    /// In OpenCV's order, padded with zeros.
    coefficients: [f64; 8],
    /// From the axis to the edge of the field.
    max_angle: f64,
}

impl Lens {
    /// OpenCV's camera: the intrinsics `[fx, fy, cx, cy]` of a [`Lens::Pinhole`], and the distortion
    /// `k1, k2, p1, p2`, to which `k3` and then `k4, k5, k6` may be added. Without distortion it is that pinhole.
    ///
    /// # Errors
    /// If a number is not finite, a focal length is not positive, or there are not 4, 5 or 8 coefficients.
    pub fn radial_tangential(intrinsics: [f64; 4], distortion: &[f64]) -> Result<Self, ViewingError> {
        let is_complete = [4, 5, 8].contains(&distortion.len());
        ViewingError::require(is_complete, "the distortion", "k1,k2,p1,p2[,k3[,k4,k5,k6]]", distortion)?;
        let lens = CurvedLens::new(LensModel::RadialTangential, intrinsics, distortion)?;
        Ok(if lens.coefficients == [0.0; 8] { Self::pinhole(intrinsics) } else { Self::Curved(lens) })
    }

    /// OpenCV's fisheye camera: the intrinsics `[fx, fy, cx, cy]` and the distortion `k1, k2, k3, k4`. With zeros for
    /// those, it is the equidistant projection.
    ///
    /// # Errors
    /// If a number is not finite, or a focal length is not positive.
    pub fn fisheye(intrinsics: [f64; 4], distortion: [f64; 4]) -> Result<Self, ViewingError> {
        CurvedLens::new(LensModel::Fisheye, intrinsics, &distortion).map(Self::Curved)
    }

    /// A panorama of 360° by 180° that fills the viewport.
    pub fn equirectangular() -> Self {
        let model = LensModel::Equirectangular;
        Self::Curved(CurvedLens { model, intrinsics: None, coefficients: [0.0; 8], max_angle: PI })
    }

    pub(crate) fn pinhole([fx, fy, cx, cy]: [f64; 4]) -> Self {
        Self::Pinhole { fx, fy, cx, cy }
    }
}

impl CurvedLens {
    fn new(model: LensModel, intrinsics: [f64; 4], given: &[f64]) -> Result<Self, ViewingError> {
        Lens::pinhole(intrinsics).validate()?;
        ViewingError::require_finite("the distortion", given)?;
        let mut coefficients = [0.0; 8];
        coefficients[..given.len()].copy_from_slice(given);
        let mut lens = Self { model, intrinsics: Some(intrinsics), coefficients, max_angle: 0.0 };
        lens.max_angle = lens.first_fold();
        ViewingError::require(lens.max_angle > 0.0, "the distortion", "mild enough to leave a field of view", given)?;
        Ok(lens)
    }

    /// Its formula.
    pub fn model(&self) -> LensModel {
        self.model
    }

    /// `[fx, fy, cx, cy]` in the viewport's pixels. A panorama's focal lengths are its pixels to a radian.
    pub fn intrinsics(&self, viewport: Viewport) -> [f64; 4] {
        let size = viewport.size();
        self.intrinsics.unwrap_or([size.x / TAU, size.y / PI, (size.x - 1.0) / 2.0, (size.y - 1.0) / 2.0])
    }

    /// The distortion in OpenCV's order, in the shortest form that OpenCV takes. A panorama has none.
    pub fn coefficients(&self) -> &[f64] {
        let holds_all = |&count: &usize| self.coefficients[count..].iter().all(|&k| k == 0.0);
        match self.model {
            LensModel::Equirectangular => &[],
            _ => &self.coefficients[..[4, 5].into_iter().find(holds_all).unwrap_or(8)],
        }
    }

    /// Whether it may see behind the eye, and so measures depth from the eye and not along the axis.
    pub(crate) fn is_wide(&self) -> bool {
        self.model != LensModel::RadialTangential
    }

    /// The same, with its intrinsics in the pixels of the image that holds the viewport.
    pub(super) fn fixed_to(self, viewport: Viewport) -> Self {
        let [fx, fy, cx, cy] = self.intrinsics(viewport);
        Self { intrinsics: Some([fx, fy, cx + f64::from(viewport.x), cy + f64::from(viewport.y)]), ..self }
    }

    /// The depth of a point in eye space.
    pub(crate) fn depth(&self, eye: DVec3) -> f64 {
        if self.is_wide() { eye.length() } else { -eye.z }
    }

    /// What the near and far distances bound.
    pub(super) fn clip_distance(&self, eye: DVec3) -> f64 {
        if self.is_wide() { eye.abs().max_element() } else { -eye.z }
    }

    /// The angle by which a direction in eye space lies outside the field; negative inside it.
    pub(super) fn angle_past_field(&self, eye: DVec3) -> f64 {
        eye.truncate().length().atan2(-eye.z) - self.max_angle
    }

    fn focal_lengths_and_centre(&self) -> (DVec2, DVec2) {
        let [fx, fy, cx, cy] = self.intrinsics(Viewport::new(1, 1));
        (DVec2::new(fx, fy), DVec2::new(cx, cy))
    }

    /// The pixel that shows a point of eye space, if the point is in the field.
    pub(super) fn pixel(&self, eye: DVec3) -> Option<DVec2> {
        let point = (eye != DVec3::ZERO && self.angle_past_field(eye) <= 0.0).then_some(eye * FLIP)?;
        let sideways = point.truncate();
        let normalised = match self.model {
            LensModel::RadialTangential => self.distort(sideways / point.z),
            LensModel::Fisheye => sideways.normalize_or(DVec2::X) * self.radial(sideways.length().atan2(point.z)),
            LensModel::Equirectangular => DVec2::new(point.x.atan2(point.z), point.y.atan2(point.x.hypot(point.z))),
        };
        let (focal_lengths, centre) = self.focal_lengths_and_centre();
        Some(normalised * focal_lengths + centre)
    }

    /// The point of eye space at depth 1 that a pixel shows, if the pixel is in the field.
    pub(crate) fn direction(&self, pixel: DVec2) -> Option<DVec3> {
        let (focal_lengths, centre) = self.focal_lengths_and_centre();
        let normalised = (pixel - centre) / focal_lengths;
        let point = match self.model {
            LensModel::RadialTangential => self.undistort(normalised)?.extend(1.0),
            LensModel::Fisheye => {
                let radius = Some(normalised.length()).filter(|&radius| radius <= self.radial(self.max_angle))?;
                let (sine, cosine) = self.invert_radial(radius).sin_cos();
                (normalised.normalize_or_zero() * sine).extend(cosine)
            }
            LensModel::Equirectangular => {
                let is_on_sphere = normalised.abs().cmple(DVec2::new(PI, FRAC_PI_2) + 1e-9).all();
                let [longitude, latitude] = is_on_sphere.then_some(normalised)?.to_array().map(DVec2::from_angle);
                DVec3::new(latitude.x * longitude.y, latitude.y, latitude.x * longitude.x)
            }
        };
        Some(point * FLIP)
    }

    /// The radius before distortion, at an angle from the axis.
    fn ideal_radius(&self, angle: f64) -> f64 {
        if self.is_wide() { angle } else { angle.tan() }
    }

    /// What a radius is multiplied by, given its square.
    fn radial_factor(&self, square: f64) -> f64 {
        let series = |terms: &[f64]| 1.0 + terms.iter().rev().fold(0.0, |sum, k| (sum + k) * square);
        let [k1, k2, _, _, k3, k4, k5, k6] = self.coefficients;
        if self.is_wide() { series(&self.coefficients[..4]) } else { series(&[k1, k2, k3]) / series(&[k4, k5, k6]) }
    }

    fn radial(&self, radius: f64) -> f64 {
        radius * self.radial_factor(radius * radius)
    }

    /// The angle up to which the distorted radius grows.
    fn first_fold(&self) -> f64 {
        const STEPS: u32 = 720;
        // Where the rational model's numerator and denominator nearly cancel, as calibrations often have them do, the
        // radius dips for a moment. That is no fold.
        const DIP: u32 = 4;
        let step = if self.is_wide() { PI } else { MAX_ANGLE_ON_PLANE } / f64::from(STEPS);
        let (mut last_rise, mut previous) = (0, 0.0);
        for index in 1..=STEPS {
            let radius = self.radial(self.ideal_radius(step * f64::from(index)));
            if radius > previous && previous >= 0.0 && radius.is_finite() {
                last_rise = index;
            } else if index > last_rise + DIP {
                break;
            }
            previous = radius;
        }
        step * f64::from(last_rise)
    }

    /// The radius in the field that [`Self::radial`] takes nearest to `distorted`: Newton's method, within a bracket
    /// that is halved whenever a step would leave it.
    fn invert_radial(&self, distorted: f64) -> f64 {
        const STEP: f64 = 1e-7;
        let (mut low, mut high) = (0.0, self.ideal_radius(self.max_angle));
        let mut radius = distorted.min(high);
        for _ in 0..60 {
            let error = self.radial(radius) - distorted;
            if error.abs() < 1e-13 {
                break;
            }
            *(if error < 0.0 { &mut low } else { &mut high }) = radius;
            let next = radius - error * STEP / (self.radial(radius + STEP) - distorted - error);
            radius = if low < next && next < high { next } else { (low + high) / 2.0 };
        }
        radius
    }

    fn distort(&self, ideal: DVec2) -> DVec2 {
        let ([_, _, p1, p2, ..], square) = (self.coefficients, ideal.length_squared());
        let decentring = DVec2::new(p2, p1);
        ideal * (self.radial_factor(square) + 2.0 * ideal.dot(decentring)) + decentring * square
    }

    /// Newton's method in the plane, from the answer that leaves the tangential terms out.
    fn undistort(&self, distorted: DVec2) -> Option<DVec2> {
        const STEP: f64 = 1e-7;
        let mut ideal = distorted.normalize_or_zero() * self.invert_radial(distorted.length());
        for _ in 0..12 {
            let here = self.distort(ideal);
            if here.distance_squared(distorted) < 1e-22 {
                return (ideal.length() <= self.ideal_radius(self.max_angle)).then_some(ideal);
            }
            let [along_x, along_y] = DVec2::AXES.map(|axis| (self.distort(ideal + axis * STEP) - here) / STEP);
            ideal -= DMat2::from_cols(along_x, along_y).try_inverse()? * (here - distorted);
        }
        None
    }
}
