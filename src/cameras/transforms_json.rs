//! NeRF's `transforms.json`, as the original loader, instant-ngp and nerfstudio have it.

use std::path::Path;

use glam::{DMat4, DVec4};
use serde::{Deserialize, Deserializer, Serialize};

use super::lens_keys::LensKeys;
use super::reader::decoded;
use super::{CameraSet, CameraSetError, CameraSetReader, Fault, Shot};
use crate::viewing::{Camera, Viewport};

#[derive(Deserialize, Serialize)]
struct Document {
    #[serde(flatten)]
    lens: LensKeys,
    frames: Vec<Frame>,
}

#[derive(Deserialize, Serialize)]
struct Frame {
    #[serde(default, deserialize_with = "if_it_fits", skip_serializing_if = "Option::is_none")]
    file_path: Option<String>,
    #[serde(default, deserialize_with = "if_it_fits", skip_serializing_if = "Option::is_none")]
    depth_file_path: Option<String>,
    #[serde(default, deserialize_with = "if_it_fits", skip_serializing_if = "Option::is_none")]
    time_seconds: Option<f64>,
    #[serde(flatten)]
    lens: LensKeys,
    transform_matrix: Vec<[f64; 4]>,
}

/// A value that no camera depends on is passed over if it is of another type.
fn if_it_fits<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    serde_json::Value::deserialize(deserializer).map(|value| T::deserialize(value).ok())
}

/// `folder` is where the frames' images are looked for.
pub(super) fn read(
    reader: &CameraSetReader,
    bytes: &[u8],
    path: &Path,
    folder: Option<&Path>,
) -> Result<CameraSet, CameraSetError> {
    let document: Document =
        serde_json::from_str(&decoded(bytes)).map_err(|error| CameraSetError::invalid(path, error))?;
    if document.frames.is_empty() {
        return Err(CameraSetError::invalid(path, "`frames` is empty"));
    }
    let mut set = CameraSet::default();
    let (mut last_size, mut first_unsized, mut first_partial) = (None, None, None);
    for (index, frame) in document.frames.into_iter().enumerate() {
        let keys = frame.lens.over(&document.lens);
        let read_frame = || -> Result<Shot, Fault> {
            let own_size = match keys.size()? {
                None => folder.zip(frame.file_path.as_deref()).and_then(image_size).or(last_size),
                given => given,
            };
            last_size = own_size;
            let size = reader.size.or(own_size).unwrap_or_else(|| {
                first_unsized.get_or_insert(index);
                Viewport::DEFAULT
            });
            let (lens, is_partial) = keys.lens(own_size, size)?;
            first_partial = first_partial.or(is_partial.then_some(index));
            let shot = reader.shot(pose(&frame.transform_matrix)?, lens, size, keys.range())?;
            let Frame { file_path, depth_file_path, time_seconds, .. } = frame;
            Ok(Shot { file_path, depth_file_path, time_seconds, ..shot })
        };
        set.shots.push(read_frame().map_err(|fault| CameraSetError::invalid(path, format!("frame {index}: {fault}")))?);
    }
    let Viewport { width, height, .. } = Viewport::DEFAULT;
    set.warnings.extend(first_unsized.map(|index| {
        format!("frame {index} has no `w` and `h`, and no image to take its size from, so it is {width}x{height}")
    }));
    set.warnings.extend(first_partial.map(|index| {
        format!(
            "frame {index}: a coefficient that its `camera_model` lacks is not drawn: a fisheye has k1 to k4, \
             OPENCV has k1 to k3, p1 and p2, and FULL_OPENCV adds k4 to k6"
        )
    }));
    Ok(set)
}

fn pose(rows: &[[f64; 4]]) -> Result<Camera, Fault> {
    let rows = match *rows {
        [x, y, z] => [x, y, z, DVec4::W.to_array()],
        [x, y, z, w] if DVec4::from(w).abs_diff_eq(DVec4::W, 1e-6) => [x, y, z, w],
        _ => return Err("`transform_matrix` must be four rows, the last of them 0,0,0,1".into()),
    };
    Ok(Camera::from_pose(DMat4::from_cols_array_2d(&rows).transpose())?)
}

/// From the image's header. The original data sets leave the extension out, and sets from Windows have backslashes.
fn image_size((folder, name): (&Path, &str)) -> Option<Viewport> {
    let name = name.replace('\\', "/");
    let files = ["", ".png", ".jpg", ".jpeg", ".exr"].map(|extension| folder.join(format!("{name}{extension}")));
    let image = image::ImageReader::open(files.iter().find(|file| file.is_file())?).ok()?;
    let (width, height) = image.with_guessed_format().ok()?.into_dimensions().ok()?;
    Viewport::checked(width, height).ok()
}

impl CameraSet {
    /// The text of a `transforms.json`, as instant-ngp and nerfstudio read it. A lens that all frames share stands
    /// once, at the top.
    ///
    /// # Errors
    /// If a lens is a matrix with skew, which the format cannot hold.
    pub fn to_json(&self) -> Result<String, CameraSetError> {
        Ok(text_of(self.frames()?, LensKeys::default()))
    }

    /// The text of a `transforms.json` for the original NeRF loader, which adds `.png` to each `file_path` itself and
    /// knows only `camera_angle_x`. Its pictures need an alpha channel: see [`Image::to_rgba_png`](crate::Image::to_rgba_png).
    ///
    /// # Errors
    /// If a picture is no `.png`, or the shots do not share one size and one centred pinhole with square pixels.
    pub fn to_nerf_json(&self) -> Result<String, CameraSetError> {
        let mut frames = self.frames()?;
        let lens = frames.first().and_then(|first| first.lens.for_nerf());
        for (index, frame) in frames.iter_mut().enumerate() {
            let refuse = |reason| Err(CameraSetError::Unwritable { frame: index, reason });
            if lens.is_none() || frame.lens.for_nerf() != lens {
                return refuse("the original NeRF loader needs one size and one centred pinhole with square pixels");
            }
            let Some(stem) = frame.file_path.as_ref().and_then(|name| name.strip_suffix(".png")) else {
                return refuse("the original NeRF loader reads only pictures whose names end in .png");
            };
            frame.file_path = Some(stem.to_owned());
        }
        let angle = frames.first().map(|first| first.lens.angle_alone()).unwrap_or_default();
        Ok(text_of(frames, angle))
    }

    fn frames(&self) -> Result<Vec<Frame>, CameraSetError> {
        let reason = "transforms.json cannot hold a projection matrix with skew";
        let frame = |(frame, shot): (usize, &Shot)| {
            let lens = LensKeys::of(shot).ok_or(CameraSetError::Unwritable { frame, reason })?;
            let transform_matrix = shot.camera.world_from_eye().transpose().to_cols_array_2d().into();
            let Shot { file_path, depth_file_path, time_seconds, .. } = shot.clone();
            Ok(Frame { file_path, depth_file_path, time_seconds, lens, transform_matrix })
        };
        self.shots.iter().enumerate().map(frame).collect()
    }
}

/// `top` stands at the top unless the frames share all their keys.
fn text_of(mut frames: Vec<Frame>, top: LensKeys) -> String {
    let first = frames.first().map(|first| first.lens.clone());
    let shared = first.filter(|first| frames.iter().all(|frame| frame.lens == *first));
    if shared.is_some() {
        frames.iter_mut().for_each(|frame| frame.lens = LensKeys::default());
    }
    let document = Document { lens: shared.unwrap_or(top), frames };
    serde_json::to_string_pretty(&document).expect("all keys are strings") + "\n"
}
