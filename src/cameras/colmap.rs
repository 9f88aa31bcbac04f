//! COLMAP's `cameras` and `images`, as text or in its little-endian binary form. Poses are OpenCV's extrinsics.

use std::collections::HashMap;
use std::path::Path;
use std::str::FromStr;

use glam::{DMat4, DQuat, DVec2, DVec4};

use super::calibration::{Calibration, CameraModel};
use super::reader::{checked_size, decoded};
use super::{CameraSet, CameraSetError, CameraSetReader, Fault};
use crate::viewing::Camera;

/// Each file comes with its name.
pub(super) fn read(
    reader: &CameraSetReader,
    cameras: (&[u8], &Path),
    images: (&[u8], &Path),
) -> Result<CameraSet, CameraSetError> {
    let (mut lenses, mut shots) = (HashMap::new(), Vec::new());
    for_each_record(cameras, 1, |fields| {
        let (id, calibration) = (fields.id()?, calibration(fields)?);
        let size = reader.size.unwrap_or(calibration.size);
        lenses.insert(id, (calibration.lens(size)?, size));
        Ok(())
    })?;
    for_each_record(images, 2, |fields| {
        let (_image, pose, camera) = (fields.id()?, pose(fields)?, fields.id()?);
        let &(lens, size) =
            lenses.get(&camera).ok_or_else(|| format!("{} has no camera {camera}", cameras.1.display()))?;
        shots.push(reader.shot(pose, lens, size, [None; 2])?.with_file_path(fields.image_name()?));
        Ok(())
    })?;
    if shots.is_empty() {
        return Err(CameraSetError::invalid(images.1, "there are no images"));
    }
    // COLMAP writes them in no order.
    shots.sort_by(|a, b| a.file_path.cmp(&b.file_path));
    Ok(CameraSet::new(shots))
}

fn calibration(fields: &mut Fields<'_>) -> Result<Calibration, Fault> {
    let (model, size) = (fields.model()?, checked_size(fields.count()? as f64, fields.count()? as f64)?);
    let parameters = fields.numbers(model.parameter_count())?;
    if matches!(fields, Fields::Text(rest) if !rest.trim().is_empty()) {
        return Err(format!("{} takes {} parameters, but there are more", model.name, parameters.len()).into());
    }
    let (focal, rest) = parameters.split_at(model.focal_lengths);
    let focal_lengths = DVec2::from([focal.first(), focal.last()].map(|length| length.copied().unwrap_or(1.0)));
    let coefficients = std::array::from_fn(|index| rest.get(2 + index).copied().unwrap_or(0.0));
    Ok(Calibration { model, size, focal_lengths, principal_point: DVec2::from_slice(rest), coefficients })
}

fn pose(fields: &mut Fields<'_>) -> Result<Camera, Fault> {
    let numbers = fields.numbers(7)?;
    let (w, xyz, translation) = (numbers[0], &numbers[1..4], glam::DVec3::from_slice(&numbers[4..]));
    let rotation =
        DVec4::new(xyz[0], xyz[1], xyz[2], w).try_normalize().ok_or("the quaternion is zero or not finite")?;
    Ok(Camera::from_extrinsics(DMat4::from_rotation_translation(DQuat::from_vec4(rotation), translation))?)
}

/// In the text form a record has `lines` lines, of which only the first is read.
fn for_each_record(
    (bytes, path): (&[u8], &Path),
    lines: usize,
    mut read: impl FnMut(&mut Fields<'_>) -> Result<(), Fault>,
) -> Result<(), CameraSetError> {
    let at =
        |place: &str, number: u64, fault: Fault| CameraSetError::invalid(path, format!("{place} {number}: {fault}"));
    // The binary form starts with a 64-bit count, whose high half is zero. No text has that.
    if let [a, b, c, d, 0, 0, 0, 0, records @ ..] = bytes {
        let mut fields = Fields::Binary(records);
        let count = u32::from_le_bytes([*a, *b, *c, *d]);
        return (1..=count.into())
            .try_for_each(|record| read(&mut fields).map_err(|fault| at("record", record, fault)));
    }
    let text = decoded(bytes);
    let mut numbered = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.starts_with('#')).peekable();
    while let Some((number, line)) = numbered.find(|(_, line)| !line.is_empty()) {
        read(&mut Fields::Text(line)).map_err(|fault| at("line", number, fault))?;
        // Scripts often leave out an image's empty line of features. A name tells the next image from such a line.
        numbered.next_if(|(_, line)| lines == 2 && is_list_of_features(line));
    }
    Ok(())
}

/// Triples of numbers, where an image has nine numbers and then a name.
fn is_list_of_features(line: &str) -> bool {
    let first: Vec<&str> = line.split_whitespace().take(11).collect();
    first.len() < 10 || (first.len() > 10 && first[9].parse::<f64>().is_ok())
}

/// What is left of a line, or of a binary file.
enum Fields<'a> {
    Text(&'a str),
    Binary(&'a [u8]),
}

const ENDS_EARLY: &str = "it ends too soon";

fn word<'a>(rest: &mut &'a str) -> Result<&'a str, Fault> {
    let line = rest.trim_start();
    let (word, after) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    *rest = after;
    if word.is_empty() { Err(ENDS_EARLY.into()) } else { Ok(word) }
}

impl Fields<'_> {
    fn next<T: FromStr, const N: usize>(&mut self, kind: &str, from_bytes: fn([u8; N]) -> T) -> Result<T, Fault> {
        match self {
            Self::Text(rest) => {
                word(rest).and_then(|word| word.parse().or(Err(format!("'{word:.40}' is not {kind}").into())))
            }
            Self::Binary(rest) => {
                let (bytes, after) = rest.split_first_chunk().ok_or(ENDS_EARLY)?;
                *rest = after;
                Ok(from_bytes(*bytes))
            }
        }
    }

    fn id(&mut self) -> Result<u32, Fault> {
        self.next("an id", u32::from_le_bytes)
    }

    fn count(&mut self) -> Result<u64, Fault> {
        self.next("a whole number", u64::from_le_bytes)
    }

    fn numbers(&mut self, count: usize) -> Result<Vec<f64>, Fault> {
        (0..count).map(|_| self.next("a number", f64::from_le_bytes)).collect()
    }

    fn model(&mut self) -> Result<CameraModel, Fault> {
        match self {
            Self::Text(rest) => CameraModel::named(word(rest)?),
            Self::Binary(_) => CameraModel::numbered(self.id()?),
        }
    }

    /// Reads to the end of an image's record.
    fn image_name(&mut self) -> Result<String, Fault> {
        const FEATURE_BYTES: u64 = 24;
        match self {
            Self::Text(rest) => Ok(rest.trim().to_owned()),
            Self::Binary(rest) => {
                let end = memchr::memchr(0, rest).ok_or(ENDS_EARLY)?;
                let name = String::from_utf8_lossy(&rest[..end]).into_owned();
                let (features, after) = rest[end + 1..].split_first_chunk().ok_or(ENDS_EARLY)?;
                let length = usize::try_from(u64::from_le_bytes(*features).saturating_mul(FEATURE_BYTES));
                *rest = length.ok().and_then(|length| after.get(length..)).ok_or(ENDS_EARLY)?;
                Ok(name)
            }
        }
    }
}
