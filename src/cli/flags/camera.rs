use std::path::PathBuf;

use clipspace::glam::{DMat3, DMat4, DVec3};
use clipspace::viewing::Preset;
use clipspace::{Camera, Lens, UpAxis, Viewport};

use crate::cli::Failure;
use crate::cli::camera_spec::CameraSpec;
use crate::cli::values::{self, one_of};

const PRESETS: &[(&str, Preset)] = &[
    ("front", Preset::Front),
    ("back", Preset::Back),
    ("side", Preset::Side),
    ("right", Preset::Side),
    ("left", Preset::Left),
    ("top", Preset::Top),
    ("bottom", Preset::Bottom),
    ("isometric", Preset::Isometric),
];

/// clap lets a flag go without one that it requires if another of that one's group is given.
const OTHER_LENSES: [&str; 6] = ["fovy", "ortho", "orthographic", "frustum", "equirectangular", "views"];

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Camera")]
pub struct CameraFlags {
    /// The picture's size in pixels [default: 1280x720]
    #[arg(long, value_name = "WxH", value_parser = values::size, allow_hyphen_values = true)]
    pub size: Option<Viewport>,

    /// Where the camera stands [default: where it shows the whole model]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    pub eye: Option<DVec3>,

    /// The point that it looks at [default: the model's middle]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    pub at: Option<DVec3>,

    /// The direction that points up in the picture [default: the model's up]
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    pub up: Option<DVec3>,

    /// A standard view, orthographic unless a lens is given
    #[arg(long, value_name = "SIDE", value_parser = one_of(PRESETS), conflicts_with = "eye")]
    pub view: Option<Preset>,

    /// Which of the model's axes is up, for the cameras and the light [default: y]
    #[arg(long, value_name = "AXIS", value_parser = one_of(&[("y", UpAxis::Y), ("z", UpAxis::Z)]))]
    pub model_up: Option<UpAxis>,

    /// The distance to the near plane [default: fitted to the scene]
    #[arg(long, value_name = "D", value_parser = values::finite, allow_hyphen_values = true)]
    pub near: Option<f64>,

    /// The distance to the far plane, or inf [default: fitted to the scene]
    #[arg(long, value_name = "D", value_parser = values::finite_or_infinity, allow_hyphen_values = true)]
    pub far: Option<f64>,

    /// The vertical field of view, as gluPerspective [default: 40 across the shorter side]
    #[arg(long, value_name = "DEGREES", value_parser = values::finite, allow_hyphen_values = true, group = "lens")]
    fovy: Option<f64>,

    /// A parallel projection, as glOrtho
    #[arg(long, value_name = "L,R,B,T", value_parser = values::list::<4>, allow_hyphen_values = true, group = "lens")]
    ortho: Option<[f64; 4]>,

    /// A parallel projection that fits the model
    #[arg(long, group = "lens")]
    orthographic: bool,

    /// A window on the near plane, as glFrustum; without --near it stands at distance 1
    #[arg(long, value_name = "L,R,B,T", value_parser = values::list::<4>, allow_hyphen_values = true, group = "lens")]
    frustum: Option<[f64; 4]>,

    /// OpenCV's pinhole: rows count down, and the top-left pixel's centre is (0,0)
    #[arg(long, value_name = "FX,FY,CX,CY", value_parser = values::list::<4>, allow_hyphen_values = true)]
    #[arg(group = "lens")]
    intrinsics: Option<[f64; 4]>,

    /// OpenCV's radial and tangential distortion. K4,K5,K6 may follow, for its rational model
    #[arg(long, value_name = "K1,K2,P1,P2[,K3]", value_parser = values::numbers, allow_hyphen_values = true)]
    #[arg(requires = "intrinsics", conflicts_with_all = OTHER_LENSES)]
    distortion: Option<Box<[f64]>>,

    /// OpenCV's fisheye model; 0,0,0,0 is equidistant. Depth is then the distance from the eye
    #[arg(long, value_name = "K1,K2,K3,K4", value_parser = values::list::<4>, allow_hyphen_values = true)]
    #[arg(requires = "intrinsics", conflicts_with = "distortion", conflicts_with_all = OTHER_LENSES)]
    fisheye: Option<[f64; 4]>,

    /// A panorama of 360 by 180 degrees. Depth is then the distance from the eye
    #[arg(long, group = "lens")]
    equirectangular: bool,

    /// OpenCV's world-to-camera [R|t]: twelve numbers, by rows
    #[arg(long, value_name = "R11,R12,R13,T1,...", value_parser = extrinsics, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["eye", "at", "up", "view"])]
    pub extrinsics: Option<Camera>,

    /// A camera in the file; a lens, --near or --far replaces its own
    #[arg(long, value_name = "NAME|INDEX", conflicts_with_all = ["eye", "at", "up", "view", "extrinsics"])]
    pub camera: Option<String>,

    /// Many cameras: a NeRF transforms.json, or the folder of a COLMAP model; --size, --near or --far replaces its own
    #[arg(long, value_name = "V.json")]
    #[arg(conflicts_with_all = ["eye", "at", "up", "view", "extrinsics", "camera", "lens"])]
    pub views: Option<PathBuf>,
}

impl CameraFlags {
    /// Checks all that does not depend on a model, and reads `--views`.
    pub fn spec(&self) -> Result<CameraSpec, Failure> {
        CameraSpec::new(self.clone())
    }

    pub fn up_axis(&self) -> UpAxis {
        self.model_up.unwrap_or_default()
    }

    /// Whether any flag says where the camera stands or which way it looks.
    pub fn is_placed(&self) -> bool {
        let is_aimed = self.eye.or(self.at).or(self.up).is_some() || self.view.is_some();
        is_aimed || self.extrinsics.is_some() || self.camera.is_some() || self.views.is_some()
    }

    /// The lens that is asked for. A fitted orthographic one has yet to be given its extent.
    pub fn lens(&self) -> Result<Option<Lens>, Failure> {
        match (self.intrinsics, &self.distortion, self.fisheye) {
            (Some(intrinsics), Some(distortion), _) => {
                return Ok(Some(Lens::radial_tangential(intrinsics, distortion)?));
            }
            (Some(intrinsics), _, Some(distortion)) => return Ok(Some(Lens::fisheye(intrinsics, distortion)?)),
            _ => {}
        }
        let distance = self.near.unwrap_or(1.0);
        let fitted = self.orthographic || self.view.is_some();
        Ok(self
            .equirectangular
            .then(Lens::equirectangular)
            .or(self.fovy.map(|degrees| Lens::Perspective { fovy: degrees.to_radians() }))
            .or(self.ortho.map(|[left, right, bottom, top]| Lens::Orthographic { left, right, bottom, top }))
            .or(self.frustum.map(|[left, right, bottom, top]| Lens::Frustum { left, right, bottom, top, distance }))
            .or(self.intrinsics.map(|[fx, fy, cx, cy]| Lens::Pinhole { fx, fy, cx, cy }))
            .or(fitted.then_some(Lens::OrthographicFit { extent: 1.0 })))
    }
}

fn extrinsics(text: &str) -> Result<Camera, String> {
    let mut rows = DMat4::IDENTITY.to_cols_array();
    rows[..12].copy_from_slice(&values::list::<12>(text)?);
    let opencv_from_world = DMat4::from_cols_array(&rows).transpose();
    let rotation = DMat3::from_mat4(opencv_from_world);
    if !(rotation * rotation.transpose()).abs_diff_eq(DMat3::IDENTITY, 1e-2) || rotation.determinant() < 0.0 {
        return Err("the first three numbers of each row must make a rotation".into());
    }
    Camera::from_extrinsics(opencv_from_world).map_err(|error| error.to_string())
}
