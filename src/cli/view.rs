//! `clipspace view`, which is also what runs when no command is given.

use std::path::PathBuf;

use clipspace::{Camera, Lens, Settings, Viewport};

use super::flags::{AdapterFlags, CameraFlags, ImportFlags, PictureFlags};
use super::{Failure, console, refuse};
use crate::demo;
use crate::program::launch::{Launch, NamedEnvironment, Start};

const EXAMPLES: &str = "\
Examples:
  clipspace                                  Open the demo
  clipspace --demo culling                   Open it on one of its scenes
  clipspace robot.glb                        Open a model
  clipspace part.stl --model-up z --edges    Stand a CAD model upright, and show its triangles
  clipspace robot.glb --demo explorer        Carry your own model through the pipeline

--size is that of the window. In the window, H lists the keys.";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Models to show together: glTF, OBJ, FBX, 3MF, STL, PLY, PCD or XYZ, plain or in gzip or zip. - is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The demo scene to open on [default: explorer, unless there is a file]
    #[arg(long, value_name = "NAME", value_parser = demo::NAMES)]
    demo: Option<String>,

    #[command(flatten)]
    camera: CameraFlags,

    #[command(flatten)]
    picture: PictureFlags,

    #[command(flatten)]
    import: ImportFlags,

    #[command(flatten)]
    adapter: AdapterFlags,
}

/// What the flags ask of the window.
pub fn launch(args: Args) -> Result<Launch, Failure> {
    let lasting_flags = lasting_flags(&args.import);
    let Args { files, demo, camera, picture, import, adapter } = args;
    // What can be refused is refused before a window opens.
    let (spec, up) = (camera.spec()?, camera.model_up);
    picture.settings(Settings::default(), up)?;
    for file in files.iter().filter(|file| !crate::program::streams::is_standard_input(file)) {
        if let Err(error) = file.metadata() {
            refuse!("{}: {error}", file.display());
        }
    }

    if spec.is_curved() {
        console::warn("the window shows the pinhole at the centre of a curved lens; `clipspace render` draws the lens");
    }

    let has_lens_or_range = camera.lens()?.is_some() || camera.near.or(camera.far).is_some();
    let is_aimed = camera.is_placed() || has_lens_or_range;
    let name = demo.as_deref().unwrap_or(demo::NAMES[0]);
    let still = (is_aimed && files.is_empty()).then(|| demo::still(Some(name), 0.0)).flatten();
    let aim = still.map(|(scene, own, _)| spec.aim(&scene, spec.viewport(), Some(own))).transpose()?;
    let demo_camera = aim.map(|aim| (for_any_size(aim.camera, spec.viewport()), aim.target));

    let (time, flags) = (picture.pose.time, picture.clone());
    let panorama = picture.environment.as_deref().map(NamedEnvironment::of_file);
    Ok(Launch {
        environment: panorama.or(picture.ambient.map(NamedEnvironment::of_color)),
        adapter: adapter.choice(),
        size: camera.size,
        importer: import.importer(),
        settings: Box::new(move |own| flags.settings(own, up)),
        start: Box::new(move |scene, viewport| {
            picture.pose.apply(scene)?;
            let aim = spec.aim(scene, viewport, None)?;
            let (selection, animation) = (picture.highlight(scene)?, picture.pose.animation_index(scene)?);
            let wanted = camera.camera.as_ref().filter(|_| !has_lens_or_range);
            let camera_node = wanted.map(|wanted| scene.resolve_camera(wanted)).transpose()?;
            let camera = for_any_size(aim.camera, spec.viewport());
            Ok(Start { camera, target: aim.target, camera_node, selection, animation })
        }),
        demo,
        demo_camera,
        files,
        time,
        lasting_flags,
    })
}

/// Intrinsics are in the pixels of a picture of one size. A window's changes, so they become the frustum they mean.
fn for_any_size(camera: Camera, size: Viewport) -> Camera {
    let [fx, fy, cx, cy] = match camera.lens() {
        Lens::Pinhole { fx, fy, cx, cy } => [fx, fy, cx, cy],
        Lens::Curved(lens) => lens.intrinsics(size),
        _ => return camera,
    };
    let (left, top) = (-(cx + 0.5) / fx, (cy + 0.5) / fy);
    let (right, bottom) = (left + f64::from(size.width) / fx, top - f64::from(size.height) / fy);
    camera.with_lens(Lens::Frustum { left, right, bottom, top, distance: 1.0 }).unwrap_or(camera)
}

fn lasting_flags(import: &ImportFlags) -> Vec<String> {
    let flags = [import.scene.map(|index| format!("--scene {index}")), import.confine.then(|| "--confine".into())];
    flags.into_iter().flatten().collect()
}
