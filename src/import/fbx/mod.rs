//! Autodesk FBX. ufbx parses it and irons out its pivots, axes and units; the scene is in metres with y up.

mod animations;
mod deform;
mod materials;
mod meshes;
mod nodes;

use std::borrow::Cow;
use std::cell::Cell;

use glam::{DMat4, DQuat, DVec3};
use ufbx::{CoordinateAxes, ErrorType, LoadOpts, ProgressCb, ProgressResult};

use super::context::Context;
use super::error::{Fault, Place};
use super::limits::{self, Budget, Limit};
use super::source::Source;
use crate::scene::Scene;

/// A parsed file.
struct Fbx<'a> {
    file: &'a ufbx::Scene,
    /// The bytes that the scene may still take.
    memory: Budget,
    context: &'a Context<'a>,
}

pub(super) fn read(source: &Source, context: &Context) -> Result<Scene, Fault> {
    let limit = Limit::unfolded_bytes(source.len());
    let file = {
        let bytes = source.all()?;
        let bytes = tidied(&bytes);
        let report = |read: u64| context.progress(0.6 * read as f32 / bytes.len() as f32);
        parse(&bytes, limit, 1 << 20, &report).map_err(|error| located(&error, &bytes, limit))?
    };
    limits::NODES.check(file.nodes.len() as u64)?;
    let fbx = Fbx { file: &file, memory: Budget::new(limit), context };
    fbx.warn_of_what_is_left_out();
    let mut scene = Scene::new();
    let nodes = fbx.add_nodes(&mut scene)?;
    context.progress(0.9);
    fbx.add_animations(&nodes, &mut scene)?;
    Ok(scene)
}

/// Text as ufbx takes it: with no byte-order mark, and with line feeds.
fn tidied(bytes: &[u8]) -> Cow<'_, [u8]> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    match bytes.starts_with(b"Kaydara") || memchr::memchr(b'\n', bytes).is_some() {
        true => bytes.into(),
        false => bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect(),
    }
}

/// `report` is told how many bytes have been read, after about every `interval` of them.
fn parse(bytes: &[u8], limit: Limit, interval: u64, report: &dyn Fn(u64)) -> Result<ufbx::SceneRoot, Box<ufbx::Error>> {
    let progress = |progress: &ufbx::Progress| {
        report(progress.bytes_read);
        ProgressResult::Continue
    };
    let options = LoadOpts {
        temp_allocator: allowance(limit.most),
        result_allocator: allowance(limit.most),
        file_format: ufbx::FileFormat::Fbx,
        progress_cb: ProgressCb::Ref(&progress),
        progress_interval_hint: interval,
        target_axes: CoordinateAxes::right_handed_y_up(),
        target_camera_axes: CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        space_conversion: ufbx::SpaceConversion::TransformRoot,
        // A scene's nodes have one transform each, and always inherit all of their parent's.
        geometry_transform_handling: ufbx::GeometryTransformHandling::ModifyGeometry,
        inherit_mode_handling: ufbx::InheritModeHandling::Compensate,
        geometry_transform_helper_name: "geometry".into(),
        scale_helper_name: "scale".into(),
        clean_skin_weights: true,
        use_blender_pbr_material: true,
        ..LoadOpts::default()
    };
    ufbx::load_memory(bytes, options).map_err(Box::new)
}

fn allowance(bytes: u64) -> ufbx::AllocatorOpts {
    ufbx::AllocatorOpts { memory_limit: usize::try_from(bytes).unwrap_or(usize::MAX), ..Default::default() }
}

fn fault_of(error: &ufbx::Error) -> Fault {
    let cause = match error.type_ {
        ErrorType::MemoryLimit | ErrorType::OutOfMemory => {
            return Fault::too_large("it unfolds past the limit on memory for a file of this size");
        }
        ErrorType::TruncatedFile => "the FBX file is cut off".to_owned(),
        ErrorType::Unknown => "the FBX file is broken".to_owned(),
        _ => format!("the FBX file is broken ({})", error.description.to_lowercase()),
    };
    Fault::invalid(format!("{cause}: export it again, as FBX or as glTF"))
}

/// ufbx does not tell where it failed, so the file is parsed again while its progress is watched closely.
fn located(error: &ufbx::Error, bytes: &[u8], limit: Limit) -> Fault {
    let (fault, reached) = (fault_of(error), Cell::new(0));
    if fault.is_too_large() {
        return fault;
    }
    match error.type_ {
        ErrorType::TruncatedFile => reached.set(bytes.len()),
        _ => _ = parse(bytes, limit, 1 + (bytes.len() as u64 >> 22), &|read| reached.set(read as usize)),
    }
    let read = &bytes[..reached.get().min(bytes.len())];
    fault.at(match bytes.starts_with(b"Kaydara") {
        true => Place::Offset(read.len() as u64),
        false => Place::Line(1 + memchr::memchr_iter(b'\n', read.trim_ascii_end()).count() as u64),
    })
}

impl Fbx<'_> {
    fn warn_of_what_is_left_out(&self) {
        let file = self.file;
        for warning in &file.metadata.warnings {
            self.context.warn(format_args!("the FBX file was repaired: {}", warning.description));
        }
        let curves = file.nurbs_surfaces.len() + file.nurbs_curves.len() + file.line_curves.len();
        for (count, what) in [(curves, "curves and NURBS surfaces"), (file.cache_deformers.len(), "geometry caches")] {
            if count > 0 {
                self.context.warn(format_args!("{what} are left out"));
            }
        }
    }
}

fn vector(vector: ufbx::Vec3) -> DVec3 {
    DVec3::new(vector.x, vector.y, vector.z)
}

fn rotation(quat: ufbx::Quat) -> DQuat {
    DQuat::from_xyzw(quat.x, quat.y, quat.z, quat.w)
}

fn matrix(m: &ufbx::Matrix) -> DMat4 {
    let columns = [m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23];
    glam::DAffine3::from_cols_array(&columns).into()
}

/// Places a fault at one of the file's elements.
fn within<'e, E: Into<Fault>>(kind: &'e str, element: &'e ufbx::Element) -> impl FnOnce(E) -> Fault + 'e {
    move |fault| {
        let name = super::error::printable(&super::error::quoted(&*element.name));
        fault.into().at(Place::Item(format!("{kind} {name}")))
    }
}
