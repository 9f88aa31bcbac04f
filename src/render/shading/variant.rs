//! Choosing the shader for a draw: the least that its mesh, material and pass need.

use super::maps::{self, MapUse};
use super::{Features, MapBinding, ShaderKey};
use crate::render::Shading;
use crate::scene::{AlphaMode, Color, MapSlot, Material, Opacity};

/// What all draws of a pass have in common.
#[derive(Clone, Copy)]
pub(in crate::render) struct PassStyle {
    pub shading: Shading,
    /// For every draw: the pass, the lens and the target.
    pub always: Features,
    /// For draws that are lit.
    pub lighting: Features,
    /// For those that can use them: transmission, smooth cut-outs, filtering in the shader, and what stands for blending in a pass
    /// that cannot blend.
    pub offered: Features,
    /// For draws that a clip plane cuts.
    pub clipping: Features,
    /// The most textures that a pipeline may read.
    pub max_textures: usize,
}

/// The shader for a draw, and the images that it reads.
pub(in crate::render) struct Variant<'a> {
    pub shader: ShaderKey,
    pub images: Vec<MapBinding<'a>>,
    /// The maps that there was no room for.
    pub dropped_maps: u32,
}

impl<'a> Variant<'a> {
    /// `attributes` is what the vertex buffers hold. `traits` is what holds for this draw alone: posing, stroking,
    /// highlighting, clipping and showing both sides.
    pub fn choose(style: &PassStyle, material: &'a Material, attributes: Features, traits: Features) -> Self {
        let wants_light = matches!(style.shading, Shading::Lit | Shading::Flat);
        // Custom code may discard, so every pass runs it.
        let custom = material.shader.as_ref().filter(|_| wants_light).map(|shader| shader.source.clone());
        let mut features = style.always | traits | Features::CUSTOM.when(custom.is_some());
        features |= look(style, material, attributes, features);
        features |= coverage(style, material, features);

        let is_smooth = style.shading != Shading::Flat;
        let needs_normal =
            features.has(Features::LIT | Features::SHOW_NORMALS | Features::DATA_NORMALS | Features::SURFACES_PASS);
        if !needs_normal || features.has(Features::STROKE) {
            features = features.without(Features::TWO_SIDED);
        }
        let needs_color = features.has(Features::LIT | Features::BLENDED | CUT_BY_ALPHA)
            || (features.has(Features::COLOR_PASS) && !features.has(Features::SHOW_NORMALS | Features::SHOW_DEPTH));
        features |= attributes
            & (Features::NORMALS.when(needs_normal && (is_smooth || features.has(Features::STROKE)))
                | Features::COLORS.when(needs_color)
                | Features::UV0.when(features.has(Features::CUSTOM | Features::ANISOTROPY))
                | Features::WIDE_LINES
                | Features::WIDE_POINTS
                | Features::PACKED_POINTS);

        let mut variant = Self {
            shader: ShaderKey { custom, ..ShaderKey::new("scene/main", features) },
            images: Vec::new(),
            dropped_maps: 0,
        };
        let room = style.max_textures.saturating_sub(other_textures(features));
        for (slot, map) in material.maps().filter(move |&(slot, _)| is_read(slot, features, needs_color, is_smooth)) {
            let uv_set = u8::from(map.uv_set == 1 && attributes.has(Features::UV1));
            let transform = maps::transformed(material).position(|other| other.0 == slot).map(|index| index as u8);
            let Some(image) = variant.bind(MapBinding::new(material, slot, map), room) else { continue };
            variant.shader.maps.push(MapUse { slot, image, uv_set, transform });
            features |= (attributes & if uv_set == 1 { Features::UV1 } else { Features::UV0 })
                | Features::UV_TRANSFORMS.when(transform.is_some())
                | (style.offered & Features::SHADER_ANISOTROPY).when(slot.is_srgb() && map.sampler.is_trilinear());
        }

        let has_normal_map =
            variant.shader.maps.iter().any(|map| matches!(map.slot, MapSlot::Normal | MapSlot::ClearcoatNormal));
        let needs_tangents = has_normal_map || features.has(Features::ANISOTROPY);
        features |= (attributes & Features::TANGENTS).when(needs_tangents && features.has(Features::NORMALS));
        // Each value that is handed from vertices to pixels costs a software adapter a few percent of the frame.
        let needs_slopes =
            (needs_normal && !features.has(Features::NORMALS)) || (needs_tangents && !features.has(Features::TANGENTS));
        variant.shader.features = features | Features::EYE_POSITION.when(needs_slopes || features.has(NEEDS_POSITION));
        variant
    }

    /// The number of the image, if it is bound already or there is room for it.
    fn bind(&mut self, binding: MapBinding<'a>, room: usize) -> Option<u8> {
        let image = self.images.iter().position(|bound| bound.is_same_image(&binding)).unwrap_or(self.images.len());
        if image >= room {
            self.dropped_maps += 1;
            return None;
        }
        self.images.extend((image == self.images.len()).then_some(binding));
        Some(image as u8)
    }
}

const CUT_BY_ALPHA: Features =
    Features::all_of(&[Features::MASKED, Features::HALF_COVERED, Features::SMOOTH_CUTOUT, Features::DITHERED_SHADOW]);

const NEEDS_POSITION: Features = Features::all_of(&[
    Features::SHADOWS,
    Features::UNSHADOWED_LIGHTS,
    Features::KEY_SHADOW,
    Features::VISIBILITY,
    Features::TRANSMISSION,
    Features::VOLUME,
    Features::CUSTOM,
    Features::DATA_DEPTH,
    Features::FACE_NORMALS,
    Features::SHOW_DEPTH,
    Features::CLIP_BY_DISCARD,
    Features::PRECISE_DEPTH,
    Features::PEEL_PASS,
    Features::PEELS_BEHIND,
    Features::PEELS_IN_FRONT,
]);

/// What decides the colour: the shading, the light, and the lobes that the material has.
fn look(style: &PassStyle, material: &Material, attributes: Features, features: Features) -> Features {
    let (is_color_pass, is_custom) = (features.has(Features::COLOR_PASS), features.has(Features::CUSTOM));
    let wants_light = is_color_pass && matches!(style.shading, Shading::Lit | Shading::Flat) && !material.unlit;
    let emission = Features::EMISSIVE.when(is_custom || material.emissive.with_alpha(1.0) != Color::BLACK);
    // As glTF advises, lines and points without normals show their base colour plus their emission.
    let has_surface = !features.has(Features::STROKE) || attributes.has(Features::NORMALS);
    if !(is_custom || (wants_light && has_surface)) {
        return emission.when(wants_light)
            | Features::SHOW_NORMALS.when(is_color_pass && style.shading == Shading::Normals)
            | Features::SHOW_DEPTH.when(is_color_pass && style.shading == Shading::Depth);
    }
    let is_glass = style.offered.has(Features::TRANSMISSION) && material.opacity() == Opacity::Transmissive;
    let is_translucent = material.diffuse_transmission > 0.0;
    let is_solid = (is_glass || is_translucent) && material.thickness > 0.0;
    let is_plain_dielectric = material.ior == 1.5
        && (material.specular, material.specular_color.with_alpha(1.0)) == (1.0, Color::WHITE)
        && (&material.specular_map, &material.specular_color_map) == (&None, &None);
    let lobes = Features::SPECULAR.when(!is_plain_dielectric)
        | Features::CLEARCOAT.when(material.clearcoat > 0.0)
        | Features::SHEEN.when(material.sheen_color.rgb().max_element() > 0.0)
        | Features::IRIDESCENCE.when(material.iridescence > 0.0)
        | Features::ANISOTROPY.when(material.anisotropy > 0.0)
        | Features::TRANSMISSION.when(is_glass)
        | Features::ROUGH_GLASS.when(is_glass && material.roughness > 0.0)
        | Features::DIFFUSE_TRANSMISSION.when(is_translucent)
        | Features::VOLUME.when(is_solid)
        | Features::DISPERSION.when(is_glass && is_solid && material.dispersion > 0.0);
    // The gathered buffers know only the near side of the nearest opaque surface.
    let needs_map =
        !style.lighting.has(Features::GATHERED_KEY) || is_translucent || material.opacity().is_see_through();
    Features::LIT | emission | lobes | style.lighting.without(Features::KEY_SHADOW.when(!needs_map))
}

/// What the material's alpha does in this pass.
fn coverage(style: &PassStyle, material: &Material, features: Features) -> Features {
    let is_color_pass = features.has(Features::COLOR_PASS);
    let dithered = (style.offered & Features::DITHERED_SHADOW).when(material.opacity().is_see_through());
    dithered
        | match material.alpha_mode {
            AlphaMode::Opaque => Features::NONE,
            AlphaMode::Blend if is_color_pass => Features::BLENDED,
            AlphaMode::Blend if style.offered.has(Features::HALF_COVERED) => Features::HALF_COVERED,
            AlphaMode::Mask(_) if style.offered.has(Features::SMOOTH_CUTOUT) => {
                style.offered & (Features::SMOOTH_CUTOUT | Features::ALPHA_TO_COVERAGE)
            }
            _ => Features::MASKED,
        }
}

/// Whether a shader with these features reads a slot.
fn is_read(slot: MapSlot, features: Features, needs_color: bool, is_smooth: bool) -> bool {
    let takes_normal_maps = is_smooth && !features.has(Features::STROKE);
    features.has(match slot {
        MapSlot::BaseColor => return needs_color,
        MapSlot::MetallicRoughness => Features::LIT | Features::FACE_NORMALS | Features::DITHERED_SHADOW,
        MapSlot::Normal => (Features::LIT | Features::SHOW_NORMALS | Features::FACE_NORMALS).when(takes_normal_maps),
        MapSlot::Occlusion => Features::LIT,
        MapSlot::Emissive => Features::EMISSIVE,
        MapSlot::Transmission => Features::TRANSMISSION | Features::DITHERED_SHADOW,
        MapSlot::Thickness => Features::VOLUME,
        MapSlot::Clearcoat | MapSlot::ClearcoatRoughness => Features::CLEARCOAT,
        MapSlot::ClearcoatNormal => Features::CLEARCOAT.when(takes_normal_maps),
        MapSlot::SheenColor | MapSlot::SheenRoughness => Features::SHEEN,
        MapSlot::DiffuseTransmission | MapSlot::DiffuseTransmissionColor => Features::DIFFUSE_TRANSMISSION,
        MapSlot::Iridescence | MapSlot::IridescenceThickness => Features::IRIDESCENCE,
        MapSlot::Anisotropy => Features::ANISOTROPY,
        MapSlot::Specular | MapSlot::SpecularColor => Features::SPECULAR,
    })
}

/// The number of textures that a scene shader reads beside its maps. A test holds this to the `#input` lines.
pub(super) fn other_textures(features: Features) -> usize {
    let counts = [
        (Features::POSED | Features::PACKED_POINTS, 2),
        (Features::PEELS_BEHIND, 1),
        (Features::PEELS_IN_FRONT, 1),
        (Features::PANORAMA, 1),
        (Features::SHEEN | Features::ACCURATE, 1),
        (Features::SHADOWS | Features::KEY_SHADOW, 1),
        (Features::VISIBILITY, 1),
        (Features::GATHERED, 2),
        (Features::TRANSMISSION, 2),
    ];
    counts.into_iter().filter(|&(needs, _)| features.has(needs)).map(|(_, count)| count).sum()
}
