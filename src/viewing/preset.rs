use glam::DVec3;

use super::placing::level_axes;
use super::{Aabb, Camera, Lens, UpAxis, Viewport};

/// A standard direction of view in technical drawing, named for the side of the model that it shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preset {
    /// From +z, or from −y if z is up.
    Front,
    /// From opposite the front.
    Back,
    /// From +x: the right side.
    Side,
    /// From −x.
    Left,
    /// From above, with the front at the bottom of the picture.
    Top,
    /// From below, with the front at the top of the picture.
    Bottom,
    /// From the front, the right and above at once, so that all three axes are foreshortened alike.
    Isometric,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] =
        &[Self::Front, Self::Back, Self::Side, Self::Left, Self::Top, Self::Bottom, Self::Isometric];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Front => "front",
            Self::Back => "back",
            Self::Side => "side",
            Self::Left => "left",
            Self::Top => "top",
            Self::Bottom => "bottom",
            Self::Isometric => "isometric",
        }
    }

    /// The unit direction of view.
    pub fn gaze(self, up: UpAxis) -> DVec3 {
        let back = match self {
            Self::Front => DVec3::Z,
            Self::Back => DVec3::NEG_Z,
            Self::Side => DVec3::X,
            Self::Left => DVec3::NEG_X,
            Self::Top => DVec3::Y,
            Self::Bottom => DVec3::NEG_Y,
            Self::Isometric => DVec3::ONE.normalize(),
        };
        -(up.world_from_y_up() * back)
    }
}

impl Camera {
    /// An orthographic camera that shows all of `bounds` from a standard direction, in a picture of any shape.
    /// [`Camera::fitted_to`] makes it fill one picture.
    pub fn preset(preset: Preset, bounds: Aabb, up: UpAxis) -> Self {
        let turned = Self::from_frame(level_axes(-preset.gaze(up), up), DVec3::ZERO);
        let camera = turned.with_lens(Lens::OrthographicFit { extent: 1.0 }).unwrap_or(turned);
        camera.fitted_to(bounds, Viewport::new(1, 1))
    }
}
