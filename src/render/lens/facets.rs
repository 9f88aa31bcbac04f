//! Covering a curved lens's picture with pinhole views, and mapping each of its pixels into one of them.
//!
//! A facet is a window on one face of a cube about the eye. Mild distortion needs one, on the front face, and a
//! panorama six. A facet that would be too large, or much finer than most of its pixels need, is split in two.

use glam::{DMat4, DVec2, IVec2, Vec2};

use crate::parallel;
use crate::viewing::{Camera, CurvedLens, EYE_FROM_FACE, Lens, LensModel, ViewingError, Viewport};

/// Texels along a pixel, at least. The nearest texel's centre is then within √2 / 2 / 1.5 = 0.47 of a pixel.
const OVERSAMPLING: f32 = 1.5;
/// Towards the back of a fisheye, pixels become slivers. Their width counts as at least this share of their length.
const MIN_PIXEL_ASPECT: f32 = 0.5;
/// How many times the texels that its pixels need a facet may have.
const MAX_WASTE: f32 = 4.0;
/// The map holds a place in a facet as two fixed-point numbers, with the facet's index above the first.
const FRACTION_BITS: u32 = 11;
const PLACE_BITS: u32 = 22;
pub(super) const MAX_SIDE: u32 = 1 << (PLACE_BITS - FRACTION_BITS);
/// The map's entry for a pixel outside the lens's field.
const UNSEEN: [u32; 2] = [u32::MAX; 2];

/// A pinhole view that some of the picture's pixels are taken from.
pub(super) struct Facet {
    face: usize,
    /// Its top-left corner and the side of a texel, on its face's plane at distance 1, with y down.
    pub corner: Vec2,
    pub texel: f32,
    pub size: Viewport,
    /// The least rectangle of the picture that holds its pixels.
    pub pixels: Viewport,
    /// Its texels along a typical one of those pixels.
    pub scale: f32,
}

impl Facet {
    /// `lens_camera` gives the pose, and `range` the near and far distances.
    pub fn camera(&self, lens_camera: &Camera, (near, far): (f64, f64)) -> Result<Camera, ViewingError> {
        let focal_length = f64::from(self.texel).recip();
        let centre = -self.corner.as_dvec2() * focal_length - 0.5;
        Camera::from_pose(lens_camera.world_from_eye() * DMat4::from_mat3(EYE_FROM_FACE[self.face]))?
            .with_lens(Lens::pinhole([focal_length, focal_length, centre.x, centre.y]))?
            .with_range(near, far)
    }
}

/// What decides a [`Covering`].
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Request {
    pub lens: CurvedLens,
    /// The pixels that are drawn.
    pub region: Viewport,
    /// The texels that a facet has beyond its pixels, for filters and effects to look at.
    pub guard: u32,
    pub max_side: u32,
}

pub(super) struct Covering {
    pub facets: Vec<Facet>,
    /// For each pixel of the region, its facet and its place there.
    pub map: Vec<[u32; 2]>,
}

/// Where a pixel's line of sight meets the cube.
#[derive(Clone, Copy)]
struct Sight {
    /// `None` outside the field.
    face: Option<u8>,
    place: Vec2,
}

struct Planner {
    request: Request,
    sights: Vec<Sight>,
    covering: Covering,
}

impl Covering {
    pub fn new(request: Request) -> Self {
        let Request { lens, region, .. } = request;
        let (width, unseen) = (region.width as usize, Sight { face: None, place: Vec2::ZERO });
        let mut sights = vec![unseen; width * region.height as usize];
        parallel::fill(&mut sights, |index| {
            let pixel = region.corner() + 0.5 + DVec2::new((index % width) as f64, (index / width) as f64);
            lens.direction(pixel).map_or(unseen, |direction| {
                let face = lens.face(direction);
                let seen = EYE_FROM_FACE[face].transpose() * direction;
                Sight { face: Some(face as u8), place: (DVec2::new(seen.x, -seen.y) / -seen.z).as_vec2() }
            })
        });
        let covering = Self { facets: Vec::new(), map: vec![UNSEEN; sights.len()] };
        let mut planner = Planner { request, sights, covering };
        (0..if lens.is_wide() { 6 } else { 1 }).for_each(|face| planner.cover(face, region.at(0, 0)));
        planner.covering
    }
}

impl Planner {
    /// The pixels of a rectangle of the region that see a face, each with its index.
    fn pixels(&self, face: u8, within: Viewport) -> impl Iterator<Item = (IVec2, usize)> {
        let (Viewport { x, y, width, height }, stride) = (within, self.request.region.width as usize);
        let all = (y..y + height as i32)
            .flat_map(move |row| (x..x + width as i32).map(move |column| IVec2::new(column, row)));
        let indexed = all.map(move |pixel| (pixel, pixel.y as usize * stride + pixel.x as usize));
        indexed.filter(move |&(_, index)| self.sights[index].face == Some(face))
    }

    /// The width of a pixel on its face, if its neighbours are on that face too.
    fn pixel_width(&self, pixel: IVec2, index: usize) -> Option<f32> {
        let (here, stride) = (self.sights[index], self.request.region.width as usize);
        let step = |neighbour: usize| {
            Some(self.sights.get(neighbour).filter(|other| other.face == here.face)?.place - here.place)
        };
        let (right, down) = (step(index + 1).filter(|_| pixel.x as usize + 1 < stride)?, step(index + stride)?);
        // The singular values of the matrix with those two columns.
        let (sum, difference) = ((right - down.perp()).length(), (right + down.perp()).length());
        let (length, width) = ((sum + difference) / 2.0, (sum - difference).abs() / 2.0);
        Some(width.max(MIN_PIXEL_ASPECT * length)).filter(|&width| width > 0.0)
    }

    fn cover(&mut self, face: u8, within: Viewport) {
        let Request { lens, region, guard, max_side } = self.request;
        let (mut low, mut high, mut first, mut last) = (Vec2::MAX, Vec2::MIN, IVec2::MAX, IVec2::MIN);
        let (mut count, mut narrowest, mut measured, mut total_width) = (0, f32::INFINITY, 0, 0.0);
        for (pixel, index) in self.pixels(face, within) {
            (low, high) = (low.min(self.sights[index].place), high.max(self.sights[index].place));
            (first, last, count) = (first.min(pixel), last.max(pixel), count + 1);
            if let Some(width) = self.pixel_width(pixel, index) {
                (narrowest, measured, total_width) =
                    (narrowest.min(width), measured + 1, total_width + f64::from(width));
            }
        }
        if count == 0 {
            return;
        }
        // A panorama's pixels narrow to nothing at its poles, and there is no detail to be had from following them.
        if measured == 0 || lens.model() == LensModel::Equirectangular {
            let [fx, fy, ..] = lens.intrinsics(region);
            narrowest = (fx.max(fy).recip() as f32).clamp(1e-30, 1.0);
        }
        let span = (last - first + 1).as_uvec2();
        let pixels = Viewport::new(span.x, span.y).at(first.x, first.y);
        let (wanted, room) = ((high - low) / narrowest * OVERSAMPLING, (max_side - 2 * guard - 1) as f32);
        let is_wasteful =
            wanted.element_product() > (MAX_WASTE * OVERSAMPLING.powi(2) * count as f32).max(256.0 * 256.0);
        // This bounds the number of facets. Past it, one is drawn more coarsely than is wanted.
        let may_split = span.max_element() > (region.width.max(region.height) / 8).max(16);
        if may_split && (wanted.max_element() > room || is_wasteful) {
            return halves(pixels).into_iter().for_each(|half| self.cover(face, half));
        }

        let texel = (narrowest / OVERSAMPLING).max((high - low).max_element() / room);
        let corner = low - (guard as f32 + 0.5) * texel;
        let size = (((high - low) / texel).ceil().as_uvec2() + 2 * guard + 1).min(glam::UVec2::splat(max_side));
        let (number, mut map) = (self.covering.facets.len() as u32, std::mem::take(&mut self.covering.map));
        for (_, index) in self.pixels(face, pixels) {
            let place = ((self.sights[index].place - corner) / texel * (1 << FRACTION_BITS) as f32).round().as_uvec2();
            map[index] = [number << PLACE_BITS | place.x, place.y];
        }
        self.covering.map = map;
        self.covering.facets.push(Facet {
            face: face.into(),
            corner,
            texel,
            size: Viewport::new(size.x, size.y),
            pixels: pixels.at(region.x + first.x, region.y + first.y),
            scale: if measured == 0 { OVERSAMPLING } else { (total_width / f64::from(measured)) as f32 / texel },
        });
    }
}

/// Cut across the longer side.
fn halves(whole: Viewport) -> [Viewport; 2] {
    let Viewport { x, y, width, height } = whole;
    match width >= height {
        true => [
            Viewport { width: width / 2, ..whole },
            Viewport { x: x + (width / 2) as i32, width: width - width / 2, ..whole },
        ],
        false => [
            Viewport { height: height / 2, ..whole },
            Viewport { y: y + (height / 2) as i32, height: height - height / 2, ..whole },
        ],
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::viewing::Aabb;

    #[test]
    fn the_texel_that_a_pixel_maps_to_is_within_half_a_pixel_of_it() {
        let (picture, intrinsics) = (Viewport::new(96, 64).at(5, -3), [50.0, 52.0, 47.0, 30.0]);
        for (lens, max_side, facets) in [
            (Lens::radial_tangential(intrinsics, &[-0.1, 0.02, 0.002, -0.001]).unwrap(), MAX_SIDE, 1..=1),
            (Lens::radial_tangential(intrinsics, &[0.4, 0.1, 0.0, 0.0]).unwrap(), 64, 4..=64),
            (Lens::fisheye([32.0, 32.0, 47.0, 30.0], [0.02, 0.0, 0.0, 0.0]).unwrap(), MAX_SIDE, 5..=5),
        ] {
            let camera = Camera::default().with_lens(lens).unwrap();
            let (view, region) = (camera.view(picture, Aabb::EMPTY), picture);
            let covering = Covering::new(Request { lens: view.curve.unwrap().lens, region, guard: 4, max_side });
            assert!(facets.contains(&covering.facets.len()), "{}", covering.facets.len());
            for (index, &[x, y]) in (0..).zip(&covering.map) {
                let pixel = IVec2::new(region.x + index % 96, region.y + index / 96).as_dvec2();
                let facet = &covering.facets[(x >> PLACE_BITS) as usize];
                let texel = [x % (1 << PLACE_BITS), y].map(|place| f64::from(place >> FRACTION_BITS));
                let point =
                    facet.camera(&camera, (1.0, 2.0)).unwrap().view(facet.size, Aabb::EMPTY).unproject(texel, 1.0);
                assert!(facet.pixels.contains(pixel) && facet.size.contains(texel) && facet.size.width <= max_side);
                assert!(view.project(point).unwrap().truncate().distance(pixel) < 0.5, "{lens:?} at {pixel}");
            }
        }
    }
}
