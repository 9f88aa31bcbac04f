use clipspace::glam::{DMat3, DMat4, DVec2, DVec3};
use clipspace::viewing::LensModel;
use clipspace::{Aabb, Lens, View};
use pyo3::prelude::*;

use crate::arguments::{self, Any, Array, N, from_matrix};
use crate::buffer::to_array;
use crate::errors::{About, Result, refuse};

/// A pose, a lens and a depth range. It cannot be changed: each `with_` method gives a new one.
///
/// `pose` is the 4x4 world-from-camera matrix of a camera that looks down -z with +y up, as in OpenGL, Blender and
/// pyrender. `fovy` is the vertical field of view in radians; without it the shorter side shows 40 degrees. A `near` or
/// `far` distance that is left out is fitted to the scene.
#[pyclass(module = "clipspace", frozen, eq)]
#[derive(PartialEq)]
pub struct Camera(pub clipspace::Camera);

fn finished(posed: clipspace::Camera, fovy: Option<f64>, near: Option<f64>, far: Option<f64>) -> Result<Camera> {
    let lens = fovy.map_or(posed.lens(), |fovy| Lens::Perspective { fovy });
    Ok(Camera(posed.with_lens(lens).about("fovy")?.with_range(near, far)?))
}

/// Scale is dropped, but a mirror cannot be.
fn rigid(value: &Any<'_>, name: &str) -> Result<DMat4> {
    let matrix = arguments::affine(value, name)?;
    if DMat3::from_mat4(matrix).determinant() > 0.0 {
        Ok(matrix)
    } else {
        refuse!("{name} must hold a rotation, but it mirrors or flattens")
    }
}

fn opencv_lens(matrix: &Any<'_>, distortion: Option<&Any<'_>>, is_fisheye: bool) -> Result<Lens> {
    let k = Array::new(matrix, "K", &[&[3, 3]])?.numbers()?;
    if [k[1], k[3], k[6], k[7], k[8] - 1.0].iter().any(|value| value.abs() > 1e-9) || k[0] <= 0.0 || k[4] <= 0.0 {
        refuse!("K must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]] with positive fx and fy, but is {k:?}");
    }
    let (intrinsics, shapes): (_, &[&[usize]]) = ([k[0], k[4], k[2], k[5]], &[&[N], &[1, N], &[N, 1]]);
    let mut terms = distortion.map_or(Ok(vec![0.0; 4]), |given| Array::new(given, "distortion", shapes)?.numbers())?;
    // OpenCV may pad its list with the terms of models that were not asked for.
    if terms.iter().skip(8).all(|&term| term == 0.0) {
        terms.truncate(8);
    }
    match (is_fisheye, &terms[..]) {
        (true, &[k1, k2, k3, k4]) => Lens::fisheye(intrinsics, [k1, k2, k3, k4]).about("distortion"),
        (true, _) => refuse!("distortion must be k1, k2, k3, k4 for a fisheye, but has {} numbers", terms.len()),
        (false, _) => Lens::radial_tangential(intrinsics, &terms).about("distortion"),
    }
}

impl Camera {
    fn view(&self, size: &Any<'_>) -> Result<View> {
        Ok(self.0.view(arguments::size(size)?, Aabb::EMPTY))
    }

    fn with_lens(&self, lens: Lens, name: &str) -> Result<Self> {
        self.0.with_lens(lens).about(name).map(Self)
    }
}

/// A lens as its kind and its numbers, for pickle.
fn lens_state(lens: Lens) -> Result<(&'static str, Vec<f64>)> {
    Ok(match lens {
        Lens::Perspective { fovy } => ("perspective", vec![fovy]),
        Lens::PerspectiveFit { fov } => ("perspective_fit", vec![fov]),
        Lens::Frustum { left, right, bottom, top, distance } => ("frustum", vec![left, right, bottom, top, distance]),
        Lens::Pinhole { fx, fy, cx, cy } => ("opencv", vec![fx, fy, cx, cy, 0.0, 0.0, 0.0, 0.0]),
        Lens::Orthographic { left, right, bottom, top } => ("orthographic", vec![left, right, bottom, top]),
        Lens::OrthographicFit { extent } => ("orthographic_fit", vec![extent]),
        Lens::PerspectiveFrame { fovy, aspect, .. } => ("perspective_frame", vec![fovy, aspect]),
        Lens::OrthographicFrame { width, height, .. } => ("orthographic_frame", vec![width, height]),
        Lens::Matrix(matrix) => ("matrix", matrix.to_cols_array().into()),
        Lens::Curved(lens) if lens.model() == LensModel::Equirectangular => ("equirectangular", Vec::new()),
        Lens::Curved(lens) => {
            let kind = if lens.model() == LensModel::Fisheye { "fisheye" } else { "opencv" };
            (kind, [&lens.intrinsics(clipspace::Viewport::DEFAULT), lens.coefficients()].concat())
        }
        other => refuse!("the lens {other:?} cannot be pickled"),
    })
}

fn lens_from_state(kind: &str, numbers: &[f64]) -> Result<Lens> {
    Ok(match (kind, numbers) {
        ("perspective", &[fovy]) => Lens::Perspective { fovy },
        ("perspective_fit", &[fov]) => Lens::PerspectiveFit { fov },
        ("frustum", &[left, right, bottom, top, distance]) => Lens::Frustum { left, right, bottom, top, distance },
        ("orthographic", &[left, right, bottom, top]) => Lens::Orthographic { left, right, bottom, top },
        ("orthographic_fit", &[extent]) => Lens::OrthographicFit { extent },
        ("perspective_frame", &[fovy, aspect]) => Lens::perspective_frame(fovy, aspect),
        ("orthographic_frame", &[width, height]) => Lens::orthographic_frame(width, height),
        ("matrix", columns) if columns.len() == 16 => Lens::Matrix(DMat4::from_cols_slice(columns)),
        ("equirectangular", []) => Lens::equirectangular(),
        ("opencv", &[fx, fy, cx, cy, ref distortion @ ..]) => Lens::radial_tangential([fx, fy, cx, cy], distortion)?,
        ("fisheye", &[fx, fy, cx, cy, k1, k2, k3, k4]) => Lens::fisheye([fx, fy, cx, cy], [k1, k2, k3, k4])?,
        _ => refuse!("there is no lens {kind} of {} numbers", numbers.len()),
    })
}

/// The pose by columns, the lens's kind and numbers, near and far.
type State = ([f64; 16], &'static str, Vec<f64>, Option<f64>, Option<f64>);

#[pymethods]
impl Camera {
    #[new]
    #[pyo3(signature = (pose=None, *, fovy=None, near=None, far=None))]
    fn new(pose: Option<&Any<'_>>, fovy: Option<f64>, near: Option<f64>, far: Option<f64>) -> Result<Self> {
        let pose = pose.map_or(Ok(DMat4::IDENTITY), |pose| rigid(pose, "pose"))?;
        finished(clipspace::Camera::from_pose(pose).about("pose")?, fovy, near, far)
    }

    /// A camera at `eye` that looks at `target`, as `gluLookAt` places it. `up` is +y unless it is given.
    #[staticmethod]
    #[pyo3(signature = (eye, target, up=None, *, fovy=None, near=None, far=None))]
    fn look_at(
        eye: &Any<'_>,
        target: &Any<'_>,
        up: Option<&Any<'_>>,
        fovy: Option<f64>,
        near: Option<f64>,
        far: Option<f64>,
    ) -> Result<Self> {
        let (eye, target) = (arguments::vector(eye, "eye")?, arguments::vector(target, "target")?);
        let posed = match up {
            None if eye != target => clipspace::Camera::level(eye, target - eye, clipspace::UpAxis::Y, 0.0)?,
            _ => clipspace::Camera::look_at(eye, target, arguments::up(up)?)?,
        };
        finished(posed, fovy, near, far)
    }

    /// A camera that looks at `target` from `distance` away. `azimuth` runs from the model's front towards +x, and
    /// `elevation` up from the horizon, in radians. `up` is the model's up axis, "y" or "z".
    #[staticmethod]
    #[pyo3(signature = (target, distance, azimuth, elevation, *, up="y"))]
    fn orbit(target: &Any<'_>, distance: f64, azimuth: f64, elevation: f64, up: &str) -> Result<Self> {
        let (target, up) = (arguments::vector(target, "target")?, arguments::up_axis(up)?);
        Ok(Self(clipspace::Camera::orbit(target, distance, azimuth, elevation, up)?))
    }

    /// OpenCV's camera, which looks down +z with y down, and whose top-left pixel has its centre at (0, 0).
    ///
    /// `K` is 3x3, and `camera_from_world` is [R|t], 3x4 or 4x4. `distortion` is k1, k2, p1, p2[, k3[, k4, k5, k6]] as
    /// for `cv2.projectPoints`, or with `fisheye` k1 to k4 as for `cv2.fisheye.projectPoints`. Through a fisheye, depth
    /// is the distance from the eye.
    #[staticmethod]
    #[pyo3(signature = (K, camera_from_world, distortion=None, *, fisheye=false, near=None, far=None))]
    #[allow(non_snake_case, reason = "it is OpenCV's name")]
    fn from_opencv(
        K: &Any<'_>,
        camera_from_world: &Any<'_>,
        distortion: Option<&Any<'_>>,
        fisheye: bool,
        near: Option<f64>,
        far: Option<f64>,
    ) -> Result<Self> {
        let (lens, name) = (opencv_lens(K, distortion, fisheye)?, "camera_from_world");
        let posed = clipspace::Camera::from_extrinsics(rigid(camera_from_world, name)?).about(name)?;
        finished(posed.with_lens(lens)?, None, near, far)
    }

    /// OpenGL's camera, from its 4x4 view and projection matrices. They act on column vectors.
    #[staticmethod]
    fn from_opengl(view: &Any<'_>, projection: &Any<'_>) -> Result<Self> {
        let posed = clipspace::Camera::from_view_matrix(rigid(view, "view")?).about("view")?;
        Self(posed).with_lens(Lens::Matrix(arguments::matrix(projection, "projection")?), "projection")
    }

    /// The same lens at another 4x4 world-from-camera pose.
    fn with_pose(&self, pose: &Any<'_>) -> Result<Self> {
        self.0.with_pose(rigid(pose, "pose")?).about("pose").map(Self)
    }

    /// The same, with other near and far distances. None fits that one to the scene.
    #[pyo3(signature = (near=None, far=None))]
    fn with_range(&self, near: Option<f64>, far: Option<f64>) -> Result<Self> {
        finished(self.0, None, near, far)
    }

    /// The same, with a vertical field of view in radians, as `gluPerspective`.
    fn with_perspective(&self, fovy: f64) -> Result<Self> {
        self.with_lens(Lens::Perspective { fovy }, "fovy")
    }

    /// The same, with a parallel projection, as `glOrtho`.
    fn with_orthographic(&self, left: f64, right: f64, bottom: f64, top: f64) -> Result<Self> {
        self.with_lens(Lens::Orthographic { left, right, bottom, top }, "left, right, bottom, top")
    }

    /// The same, with OpenCV's lens: see `from_opencv`.
    #[pyo3(signature = (K, distortion=None, *, fisheye=false))]
    #[allow(non_snake_case, reason = "it is OpenCV's name")]
    fn with_intrinsics(&self, K: &Any<'_>, distortion: Option<&Any<'_>>, fisheye: bool) -> Result<Self> {
        self.with_lens(opencv_lens(K, distortion, fisheye)?, "K")
    }

    /// The same, as a panorama of 360 by 180 degrees. Depth is then the distance from the eye.
    fn with_equirectangular(&self) -> Result<Self> {
        Ok(Self(self.0.with_lens(Lens::equirectangular())?))
    }

    /// The 4x4 world-from-camera matrix, in OpenGL's axes.
    #[getter]
    fn pose<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        from_matrix(py, self.0.world_from_eye())
    }

    /// OpenGL's 4x4 view matrix: the inverse of the pose.
    #[getter]
    fn view_matrix<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        from_matrix(py, self.0.eye_from_world())
    }

    /// OpenCV's 4x4 camera-from-world matrix.
    #[getter]
    fn extrinsics<'py>(&self, py: Python<'py>) -> Result<Any<'py>> {
        from_matrix(py, self.0.extrinsics())
    }

    /// The near distance, or None if it is fitted to the scene.
    #[getter]
    fn near(&self) -> Option<f64> {
        self.0.near()
    }

    /// The far distance, or None if it is fitted to the scene.
    #[getter]
    fn far(&self) -> Option<f64> {
        self.0.far()
    }

    /// OpenCV's distortion coefficients. They are empty for a lens that has none.
    #[getter]
    fn distortion(&self) -> Vec<f64> {
        if let Lens::Curved(lens) = self.0.lens() { lens.coefficients().into() } else { Vec::new() }
    }

    /// OpenCV's 3x3 matrix K for a picture of `size` (width, height).
    fn intrinsics<'py>(&self, size: &Any<'py>) -> Result<Any<'py>> {
        let Some([fx, fy, cx, cy]) = self.view(size)?.intrinsics() else {
            refuse!("the lens is no pinhole, so it has no K")
        };
        Ok(to_array(size.py(), vec![fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0], &[3, 3])?)
    }

    /// OpenGL's 4x4 projection matrix for a picture of `size`. Give the camera its near and far distances first.
    fn projection_matrix<'py>(&self, size: &Any<'py>) -> Result<Any<'py>> {
        from_matrix(size.py(), self.view(size)?.clip_from_eye())
    }

    /// The column, row and depth of world `points` (..., 3) in a picture of `size`. They are NaN for a point that is
    /// behind the camera or outside its lens's field.
    fn project<'py>(&self, points: &Any<'py>, size: &Any<'py>) -> Result<Any<'py>> {
        let (view, array) = (self.view(size)?, Array::new(points, "points", &[&[3], &[N, 3], &[N, N, 3]])?);
        let project = |point: &[f64]| view.project(DVec3::from_slice(point)).unwrap_or(DVec3::NAN).to_array();
        let numbers = array.numbers()?;
        Ok(to_array(size.py(), size.py().detach(|| numbers.chunks(3).flat_map(project).collect()), array.shape())?)
    }

    /// The world point that each pixel of a `depth` image (H, W) shows, as (H, W, 3). It is NaN where depth is 0.
    fn unproject<'py>(&self, depth: &Any<'py>) -> Result<Any<'py>> {
        let (py, array) = (depth.py(), Array::new(depth, "depth", &[&[N, N]])?);
        let ([height, width], depths) = ([array.shape()[0], array.shape()[1]], array.numbers()?);
        let view = self.0.view(clipspace::Viewport::checked(width as u32, height as u32).about("depth")?, Aabb::EMPTY);
        let point = |(index, &depth): (usize, &f64)| match depth {
            0.0 => [f64::NAN; 3],
            _ => view.unproject(DVec2::new((index % width) as f64, (index / width) as f64), depth).to_array(),
        };
        Ok(to_array(py, py.detach(|| depths.iter().enumerate().flat_map(point).collect()), &[height, width, 3])?)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> Result<(Any<'py>, State)> {
        let (kind, numbers) = lens_state(self.0.lens())?;
        let state = (self.0.world_from_eye().to_cols_array(), kind, numbers, self.0.near(), self.0.far());
        Ok((py.get_type::<Self>().getattr("_from_state")?, state))
    }

    #[staticmethod]
    fn _from_state(
        pose: [f64; 16],
        kind: &str,
        numbers: Vec<f64>,
        near: Option<f64>,
        far: Option<f64>,
    ) -> Result<Self> {
        let posed = clipspace::Camera::from_pose(DMat4::from_cols_array(&pose))?;
        finished(posed.with_lens(lens_from_state(kind, &numbers)?)?, None, near, far)
    }

    fn __repr__(&self) -> String {
        format!("<Camera at {:.4} looking along {:.4}>", self.0.eye(), self.0.gaze())
    }
}
