use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::curved_view::CurvedProjection;
use super::{Aabb, Lens, View, ViewingError, Viewport};

/// With the eye among the scene's bounds, a fitted near plane stands at this share of the far distance.
const MIN_NEAR_PER_FAR: f64 = 1e-6;

/// Which of a model's axes points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum UpAxis {
    /// +y is up and +z is the front, as in glTF and OpenGL.
    #[default]
    Y,
    /// +z is up and −y is the front, as in most CAD programs.
    Z,
}

impl UpAxis {
    /// The unit vector that points up.
    pub fn vector(self) -> DVec3 {
        self.world_from_y_up().y_axis
    }

    /// The rotation that takes a direction meant for a y-up model to the same direction for this one.
    pub fn world_from_y_up(self) -> DMat3 {
        match self {
            Self::Y => DMat3::IDENTITY,
            Self::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
        }
    }
}

/// A pose, a lens and a depth range. Every camera that can be built is valid.
///
/// In eye space the camera sits at the origin and looks down −z, with +y up and +x to the right. All of it is `f64`.
/// A near or far distance that is not given is fitted to the scene in each frame, and cuts nothing that is further
/// from the eye than a millionth of the scene's depth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    world_from_eye: DMat4,
    eye_from_world: DMat4,
    lens: Lens,
    near: Option<f64>,
    far: Option<f64>,
}

impl Default for Camera {
    /// At the origin, looking down −z.
    fn default() -> Self {
        Self::from_frame(DMat3::IDENTITY, DVec3::ZERO)
    }
}

impl Camera {
    /// `gluLookAt`. `up` need not be perpendicular to the gaze.
    ///
    /// # Errors
    /// If a vector is not finite, the eye is at the target, or up is parallel to the gaze.
    pub fn look_at(
        eye: impl Into<DVec3>,
        target: impl Into<DVec3>,
        up: impl Into<DVec3>,
    ) -> Result<Self, ViewingError> {
        let (eye, target) = (eye.into(), target.into());
        ViewingError::require_finite("the eye", &eye.to_array())?;
        ViewingError::require_finite("the target", &target.to_array())?;
        if eye == target {
            return Err(ViewingError::EyeAtTarget { eye, target });
        }
        Self::look_along(eye, target - eye, up)
    }

    /// A camera at `eye` that looks in the direction `gaze`.
    ///
    /// # Errors
    /// If a vector is not finite or is zero, or up is parallel to the gaze.
    pub fn look_along(
        eye: impl Into<DVec3>,
        gaze: impl Into<DVec3>,
        up: impl Into<DVec3>,
    ) -> Result<Self, ViewingError> {
        let (eye, gaze, up) = (eye.into(), gaze.into(), up.into());
        ViewingError::require_finite("the eye", &eye.to_array())?;
        ViewingError::require_finite("the gaze", &gaze.to_array())?;
        ViewingError::require_finite("up", &up.to_array())?;
        let back = -gaze.normalize_or_zero();
        ViewingError::require(back != DVec3::ZERO, "the gaze", "non-zero", &gaze.to_array())?;
        let right = up.normalize_or_zero().cross(back);
        if right.length() < 1e-12 {
            return Err(ViewingError::UpAlongGaze { up, gaze });
        }
        let right = right.normalize();
        Ok(Self::from_frame(DMat3::from_cols(right, back.cross(right), back), eye))
    }

    /// A camera placed by a world-from-camera matrix. Scale and shear are dropped, as glTF asks.
    ///
    /// # Errors
    /// If the matrix is not finite or flattens the camera's y or z axis.
    pub fn from_pose(world_from_eye: DMat4) -> Result<Self, ViewingError> {
        Self::default().with_pose(world_from_eye)
    }

    /// A three-quarter view from above that shows all of `bounds`, in a picture of any shape. The model's up is +y.
    pub fn framing(bounds: Aabb) -> Self {
        Self::framing_with_up(bounds, UpAxis::Y)
    }

    /// [`Camera::framing`] for a model with the given up axis.
    pub fn framing_with_up(bounds: Aabb, up: UpAxis) -> Self {
        let back = (up.world_from_y_up() * DVec3::new(0.55, 0.42, 1.0)).normalize();
        let right = up.vector().cross(back).normalize();
        let camera = Self::from_frame(DMat3::from_cols(right, back.cross(right), back), DVec3::ZERO);
        camera.fitted_to(bounds, Viewport::new(1, 1))
    }

    /// The same direction of view, moved so that `bounds` is centred and fills the viewport but for a margin.
    /// A [`Lens::OrthographicFit`] is resized too.
    #[must_use]
    pub fn fitted_to(&self, bounds: Aabb, viewport: Viewport) -> Self {
        const MARGIN: f64 = 1.05;
        let has_extent = bounds.radius() > 0.0 && bounds.radius().is_finite();
        let center = if bounds.center().is_finite() { bounds.center() } else { DVec3::ZERO };
        let half = if has_extent { bounds.size() / 2.0 } else { DVec3::splat(0.5) };
        let world_from_eye = DMat3::from_mat4(self.world_from_eye);
        let corners = Aabb::new(-half, half).corners().map(|corner| world_from_eye.transpose() * corner);
        let zoom = self.lens.clip_from_eye(viewport, 1.0, 2.0).diagonal().abs() * MARGIN;
        let spread = |corner: &DVec3| (corner.x.abs() * zoom.x).max(corner.y.abs() * zoom.y);
        let distance = match self.lens.is_orthographic() {
            true => 3.0 * half.length(),
            false => corners.iter().map(|corner| corner.z + spread(corner)).fold(1.1 * half.length(), f64::max),
        };
        let lens = match self.lens {
            Lens::OrthographicFit { extent } => {
                let extent = extent * corners.iter().map(spread).fold(0.0, f64::max);
                Lens::OrthographicFit { extent: if extent > 0.0 { extent } else { half.length() } }
            }
            lens => lens,
        };
        Self {
            lens,
            near: self.near,
            far: self.far,
            ..Self::from_frame(world_from_eye, center + world_from_eye.z_axis * distance)
        }
    }

    /// `axes` must be orthonormal.
    pub(super) fn from_frame(axes: DMat3, eye: DVec3) -> Self {
        Self {
            world_from_eye: DMat4::from_mat3_translation(axes, eye),
            eye_from_world: DMat4::from_mat3_translation(axes.transpose(), -(axes.transpose() * eye)),
            lens: Lens::default(),
            near: None,
            far: None,
        }
    }

    /// The same lens and depth range at another pose.
    ///
    /// # Errors
    /// As [`Camera::from_pose`].
    pub fn with_pose(self, world_from_eye: DMat4) -> Result<Self, ViewingError> {
        let name = "the camera's pose";
        ViewingError::require_finite(name, &world_from_eye.to_rows_array())?;
        let pose = DAffine3::from_mat4(world_from_eye);
        let posed = Self::look_along(pose.translation, -pose.matrix3.z_axis, pose.matrix3.y_axis);
        Ok(Self { lens: self.lens, near: self.near, far: self.far, ..posed.or(Err(ViewingError::Singular { name }))? })
    }

    /// The same camera with another lens.
    ///
    /// # Errors
    /// If the lens is degenerate or does not suit the depth range.
    pub fn with_lens(self, lens: Lens) -> Result<Self, ViewingError> {
        lens.validate()?;
        Self { lens, ..self }.with_range(self.near, self.far)
    }

    /// The same camera with other near and far distances. `None` fits that one to the scene.
    ///
    /// A perspective lens needs `0 < near < far`, and `far` may be infinite. An orthographic one needs finite
    /// distances, which may be negative; set the lens first.
    ///
    /// # Errors
    /// If the distances break those rules.
    pub fn with_range(self, near: impl Into<Option<f64>>, far: impl Into<Option<f64>>) -> Result<Self, ViewingError> {
        let (near, far, parallel) = (near.into(), far.into(), self.lens.is_orthographic());
        for (name, distance, may_be_infinite) in [("near", near, false), ("far", far, !parallel)] {
            let Some(distance) = distance else { continue };
            if !(may_be_infinite && distance == f64::INFINITY) {
                ViewingError::require_finite(name, &[distance])?;
            }
            ViewingError::require(parallel || distance > 0.0, name, "positive for a perspective lens", &[distance])?;
        }
        match near.zip(far) {
            Some((near, far)) if near >= far => Err(ViewingError::NearNotBeforeFar { near, far }),
            _ => Ok(Self { near, far, ..self }),
        }
    }

    /// The view matrix.
    pub fn eye_from_world(&self) -> DMat4 {
        self.eye_from_world
    }

    /// The pose. Its columns are right, up, back and the eye.
    pub fn world_from_eye(&self) -> DMat4 {
        self.world_from_eye
    }

    /// The position of the eye.
    pub fn eye(&self) -> DVec3 {
        self.world_from_eye.w_axis.truncate()
    }

    /// The unit direction of view.
    pub fn gaze(&self) -> DVec3 {
        -self.world_from_eye.z_axis.truncate()
    }

    /// The unit vector that points to the top of the picture.
    pub fn up(&self) -> DVec3 {
        self.world_from_eye.y_axis.truncate()
    }

    /// The lens.
    pub fn lens(&self) -> Lens {
        self.lens
    }

    /// The near distance, unless it is fitted to the scene.
    pub fn near(&self) -> Option<f64> {
        self.near
    }

    /// The far distance, unless it is fitted to the scene.
    pub fn far(&self) -> Option<f64> {
        self.far
    }

    /// The near and far distances, with any that was not given fitted to `bounds`.
    pub fn range(&self, bounds: Aabb) -> (f64, f64) {
        let seen = bounds.transformed(self.eye_from_world);
        let distances = match self.lens {
            Lens::Curved(lens) if lens.is_wide() => seen.axial_distances(),
            _ => (-seen.max.z, -seen.min.z),
        };
        let (nearest, furthest) = match distances {
            (_, furthest) if furthest > 0.0 && furthest.is_finite() => distances,
            _ => (0.1, 100.0),
        };
        // The margins keep flat scenes off the planes, and give them a volume with some depth.
        let slack = 0.01 * furthest;
        let least_near = if self.lens.is_orthographic() { 0.0 } else { furthest * MIN_NEAR_PER_FAR };
        let (near, far) = ((nearest * 0.9 - slack).max(nearest * 0.5).max(least_near), furthest + slack);
        match (self.near, self.far) {
            (Some(near), Some(far)) => (near, far),
            (Some(near), None) => (near, far.max(near + near.abs().max(slack))),
            (None, Some(far)) => (near.min(far - far.abs().max(f64::MIN_POSITIVE) / 2.0), far),
            (None, None) => (near, far),
        }
    }

    /// The matrices for a viewport. `bounds` serves only to fit a near or far distance that was not given.
    pub fn view(&self, viewport: Viewport, bounds: Aabb) -> View {
        let (near, far) = self.range(bounds);
        let clip_from_eye = self.lens.clip_from_eye(viewport, near, far);
        let curve = match self.lens {
            Lens::Curved(lens) => Some(CurvedProjection { lens: lens.fixed_to(viewport), near, far }),
            _ => None,
        };
        View {
            eye_from_world: self.eye_from_world,
            world_from_eye: self.world_from_eye,
            clip_from_eye,
            viewport,
            curve,
        }
    }
}
