//! The nearest surface at each pixel, drawn where shaders can read it: its depth, its normal and one more number.

use wgpu::TextureView;

use crate::render::frame::{CLEARED, Frame, Given, LINEAR_FORMAT, Shot, Style};
use crate::render::resources::Attachment;
use crate::render::shading::Features;
use crate::render::{RenderError, Renderer};
use crate::scene::Opacity;
use crate::viewing::Viewport;
use crate::visibility::{Culler, Request};

pub(super) struct Surfaces {
    pub depth: Attachment,
    normals: TextureView,
    face_normals: Option<TextureView>,
    /// `IDS` for the node's number in place of the roughness, `FACE_NORMALS` for those and for maps to count, and
    /// `HIGHLIGHTED` for the selection alone.
    features: Features,
}

impl Surfaces {
    pub fn new(frame: &mut Frame<'_>, role: &'static str, number: usize, size: Viewport, features: Features) -> Self {
        Self {
            depth: frame.attachment(role, number, size, Renderer::DEPTH_FORMAT),
            normals: frame.attachment(role, 2 * number, size, LINEAR_FORMAT).view,
            face_normals: features
                .has(Features::FACE_NORMALS)
                .then(|| frame.attachment(role, 2 * number + 1, size, LINEAR_FORMAT).view),
            features,
        }
    }

    /// `shot` must see through a view of their size.
    pub fn draw(&self, frame: &mut Frame<'_>, shot: &Shot<'_>, culler: &mut Culler) -> Result<(), RenderError> {
        let abilities = frame.abilities();
        let colors = [Some(&self.normals), self.face_normals.as_ref()];
        let formats = frame.begin_pass("surfaces", &colors, CLEARED, Some((&self.depth.view, false)));
        let mut technique =
            shot.technique(&abilities, Features::SURFACES_PASS | self.features.without(Features::HIGHLIGHTED), formats);
        // Light is worked out for what is behind glass and thin veils. Outlines go round those too.
        let is_for_light = !self.features.has(Features::IDS);
        technique.style.offered = Features::HALF_COVERED.when(is_for_light);
        let request =
            Request { is_for_selection: self.features.has(Features::HIGHLIGHTED), ..shot.request(&abilities, formats) };
        let culled = frame.cull(culler, shot.scene, shot.settings, &request);
        let batches =
            culled.list.batches.iter().filter(|batch| !(is_for_light && batch.opacity == Opacity::Transmissive));
        let style = if request.is_for_selection { Style::Whole } else { Style::Surfaces };
        let draws = frame.draws(&culled, &technique, culled.with_caps(batches, style))?;
        let mut given = shot.given.clone();
        given.uniform.depth_slope_bias = 0.0;
        frame.draw(draws, given);
        Ok(())
    }

    /// What `shaders/passes/surfaces.wgsl` reads.
    pub fn given(&self, shot: &Shot<'_>) -> Given {
        let mut given = shot
            .given
            .clone()
            .with_input("surface_depth", &self.depth.view)
            .with_input("surface_normals", &self.normals);
        self.face_normals.iter().for_each(|normals| given.inputs.set("face_normals", normals));
        given
    }
}
