//! Screenshots, and what can be told from them.

use clipspace::Image;
use clipspace::glam::DVec2;

/// Left, top, width and height.
pub type Area = [u32; 4];
/// A kind of pixel.
pub type Hue = fn([u8; 3]) -> bool;

fn leads(channel: u8, others: [u8; 2]) -> bool {
    channel > 60 && others.iter().all(|&other| other < channel / 3)
}

pub const RED: Hue = |[r, g, b]| leads(r, [g, b]);
pub const GREEN: Hue = |[r, g, b]| leads(g, [r, b]);
pub const BLUE: Hue = |[r, g, b]| leads(b, [r, g]);
/// The robot arm's paint.
pub const ORANGE: Hue = |[r, g, b]| r > 150 && (r / 4..r / 8 * 5).contains(&g) && b < r / 4;
pub const SELECTION: Hue = |pixel| pixel == [255, 166, 39];
// The panels' own colours.
pub const AMBER: Hue = |pixel| pixel == [0xff, 0xb8, 0x4d];
pub const PINK: Hue = |pixel| pixel == [0xff, 0x7a, 0xc8];
pub const CHOSEN: Hue = |pixel| pixel == [0x27, 0x5b, 0x9c];
pub const ERROR: Hue = |pixel| pixel == [0xff, 0x80, 0x78];

/// Part of the screen, which remembers where it was.
#[derive(Clone, PartialEq)]
pub struct Shot {
    area: Area,
    pixels: Vec<[u8; 3]>,
}

impl Shot {
    /// Reads the X window dump that Xvfb keeps its screen in.
    pub fn from_dump(dump: &[u8]) -> Self {
        let field = |index: usize| u32::from_be_bytes(dump.as_chunks().0[index]);
        let (width, height, start) = (field(4), field(5), (field(0) + 12 * field(19)) as usize);
        assert_eq!((field(7), field(11), field(12)), (0, 32, 4 * width), "the dump is not of packed BGRX pixels");
        let pixels = dump[start..].as_chunks().0[..(width * height) as usize].iter().map(|&[b, g, r, _]| [r, g, b]);
        Self { area: [0, 0, width, height], pixels: pixels.collect() }
    }

    pub fn from_image(image: &Image) -> Self {
        Self {
            area: [0, 0, image.width(), image.height()],
            pixels: image.pixels().iter().map(|&[r, g, b, _]| [r, g, b]).collect(),
        }
    }

    pub fn to_image(&self) -> Image {
        Image::new(self.area[2], self.area[3], self.pixels.iter().flat_map(|&[r, g, b]| [r, g, b, 255]).collect())
            .unwrap()
    }

    pub fn crop(&self, area @ [x, y, width, height]: Area) -> Self {
        let row = |row: u32| {
            &self.pixels[((row - self.area[1]) * self.area[2] + x - self.area[0]) as usize..][..width as usize]
        };
        Self { area, pixels: (y..y + height).map(row).collect::<Vec<_>>().concat() }
    }

    pub fn count(&self, hue: Hue) -> usize {
        self.pixels.iter().filter(|&&pixel| hue(pixel)).count()
    }

    /// The place on the screen of the middle of such pixels; NaN if there are none.
    pub fn middle(&self, hue: Hue) -> DVec2 {
        let [x, y, width, _] = self.area;
        let places = (0..).zip(&self.pixels).filter(|(_, pixel)| hue(**pixel));
        let sum: DVec2 =
            places.map(|(k, _): (u32, _)| DVec2::new((x + k % width).into(), (y + k / width).into())).sum();
        sum / self.count(hue) as f64
    }

    /// The number of pixels that plainly differ. A picture of another size differs everywhere.
    pub fn changes(&self, other: &Self) -> usize {
        let differs = |(a, b): &(&[u8; 3], &[u8; 3])| a != b && (0..3).any(|k| a[k].abs_diff(b[k]) > 12);
        if self.area[2..] == other.area[2..] {
            self.pixels.iter().zip(&other.pixels).filter(differs).count()
        } else {
            usize::MAX
        }
    }
}
