//! The part of a picture that a scene can touch. A software adapter is slow to clear, resolve and copy the rest, which
//! is all background.

use glam::DVec2;

use crate::render::{Background, Layer, Quality};
use crate::scene::Topology;
use crate::viewing::Viewport;

/// A rectangle outside which every pixel is the same, with a border of such pixels wherever it ends within the picture.
/// It has one of a few sizes, so that buffers can be kept as the camera moves.
pub(super) fn touched_region(whole: Viewport, layers: &[Layer<'_>]) -> Option<Viewport> {
    const SIZES: u32 = 8;
    /// Smaller pictures have too little to save.
    const MIN_PIXELS: u32 = 200_000;
    let [layer] = layers else { return None };
    let Layer { scene, settings, .. } = *layer;
    let has_plain_surroundings = matches!(settings.background, Background::Color(_))
        && !settings.ground
        && settings.quality != Quality::Best
        && layer.reach_of_effects() == 0
        && layer.region(whole) == Some(whole)
        // Lines and points reach beyond their boxes.
        && scene.meshes().all(|(_, mesh)| mesh.topology() == Topology::Triangles);
    if !has_plain_surroundings || whole.width.saturating_mul(whole.height) < MIN_PIXELS {
        return None;
    }
    let (view, bounds) =
        (scene.view(layer.camera, layer.viewport.unwrap_or(whole)).cropped(whole), scene.loose_bounds());
    let corners = bounds.corners().map(|corner| view.clip_from_world() * corner.extend(1.0));
    if view.is_curved() || bounds.is_empty() || !corners.iter().all(|corner| corner.w > 0.0 && corner.is_finite()) {
        return None;
    }
    let size = DVec2::new(whole.width.into(), whole.height.into());
    let pixels = corners.map(|corner| (DVec2::new(corner.x, -corner.y) / corner.w + 1.0) / 2.0 * size);
    let border = f64::from(settings.edge_width) + 2.0;
    let low = (pixels.into_iter().fold(DVec2::MAX, DVec2::min) - border).clamp(DVec2::ZERO, size);
    let high = (pixels.into_iter().fold(DVec2::MIN, DVec2::max) + border).clamp(DVec2::ZERO, size);
    let span = |low: f64, high: f64, side: u32| {
        // Blocks of pixels, from which derivatives and dither patterns are taken, stay where they were.
        let (start, step) = (low as u32 & !3, side.div_ceil(SIZES).next_multiple_of(4));
        let length = (high.ceil() as u32 - start).max(1).next_multiple_of(step);
        let start = start.min(side.saturating_sub(length).next_multiple_of(4));
        (start as i32, length.min(side - start))
    };
    let ((x, width), (y, height)) = (span(low.x, high.x, whole.width), span(low.y, high.y, whole.height));
    Some(Viewport::new(width, height).at(x, y)).filter(|&region| region != whole && width > 0 && height > 0)
}

/// Gives the pixels outside a [`touched_region`] the colour of its border.
pub(super) fn fill_around<T: Copy>(pixels: &mut [T], whole: Viewport, region: Viewport) {
    let [width, left, top] = [whole.width as usize, region.x as usize, region.y as usize];
    let (right, bottom) = (left + region.width as usize, top + region.height as usize);
    let on_border = if left > 0 || top > 0 { top * width + left } else { (bottom - 1) * width + right - 1 };
    let Some(&background) = pixels.get(on_border) else { return };
    for (y, row) in pixels.chunks_mut(width).enumerate() {
        if (top..bottom).contains(&y) {
            row[..left].fill(background);
            row[right..].fill(background);
        } else {
            row.fill(background);
        }
    }
}
