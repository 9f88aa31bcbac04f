//! Perceptual comparison with FLIP (Andersson et al., "FLIP: A Difference Evaluator for Alternating Images", 2020).

use flip_rs::{DEFAULT_PPD, MAGMA, RgbImage, ldr_flip};

use crate::render::Image;

/// The side of the squares over which errors are averaged, in pixels.
const PATCH: usize = 8;

/// How different two pictures look. Errors run from 0, the same, to 1.
///
/// The verdict rests on the [worst](Comparison::worst) patch of 8×8 pixels and not on the whole picture's mean, in
/// which a small missing part would vanish. Pictures with transparency are compared over black and over white, so
/// alpha counts and the colour of a wholly transparent pixel does not.
#[derive(Clone)]
pub struct Comparison {
    size: [u32; 2],
    errors: Vec<f32>,
    worst: f32,
    worst_at: [u32; 2],
}

/// Two pictures cannot be compared because their sizes differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the sizes differ: {}x{} and {}x{}", reference[0], reference[1], image[0], image[1])]
#[non_exhaustive]
pub struct SizeMismatch {
    /// The reference's width and height.
    pub reference: [u32; 2],
    /// The other picture's.
    pub image: [u32; 2],
}

impl Comparison {
    /// The worst error that passes by default. It allows for the ways in which two adapters draw one scene.
    pub const DEFAULT_THRESHOLD: f32 = 0.1;

    /// Compares a picture with a reference.
    ///
    /// # Errors
    /// If their sizes differ.
    pub fn new(reference: &Image, image: &Image) -> Result<Self, SizeMismatch> {
        let [size, other_size] = [reference, image].map(|image| [image.width(), image.height()]);
        if size != other_size {
            return Err(SizeMismatch { reference: size, image: other_size });
        }
        let mut errors = vec![0.0; image.pixels().len()];
        if reference != image {
            let backdrops: &[u8] = if reference.is_opaque() && image.is_opaque() { &[0] } else { &[0, 255] };
            for &grey in backdrops {
                raise_to_flip(&mut errors, &reference.over(grey), &image.over(grey), size[0] as usize);
            }
        }
        let (worst, worst_at) = worst_patch(&errors, size[0] as usize);
        Ok(Self { size, errors, worst, worst_at })
    }

    /// The mean error of all pixels.
    pub fn mean(&self) -> f32 {
        (self.errors.iter().map(|&error| f64::from(error)).sum::<f64>() / self.errors.len() as f64) as f32
    }

    /// The greatest mean error of any patch of 8×8 pixels.
    pub fn worst(&self) -> f32 {
        self.worst
    }

    /// The column and row of that patch's middle.
    pub fn worst_at(&self) -> [u32; 2] {
        self.worst_at
    }

    /// Whether the worst patch is within a threshold, such as [`Comparison::DEFAULT_THRESHOLD`].
    pub fn passes(&self, threshold: f32) -> bool {
        self.worst <= threshold
    }

    /// Each pixel's error as a colour: black for none, through purple and orange, to pale yellow.
    pub fn difference_image(&self) -> Image {
        heat_map(self.size, self.errors.iter().copied())
    }
}

impl std::fmt::Display for Comparison {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [column, row] = self.worst_at;
        write!(f, "FLIP error {:.4} in the worst patch, at pixel {column},{row}; mean {:.4}", self.worst, self.mean())
    }
}

impl std::fmt::Debug for Comparison {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Comparison({self})")
    }
}

/// `errors` must fill the size.
pub(super) fn heat_map([width, height]: [u32; 2], errors: impl Iterator<Item = f32>) -> Image {
    let colors = MAGMA.map(|[r, g, b]| [r, g, b, 1.0].map(|value| (value * 255.0).round() as u8));
    let rgba = errors.flat_map(|error| colors[usize::from((error * 255.0).round() as u8)]).collect();
    Image::new(width, height, rgba).expect("there is one error a pixel")
}

/// Raises each error to FLIP's, if that is greater. Working in bands bounds the memory that FLIP takes.
fn raise_to_flip(errors: &mut [f32], reference: &[u8], image: &[u8], width: usize) {
    const BAND: usize = 512;
    // FLIP's widest filter reaches 10 pixels.
    const OVERLAP: usize = 16;
    let height = errors.len() / width;
    for (band, errors) in errors.chunks_mut(BAND * width).enumerate() {
        let (top, bottom) = ((band * BAND).saturating_sub(OVERLAP), ((band + 1) * BAND + OVERLAP).min(height));
        let rows = |rgb: &[u8]| RgbImage::new(width, bottom - top, rgb[top * width * 3..bottom * width * 3].to_vec());
        match rows(reference).and_then(|reference| ldr_flip(&reference, &rows(image)?, DEFAULT_PPD)) {
            Ok(map) => {
                let found = &map.pixels()[(band * BAND - top) * width..];
                errors.iter_mut().zip(found).for_each(|(error, &found)| *error = error.max(found));
            }
            // Only memory can run out here, and what was not compared must not pass.
            Err(_) => errors.fill(1.0),
        }
    }
}

/// The greatest mean over any square patch, and that patch's middle.
fn worst_patch(errors: &[f32], width: usize) -> (f32, [u32; 2]) {
    let (patch_width, patch_height) = (PATCH.min(width), PATCH.min(errors.len() / width));
    let mut worst = (0.0, [0, 0]);
    let mut column_sums = vec![0.0; width];
    for (top, rows) in errors.windows(patch_height * width).step_by(width).enumerate() {
        column_sums.fill(0.0);
        for row in rows.chunks(width) {
            column_sums.iter_mut().zip(row).for_each(|(sum, error)| *sum += error);
        }
        for (left, sums) in column_sums.windows(patch_width).enumerate() {
            let mean = sums.iter().sum::<f32>() / (patch_width * patch_height) as f32;
            if mean > worst.0 {
                worst = (mean, [(left + patch_width / 2) as u32, (top + patch_height / 2) as u32]);
            }
        }
    }
    worst
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A picture with a square of 6×6 pixels whose corner is at column 20 and row 510, where two bands meet.
    fn spotted(ground: [u8; 4], spot: [u8; 4]) -> Image {
        let pixel = |k: u32| if (20..26).contains(&(k % 64)) && (510..516).contains(&(k / 64)) { spot } else { ground };
        Image::new(64, 600, (0..64 * 600).flat_map(pixel).collect()).unwrap()
    }

    const GREY: [u8; 4] = [60, 60, 60, 255];

    #[test]
    fn a_small_spot_fails_though_the_mean_hardly_moves() {
        let comparison = Comparison::new(&spotted(GREY, GREY), &spotted(GREY, [200, 90, 40, 255])).unwrap();
        assert!(comparison.mean() < 0.005 && !comparison.passes(Comparison::DEFAULT_THRESHOLD), "{comparison}");
        assert_eq!(comparison.worst_at(), [23, 513]);
        let difference = comparison.difference_image();
        assert!(difference.pixel(0, 0)[0] == 0 && difference.pixel(23, 513)[0] > 200);
    }

    #[test]
    fn bands_give_the_errors_of_the_whole() {
        let images = [spotted(GREY, GREY), spotted(GREY, [255; 4])];
        let [a, b] = images.each_ref().map(|image| RgbImage::new(64, 600, image.over(0)).unwrap());
        let whole = ldr_flip(&a, &b, DEFAULT_PPD).unwrap();
        assert_eq!(Comparison::new(&images[0], &images[1]).unwrap().errors, whole.pixels());
    }

    #[test]
    fn alpha_counts_and_invisible_colour_does_not() {
        let clear = spotted([0; 4], [0; 4]);
        for spot in [[0, 0, 0, 255], [255; 4]] {
            assert!(!Comparison::new(&clear, &spotted([0; 4], spot)).unwrap().passes(Comparison::DEFAULT_THRESHOLD));
        }
        assert!(Comparison::new(&clear, &spotted([0; 4], [255, 0, 0, 0])).unwrap().passes(0.0));
    }

    #[test]
    fn a_single_pixel_can_be_compared_but_not_with_a_larger_picture() {
        let [black, white] = [[0, 0, 0, 255], [255; 4]].map(|pixel| Image::new(1, 1, pixel.into()).unwrap());
        assert!(Comparison::new(&black, &white).unwrap().worst() > 0.9);
        let error = Comparison::new(&black, &spotted(GREY, GREY)).unwrap_err();
        assert_eq!(error.to_string(), "the sizes differ: 1x1 and 64x600");
    }
}
