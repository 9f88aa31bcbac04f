//! From camera flags to cameras. Whatever the flags leave open is chosen so that the model shows.

use clipspace::cameras::{CameraSetReader, Shot};
use clipspace::glam::{DQuat, DVec3};
use clipspace::scene::Framing;
use clipspace::viewing::Turntable;
use clipspace::{Aabb, Camera, Lens, Scene, Viewport};

use super::flags::CameraFlags;
use super::{Failure, console, refuse};

/// A camera and the point that it orbits.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub camera: Camera,
    pub target: DVec3,
}

/// What a camera that is placed automatically is fitted to, besides the scene in its present pose.
#[derive(Clone, Copy, Debug, Default)]
pub struct Motion {
    /// Whether it must show the scene from every side of a turntable.
    pub all_around: bool,
    /// The box around all poses of an animation.
    pub swept: Option<Aabb>,
    /// Its direction, if that was chosen in another pose.
    pub gaze: Option<DVec3>,
}

/// Camera flags that have been checked.
#[derive(Debug)]
pub struct CameraSpec {
    flags: CameraFlags,
    lens: Option<Lens>,
    views: Vec<Shot>,
}

impl CameraSpec {
    pub fn new(flags: CameraFlags) -> Result<Self, Failure> {
        let mut views = Vec::new();
        if let Some(path) = &flags.views {
            let set = CameraSetReader::new().with_size(flags.size).with_range(flags.near, flags.far).open(path)?;
            set.warnings.iter().for_each(|warning| console::warn(format_args!("{}: {warning}", path.display())));
            views = set.shots;
        }
        let spec = Self { lens: flags.lens()?, flags, views };
        let flags = &spec.flags;
        // A file's camera may be orthographic, which allows any range.
        let any_lens = Camera::default().with_lens(Lens::OrthographicFit { extent: 1.0 })?;
        let is_lens_open = flags.camera.is_some() || flags.views.is_some();
        let may_be_parallel = is_lens_open && flags.far != Some(f64::INFINITY);
        spec.with_lens_and_range(if may_be_parallel { any_lens } else { Camera::default() })?;
        if flags.up == Some(DVec3::ZERO) {
            refuse!("--up must be a direction, but is 0,0,0");
        }
        if let Some((eye, at)) = flags.eye.zip(flags.at) {
            spec.looking(eye, at)?;
        }
        Ok(spec)
    }

    /// The cameras of `--views`, or none.
    pub fn views(&self) -> &[Shot] {
        &self.views
    }

    /// Whether any of the pictures has a curved lens.
    pub fn is_curved(&self) -> bool {
        self.views.iter().map(|shot| shot.camera.lens()).chain(self.lens).any(|lens| matches!(lens, Lens::Curved(_)))
    }

    /// The size of the first picture.
    pub fn viewport(&self) -> Viewport {
        self.views.first().map(|shot| shot.viewport).or(self.flags.size).unwrap_or(Viewport::DEFAULT)
    }

    /// The camera for one picture of a scene. `own` is the one that the scene comes with, if any.
    pub fn aim(&self, scene: &Scene, viewport: Viewport, own: Option<Camera>) -> Result<Aim, Failure> {
        self.aim_within(scene, viewport, own, Motion::default())
    }

    /// The direction in which a camera that is placed automatically looks.
    pub fn gaze(&self, scene: &Scene) -> DVec3 {
        match (self.flags.view, self.flags.up.and_then(DVec3::try_normalize)) {
            (Some(preset), _) => preset.gaze(self.flags.up_axis()),
            (None, Some(up)) => DQuat::from_rotation_arc(DVec3::Y, up) * Camera::framing(Aabb::EMPTY).gaze(),
            (None, None) => scene.default_gaze(self.flags.up_axis()),
        }
    }

    /// Whether [`CameraSpec::aim_within`] looks at the bounds, which are slow to find.
    pub fn needs_bounds(&self, has_own_camera: bool) -> bool {
        let flags = &self.flags;
        let is_posed = flags.eye.and(flags.at).is_some()
            || flags.extrinsics.is_some()
            || flags.camera.is_some()
            || flags.views.is_some()
            || (has_own_camera && !flags.is_placed());
        !is_posed || matches!(self.lens, Some(Lens::OrthographicFit { .. }))
    }

    pub fn aim_within(
        &self,
        scene: &Scene,
        viewport: Viewport,
        own: Option<Camera>,
        motion: Motion,
    ) -> Result<Aim, Failure> {
        let flags = &self.flags;
        let given = match &flags.camera {
            Some(wanted) => Some(scene.camera(scene.resolve_camera(wanted)?)?),
            None => self.views.first().map(|shot| shot.camera).or(flags.extrinsics),
        };
        let shown = match motion.swept {
            None if self.needs_bounds(own.is_some()) => Framing::of(scene),
            swept => Framing::of_bounds(swept.unwrap_or(Aabb::EMPTY)),
        };
        let target = flags.at.unwrap_or(shown.target());
        let fitted = |framing: Framing<'_>, camera: Camera| match motion.all_around {
            true => framing.fit_all_around(&camera, viewport, self.axis()),
            false => Ok(framing.fit(&camera, viewport)),
        };
        let posed = match (given.or(own.filter(|_| !flags.is_placed())), flags.eye) {
            (Some(camera), _) => {
                let ahead = camera.gaze().dot(scene.loose_bounds().center() - camera.eye());
                Aim { camera, target: camera.eye() + camera.gaze() * if ahead > 0.0 { ahead } else { 1.0 } }
            }
            (None, Some(eye)) if eye == target && flags.at.is_none() => {
                refuse!("--eye {},{},{} is the model's middle, so --at must say where it looks", eye.x, eye.y, eye.z)
            }
            (None, Some(eye)) => Aim { camera: self.looking(eye, target)?, target },
            (None, None) => {
                let gaze = motion.gaze.unwrap_or_else(|| self.gaze(scene));
                let camera = self.with_lens_and_range(self.looking(DVec3::ZERO, gaze)?)?;
                return Ok(Aim { camera: fitted(shown.with_target(target), camera)?, target });
            }
        };
        let mut camera = self.with_lens_and_range(posed.camera)?;
        if let Some(Lens::OrthographicFit { .. }) = self.lens {
            let around_target = Framing::of_bounds(shown.bounds()).with_target(posed.target);
            camera = camera.with_lens(fitted(around_target, camera)?.lens())?;
        }
        Ok(Aim { camera, ..posed })
    }

    /// The camera carried about the upright axis through its target, to its right for a positive share of a turn.
    pub fn turned(&self, aim: Aim, turns: f64) -> Result<Camera, Failure> {
        Ok(Turntable::new(aim.target, self.axis())?.turned(&aim.camera, turns)?)
    }

    fn axis(&self) -> DVec3 {
        self.flags.up.filter(|up| up.try_normalize().is_some()).unwrap_or(self.flags.up_axis().vector())
    }

    fn looking(&self, eye: DVec3, at: DVec3) -> Result<Camera, Failure> {
        Ok(match self.flags.up {
            None if eye != at => Camera::level(eye, at - eye, self.flags.up_axis(), 0.0)?,
            up => Camera::look_at(eye, at, up.unwrap_or(DVec3::Y))?,
        })
    }

    /// With the lens, near and far of the flags in place of its own.
    fn with_lens_and_range(&self, mut camera: Camera) -> Result<Camera, Failure> {
        let (mut near, mut far) = (camera.near(), camera.far());
        if let Some(lens) = self.lens {
            if lens.is_orthographic() != camera.lens().is_orthographic() {
                (near, far) = (None, None);
            }
            camera = camera.with_range(None, None)?.with_lens(lens)?;
        }
        Ok(camera.with_range(self.flags.near.or(near), self.flags.far.or(far))?)
    }
}
