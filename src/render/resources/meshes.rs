//! The meshes that are on the GPU.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Weak};

use wgpu::BufferUsages;

use super::geometry::{Form, Primitives, pieces};
use super::staging::Staging;
use crate::render::RenderError;
use crate::render::device::{Context, Pool};
use crate::scene::{Mesh, MeshData};

/// Edges are wanted only while a setting is on, so they are let go after this many frames without use.
const IDLE_FRAMES_OF_EDGES: u64 = 120;

/// The buffers of one piece of a mesh.
pub(in crate::render) struct Chunk {
    /// Its part of the whole mesh's indices.
    pub range: Range<u32>,
    /// Whether splitting the mesh gave its vertices new numbers.
    pub is_renumbered: bool,
    pub indices: wgpu::Buffer,
    pub streams: [Option<wgpu::Buffer>; 5],
}

impl Chunk {
    fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.streams.iter().flatten().chain([&self.indices])
    }
}

struct Entry {
    /// Tells when the mesh is dropped or changed, and keeps its address from being reused until then.
    source: Weak<MeshData>,
    chunks: Vec<Arc<Chunk>>,
}

impl Entry {
    fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.chunks.iter().flat_map(|chunk| chunk.buffers())
    }
}

#[derive(Default)]
pub(in crate::render) struct Meshes {
    entries: Pool<(usize, Form), Entry>,
    /// The buffers of meshes that went since the last frame. A mesh that changed finds its own here, by size and use.
    spare: HashMap<(u64, BufferUsages), Vec<wgpu::Buffer>>,
    pub resident_bytes: u64,
}

impl Meshes {
    pub fn begin_frame(&mut self, frame: u64) {
        let is_unwanted = |&(_, form): &(usize, Form), entry: &Entry, used: u64| {
            entry.source.strong_count() == 0
                || (form.primitives == Primitives::Edges && used + IDLE_FRAMES_OF_EDGES <= frame)
        };
        for entry in self.entries.extract(is_unwanted) {
            for buffer in entry.buffers() {
                self.resident_bytes -= buffer.size();
                self.spare.entry((buffer.size(), buffer.usage())).or_default().push(buffer.clone());
            }
        }
    }

    pub fn end_frame(&mut self) {
        self.spare.clear();
    }

    /// The mesh in a form, uploaded if it is not yet.
    pub fn get(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &Mesh,
        form: Form,
    ) -> Result<&[Arc<Chunk>], RenderError> {
        let key = (mesh.identity(), form);
        if !self.entries.contains(&key) {
            let entry =
                Entry { source: Arc::downgrade(&mesh.0), chunks: self.upload(context, staging, encoder, mesh, form)? };
            self.resident_bytes += entry.buffers().map(wgpu::Buffer::size).sum::<u64>();
            self.entries.get_or_make(key, context.frame, |_| entry);
            if form.primitives == Primitives::Clustered {
                let superseded = self.entries.remove(&(key.0, Form { primitives: Primitives::AsGiven, ..form }));
                self.resident_bytes -= superseded.iter().flat_map(Entry::buffers).map(wgpu::Buffer::size).sum::<u64>();
            }
        }
        Ok(&self.entries.get_or_make(key, context.frame, |_| unreachable!("it was just put there")).chunks)
    }

    fn upload(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &Mesh,
        form: Form,
    ) -> Result<Vec<Arc<Chunk>>, RenderError> {
        let (attributes, limit) = (form.attributes(mesh), context.abilities.max_buffer_bytes);
        let mut filled = |bytes: &[u8], usage: BufferUsages| {
            let (size, usage) = (bytes.len() as u64, usage | BufferUsages::COPY_DST);
            if let Some(buffer) = self.spare.get_mut(&(size, usage)).and_then(Vec::pop) {
                return staging.write(context, encoder, &buffer, 0, bytes).map(|()| buffer);
            }
            let buffer = context.buffer("mesh", size, usage, false);
            context.write_new_buffer(&buffer, bytes);
            Ok(buffer)
        };
        let mut chunks = Vec::new();
        for piece in pieces(mesh, form, limit) {
            let mut streams: [Option<wgpu::Buffer>; 5] = Default::default();
            for (index, stream) in streams.iter_mut().enumerate() {
                *stream = piece.stream(index, attributes, |bytes| filled(bytes, BufferUsages::VERTEX)).transpose()?;
            }
            chunks.push(Arc::new(Chunk {
                range: piece.first_index..piece.first_index + piece.indices.len() as u32,
                indices: filled(bytemuck::cast_slice(&piece.indices), BufferUsages::INDEX)?,
                is_renumbered: piece.is_renumbered,
                streams,
            }));
        }
        Ok(chunks)
    }
}
