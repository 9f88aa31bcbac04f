//! Drawing the scene's depth as lights see it: for shadows, for the ground, and for gathering.

use glam::DVec4;
use wgpu::{CompareFunction, LoadOp, TextureView};

use crate::render::frame::{COARSE_DEPTH_STEP, Cover, Frame, Given, Shot, Style, Technique, frame_uniform, request};
use crate::render::shading::{DepthUse, Features};
use crate::render::{BackFaces, RenderError};
use crate::scene::Opacity;
use crate::viewing::View;
use crate::visibility::{Culler, Request};

/// What becomes of blended surfaces and glass in a map.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SeeThrough {
    /// Glass covers a share of the texels, and blended surfaces none.
    OnlyGlass,
    /// Each covers the share of the texels that it stops of the light. The pattern is shifted by this much.
    Dithered(f32),
    Solid,
}

pub(super) struct DepthMaps<'a> {
    pub atlas: &'a TextureView,
    /// Whether the tiles that are not drawn now must stay as they are.
    pub keeps_others: bool,
    pub slope_bias: u8,
    pub see_through: SeeThrough,
}

impl DepthMaps<'_> {
    /// The viewport of each view is its tile of the atlas. Each comes with the [`Request::limits`] of its casters.
    pub fn draw<'v>(
        &self,
        frame: &mut Frame<'_>,
        shot: &Shot<'_>,
        culler: &mut Culler,
        views: impl IntoIterator<Item = (&'v View, &'v [DVec4])>,
    ) -> Result<(), RenderError> {
        let (abilities, &Shot { scene, settings, .. }) = (frame.abilities(), shot);
        let formats = frame.begin_pass("depth maps", &[], LoadOp::Load, Some((self.atlas, self.keeps_others)));
        let mut technique =
            Technique { slope_bias: self.slope_bias, ..shot.technique(&abilities, Features::DEPTH_PASS, formats) };
        technique.style.offered = Features::DITHERED_SHADOW.when(self.see_through != SeeThrough::Solid);
        for (index, (view, limits)) in views.into_iter().enumerate() {
            let mut given = Given { uniform: frame_uniform(scene, view, settings), ..shot.given.clone() };
            if let SeeThrough::Dithered(shift) = self.see_through {
                given.uniform.dither_offset = shift + 0.618_034 * index as f32;
            }
            if self.keeps_others {
                let depth = DepthUse { compare: CompareFunction::Always, writes: true };
                frame.cover(Cover { depth, ..Cover::new("passes/fill", Features::NONE) }, given.clone());
            }
            let request = Request {
                back_faces: BackFaces::Show,
                is_for_shadows: true,
                limits,
                slope_bias: self.slope_bias,
                depth_resolution: if abilities.loses_reversed_depth { COARSE_DEPTH_STEP } else { 0.0 },
                ..request(&abilities, *view, settings.culling, settings, 1)
            };
            let culled = frame.cull(culler, scene, settings, &request);
            let skips_blended = self.see_through == SeeThrough::OnlyGlass;
            let casters =
                culled.list.batches.iter().filter(|batch| !(skips_blended && batch.opacity == Opacity::Blended));
            let draws = frame.draws(&culled, &technique, culled.with_caps(casters, Style::Surfaces))?;
            frame.draw(draws, given);
        }
        Ok(())
    }
}
