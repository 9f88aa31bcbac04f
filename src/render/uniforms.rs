//! What the shaders read, laid out as `shaders/bindings.wgsl` and `shaders/vertex.wgsl` declare it.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Mat4, Vec2, Vec3, Vec4};

use crate::scene::Material;

pub(super) const MOST_LIGHTS: usize = 64;
pub(super) const MOST_SHADOWS: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LightUniform {
    pub(super) position: Vec4,
    pub(super) color: Vec3,
    pub(super) inverse_range_squared: f32,
    pub(super) axis: Vec3,
    pub(super) shadow: i32,
    pub(super) cone: Vec4,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ShadowUniform {
    pub(super) map_from_eye: Mat4,
    pub(super) tile: Vec4,
    pub(super) texel: Vec4,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FrameUniform {
    pub(super) clip_from_eye: Mat4,
    pub(super) world_from_eye: Mat4,
    pub(super) environment_from_eye: [Vec4; 3],
    pub(super) environment_gain: Vec3,
    pub(super) exposure: f32,
    pub(super) viewport_size: Vec2,
    pub(super) depth_range: Vec2,
    pub(super) light_count: u32,
    pub(super) depth_slope_bias: f32,
    pub(super) padding: Vec2,
    pub(super) sight_from_pixel: Vec4,
    pub(super) studio: [Vec4; 4],
    pub(super) clip_planes: [Vec4; 6],
    pub(super) shadows: [ShadowUniform; MOST_SHADOWS],
    pub(super) lights: [LightUniform; MOST_LIGHTS],
    pub(super) to_a_multiple_of_256_bytes: [Vec4; 15],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialUniform {
    base_color: Vec4,
    emissive: Vec3,
    alpha_cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    stroke_width: Vec4,
    uv_linear: [Vec4; 5],
    uv_offsets: [Vec2; 6],
    parameters: [Vec4; 4],
}

// Both are bound at offsets into a table, and no device asks for a coarser alignment than this.
const _: () = assert!(size_of::<FrameUniform>().is_multiple_of(256) && size_of::<MaterialUniform>() == 256);

impl MaterialUniform {
    pub(super) fn new(material: &Material, stroke_width: f32) -> Self {
        let transforms = [0, 1, 2, 3, 4]
            .map(|slot| material.map(crate::scene::MapSlot::ALL[slot]))
            .map(|map| map.map(|map| map.transform).unwrap_or_default());
        Self {
            base_color: material.base_color.into(),
            emissive: material.emissive.rgb(),
            // A blended surface counts as absent from the depth and id outputs only where it is wholly clear.
            alpha_cutoff: material.alpha_cutoff().unwrap_or(0.0),
            metallic: material.metallic.clamp(0.0, 1.0),
            roughness: material.roughness.clamp(0.0, 1.0),
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            stroke_width: Vec4::splat(stroke_width),
            uv_linear: transforms.map(|transform| transform.matrix2.to_cols_array().into()),
            uv_offsets: std::array::from_fn(|map| {
                transforms.get(map).map_or(Vec2::ZERO, |transform| transform.translation)
            }),
            parameters: material.shader.as_ref().map_or([Vec4::ZERO; 4], |shader| shader.parameters),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct InstanceRow {
    model_view_rows: [Vec4; 3],
    /// Brings the cofactor matrix to about unit size, with the determinant's sign.
    normal_scale: f32,
    id: u32,
    /// Where its pose begins in the table of poses.
    pub(super) pose: u32,
    padding: u32,
}

impl InstanceRow {
    /// `eye_from_mesh` is narrowed only here, after the large translations of model and view have cancelled.
    #[inline(always)]
    pub(super) fn new(eye_from_mesh: &DAffine3, id: u32) -> Self {
        let (linear, narrowed) = (&eye_from_mesh.matrix3, |column: DVec3| column.as_vec3().extend(0.0));
        let (x, y, z) = (narrowed(linear.x_axis), narrowed(linear.y_axis), narrowed(linear.z_axis));
        let rows = Mat4::from_cols(x, y, z, narrowed(eye_from_mesh.translation)).transpose();
        let largest = x.abs().max(y.abs()).max(z.abs()).max_element();
        let sign = if linear.determinant() < 0.0 { -1.0 } else { 1.0 };
        let normal_scale = sign / (largest * largest).max(1e-36);
        Self { model_view_rows: [rows.x_axis, rows.y_axis, rows.z_axis], normal_scale, id, pose: 0, padding: 0 }
    }
}
