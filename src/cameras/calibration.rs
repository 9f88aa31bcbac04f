//! COLMAP's camera models, whose names `transforms.json` has borrowed.

use glam::DVec2;

use super::Fault;
use crate::viewing::{Lens, LensModel, Viewport};

/// A kind of camera. Its parameters are its focal lengths, its principal point, and its distortion in OpenCV's order.
#[derive(Clone, Copy)]
pub(super) struct CameraModel {
    pub(super) name: &'static str,
    /// Its number in COLMAP's binary files.
    id: u32,
    /// `None` if it is not drawn.
    pub(super) lens: Option<LensModel>,
    pub(super) focal_lengths: usize,
    pub(super) coefficients: usize,
}

const MODELS: [CameraModel; 18] = {
    const fn model(id: u32, name: &'static str, lens: Option<LensModel>, counts: [usize; 2]) -> CameraModel {
        CameraModel { name, id, lens, focal_lengths: counts[0], coefficients: counts[1] }
    }
    let (plain, fisheye) = (Some(LensModel::RadialTangential), Some(LensModel::Fisheye));
    [
        model(0, "SIMPLE_PINHOLE", plain, [1, 0]),
        model(1, "PINHOLE", plain, [2, 0]),
        model(2, "SIMPLE_RADIAL", plain, [1, 1]),
        model(3, "RADIAL", plain, [1, 2]),
        model(4, "OPENCV", plain, [2, 4]),
        model(5, "OPENCV_FISHEYE", fisheye, [2, 4]),
        model(6, "FULL_OPENCV", plain, [2, 8]),
        model(7, "FOV", None, [0, 0]),
        model(8, "SIMPLE_RADIAL_FISHEYE", fisheye, [1, 1]),
        model(9, "RADIAL_FISHEYE", fisheye, [1, 2]),
        model(10, "THIN_PRISM_FISHEYE", None, [0, 0]),
        model(11, "RAD_TAN_THIN_PRISM_FISHEYE", None, [0, 0]),
        model(12, "SIMPLE_DIVISION", None, [0, 0]),
        model(13, "DIVISION", None, [0, 0]),
        model(14, "SIMPLE_FISHEYE", fisheye, [1, 0]),
        model(15, "FISHEYE", fisheye, [2, 0]),
        model(16, "EUCM", None, [0, 0]),
        // Its two parameters are its size.
        model(17, "EQUIRECTANGULAR", Some(LensModel::Equirectangular), [0, 0]),
    ]
};

impl CameraModel {
    pub(super) fn named(name: &str) -> Result<Self, Fault> {
        let found = MODELS.into_iter().find(|model| model.lens.is_some() && model.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let known: Vec<_> = MODELS.iter().filter(|model| model.lens.is_some()).map(|model| model.name).collect();
            format!("the camera model '{name:.40}' is not supported; these are: {}", known.join(", ")).into()
        })
    }

    pub(super) fn numbered(id: u32) -> Result<Self, Fault> {
        Self::named(&MODELS.iter().find(|model| model.id == id).map_or(format!("#{id}"), |model| model.name.into()))
    }

    pub(super) fn parameter_count(&self) -> usize {
        self.focal_lengths + 2 + self.coefficients
    }
}

/// A lens as both formats give it, for pictures of one size.
pub(super) struct Calibration {
    pub(super) model: CameraModel,
    pub(super) size: Viewport,
    pub(super) focal_lengths: DVec2,
    /// From the picture's corner, so half a pixel greater than OpenCV's.
    pub(super) principal_point: DVec2,
    pub(super) coefficients: [f64; 8],
}

impl Calibration {
    /// The lens for pictures of any size. It keeps the horizontal field of view.
    pub(super) fn lens(&self, viewport: Viewport) -> Result<Lens, Fault> {
        let scale = viewport.size().x / self.size.size().x;
        let centre = (viewport.size() - 1.0) / 2.0 + (self.principal_point - self.size.size() / 2.0) * scale;
        let intrinsics = [self.focal_lengths.x * scale, self.focal_lengths.y * scale, centre.x, centre.y];
        let [k1, k2, k3, k4, ..] = self.coefficients;
        Ok(match self.model.lens {
            Some(LensModel::Equirectangular) => Lens::equirectangular(),
            Some(LensModel::Fisheye) => Lens::fisheye(intrinsics, [k1, k2, k3, k4])?,
            _ => Lens::radial_tangential(intrinsics, &self.coefficients)?,
        })
    }
}
