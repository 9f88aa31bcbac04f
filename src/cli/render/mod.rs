//! `clipspace render`: pictures, arrays and drawings, without a display.

mod drawing;
mod job;
mod outputs;
mod records;
mod shard;
mod template;
mod writer;

use std::path::{Path, PathBuf};
use std::{slice, thread};

use clipspace::export::Gif;
use clipspace::{Background, Settings};

use self::drawing::DrawingFlags;
use self::job::{Job, Model};
use self::outputs::{OutputFlags, OutputKind};
use self::shard::Shard;
use self::writer::Writer;
use super::flags::{AdapterFlags, CameraFlags, ImportFlags, PictureFlags};
use super::lazy_offscreen::LazyOffscreen;
use super::loaded::LoadedScene;
use super::sequence::SequenceFlags;
use super::{Failure, console, refuse};

const EXAMPLES: &str = "\
Examples:
  clipspace render robot.glb -o robot.png
  clipspace render part.stl --model-up z --view isometric -o part.svg
  clipspace render part.stl --clip-plane -1,0,0,0 --caps -o section.png
  clipspace render robot.glb --turntable 60 --size 480x480 -o robot.gif
  clipspace render models/*.glb -o 'thumbs/{model}.png' --size 256x256 --skip-existing
  clipspace render room.glb --views in.json -o 'rgb/{frame:4}.png' --depth 'depth/{frame:4}.npy'
  clipspace render robot.glb -o new.png --reference tests/robot.png";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Models: glTF, OBJ, FBX, 3MF, STL, PLY, PCD or XYZ, plain or in gzip or zip; - is standard input.
    /// Several are one scene, unless OUT has {model}. With none, the demo scene
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Which demo scene to draw in place of a file
    #[arg(long, value_name = "NAME", conflicts_with_all = ["files", "animation"])]
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(crate::demo::NAMES))]
    demo: Option<String>,

    #[command(flatten)]
    outputs: OutputFlags,

    #[command(flatten)]
    camera: CameraFlags,

    #[command(flatten)]
    picture: PictureFlags,

    #[command(flatten)]
    sequence: SequenceFlags,

    /// Leave out the frames whose files all exist: resumes a job that was killed
    #[arg(long, conflicts_with = "reference", help_heading = "Batch")]
    skip_existing: bool,

    /// Do the Ith of N shares of the job. I runs from 1 to N, or from 0 to N-1
    #[arg(long, value_name = "I/N", value_parser = Shard::parse, default_value = "1/1", hide_default_value = true)]
    #[arg(allow_hyphen_values = true, help_heading = "Batch")]
    shard: Shard,

    #[command(flatten)]
    drawing: DrawingFlags,

    #[command(flatten)]
    import: ImportFlags,

    #[command(flatten)]
    adapter: AdapterFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let spec = args.camera.spec()?;
    let demo_name = PathBuf::from(args.demo.as_deref().unwrap_or("demo"));
    let models = match &args.files[..] {
        [] => vec![Model { files: &[], name: &demo_name }],
        files if args.outputs.output.names_model() => {
            files.iter().map(|file| Model { files: slice::from_ref(file), name: file }).collect()
        }
        files => vec![Model { files, name: &files[0] }],
    };
    args.check(&models, args.sequence.count(&spec))?;

    if spec.is_curved() && args.outputs.kind() == OutputKind::Drawing {
        refuse!("{}: a drawing's lines are straight, so it cannot be made through a curved lens", args.outputs.output);
    }

    let (demo, base) = match args.files.is_empty() {
        true => LoadedScene::demo(args.demo.as_deref(), &args.picture.pose).map(|(demo, base)| (Some(demo), base))?,
        false => (None, Settings::default()),
    };
    let settings = args.picture.settings(base, args.camera.model_up)?;
    let offscreen = LazyOffscreen::new(args.adapter.choice());
    // One frame waits while one is written and one is drawn, which bounds the memory.
    let (tasks, inbox) = std::sync::mpsc::sync_channel(1);
    let status = thread::scope(|scope| {
        let keeps_alpha = args.outputs.nerf || matches!(settings.background, Background::Color(color) if color.a < 1.0);
        let writer = Writer::new(&args.outputs, args.sequence.frames_per_second(), keeps_alpha);
        let writing = thread::Builder::new().spawn_scoped(scope, || writer.run(inbox));
        let writing = writing.map_err(|error| Failure::Input(format!("cannot start a thread: {error}")))?;
        let drawn = Job { args: &args, spec: &spec, settings, demo, offscreen, tasks }.run(&models);
        Ok::<_, Failure>(drawn.max(writing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    })?;
    console::progress_bar().finish_and_clear();
    if status == 0 { Ok(()) } else { Err(Failure::Reported(status)) }
}

impl Args {
    /// Finds what is wrong with the job as a whole before any of it is done.
    fn check(&self, models: &[Model], frames: Option<usize>) -> Result<(), Failure> {
        let outputs = &self.outputs;
        outputs.check(self.files.len(), frames)?;
        let named = self.files.iter().filter(|file| !crate::program::streams::is_standard_input(file));
        let inputs: Vec<&Path> = named.chain(&self.camera.views).map(PathBuf::as_path).collect();
        outputs.check_distinct(&models.iter().map(|model| model.name).collect::<Vec<_>>(), frames, &inputs)?;
        outputs.check_folders(models[0].name)?;
        self.drawing.check(outputs.kind() == OutputKind::Drawing)?;
        let (rate, most) = (self.sequence.frames_per_second(), Gif::MAX_FRAMES_PER_SECOND);
        if outputs.kind() == OutputKind::Gif && rate > most {
            refuse!("--fps {rate}: a GIF plays at up to {most} frames a second");
        }
        let is_jpeg = outputs.output.extension().starts_with("jp");
        if is_jpeg && self.picture.background_color().is_some_and(|color| color.a < 1.0) {
            refuse!("{} cannot have a transparent --background: JPEG has no alpha, but PNG has", outputs.output);
        }
        Ok(())
    }
}
