//! Skins and blend shapes.

use glam::{DMat4, Vec3};

use super::{Fbx, matrix, vector};
use crate::import::error::Fault;
use crate::scene::{Mesh, MorphTarget, NodeId, Scene, Skin};

/// What a morph target takes for one vertex.
pub(super) const OFFSET_BYTES: usize = 2 * size_of::<Vec3>();

fn skin_of(mesh: &ufbx::Mesh) -> Option<&ufbx::SkinDeformer> {
    mesh.skin_deformers.into_iter().find(|skin| (1..usize::from(u16::MAX)).contains(&skin.clusters.len()))
}

/// A mesh's blend channels. Each has a shape for its full weight, and may have more for weights in between; every
/// shape becomes a morph target.
pub(super) fn channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    mesh.blend_deformers.into_iter().flat_map(|deformer| &deformer.channels)
}

/// The weights of a channel's shapes when it has this weight: a blend of the two on either side, one of which may be
/// the mesh at rest. Past the outermost, the blend runs on.
pub(super) fn shape_weights(channel: &ufbx::BlendChannel, weight: f64) -> Vec<f32> {
    let shapes = channel.keyframes.iter().enumerate().map(|(at, shape)| (shape.target_weight, Some(at)));
    let mut stops: Vec<(f64, Option<usize>)> = shapes.chain([(0.0, None)]).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut weights = vec![0.0; channel.keyframes.len()];
    if let Some(&[low, high]) = stops.windows(2).find(|pair| weight < pair[1].0).or(stops.windows(2).last()) {
        let share = Some(((weight - low.0) / (high.0 - low.0)) as f32).filter(|share| share.is_finite()).unwrap_or(0.0);
        for (shape, weight) in [(low.1, 1.0 - share), (high.1, share)] {
            shape.into_iter().for_each(|shape| weights[shape] = weight);
        }
    }
    weights
}

/// The mesh with its joints and morph targets. `bare` has the same triangles over the file's own vertices.
pub(super) fn rigged(fbx: &Fbx, mut mesh: Mesh, bare: &Mesh, source: &ufbx::Mesh) -> Result<Mesh, Fault> {
    let mut sources = vec![0; mesh.vertex_count()];
    mesh.indices().iter().zip(bare.indices()).for_each(|(&vertex, &source)| sources[vertex as usize] = source as usize);
    if let Some(skin) = skin_of(source) {
        let (joints, weights) = sources.iter().map(|&vertex| heaviest_joints(skin, vertex)).unzip();
        mesh = mesh.with_eight_joints(joints, weights)?;
    }
    let mut resting_normals = None;
    for shape in channels(source).flat_map(|channel| &channel.keyframes).map(|keyframe| &keyframe.shape) {
        fbx.memory.spend(sources.len().max(bare.faces().len()) + shape.offset_vertices.len(), OFFSET_BYTES)?;
        let mut offsets = vec![Vec3::ZERO; bare.vertex_count()];
        for (&vertex, &offset) in shape.offset_vertices.iter().zip(&shape.position_offsets) {
            offsets.get_mut(vertex as usize).into_iter().for_each(|sum| *sum += vector(offset).as_vec3());
        }
        // Few exporters write a shape's normals, so they turn as the surface does.
        let resting = resting_normals.get_or_insert_with(|| smooth_normals(bare, |_| Vec3::ZERO));
        let moved = smooth_normals(bare, |vertex| offsets[vertex]);
        let mut target = MorphTarget::new(sources.iter().map(|&vertex| offsets[vertex]).collect());
        target.normals = sources.iter().map(|&vertex| moved[vertex] - resting[vertex]).collect();
        mesh = mesh.with_morph_target(target)?;
    }
    Ok(mesh)
}

fn smooth_normals(mesh: &Mesh, offset: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
    let mut sums = crate::import::geometry::area_normals(mesh, |vertex| mesh.positions()[vertex] + offset(vertex));
    sums.iter_mut().for_each(|sum| *sum = sum.normalize_or_zero());
    sums
}

/// ufbx lists a vertex's heaviest joints first. One with none follows the joint after the last, which is its own node.
fn heaviest_joints(skin: &ufbx::SkinDeformer, vertex: usize) -> ([u16; 8], [f32; 8]) {
    let (mut joints, mut weights) = ([0; 8], [0.0; 8]);
    joints[0] = skin.clusters.len() as u16;
    let listed = skin
        .vertices
        .get(vertex)
        .and_then(|it| skin.weights.get(it.weight_begin as usize..)?.get(..it.num_weights.min(8) as usize));
    for (at, weight) in listed.unwrap_or_default().iter().enumerate() {
        (joints[at], weights[at]) = (weight.cluster_index as u16, weight.weight as f32);
    }
    (joints, weights)
}

/// Gives a node its mesh's skin and morph weights. `ids` has all nodes by the file's index.
pub(super) fn pose(fbx: &Fbx, mesh: &ufbx::Mesh, node: NodeId, ids: &[NodeId], scene: &mut Scene) -> Result<(), Fault> {
    let parts = scene.parts(node)?.len();
    if parts == 0 {
        return Ok(());
    }
    let weights: Vec<f32> = channels(mesh).flat_map(|channel| shape_weights(channel, channel.weight)).collect();
    if !weights.is_empty() {
        fbx.memory.spend(weights.len(), 8 * (1 + parts))?;
        scene.set_morph_weights(node, &weights)?;
    }
    let Some(skin) = skin_of(mesh) else { return Ok(()) };
    fbx.memory.spend(skin.clusters.len(), size_of::<DMat4>() * (1 + parts))?;
    let at_rest = (node, DMat4::IDENTITY);
    let joint = |cluster: &ufbx::SkinCluster| {
        let bone = cluster.bone_node.as_ref().and_then(|bone| ids.get(bone.element.typed_id as usize));
        bone.map_or(at_rest, |&bone| (bone, matrix(&cluster.geometry_to_bone)))
    };
    Ok(scene.set_skin(node, Skin::new(skin.clusters.into_iter().map(joint).chain([at_rest]))?)?)
}
