use std::fmt;

use glam::{DMat4, DVec2, DVec3, DVec4};

use super::{Boundary, Plane, View, clip, transform};

/// A plane that something is outside of, and how far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Miss {
    /// The plane.
    pub boundary: Boundary,
    /// The distance from it, in world units.
    pub distance: f64,
}

impl fmt::Display for Miss {
    /// As in `2.5 beyond the far plane`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let distance = significant(self.distance);
        match self.boundary {
            Boundary::ClipPlane(_) => write!(f, "{distance} outside {}", self.boundary),
            Boundary::Field => write!(f, "{distance} outside the lens's field"),
            Boundary::Near => write!(f, "{distance} short of the near plane"),
            side => write!(f, "{distance} beyond the {side} plane"),
        }
    }
}

/// One point in every space of the pipeline, and the matrices between them. It prints as an aligned table.
///
/// ```
/// use clipspace::glam::DMat4;
/// use clipspace::viewing::{Aabb, Camera, Trace, Viewport};
///
/// let camera = Camera::look_at([0.0, 0.0, 5.0], [0.0; 3], [0.0, 1.0, 0.0])?.with_range(1.0, 4.0)?;
/// let trace = Trace::new(&camera.view(Viewport::new(640, 480), Aabb::EMPTY), DMat4::IDENTITY, [0.0; 3]);
/// assert_eq!(trace.outside[0].to_string(), "1 beyond the far plane");
/// println!("{trace}");
/// # Ok::<(), clipspace::viewing::ViewingError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The point as given.
    pub object: DVec4,
    /// After the model matrix.
    pub world: DVec4,
    /// After the view matrix.
    pub eye: DVec4,
    /// After the projection matrix, and a curved lens's distortion.
    pub clip: DVec4,
    /// After the divide by `w`. This and the next two are `None` where `w` is 0 or outside a curved lens's field,
    /// and mirrored where `w` is negative.
    pub ndc: Option<DVec3>,
    /// As `gluProject` gives it: from the viewport's bottom-left corner, with depth from 0 to 1.
    pub window: Option<DVec3>,
    /// The column and row in the image.
    pub pixel: Option<DVec2>,
    /// Whether it fails no plane.
    pub inside: bool,
    /// The planes that it fails.
    pub outside: Vec<Miss>,
    /// The model matrix.
    pub world_from_object: DMat4,
    /// The view matrix.
    pub eye_from_world: DMat4,
    /// The projection matrix.
    pub clip_from_eye: DMat4,
    /// The viewport matrix.
    pub window_from_ndc: DMat4,
    /// As in a depth image: see [`View::depth`].
    pub depth: f64,
    is_curved: bool,
}

impl Trace {
    /// Follows a point of an object's space through a view. For a world point, the model matrix is the identity.
    pub fn new(view: &View, world_from_object: DMat4, point: impl Into<DVec3>) -> Self {
        let object = point.into().extend(1.0);
        let world = world_from_object * object;
        let eye = view.eye_from_world * world;
        let through_lens = view.curve.map(|curve| view.curved_clip(&curve.lens, eye.truncate()));
        let clip = through_lens.flatten().unwrap_or(view.clip_from_eye * eye);
        let (ndc, window_from_ndc) =
            (transform::to_point(clip).filter(|_| through_lens != Some(None)), view.viewport.window_from_ndc());
        let failed = Boundary::SIDES.into_iter().zip(clip::VIEW_VOLUME).filter(|(_, side)| side.dot(clip) < 0.0);
        let miss = |(boundary, side): (Boundary, DVec4)| {
            let rise_per_unit = (view.clip_from_eye.transpose() * side).truncate().length();
            Miss { boundary, distance: -side.dot(clip) / rise_per_unit }
        };
        let outside: Vec<Miss> = match view.curve.filter(|_| ndc.is_none()) {
            Some(curve) => {
                let angle = curve.lens.angle_past_field(eye.truncate()).clamp(0.0, std::f64::consts::FRAC_PI_2);
                vec![Miss { boundary: Boundary::Field, distance: eye.truncate().length() * angle.sin() }]
            }
            None => failed.map(miss).collect(),
        };
        Self {
            object,
            world,
            eye,
            clip,
            ndc,
            window: ndc.map(|ndc| window_from_ndc.transform_point3(ndc)),
            pixel: ndc.map(|ndc| view.viewport.pixel_from_ndc().transform_point3(ndc).truncate()),
            inside: outside.is_empty() && ndc.is_some(),
            outside,
            world_from_object,
            eye_from_world: view.eye_from_world,
            clip_from_eye: view.clip_from_eye,
            window_from_ndc,
            depth: view.curve.map_or(-eye.z, |curve| curve.lens.depth(eye.truncate())),
            is_curved: view.is_curved(),
        }
    }

    /// The same, tested against world clip planes too.
    #[must_use]
    pub fn with_clip_planes(mut self, planes: &[Plane]) -> Self {
        for (index, plane) in planes.iter().enumerate() {
            let distance = -plane.distance(self.world.truncate());
            if distance > 0.0 {
                self.outside.push(Miss { boundary: Boundary::ClipPlane(index), distance });
                self.inside = false;
            }
        }
        self
    }

    /// Whether the point is level with or behind the eye of a perspective camera.
    pub fn is_behind_eye(&self) -> bool {
        self.clip.w <= 0.0
    }

    /// Each line's label and numbers: the points, with the matrices that lead from one to the next set in between.
    fn lines(&self) -> Vec<(&'static str, Vec<f64>)> {
        let point = |label, point: DVec4| vec![(label, point.to_array().to_vec())];
        let divided = |label, point: Option<DVec3>| vec![(label, point.iter().flat_map(DVec3::to_array).collect())];
        let matrix = |label, matrix: DMat4| {
            let rows = (0..4).map(|row| (if row == 0 { label } else { " " }, matrix.row(row).to_array().to_vec()));
            rows.collect::<Vec<_>>()
        };
        [
            point("object", self.object),
            matrix("  model", self.world_from_object),
            point("world", self.world),
            matrix("  view", self.eye_from_world),
            point("eye", self.eye),
            matrix("  projection", self.clip_from_eye),
            point("clip", self.clip),
            divided("ndc", self.ndc),
            matrix("  viewport", self.window_from_ndc),
            divided("window", self.window),
            vec![("pixel", self.pixel.iter().flat_map(DVec2::to_array).collect())],
        ]
        .concat()
    }
}

impl fmt::Display for Trace {
    /// The precision, as in `{:.6}`, sets the number of decimals; the default is 4.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = f.precision().unwrap_or(4);
        let cell = |value: &f64| match format!("{value:.decimals$}") {
            _ if value.abs() >= 1e12 => format!("{value:.decimals$e}"),
            zero if zero.chars().all(|c| "-0.".contains(c)) => zero.replace('-', ""),
            text => text,
        };
        let lines = self.lines();
        let width = lines.iter().flat_map(|(_, values)| values).map(|value| cell(value).len()).max().unwrap_or(0) + 2;
        writeln!(f, "{:14}{:>width$}{:>width$}{:>width$}{:>width$}", "", "x", "y", "z", "w")?;
        for (label, values) in &lines {
            let cells: String = values.iter().map(|value| format!("{:>width$}", cell(value))).collect();
            match (label.starts_with(' '), values.is_empty()) {
                (true, _) => writeln!(f, "{label:13}[{cells} ]")?,
                (false, true) if self.is_curved => writeln!(f, "{label:14}  none, because the lens does not reach it")?,
                (false, true) => writeln!(f, "{label:14}  none, because w is 0")?,
                (false, false) => writeln!(f, "{label:14}{cells}")?,
            }
        }
        if self.is_curved {
            writeln!(f, "The lens is curved: clip follows it, and the projection matrix holds only at its centre.")?;
        }
        let behind = self.is_behind_eye().then(|| "behind the eye".to_owned());
        let reasons: Vec<String> = behind.into_iter().chain(self.outside.iter().map(Miss::to_string)).collect();
        match self.inside {
            true => write!(f, "Inside the view volume."),
            false => write!(f, "Not in view: {}.", reasons.join(", ")),
        }
    }
}

/// A number in a sentence: four significant digits, without trailing zeros.
pub(crate) fn significant(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}
