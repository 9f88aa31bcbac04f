//! Textures that passes draw into, kept from frame to frame.

use std::collections::HashMap;

use super::context::{Context, TextureShape};

/// One renderer may serve a few targets in turn, so what a frame does not use is not freed at once.
pub(super) const IDLE_FRAMES: u64 = 6;

#[derive(Default)]
pub(super) struct Attachments(HashMap<(&'static str, TextureShape), (wgpu::TextureView, u64)>);

impl Attachments {
    pub(super) fn get(&mut self, context: &mut Context, role: &'static str, shape: TextureShape) -> wgpu::TextureView {
        let (view, last_frame) = self
            .0
            .entry((role, shape))
            .or_insert_with(|| (context.texture(role, shape).create_view(&Default::default()), 0));
        *last_frame = context.frame;
        view.clone()
    }

    pub(super) fn end_frame(&mut self, frame: u64) {
        self.0.retain(|_, (_, last_frame)| *last_frame + IDLE_FRAMES > frame);
    }
}
