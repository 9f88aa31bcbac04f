//! What the shaders read. Each struct is declared once, for Rust and for WGSL.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Mat4, Vec2, Vec3, Vec4};

use crate::scene::{AlphaMode, Material};

pub(in crate::render) const MAX_LIGHTS: usize = 64;
pub(in crate::render) const MAX_SHADOWS: usize = 4;
pub(in crate::render) const MAX_CASCADES: usize = 4;

/// A WGSL struct: its name, its size in Rust, and each member's name, type and offset in Rust.
pub(super) type Declaration = (&'static str, usize, &'static [(&'static str, &'static str, usize)]);

macro_rules! uniforms {
    ($($(#[$doc:meta])* $rust:ident as $wgsl:ident {
        $($(#[$field_doc:meta])* $field:ident: $rust_type:ty = $wgsl_type:literal,)*
    })*) => {
        $(
            $(#[$doc])*
            #[derive(Clone, Copy, Pod, Zeroable)]
            #[repr(C)]
            pub(in crate::render) struct $rust {
                $($(#[$field_doc])* pub $field: $rust_type,)*
            }
        )*

        pub(super) const DECLARATIONS: &[Declaration] = &[$((
            stringify!($wgsl),
            size_of::<$rust>(),
            &[$((stringify!($field), $wgsl_type, std::mem::offset_of!($rust, $field)),)*],
        ),)*];
    };
}

uniforms! {
    /// The view, and what else holds for one pass.
    FrameUniform as Frame {
        /// The projection, with reversed depth.
        clip_from_eye: Mat4 = "mat4x4f",
        world_from_eye: Mat4 = "mat4x4f",
        /// To the target's pixels and the depth buffer's values, and back.
        pixel_from_eye: Mat4 = "mat4x4f",
        eye_from_pixel: Mat4 = "mat4x4f",
        /// The least and greatest corners, in the target.
        viewport: Vec4 = "vec4f",
        viewport_size: Vec2 = "vec2f",
        /// The eye distances that depth shading shows as white and as dark.
        depth_range: Vec2 = "vec2f",
        /// The scale and offset from a pixel to the x and y of its line of sight at z = −1.
        sight_from_pixel: Vec4 = "vec4f",
        /// The scale and offset from a pixel to a texel of the visibility buffers.
        visibility_from_pixel: Vec4 = "vec4f",
        /// The scale and offset that bring an eye distance within the range of a half float.
        distance_code: Vec2 = "vec2f",
        exposure: f32 = "f32",
        /// 1 or 0.
        tone_mapping: f32 = "f32",
        depth_slope_bias: f32 = "f32",
        /// The width, in pixels, over which textures are filtered.
        texture_footprint: f32 = "f32",
        /// In pixels, of all tiles together.
        picture_height: f32 = "f32",
        dither_offset: f32 = "f32",
        /// In eye space. One that is not in use keeps everything.
        clip_planes: [Vec4; 6] = "array<vec4f, 6>",
        /// For a pass that covers a rectangle. Its shader says what they mean.
        parameters: [Vec4; 4] = "array<vec4f, 4>",
        /// For a frame of a still: how it shifts its samples of a lobe, and how far apart those of all frames are.
        sample_offset: Vec2 = "vec2f",
        sample_spacing: f32 = "f32",
        padding: f32 = "f32",
        /// Laid out as an instance is: three rows, and then the scale of normals.
        eye_from_anchor: InstanceRow = "mat4x4f",
        to_a_whole_block: [Vec4; 11] = "array<vec4f, 11>",
    }

    /// A light in eye space.
    LightUniform as Light {
        /// w is 0 for a directional light, whose position then points towards it.
        position: Vec4 = "vec4f",
        color: Vec3 = "vec3f",
        inverse_range_squared: f32 = "f32",
        axis: Vec3 = "vec3f",
        padding: f32 = "f32",
        /// A spot's fade is `saturate(cos(angle) * x + y)`. The sun's x is the least alpha that its size gives a lobe.
        cone: Vec4 = "vec4f",
    }

    /// The maps of one light, from the coarsest to the finest.
    ShadowUniform as Shadow {
        light_from_eye: Mat4 = "mat4x4f",
        /// From there to texels of the atlas and reversed depth. w is a texel's width in the scene, where w = 1.
        scales: [Vec4; MAX_CASCADES] = "array<vec4f, 4>",
        /// w is the eye distance up to which the map serves. In the first, it is 1 for a point light.
        offsets: [Vec4; MAX_CASCADES] = "array<vec4f, 4>",
        /// The least and greatest corners, in texels.
        tiles: [Vec4; MAX_CASCADES] = "array<vec4f, 4>",
    }

    LightingUniform as Lighting {
        environment_from_eye: [Vec4; 3] = "mat3x3f",
        /// The environment's intensity, times its colour if it is uniform, times the exposure.
        environment_gain: Vec3 = "vec3f",
        light_count: u32 = "u32",
        /// Up, then towards the key, fill and back lights, in eye space.
        studio: [Vec4; 4] = "array<vec4f, 4>",
        /// The panorama's sun. For the studio, only its direction, which is the key light's.
        sun: LightUniform = "Light",
        /// The rows of the panorama's level 0, and the number of sharper levels.
        panorama_rows: f32 = "f32",
        sharper_levels: f32 = "f32",
        /// One over the size of the shadow atlas.
        atlas_texel: Vec2 = "vec2f",
        /// The first lights have shadows, from this one on.
        shadowed_light_count: u32 = "u32",
        first_light_shadow: u32 = "u32",
        padding: Vec2 = "vec2f",
        to_a_whole_block: [Vec4; 2] = "array<vec4f, 2>",
        shadows: [ShadowUniform; MAX_SHADOWS] = "array<Shadow, 4>",
        lights: [LightUniform; MAX_LIGHTS] = "array<Light, 64>",
    }

    MaterialUniform as Material {
        base_color: Vec4 = "vec4f",
        emissive: Vec3 = "vec3f",
        alpha_cutoff: f32 = "f32",
        metallic: f32 = "f32",
        roughness: f32 = "f32",
        normal_scale: f32 = "f32",
        occlusion_strength: f32 = "f32",
        /// From the index of refraction and the specular colour.
        dielectric_f0: Vec3 = "vec3f",
        specular: f32 = "f32",
        sheen_color: Vec3 = "vec3f",
        sheen_roughness: f32 = "f32",
        /// The coefficient of Beer's law.
        absorption: Vec3 = "vec3f",
        thickness: f32 = "f32",
        diffuse_transmission_color: Vec3 = "vec3f",
        diffuse_transmission: f32 = "f32",
        clearcoat: f32 = "f32",
        clearcoat_roughness: f32 = "f32",
        clearcoat_normal_scale: f32 = "f32",
        stroke_width: f32 = "f32",
        film_thicknesses: Vec2 = "vec2f",
        film_ior: f32 = "f32",
        iridescence: f32 = "f32",
        anisotropy_direction: Vec2 = "vec2f",
        anisotropy: f32 = "f32",
        ior: f32 = "f32",
        transmission: f32 = "f32",
        dispersion: f32 = "f32",
        /// The share of the light that glass lets into its own shadow.
        clearness: f32 = "f32",
        /// 1 if alpha blends.
        blending: f32 = "f32",
        /// What `shaders/scene/points.wgsl` needs beside the stroke width.
        points: Vec4 = "vec4f",
        parameters: [Vec4; 4] = "array<vec4f, 4>",
        /// For each map that has a UV transform: the columns of its linear part, and then its offset.
        uv_transforms: [Vec4; 48] = "array<vec4f, 48>",
    }
}

/// Uniforms are bound at offsets into a table, and no device asks for a coarser alignment than this.
pub(in crate::render) type Block = [Vec4; 16];

const _: () = assert!(
    size_of::<FrameUniform>().is_multiple_of(size_of::<Block>())
        && size_of::<LightingUniform>().is_multiple_of(size_of::<Block>())
        && std::mem::offset_of!(MaterialUniform, uv_transforms) == size_of::<Block>()
);

impl MaterialUniform {
    /// The blocks that a material needs: one, unless it has UV transforms.
    pub fn blocks(material: &Material, stroke_width: f32, points: Vec4, take: impl FnOnce(&[Block])) {
        let mut uniform = Self { points, ..Self::new(material, stroke_width) };
        let mut count = 0;
        for (pair, (_, map)) in uniform.uv_transforms.chunks_mut(2).zip(super::maps::transformed(material)) {
            pair[0] = map.transform.matrix2.to_cols_array().into();
            pair[1] = map.transform.translation.extend(0.0).extend(0.0);
            count += 1;
        }
        take(&bytemuck::cast_slice(std::slice::from_ref(&uniform))[..1 + usize::div_ceil(count, 8)]);
    }

    fn new(material: &Material, stroke_width: f32) -> Self {
        // Unlike `clamp`, this makes a number of NaN.
        let share = |value: f32| if value > 0.0 { value.min(1.0) } else { 0.0 };
        let ior = if material.ior == 0.0 { 1e6 } else { f32::min(material.ior.max(1.0), 1e6) };
        let distance = if material.attenuation_distance > 0.0 { material.attenuation_distance } else { f32::INFINITY };
        let absorption = material.attenuation_color.rgb().map(|passed| -share(passed).max(1e-6).ln() / distance);
        let through_solid = (-absorption.element_sum() / 3.0 * material.thickness).exp();
        Self {
            base_color: material.base_color.into(),
            emissive: material.emissive.rgb(),
            alpha_cutoff: material.alpha_cutoff().unwrap_or(0.0),
            metallic: share(material.metallic),
            roughness: share(material.roughness),
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            dielectric_f0: material.specular_color.rgb().max(Vec3::ZERO) * ((ior - 1.0) / (ior + 1.0)).powi(2),
            specular: share(material.specular),
            sheen_color: material.sheen_color.rgb().map(share),
            sheen_roughness: share(material.sheen_roughness),
            absorption,
            thickness: material.thickness,
            diffuse_transmission_color: material.diffuse_transmission_color.rgb().map(share),
            diffuse_transmission: share(material.diffuse_transmission),
            clearcoat: share(material.clearcoat),
            clearcoat_roughness: share(material.clearcoat_roughness),
            clearcoat_normal_scale: material.clearcoat_normal_scale,
            stroke_width,
            film_thicknesses: Vec2::new(material.iridescence_thickness_min, material.iridescence_thickness_max),
            film_ior: material.iridescence_ior.max(1.0),
            iridescence: share(material.iridescence),
            anisotropy_direction: Vec2::from_angle(material.anisotropy_rotation),
            anisotropy: share(material.anisotropy),
            ior,
            transmission: share(material.transmission),
            dispersion: material.dispersion,
            // A solid also bends much of the light aside.
            clearness: if material.thickness > 0.0 { 0.6 * through_solid } else { 1.0 },
            blending: f32::from(material.alpha_mode == AlphaMode::Blend),
            points: Vec4::ZERO,
            parameters: material.shader.as_ref().map_or([Vec4::ZERO; 4], |shader| shader.parameters),
            uv_transforms: [Vec4::ZERO; 48],
        }
    }
}

/// An instance, as the vertex shader reads it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::render) struct InstanceRow {
    model_view_rows: [Vec4; 3],
    /// Brings the cofactor matrix to about unit size, with the determinant's sign.
    normal_scale: f32,
    id: u32,
    /// Where its pose begins in the table of poses.
    pub pose: u32,
    padding: u32,
}

impl InstanceRow {
    /// `eye_from_mesh` is narrowed only here, after the large translations of model and view have cancelled.
    #[inline(always)]
    pub fn new(eye_from_mesh: &DAffine3, id: u32) -> Self {
        let (linear, narrowed) = (&eye_from_mesh.matrix3, |column: DVec3| column.as_vec3().extend(0.0));
        let (x, y, z) = (narrowed(linear.x_axis), narrowed(linear.y_axis), narrowed(linear.z_axis));
        let rows = Mat4::from_cols(x, y, z, narrowed(eye_from_mesh.translation)).transpose();
        let largest = x.abs().max(y.abs()).max(z.abs()).max_element();
        let sign = if linear.determinant() < 0.0 { -1.0 } else { 1.0 };
        let normal_scale = sign / (largest * largest).max(1e-36);
        Self { model_view_rows: [rows.x_axis, rows.y_axis, rows.z_axis], normal_scale, id, pose: 0, padding: 0 }
    }
}
