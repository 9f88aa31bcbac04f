use std::path::{Path, PathBuf};

use color_quant::NeuQuant;
use gif::{DisposalMethod, Encoder, Frame, Repeat};

use super::{SaveError, write_atomically};
use crate::render::Image;

/// The palette's last entry is the background's own, so that the largest area neither shifts nor flickers.
const BACKGROUND: u8 = 255;

/// An animated GIF that loops. Frames are compressed as they come, and the file appears at [`Gif::finish`].
///
/// Each frame has its own 256 colours. A pixel that is less than half opaque is transparent, and any other opaque.
pub struct Gif {
    path: PathBuf,
    frames_per_second: f64,
    frames: u32,
    /// Both come with the first frame.
    encoder: Option<(Encoder<Vec<u8>>, [u16; 2])>,
}

impl Gif {
    /// Browsers slow a faster GIF down to 10 frames a second.
    pub const MAX_FRAMES_PER_SECOND: f64 = 50.0;

    /// An animation with no frames yet.
    ///
    /// # Errors
    /// If the rate is not above 0 and at most [`Gif::MAX_FRAMES_PER_SECOND`].
    pub fn new(path: impl AsRef<Path>, frames_per_second: f64) -> Result<Self, SaveError> {
        let path = path.as_ref();
        if !(frames_per_second > 0.0 && frames_per_second <= Self::MAX_FRAMES_PER_SECOND) {
            let reason = format!("a GIF plays at up to 50 frames a second, not {frames_per_second}");
            return Err(SaveError::unrepresentable(path, reason));
        }
        Ok(Self { path: path.to_owned(), frames_per_second, frames: 0, encoder: None })
    }

    /// Adds a frame.
    ///
    /// # Errors
    /// If a side is over 65,535 pixels, or the size is not the first frame's.
    pub fn push(&mut self, image: &Image) -> Result<(), SaveError> {
        let refuse = |reason: &dyn std::fmt::Display| SaveError::unrepresentable(&self.path, reason);
        let (Ok(width), Ok(height)) = (u16::try_from(image.width()), u16::try_from(image.height())) else {
            return Err(refuse(&"a GIF has at most 65535 pixels a side"));
        };
        let (encoder, size) = match &mut self.encoder {
            Some(started) => started,
            none => {
                let mut encoder = Encoder::new(Vec::new(), width, height, &[]).map_err(|error| refuse(&error))?;
                encoder.set_repeat(Repeat::Infinite).map_err(|error| refuse(&error))?;
                none.insert((encoder, [width, height]))
            }
        };
        if *size != [width, height] {
            return Err(refuse(&format!("a frame of {width}x{height} follows one of {}x{}", size[0], size[1])));
        }
        // Delays are whole hundredths of a second. Rounding the running total keeps the rate exact.
        let start = |frame: u32| (f64::from(frame) * 100.0 / self.frames_per_second).round();
        let delay = (start(self.frames + 1) - start(self.frames)) as u16;
        let frame = Frame { width, height, delay, dispose: DisposalMethod::Background, ..quantized(image) };
        encoder.write_frame(&frame).map_err(|error| refuse(&error))?;
        self.frames += 1;
        Ok(())
    }

    /// Writes the file [atomically](write_atomically).
    ///
    /// # Errors
    /// If there is no frame, or the file cannot be written.
    pub fn finish(self) -> Result<(), SaveError> {
        let (encoder, _) = self.encoder.ok_or_else(|| SaveError::unrepresentable(&self.path, "it has no frames"))?;
        let bytes = encoder.into_inner().map_err(|error| SaveError::unrepresentable(&self.path, error))?;
        write_atomically(&self.path, |file| file.write_all(&bytes))
    }
}

impl std::fmt::Debug for Gif {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Gif({:?}, {} frames)", self.path, self.frames)
    }
}

/// The palette and indices of a frame.
fn quantized(image: &Image) -> Frame<'static> {
    const TRAINING_PIXELS: usize = 30_000;
    let is_clear = |pixel: &[u8; 4]| pixel[3] < 128;
    let (has_clear, corner) = (image.pixels().iter().any(is_clear), image.pixel(0, 0));
    let is_background = |pixel: &[u8; 4]| if has_clear { is_clear(pixel) } else { *pixel == corner };
    let opaque = |&[r, g, b, _]: &[u8; 4]| [r, g, b, 255];

    let mut subject: Vec<[u8; 4]> = image.pixels().iter().filter(|pixel| !is_background(pixel)).map(opaque).collect();
    // The quantiser learns a little from each sample, so a small subject is shown to it many times.
    if subject.is_empty() {
        subject.push(opaque(&corner));
    }
    let subject = subject.repeat(TRAINING_PIXELS.div_ceil(subject.len()));
    let stride = (subject.len() / TRAINING_PIXELS).clamp(1, 30) as i32;
    let colors = NeuQuant::new(stride, usize::from(BACKGROUND), subject.as_flattened());

    let index = |pixel: &[u8; 4]| if is_background(pixel) { BACKGROUND } else { colors.index_of(&opaque(pixel)) as u8 };
    Frame {
        buffer: image.pixels().iter().map(index).collect(),
        palette: Some([&colors.color_map_rgb(), &corner[..3]].concat()),
        transparent: has_clear.then_some(BACKGROUND),
        ..Frame::default()
    }
}

#[cfg(test)]
mod tests {
    use image::AnimationDecoder;

    use super::*;

    #[test]
    fn frames_keep_their_colours_their_transparency_and_their_rate() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.gif");
        let frames = [[[43, 47, 54, 255], [200, 10, 10, 255]], [[0; 4], [10, 200, 10, 255]], [[9, 9, 9, 255]; 2]];
        let mut gif = Gif::new(&path, 30.0).unwrap();
        for pixels in frames {
            gif.push(&Image::new(2, 1, pixels.concat()).unwrap()).unwrap();
        }
        assert!(gif.push(&Image::new(1, 1, vec![0; 4]).unwrap()).is_err());
        gif.finish().unwrap();

        let file = std::io::Cursor::new(std::fs::read(path).unwrap());
        let read = image::codecs::gif::GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
        let milliseconds: Vec<u32> = read.iter().map(|frame| frame.delay().numer_denom_ms().0).collect();
        assert_eq!(milliseconds, [30, 40, 30]);
        for (frame, pixels) in read.iter().zip(frames) {
            assert_eq!(frame.buffer().as_raw(), &pixels.concat());
        }
    }
}
