//! `clipspace trace`: one point in every space of the pipeline, and why a node is not seen.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::ArgGroup;
use clipspace::cameras::Shot;
use clipspace::glam::{DMat4, DVec3};
use clipspace::inspect::Picker;
use clipspace::viewing::{Trace, transform};
use clipspace::{NodeId, Scene, Settings};
use serde_json::{Value, json};

use super::camera_spec::CameraSpec;
use super::flags::{CameraFlags, ImportFlags, PickFlags, PoseFlags, SectionFlags};
use super::loaded::LoadedScene;
use super::{Failure, console, refuse, values};

const EXAMPLES: &str = "\
Give it the camera flags that you gave to render. It needs no adapter.

Examples:
  clipspace trace --point 1,0,0 --eye 0,0,5 --at 0,0,0 --fovy 45 --near 1 --far 10
  clipspace trace robot.glb --pixel 640,360 --json
  clipspace trace robot.glb --node gripper --point 0,0.1,0
  clipspace trace robot.glb --node gripper --eye 0,1,-4 --at 0,1,-9";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
#[command(group(ArgGroup::new("question").required(true).multiple(true).args(["point", "pixel", "node"])))]
pub struct Args {
    /// The model. A world point needs none
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// A point in world space, or in the space of --node
    #[arg(long, value_name = "X,Y,Z", value_parser = values::vector, allow_hyphen_values = true)]
    point: Option<DVec3>,

    /// Pick the surface at this pixel. The top-left pixel's centre is 0,0
    #[arg(long, value_name = "COL,ROW", value_parser = values::list::<2>, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["point", "node"])]
    pixel: Option<[f64; 2]>,

    /// Say whether this node is seen, and if not, why: a name, a path or '#number'. Without --point, its middle is traced
    #[arg(long, value_name = "NODE", requires = "files")]
    node: Option<String>,

    /// Which camera of --views, counted from 0
    #[arg(long, value_name = "INDEX", requires = "views")]
    frame: Option<usize>,

    /// Print JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    camera: CameraFlags,

    #[command(flatten)]
    section: SectionFlags,

    #[command(flatten)]
    pick: PickFlags,

    #[command(flatten)]
    pose: PoseFlags,

    #[command(flatten)]
    import: ImportFlags,
}

/// An answer in both forms.
struct Answer {
    text: String,
    json: Value,
}

/// What a question is asked of.
struct Picture<'a> {
    scene: &'a Scene,
    shot: Shot,
    settings: Settings,
}

fn picker(settings: &Settings) -> Picker {
    let mut picker = Picker::new();
    picker.set_settings(settings);
    picker
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (spec, settings) = (args.camera.spec()?, args.section.settings(args.pick.settings(Settings::default()))?);
    // The system frees a large scene sooner at exit.
    let loaded = ManuallyDrop::new(LoadedScene::open(&args.files, &args.import, &args.pose)?);
    let scene = &loaded.scene;
    let picture = Picture { scene, shot: shot(&spec, scene, args.frame)?, settings };
    let answer = match (args.pixel, &args.node) {
        (Some(pixel), _) => picture.pick(pixel)?,
        (None, Some(wanted)) => picture.explain(scene.resolve_node(wanted)?, args.point)?,
        (None, None) => picture.trace(DMat4::IDENTITY, args.point.unwrap_or_default()),
    };
    if args.json { console::print_json(&answer.json) } else { console::print(answer.text) }
}

fn shot(spec: &CameraSpec, scene: &Scene, frame: Option<usize>) -> Result<Shot, Failure> {
    match frame.map(|frame| (frame, spec.views().get(frame))) {
        Some((_, Some(shot))) => Ok(shot.clone()),
        Some((frame, None)) => refuse!("--frame {frame}: --views has frames 0 to {}", spec.views().len() - 1),
        None => Ok(Shot::new(spec.aim(scene, spec.viewport(), None)?.camera, spec.viewport())),
    }
}

impl Picture<'_> {
    fn trace(&self, world_from_object: DMat4, point: DVec3) -> Answer {
        // Fitted near and far planes take the point in, as they would if a vertex stood there.
        let bounds = self.scene.loose_bounds().including(world_from_object.transform_point3(point));
        let view = self.shot.camera.view(self.shot.viewport, bounds);
        let trace = Trace::new(&view, world_from_object, point).with_clip_planes(&self.settings.clip_planes);
        let rows = |matrix: DMat4| matrix.transpose().to_cols_array_2d();
        let json = json!({
            "object": trace.object.to_array(),
            "world": trace.world.to_array(),
            "eye": trace.eye.to_array(),
            "clip": trace.clip.to_array(),
            "ndc": trace.ndc.map(|ndc| ndc.to_array()),
            "window": trace.window.map(|window| window.to_array()),
            "pixel": trace.pixel.map(|pixel| pixel.to_array()),
            "depth": trace.depth,
            "inside": trace.inside,
            "behind_eye": trace.is_behind_eye(),
            "outside": trace.outside.iter().map(|miss| miss.boundary.to_string()).collect::<Value>(),
            "outside_by": trace.outside.iter().map(|miss| miss.distance).collect::<Value>(),
            "matrices": {
                "model": rows(trace.world_from_object),
                "view": rows(trace.eye_from_world),
                "projection": rows(trace.clip_from_eye),
                "viewport": rows(trace.window_from_ndc),
            },
        });
        Answer { text: trace.to_string(), json }
    }

    /// Traces a world point from a node's space, or from the world if the node is flat and so has lost it.
    fn trace_in_node(&self, node: Option<NodeId>, world: DVec3) -> Result<Answer, Failure> {
        let world_from_object = node.map_or(Ok(DMat4::IDENTITY), |node| self.scene.world_transform(node))?;
        Ok(match transform::inverse(world_from_object) {
            Ok(object_from_world) => self.trace(world_from_object, object_from_world.transform_point3(world)),
            Err(_) => self.trace(DMat4::IDENTITY, world),
        })
    }

    fn pick(&self, pixel: [f64; 2]) -> Result<Answer, Failure> {
        let (Self { scene, shot, settings }, place) = (self, console::numbers(pixel));
        if !shot.viewport.contains(pixel) {
            refuse!(
                "--pixel {place} is outside the picture, which is {}x{}",
                shot.viewport.width,
                shot.viewport.height
            );
        }
        let view = scene.view(&shot.camera, shot.viewport);
        let Some(hit) = picker(settings).pick_pixel(scene, &view, pixel) else {
            let text = format!("Nothing is drawn at pixel {place}.");
            return Ok(Answer { text, json: json!({ "hit": false, "pixel": pixel }) });
        };
        let mut answer = self.trace_in_node(hit.node, hit.point)?;
        let path = hit.node.map_or(Ok(String::new()), |node| self.name_node(node, &mut answer.json))?;
        answer.json["hit"] = true.into();
        answer.json["triangle"] = hit.triangle.into();
        answer.json["normal"] = hit.normal.to_array().into();
        let part = hit.triangle.map_or("the cap".into(), |triangle| format!("triangle {triangle}"));
        let (depth, normal) = (console::number(hit.depth), console::numbers(hit.normal.to_array()));
        answer.text +=
            &format!("\nPixel {place} shows {part} of '{path}', at depth {depth}, with the normal {normal}.");
        Ok(answer)
    }

    fn explain(&self, node: NodeId, point: Option<DVec3>) -> Result<Answer, Failure> {
        let Self { scene, shot, settings } = self;
        let mut answer = match (point, scene.bounds_under(node)?) {
            (None, bounds) if !bounds.is_empty() => self.trace_in_node(Some(node), bounds.center())?,
            _ => self.trace(scene.world_transform(node)?, point.unwrap_or_default()),
        };
        let view = scene.view(&shot.camera, shot.viewport);
        let sight = picker(settings).explain(scene, &view, node)?;
        self.name_node(node, &mut answer.json)?;
        answer.json["seen"] = sight.is_seen().into();
        answer.json["seen_at"] = sight.pixel().into();
        answer.json["explanation"] = sight.to_string().into();
        answer.text += &format!("\n{sight}");
        Ok(answer)
    }

    /// Adds a node's path, name and id, and gives the path.
    fn name_node(&self, node: NodeId, json: &mut Value) -> Result<String, Failure> {
        let path = self.scene.path(node)?;
        json["node"] = path.as_str().into();
        json["node_name"] = self.scene.name(node)?.into();
        json["node_id"] = node.number().into();
        Ok(path)
    }
}
