//! The switches that specialise a shader to what one draw uses. Each is an `#if` in `shaders/`.

/// A set of switches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Features(u64);

macro_rules! features {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "they number the constants below")]
        enum Bit { $($name,)* }

        impl Features {
            $($(#[$doc])* pub(super) const $name: Self = Self(1 << Bit::$name as u32);)*

            pub(super) fn named(name: &str) -> Option<Self> {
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
    NORMALS, TANGENTS, UV0, UV1, COLORS, SKINNED, MORPHED, WIDE_LINES, WIDE_POINTS,
    /// Lines or points, of any width.
    STROKE,
    EYE_POSITION,
    // The material.
    BASE_COLOR_MAP, METALLIC_ROUGHNESS_MAP, NORMAL_MAP, OCCLUSION_MAP, EMISSIVE_MAP,
    /// Occlusion is the red channel of the metallic-roughness map.
    PACKED_OCCLUSION,
    UV_TRANSFORMS, EMISSIVE, TWO_SIDED, MASKED, BLENDED, CUSTOM,
    // The light.
    LIT, STUDIO, PANORAMA, LIGHTS, SHADOWS, KEY_SHADOW, TONE_MAPPED,
    // The view and the pass.
    ORTHOGRAPHIC, CLIP_DISTANCES, CLIP_BY_DISCARD, PRECISE_DEPTH, SHOW_NORMALS, SHOW_DEPTH, HIGHLIGHTED, ENCODE_SRGB,
    DATA_PASS, SHADOW_PASS, SKIP_EMPTY, VERTEX_STAGE,
}

impl Features {
    pub(super) const NONE: Self = Self(0);
    pub(super) const POSED: Self = Self(Self::SKINNED.0 | Self::MORPHED.0);
    /// In the order of `Material::maps`.
    pub(super) const MAPS: [Self; 5] =
        [Self::BASE_COLOR_MAP, Self::METALLIC_ROUGHNESS_MAP, Self::NORMAL_MAP, Self::OCCLUSION_MAP, Self::EMISSIVE_MAP];

    /// Whether any of `other` is on.
    pub(super) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn has_maps(self) -> bool {
        Self::MAPS.into_iter().any(|map| self.has(map))
    }

    pub(super) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// These if the condition holds, and otherwise none.
    pub(super) fn when(self, condition: bool) -> Self {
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
