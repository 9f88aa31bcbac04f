//! Textures that passes draw into, kept from frame to frame.

use std::hash::{BuildHasher, Hash};

use crate::render::device::{Context, Pool, Receipt, TextureShape};

#[derive(Clone)]
pub(in crate::render) struct Attachment {
    pub view: wgpu::TextureView,
    /// A view of each level, to draw into.
    pub levels: Vec<wgpu::TextureView>,
    /// Differs from that of every texture before it.
    pub serial: u64,
}

#[derive(Default)]
pub(in crate::render) struct Attachments {
    pool: Pool<(&'static str, usize, TextureShape), Attachment>,
    made: u64,
}

impl Attachments {
    /// `number` tells apart several of one role, such as those that each layer keeps.
    pub fn get(
        &mut self,
        context: &mut Context,
        role: &'static str,
        number: usize,
        shape: TextureShape,
    ) -> &Attachment {
        self.pool.get_or_make((role, number, shape), context.frame, |_| {
            let texture = context.texture(role, shape);
            let level = |base_mip_level| {
                texture.create_view(&wgpu::TextureViewDescriptor {
                    base_mip_level,
                    mip_level_count: Some(1),
                    ..Default::default()
                })
            };
            self.made += 1;
            Attachment {
                view: texture.create_view(&Default::default()),
                levels: (0..shape.levels).map(level).collect(),
                serial: self.made,
            }
        })
    }

    pub(super) fn free_before(&mut self, frame: u64) {
        self.pool.free_before(frame);
    }
}

/// What an attachment, or a part of one, was last drawn from.
#[derive(Default)]
pub(in crate::render) struct Contents {
    fingerprint: u64,
    receipt: Receipt,
}

impl Contents {
    /// Whether it must be drawn, to hold what `source` describes. If so, `encoder` is taken to do that.
    pub fn is_stale(&mut self, attachment: &Attachment, source: impl Hash, encoder: &wgpu::CommandEncoder) -> bool {
        let fingerprint = foldhash::quality::FixedState::default().hash_one((attachment.serial, source));
        if fingerprint != self.fingerprint {
            *self = Self { fingerprint, receipt: Receipt::default() };
        }
        let is_stale = !self.receipt.is_done();
        if is_stale {
            self.receipt.follow(encoder);
        }
        is_stale
    }
}
