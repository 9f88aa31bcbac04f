//! The switches that specialise a shader to what one draw uses. Each is an `#if` in `shaders/`.

/// A set of switches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::render) struct Features(u128);

macro_rules! features {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "they number the constants below")]
        enum Bit { $($name,)* }

        impl Features {
            $($(#[$doc])* pub const $name: Self = Self(1 << Bit::$name as u32);)*

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($name) => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

features! {
    // Vertex attributes, and what is done with them.
    NORMALS, TANGENTS, UV0, UV1, COLORS, EYE_POSITION, IDS, WIDE_LINES, WIDE_POINTS,
    /// Lines or points, of any width.
    STROKE,
    /// Points are read from their tables, and not from vertex buffers.
    PACKED_POINTS,
    ROUND_POINTS, SNAPPED_POINTS, POINTS_IN_UNITS,
    /// Points are drawn one pixel wide, and spread over their footprints afterwards.
    SPREAD_POINTS,
    WIDELY_SPREAD_POINTS, EYE_DOME,
    /// A large mesh with no maps. Relaying uniforms through each of its triangles would cost much memory for little time.
    UNRELAYED,
    /// Instances are placed from a point near the eye, and not from the eye itself.
    ANCHORED,
    SKINNED, EIGHT_JOINTS, MORPHED, MORPHED_NORMALS, MORPHED_TANGENTS, MORPHED_COLORS, MORPHED_UVS,

    // The material.
    UV_TRANSFORMS, EMISSIVE, TWO_SIDED, BLENDED, CUSTOM,
    /// Absent below the material's cut-off.
    MASKED,
    /// A blended surface, taken to be present where its alpha reaches a half.
    HALF_COVERED,
    /// A cut-out whose edge covers a share of the samples.
    SMOOTH_CUTOUT,
    /// It does so through its alpha, which then cannot be stored.
    ALPHA_TO_COVERAGE,
    DITHERED_SHADOW, SHADER_ANISOTROPY,
    /// The index of refraction or the specular factors are not the default ones.
    SPECULAR,
    CLEARCOAT, SHEEN, IRIDESCENCE, ANISOTROPY, TRANSMISSION, DIFFUSE_TRANSMISSION, VOLUME, DISPERSION, ROUGH_GLASS,

    // The light.
    LIT, STUDIO, PANORAMA,
    /// The panorama has more detail than the levels that are blurred from it.
    SHARP_PANORAMA,
    /// The panorama's sun has been taken out, to be a light of its own.
    SUN,
    /// The studio's key light, or the sun, has a shadow map.
    KEY_SHADOW,
    /// Some of the scene's lights have shadow maps.
    SHADOWS,
    UNSHADOWED_LIGHTS, CASCADES, POINT_SHADOWS,
    /// Albedos come from a table, and not from a fit.
    ACCURATE,
    /// Buffers say how much of its surroundings each surface sees.
    VISIBILITY,
    /// They also hold light from other surfaces.
    GATHERED,
    /// And the key light's share.
    GATHERED_KEY,
    TONE_MAPPED, TONE_MAPPING_BY_UNIFORM,

    // The view and the target.
    ORTHOGRAPHIC, CLIP_DISTANCES, CLIP_BY_DISCARD, PRECISE_DEPTH, SHOW_NORMALS, SHOW_DEPTH, HIGHLIGHTED, ENCODE_SRGB,

    // The pass.
    COLOR_PASS, DEPTH_PASS, SURFACES_PASS, FACE_NORMALS, PEEL_PASS,
    /// Only what is behind the layer before is drawn.
    PEELS_BEHIND,
    /// Only what is no further than this layer is drawn.
    PEELS_IN_FRONT,
    DATA_DEPTH, DATA_NORMALS, DATA_IDS, DEPTH_AS_BITS, NORMALS_AS_BITS,
    SKIP_EMPTY, DECODE_SRGB, FIRST_LEVEL, GROUND, TRACED,
}

impl Features {
    pub const NONE: Self = Self(0);
    pub const POSED: Self = Self(Self::SKINNED.0 | Self::MORPHED.0);

    pub const fn all_of(features: &[Self]) -> Self {
        match features {
            [first, rest @ ..] => Self(first.0 | Self::all_of(rest).0),
            [] => Self::NONE,
        }
    }

    /// Whether any of `other` is on.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// These if the condition holds, and otherwise none.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

impl std::ops::BitOr for Features {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitOrAssign for Features {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl std::ops::BitAnd for Features {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
