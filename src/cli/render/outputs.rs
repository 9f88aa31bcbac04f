//! The names of everything that a job writes, and the checks on them before it starts.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::path::{Component, Path, PathBuf};

use clipspace::render::Outputs;

use super::template::Template;
use crate::cli::{Failure, refuse, values};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// The picture: .png, .jpg, .gif, .svg, .exr for linear light, or - for a PNG on standard output.
    /// In any output name, {model} is the file's name without its extension,
    /// {folder} its folder's name, and {frame} or {frame:4} the frame's number from 0
    #[arg(short, long, value_name = "OUT", value_parser = Template::parser())]
    pub output: Template,

    /// Distance along the camera's -z, or from the eye for a fisheye or a panorama; 0 where nothing is drawn:
    /// float32 .npy, or 16-bit .png
    #[arg(long, value_name = "D.npy", value_parser = Template::parser())]
    pub depth: Option<Template>,

    /// What depth is multiplied by in a .png; 1000 turns metres into millimetres
    #[arg(long, value_name = "FACTOR", default_value = "1000", value_parser = values::positive, requires = "depth")]
    #[arg(allow_hyphen_values = true)]
    pub depth_scale: f64,

    /// Unit normals in world space: float32 HxWx3
    #[arg(long, value_name = "N.npy", value_parser = Template::parser())]
    pub normals: Option<Template>,

    /// The node at each pixel, 0 for none: uint32. I.json maps the ids to node paths
    #[arg(long, value_name = "I.npy", value_parser = Template::parser())]
    pub ids: Option<Template>,

    /// Write the cameras that were used, in the form that --views reads
    #[arg(long, value_name = "T.json", value_parser = Template::parser())]
    pub transforms: Option<Template>,

    /// Write the set as the original NeRF loader reads it: pictures with alpha, named without their .png
    #[arg(long, requires = "transforms")]
    pub nerf: bool,

    /// Compare with this picture. If it differs or is missing, write OUT.diff.png and exit with 1
    #[arg(long, value_name = "REF.png", value_parser = Template::parser(), help_heading = "Regression test")]
    pub reference: Option<Template>,

    /// Replace a reference that differs or is missing, and succeed
    #[arg(long, visible_alias = "update", requires = "reference", help_heading = "Regression test")]
    pub update_reference: bool,

    /// The greatest FLIP error that passes in any patch of 8x8 pixels, from 0 to 1
    #[arg(long, value_name = "ERROR", value_parser = values::fraction, allow_hyphen_values = true)]
    #[arg(default_value_t = clipspace::export::Comparison::DEFAULT_THRESHOLD)]
    #[arg(requires = "reference", help_heading = "Regression test")]
    pub threshold: f32,
}

/// What `--output` holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OutputKind {
    /// One picture a frame.
    Picture,
    /// One OpenEXR picture of linear light a frame.
    Linear,
    /// All of a model's frames in one GIF.
    Gif,
    /// One SVG a frame.
    Drawing,
}

/// The files of one frame.
#[derive(Debug)]
pub struct FrameFiles {
    pub output: PathBuf,
    pub depth: Option<PathBuf>,
    pub normals: Option<PathBuf>,
    pub ids: Option<PathBuf>,
    pub reference: Option<PathBuf>,
}

impl FrameFiles {
    pub fn id_names(&self) -> Option<PathBuf> {
        self.ids.as_ref().map(|ids| ids.with_extension("json"))
    }

    pub fn difference(&self) -> PathBuf {
        self.output.with_extension("diff.png")
    }

    /// All that is written in any case, each with its flag.
    pub fn written(&self) -> impl Iterator<Item = (&'static str, PathBuf)> + use<> {
        let named = [
            ("--output", Some(self.output.clone())),
            ("--depth", self.depth.clone()),
            ("--normals", self.normals.clone()),
            ("--ids", self.ids.clone()),
            ("the names of --ids", self.id_names()),
        ];
        named.into_iter().filter_map(|(flag, path)| Some((flag, path?)))
    }
}

impl OutputFlags {
    pub fn kind(&self) -> OutputKind {
        match self.output.extension().as_str() {
            "svg" => OutputKind::Drawing,
            "exr" => OutputKind::Linear,
            "gif" if !self.output.names_frame() => OutputKind::Gif,
            _ => OutputKind::Picture,
        }
    }

    /// The arrays that are asked for, if any.
    pub fn arrays(&self) -> Option<Outputs> {
        let all = [(&self.depth, Outputs::DEPTH), (&self.normals, Outputs::NORMALS), (&self.ids, Outputs::IDS)];
        all.into_iter().filter(|(name, _)| name.is_some()).map(|(_, output)| output).reduce(|all, output| all | output)
    }

    pub fn frame_files(&self, model: &Path, frame: usize) -> FrameFiles {
        let expand = |template: &Option<Template>| template.as_ref().map(|template| template.expand(model, frame));
        FrameFiles {
            output: self.output.expand(model, frame),
            depth: expand(&self.depth),
            normals: expand(&self.normals),
            ids: expand(&self.ids),
            reference: expand(&self.reference),
        }
    }

    pub fn transforms_file(&self, model: &Path) -> Option<PathBuf> {
        self.transforms.as_ref().map(|template| template.expand(model, 0))
    }

    /// Each flag that is given, with its name and the extensions that it takes.
    fn templates(&self) -> impl Iterator<Item = (&'static str, &Template, &'static [&'static str])> {
        let all: [(_, _, &[&str]); 6] = [
            ("--output", Some(&self.output), &["png", "jpg", "jpeg", "gif", "svg", "exr"]),
            ("--depth", self.depth.as_ref(), &["npy", "png"]),
            ("--normals", self.normals.as_ref(), &["npy"]),
            ("--ids", self.ids.as_ref(), &["npy"]),
            ("--transforms", self.transforms.as_ref(), &["json"]),
            ("--reference", self.reference.as_ref(), &["png"]),
        ];
        all.into_iter().filter_map(|(flag, template, extensions)| Some((flag, template?, extensions)))
    }

    /// Checks that the names suit each other and the job. `frames` is `None` if each model has its own number.
    pub fn check(&self, files: usize, frames: Option<usize>) -> Result<(), Failure> {
        let kind = self.kind();
        if self.is_piped() {
            self.check_piped(frames)?;
        }
        for (flag, template, extensions) in self.templates().skip(usize::from(self.is_piped())) {
            if !extensions.contains(&template.extension().as_str()) {
                refuse!("{flag} {template}: the name must end in .{}", extensions.join(" or ."));
            }
            let holds_all_frames = flag == "--transforms" || (flag == "--output" && kind == OutputKind::Gif);
            match (holds_all_frames, template.names_frame()) {
                (true, true) => refuse!("{flag} {template}: one file holds all frames, so it takes no {{frame}}"),
                (false, false) if frames != Some(1) => {
                    refuse!("{flag} {template}: there are several frames, so the name needs {{frame}} or {{frame:4}}")
                }
                _ => {}
            }
            if files > 1 && template.names_model() != self.output.names_model() {
                refuse!("{flag} {template}: either all names have {{model}}, or none has and the files are one scene");
            }
        }
        if kind == OutputKind::Linear && self.reference.is_some() {
            refuse!("--reference compares pictures as they are shown, but {} holds linear light", self.output);
        }
        if kind == OutputKind::Drawing && (self.arrays().is_some() || self.reference.is_some()) {
            refuse!(
                "--depth, --normals, --ids and --reference need a rendered picture, but {} is a drawing",
                self.output
            );
        }
        Ok(())
    }

    /// Whether the picture goes to standard output.
    pub fn is_piped(&self) -> bool {
        self.output.to_string() == "-"
    }

    fn check_piped(&self, frames: Option<usize>) -> Result<(), Failure> {
        if frames != Some(1) {
            refuse!("--output -: standard output takes one picture, but there are several frames");
        }
        if self.reference.is_some() {
            refuse!("--output -: --reference needs the picture in a file, beside which it writes the difference");
        }
        if std::io::stdout().is_terminal() {
            refuse!("--output -: a PNG cannot be shown on a terminal; send it to a file or a pipe");
        }
        Ok(())
    }

    /// Checks that no two outputs share a name, and that none would replace one of `inputs`.
    pub fn check_distinct(&self, models: &[&Path], frames: Option<usize>, inputs: &[&Path]) -> Result<(), Failure> {
        // Names that collide do so among the first frames, so a huge job need not list them all.
        const MAX_FRAMES_IN_ALL: usize = 200_000;
        let frames = frames.unwrap_or(1000).min((MAX_FRAMES_IN_ALL / models.len()).max(1));
        let here = std::env::current_dir().unwrap_or_default();
        let mut users: HashMap<PathBuf, (&str, &Path)> =
            inputs.iter().map(|&input| (comparable(&here, input), ("the input", input))).collect();
        for &model in models {
            let of_frame = |frame| {
                let files = self.frame_files(model, frame);
                let compared =
                    files.reference.clone().map(|path| [("--reference", path), ("the difference", files.difference())]);
                let is_repeat = frame > 0 && self.kind() == OutputKind::Gif;
                files.written().skip(usize::from(is_repeat)).chain(compared.into_iter().flatten())
            };
            let transforms = self.transforms_file(model).map(|path| ("--transforms", path));
            for (flag, path) in (0..frames).flat_map(of_frame).chain(transforms) {
                let Some((other_flag, other)) = users.insert(comparable(&here, &path), (flag, model)) else { continue };
                let (path, other, model) = (path.display(), other.display(), model.display());
                match other_flag {
                    "the input" => refuse!("{flag} {path} would replace an input"),
                    _ if other_flag == flag => refuse!(
                        "{other} and {model} would both be written to {path}; {{folder}} in the name can tell them apart"
                    ),
                    _ => refuse!("{other_flag} of {other} and {flag} of {model} would both be {path}"),
                }
            }
        }
        Ok(())
    }

    /// A name with a placeholder gets its folders made. Any other must have its folder, as a slip is likelier.
    pub fn makes_folders(&self) -> bool {
        self.templates().any(|(_, template, _)| template.names_model() || template.names_frame())
    }

    /// Finds a missing folder before any time is spent.
    pub fn check_folders(&self, model: &Path) -> Result<(), Failure> {
        let paths = self.frame_files(model, 0).written().map(|(_, path)| path).chain(self.transforms_file(model));
        for path in paths.filter(|_| !self.makes_folders()) {
            if let Some(folder) = path.parent().filter(|folder| *folder != Path::new("") && !folder.exists()) {
                refuse!("cannot write {}: the folder {} does not exist", path.display(), folder.display());
            }
        }
        Ok(())
    }
}

/// An absolute path without `.` and `..`.
pub fn normalized(here: &Path, path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in here.join(path).components() {
        match part {
            Component::ParentDir => drop(plain.pop()),
            part => plain.push(part),
        }
    }
    plain
}

/// The same for two names of one file, as far as their spelling tells.
fn comparable(here: &Path, path: &Path) -> PathBuf {
    let ignores_case = cfg!(any(windows, target_os = "macos"));
    let plain = normalized(here, path);
    if ignores_case { plain.to_string_lossy().to_lowercase().into() } else { plain }
}
