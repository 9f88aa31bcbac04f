//! From camera flags to cameras. Whatever the flags leave open is chosen so that the model shows.

use std::f64::consts::TAU;

use clipspace::glam::{DMat4, DQuat, DVec3};
use clipspace::{Aabb, Camera, Lens, Scene, Viewport};

use super::flags::CameraFlags;
use super::views::{self, Overrides};
use super::{Failure, lookup, refuse};

pub const DEFAULT_SIZE: Viewport = Viewport::new(1280, 720);

/// The camera and the size of one picture.
#[derive(Clone, Copy, Debug)]
pub struct Shot {
    pub camera: Camera,
    pub viewport: Viewport,
}

/// A camera and the point that it orbits.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub camera: Camera,
    pub target: DVec3,
}

/// What a camera that is placed automatically must show.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    pub bounds: Aabb,
    /// The direction in which it looks.
    pub gaze: DVec3,
    /// Whether it must do so from every side of a turntable.
    pub all_around: bool,
    /// Whether the bounds hold other poses than the scene's present one.
    pub is_moving: bool,
}

/// Camera flags that have been checked.
#[derive(Debug)]
pub struct CameraSpec {
    flags: CameraFlags,
    views: Vec<Shot>,
}

impl CameraSpec {
    pub fn new(flags: CameraFlags) -> Result<Self, Failure> {
        let overrides = Overrides { size: flags.size, near: flags.near, far: flags.far };
        let views = flags.views.as_ref().map(|path| views::read(path, overrides)).transpose()?.unwrap_or_default();
        let spec = Self { flags, views };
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

    /// The size of the first picture.
    pub fn viewport(&self) -> Viewport {
        self.views.first().map(|shot| shot.viewport).or(self.flags.size).unwrap_or(DEFAULT_SIZE)
    }

    /// The camera for one picture of a scene. `own` is the one that the scene comes with, if any.
    pub fn aim(&self, scene: &Scene, viewport: Viewport, own: Option<Camera>) -> Result<Aim, Failure> {
        self.aim_within(scene, viewport, own, self.framing(scene, own.is_some()))
    }

    /// For one picture of the scene in its present pose. It measures only what the flags leave open.
    pub fn framing(&self, scene: &Scene, has_own_camera: bool) -> Framing {
        let (flags, needs_bounds) = (&self.flags, self.needs_bounds(has_own_camera));
        let gaze = match (flags.view, flags.up.and_then(DVec3::try_normalize)) {
            (Some(preset), _) => preset.gaze(flags.up_axis()),
            (None, Some(up)) => DQuat::from_rotation_arc(DVec3::Y, up) * Camera::framing(Aabb::EMPTY).gaze(),
            (None, None) if needs_bounds && flags.eye.is_none() => scene.default_gaze(flags.up_axis()),
            (None, None) => DVec3::NEG_Z,
        };
        let bounds = if needs_bounds { scene.bounds() } else { Aabb::EMPTY };
        Framing { bounds, gaze, all_around: false, is_moving: false }
    }

    /// Whether [`CameraSpec::aim_within`] looks at the bounds, which are slow to find.
    pub fn needs_bounds(&self, has_own_camera: bool) -> bool {
        let flags = &self.flags;
        let is_posed = flags.eye.and(flags.at).is_some()
            || flags.extrinsics.is_some()
            || flags.camera.is_some()
            || flags.views.is_some()
            || (has_own_camera && !flags.is_placed());
        !is_posed || matches!(flags.lens(), Some(Lens::OrthographicFit { .. }))
    }

    pub fn aim_within(
        &self,
        scene: &Scene,
        viewport: Viewport,
        own: Option<Camera>,
        framing: Framing,
    ) -> Result<Aim, Failure> {
        let flags = &self.flags;
        let given = match &flags.camera {
            Some(wanted) => Some(scene.camera(lookup::camera(scene, wanted)?)?),
            None => self.views.first().map(|shot| shot.camera).or(flags.extrinsics),
        };
        let target = flags.at.unwrap_or(framing.bounds.center());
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
                let camera = self.with_lens_and_range(self.looking(DVec3::ZERO, framing.gaze)?)?;
                let aim = self.fitted(Aim { camera, target }, viewport, framing)?;
                return if framing.all_around || framing.is_moving { Ok(aim) } else { closer(aim, scene, viewport) };
            }
        };
        let mut camera = self.with_lens_and_range(posed.camera)?;
        if let Some(Lens::OrthographicFit { .. }) = flags.lens() {
            camera = camera.with_lens(self.fitted(Aim { camera, ..posed }, viewport, framing)?.camera.lens())?;
        }
        Ok(Aim { camera, ..posed })
    }

    /// The camera carried about the upright axis through its target, to its right for a positive share of a turn.
    pub fn turned(&self, aim: Aim, turns: f64) -> Result<Camera, Failure> {
        if turns == 0.0 {
            return Ok(aim.camera);
        }
        let axis = self.flags.up.and_then(DVec3::try_normalize).unwrap_or(self.flags.up_axis().vector());
        let orbit = DMat4::from_translation(aim.target)
            * DMat4::from_axis_angle(axis, turns * TAU)
            * DMat4::from_translation(-aim.target);
        Ok(aim.camera.with_pose(orbit * aim.camera.world_from_eye())?)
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
        if let Some(lens) = self.flags.lens() {
            if lens.is_orthographic() != camera.lens().is_orthographic() {
                (near, far) = (None, None);
            }
            camera = camera.with_range(None, None)?.with_lens(lens)?;
        }
        Ok(camera.with_range(self.flags.near.or(near), self.flags.far.or(far))?)
    }

    /// Moved back from its target until it shows everything.
    fn fitted(&self, aim: Aim, viewport: Viewport, framing: Framing) -> Result<Aim, Failure> {
        let (Aim { target, .. }, bounds) = (aim, framing.bounds);
        let reach = if bounds.is_empty() { DVec3::ZERO } else { (bounds.max - target).max(target - bounds.min) };
        let around_target = Aabb::new(target - reach, target + reach);
        let room = |camera: &Camera| match camera.lens() {
            Lens::OrthographicFit { extent } => extent,
            _ => camera.eye().distance(target),
        };
        // A fixed number of sides, so that the framing does not depend on the number of frames.
        let sides = if framing.all_around { 72 } else { 1 };
        let mut widest = (aim.camera.fitted_to(around_target, viewport), 0.0);
        for turns in (1..sides).map(|side| f64::from(side) / f64::from(sides)) {
            let camera = self.turned(aim, turns)?.fitted_to(around_target, viewport);
            if room(&camera) > room(&widest.0) {
                widest = (camera, turns);
            }
        }
        Ok(Aim { camera: self.turned(Aim { camera: widest.0, target }, -widest.1)?, target })
    }
}

/// Few models reach the corners of their box, so one picture can be framed more tightly on the vertices themselves.
fn closer(aim: Aim, scene: &Scene, viewport: Viewport) -> Result<Aim, Failure> {
    const MARGIN: f64 = 1.1;
    // Visiting more would delay the picture.
    const MAX_VERTICES: usize = 2_000_000;
    if scene.instances().map(|instance| instance.mesh().vertex_count()).sum::<usize>() > MAX_VERTICES {
        return Ok(aim);
    }
    let Aim { camera, target } = aim;
    let zoom = camera.lens().clip_from_eye(viewport, 1.0, 2.0).diagonal().abs() * MARGIN;
    let eye_from_world = camera.eye_from_world();
    let (mut widest, mut least_distance, mut radius) = (0.0f64, 0.0f64, 0.0f64);
    for position in scene.instances().flat_map(|instance| instance.world_positions()) {
        let seen = eye_from_world.transform_vector3(position - target);
        let spread = (seen.x.abs() * zoom.x).max(seen.y.abs() * zoom.y);
        (widest, least_distance) = (widest.max(spread), least_distance.max(seen.z + spread));
        radius = radius.max(seen.length_squared());
    }
    // The eye stays outside the model, whichever way it is then turned.
    let distance = least_distance.max(MARGIN * radius.sqrt());
    let camera = match camera.lens() {
        _ if widest == 0.0 => camera,
        Lens::OrthographicFit { extent } if widest < 1.0 => {
            camera.with_lens(Lens::OrthographicFit { extent: extent * widest })?
        }
        lens if !lens.is_orthographic() && distance < camera.eye().distance(target) => {
            let mut pose = camera.world_from_eye();
            pose.w_axis = (target - camera.gaze() * distance).extend(1.0);
            camera.with_pose(pose)?
        }
        _ => camera,
    };
    Ok(Aim { camera, target })
}
