//! The meshes that are on the GPU.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Weak};

use wgpu::BufferUsages;

use super::RenderError;
use super::context::Context;
use super::geometry::{Form, Primitives, morph_bytes, pieces};
use super::staging::Staging;
use crate::scene::{Mesh, MeshData};

/// Edges are wanted only while a setting is on, so they are let go after this many frames without use.
const IDLE_FRAMES_OF_EDGES: u64 = 120;

/// The buffers of one piece of a mesh.
pub(super) struct Chunk {
    /// Its part of the whole mesh's indices.
    pub(super) range: Range<u32>,
    /// Whether splitting the mesh gave its vertices new numbers.
    pub(super) is_renumbered: bool,
    pub(super) indices: wgpu::Buffer,
    pub(super) streams: [Option<wgpu::Buffer>; 5],
    pub(super) morph_offsets: Option<wgpu::Buffer>,
}

impl Chunk {
    fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.streams.iter().flatten().chain([&self.indices]).chain(&self.morph_offsets)
    }
}

struct Entry {
    /// Tells when the mesh is dropped or changed, and keeps its address from being reused until then.
    source: Weak<MeshData>,
    chunks: Vec<Arc<Chunk>>,
    last_frame: u64,
}

impl Entry {
    fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.chunks.iter().flat_map(|chunk| chunk.buffers())
    }
}

#[derive(Default)]
pub(super) struct Meshes {
    entries: HashMap<(usize, Form), Entry>,
    /// The buffers of meshes that went since the last frame. A mesh that changed finds its own here, by size and use.
    spare: HashMap<(u64, BufferUsages), Vec<wgpu::Buffer>>,
    pub(super) resident_bytes: u64,
}

impl Meshes {
    pub(super) fn begin_frame(&mut self, frame: u64) {
        let is_wanted = |form: Form, entry: &Entry| {
            entry.source.strong_count() > 0
                && (form.primitives != Primitives::Edges || entry.last_frame + IDLE_FRAMES_OF_EDGES > frame)
        };
        for (_, entry) in self.entries.extract_if(|&(_, form), entry| !is_wanted(form, entry)) {
            for buffer in entry.buffers() {
                self.resident_bytes -= buffer.size();
                self.spare.entry((buffer.size(), buffer.usage())).or_default().push(buffer.clone());
            }
        }
    }

    pub(super) fn end_frame(&mut self) {
        self.spare.clear();
    }

    /// The mesh in a form, uploaded if it is not yet.
    pub(super) fn get(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &Mesh,
        form: Form,
    ) -> Result<&[Arc<Chunk>], RenderError> {
        let key = (mesh.identity(), form);
        if !self.entries.contains_key(&key) {
            let entry = Entry {
                source: Arc::downgrade(&mesh.0),
                chunks: self.upload(context, staging, encoder, mesh, form)?,
                last_frame: 0,
            };
            self.resident_bytes += entry.buffers().map(wgpu::Buffer::size).sum::<u64>();
            self.entries.insert(key, entry);
            if form.primitives == Primitives::Clustered {
                let superseded = self.entries.remove(&(key.0, Form { primitives: Primitives::AsGiven, ..form }));
                self.resident_bytes -= superseded.iter().flat_map(Entry::buffers).map(wgpu::Buffer::size).sum::<u64>();
            }
        }
        let entry = self.entries.get_mut(&key).expect("it was just put there");
        entry.last_frame = context.frame;
        Ok(&entry.chunks)
    }

    fn upload(
        &mut self,
        context: &mut Context,
        staging: &mut Staging,
        encoder: &mut wgpu::CommandEncoder,
        mesh: &Mesh,
        form: Form,
    ) -> Result<Vec<Arc<Chunk>>, RenderError> {
        let (attributes, limit) = (form.attributes(mesh), context.limits.max_buffer_size);
        let has_morphs = !form.is_wide && (1..=context.storage_limit()).contains(&morph_bytes(mesh));
        let mut filled = |bytes: &[u8], usage: BufferUsages| {
            let (size, usage) = (bytes.len() as u64, usage | BufferUsages::COPY_DST);
            if let Some(buffer) = self.spare.get_mut(&(size, usage)).and_then(Vec::pop) {
                return staging.write(context, encoder, &buffer, bytes).map(|()| buffer);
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
                morph_offsets: has_morphs
                    .then(|| filled(bytemuck::cast_slice(&piece.morph_offsets()), BufferUsages::STORAGE))
                    .transpose()?,
            }));
        }
        Ok(chunks)
    }
}
