//! Skins and morph targets, laid out in textures as `shaders/scene/deform.wgsl` reads them.
//!
//! A mesh has a record for each vertex: its joints and their weights, four at a time, and then each target's offsets.
//! An instance's pose is a header, the place and weight of each active target, and three rows for each joint.

use std::sync::{Arc, Weak};

use glam::{Vec2, Vec3, Vec4};

use super::tables::Table;
use crate::render::device::{Abilities, Context, HashMap};
use crate::render::shading::Features;
use crate::scene::{Mesh, MeshData, MorphTarget, Pose};

/// The shader knows this.
pub(super) const POSE_TABLE_WIDTH: u32 = 256;

#[derive(Clone, Copy)]
pub(in crate::render) struct DeformationLayout {
    /// What a shader needs to read it, but for `SKINNED`, which depends on the instance.
    pub features: Features,
    joint_entries: usize,
    entries_per_target: usize,
    entries_per_vertex: usize,
    width_log2: u32,
}

impl DeformationLayout {
    /// `None` if the device cannot hold it. The mesh is then posed on the CPU.
    pub fn of(mesh: &Mesh, abilities: &Abilities) -> Option<Self> {
        let any = |has: fn(&MorphTarget) -> bool| mesh.morph_targets().iter().any(has);
        let tables = [
            Features::MORPHED.when(any(|_| true)),
            Features::MORPHED_NORMALS.when(any(|target| !target.normals.is_empty())),
            Features::MORPHED_TANGENTS.when(any(|target| !target.tangents.is_empty())),
            Features::MORPHED_COLORS.when(any(|target| !target.colors.is_empty())),
            Features::MORPHED_UVS.when(any(|target| target.uvs.iter().any(|set| !set.is_empty()))),
        ];
        let joint_entries = 2 * [mesh.joints(), mesh.extra_joints()].iter().filter(|set| !set.is_empty()).count();
        let entries_per_target = tables.iter().filter(|&&table| table != Features::NONE).count();
        let entries_per_vertex = joint_entries + entries_per_target * mesh.morph_targets().len();
        let entries = (entries_per_vertex * mesh.vertex_count()) as u64;
        let width_log2 = entries.isqrt().next_power_of_two().ilog2().min(abilities.max_texture_side.ilog2());
        let fits = entries.div_ceil(1 << width_log2) <= abilities.max_texture_side.into()
            && (1..=abilities.max_buffer_bytes / 17).contains(&entries)
            && abilities.max_texture_side >= POSE_TABLE_WIDTH;
        let features = Features::all_of(&tables) | Features::EIGHT_JOINTS.when(joint_entries > 2);
        fits.then_some(Self { features, joint_entries, entries_per_target, entries_per_vertex, width_log2 })
    }

    /// Adds a pose to the frame's table, and returns where it begins.
    pub fn push_pose(&self, pose: &Pose, table: &mut Table<Vec4>) -> u32 {
        let first = table.push(Vec4::new(
            pose.morphs.len() as f32,
            self.entries_per_vertex as f32,
            self.width_log2 as f32,
            0.0,
        ));
        for &(target, weight) in &pose.morphs {
            table.push(Vec4::new(
                (self.joint_entries + target as usize * self.entries_per_target) as f32,
                weight,
                0.0,
                0.0,
            ));
        }
        pose.joints.iter().for_each(|joint| _ = table.extend(&[0, 1, 2].map(|row| joint.row(row))));
        first
    }

    fn records(&self, mesh: &Mesh) -> Vec<Vec4> {
        let mut entries = Vec::with_capacity(self.entries_per_vertex * mesh.vertex_count());
        for vertex in 0..mesh.vertex_count() {
            for (joints, weights) in [(mesh.joints(), mesh.weights()), (mesh.extra_joints(), mesh.extra_weights())] {
                if let Some((joints, &weights)) = joints.get(vertex).zip(weights.get(vertex)) {
                    entries.extend([Vec4::from(joints.map(f32::from)), weights.into()]);
                }
            }
            for target in mesh.morph_targets() {
                let offset = |table: &[Vec3]| table.get(vertex).map_or(Vec4::ZERO, |offset| offset.extend(0.0));
                let [uv0, uv1] = target.uvs.each_ref().map(|set| set.get(vertex).copied().unwrap_or(Vec2::ZERO));
                let offsets = [
                    (Features::MORPHED, offset(&target.positions)),
                    (Features::MORPHED_NORMALS, offset(&target.normals)),
                    (Features::MORPHED_TANGENTS, offset(&target.tangents)),
                    (Features::MORPHED_COLORS, target.colors.get(vertex).copied().unwrap_or(Vec4::ZERO)),
                    (Features::MORPHED_UVS, (uv0, uv1).into()),
                ];
                entries.extend(offsets.into_iter().filter(|offset| self.features.has(offset.0)).map(|offset| offset.1));
            }
        }
        entries.resize(entries.len().next_multiple_of(1 << self.width_log2), Vec4::ZERO);
        entries
    }
}

/// The meshes' records that are on the GPU.
#[derive(Default)]
pub(in crate::render) struct Deformations(HashMap<usize, (Weak<MeshData>, wgpu::TextureView)>);

impl Deformations {
    pub(super) fn begin_frame(&mut self) {
        self.0.retain(|_, (source, _)| source.strong_count() > 0);
    }

    pub fn get(&mut self, context: &mut Context, mesh: &Mesh, layout: &DeformationLayout) -> wgpu::TextureView {
        let upload = || {
            let entries = layout.records(mesh);
            let size = (1 << layout.width_log2, (entries.len() >> layout.width_log2) as u32);
            let levels = [bytemuck::cast_slice(&entries)].into_iter();
            (
                Arc::downgrade(&mesh.0),
                context.filled_texture("deformations", size, wgpu::TextureFormat::Rgba32Float, levels),
            )
        };
        self.0.entry(mesh.identity()).or_insert_with(upload).1.clone()
    }
}
