//! These need no GPU.

use proptest::prelude::*;
use wgpu::naga;

use super::source::{FILES, Source};
use super::uniforms::DECLARATIONS;
use super::variant::other_textures;
use super::{Features as F, *};
use crate::render::Shading;
use crate::scene::{AlphaMode, Color, CustomShader, MapSlot, Material, Texture, TextureMap};

#[track_caller]
fn validated(key: &ShaderKey) -> naga::Module {
    let text = key.source().text;
    super::source::keep_for_other_compilers(key.file, &text);
    let relayed = super::relay::relayed(&text, 31).filter(|_| key.gains_by_relay());
    relayed.iter().for_each(|text| drop(validated_text(text)));
    validated_text(&text)
}

fn validated_text(text: &str) -> naga::Module {
    let module = naga::front::wgsl::parse_str(text).unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    let mut validator =
        naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
    validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(text)));
    module
}

#[test]
fn conditions_select_lines() {
    let selected = |features| {
        let mut source = Source::default();
        let file = "a\n#if UV0 UV1\nb\n#if !LIT\nc\n#endif\n#elif LIT\nd\n#else\ne\n#endif\nf";
        ShaderKey::new("", features).append(&mut source, file);
        source.text.replace('\n', "")
    };
    assert_eq!([F::UV1, F::UV0 | F::LIT, F::LIT, F::NONE].map(selected), ["abcf", "abf", "adf", "aef"]);
}

#[test]
fn rust_and_wgsl_lay_the_uniforms_out_alike() {
    let module = validated(&ShaderKey::new("passes/fill", F::COLOR_PASS));
    for &(name, size, fields) in DECLARATIONS {
        let (_, declared) = module.types.iter().find(|(_, declared)| declared.name.as_deref() == Some(name)).unwrap();
        let naga::TypeInner::Struct { members, span } = &declared.inner else { panic!("{name} is no struct") };
        assert_eq!(*span as usize, size, "{name}");
        assert!(members.iter().map(|member| member.offset as usize).eq(fields.iter().map(|field| field.2)), "{name}");
    }
    assert!(2 * MapSlot::ALL.len() <= 48, "every slot needs room for a UV transform");
}

/// Draws choices from the bits of a seed.
struct Choices(proptest::test_runner::TestRng);

impl Choices {
    fn flip(&mut self) -> bool {
        self.0.random()
    }

    fn one_of<T: Copy>(&mut self, values: &[T]) -> T {
        values[self.0.random_range(0..values.len())]
    }

    fn some_of(&mut self, features: &[F]) -> F {
        features.iter().fold(F::NONE, |all, &feature| all | feature.when(self.flip()))
    }

    fn lighting(&mut self) -> F {
        self.one_of(&[
            F::NONE,
            F::STUDIO,
            F::STUDIO | F::KEY_SHADOW,
            F::PANORAMA | F::SHARP_PANORAMA,
            F::PANORAMA | F::SUN | F::KEY_SHADOW,
        ]) | self.one_of(&[F::NONE, F::TONE_MAPPED, F::TONE_MAPPING_BY_UNIFORM])
            | self.some_of(&[F::SHADOWS, F::UNSHADOWED_LIGHTS, F::CASCADES, F::POINT_SHADOWS, F::ACCURATE])
    }

    fn material(&mut self) -> Material {
        let mut material = Material::default().with_alpha_mode(self.one_of(&[
            AlphaMode::Opaque,
            AlphaMode::Mask(0.5),
            AlphaMode::Blend,
        ]));
        let m = &mut material;
        let factors = [&mut m.clearcoat, &mut m.specular, &mut m.transmission, &mut m.thickness, &mut m.dispersion];
        let more = [&mut m.iridescence, &mut m.anisotropy, &mut m.diffuse_transmission, &mut m.roughness];
        factors.into_iter().chain(more).for_each(|factor| *factor = f32::from(self.flip()));
        [m.sheen_color, m.emissive] = [(); 2].map(|()| self.one_of(&[Color::BLACK, Color::WHITE]));
        m.unlit = self.flip() && self.flip();
        for &slot in MapSlot::ALL {
            let mut map = TextureMap::from(Texture::from_fn(1, 1, |_, _| [0; 4]));
            (map.uv_set, map.transform.translation.x) = (self.flip().into(), self.flip().into());
            *m.map_mut(slot) = self.flip().then_some(map);
        }
        material
    }
}

fn choices() -> Choices {
    Choices(proptest::test_runner::TestRng::deterministic_rng(proptest::test_runner::RngAlgorithm::ChaCha))
}

#[test]
fn every_kind_of_scene_shader_validates_and_fits_sixteen_textures() {
    let mut choices = choices();
    let custom = CustomShader::new("fn shade(s: Surface) -> vec4f { return vec4f(lit(s), s.uv.x); }").unwrap();
    for _ in 0..400 {
        let mut material = choices.material();
        material.shader = (choices.flip() && choices.flip()).then(|| custom.clone());
        let color =
            F::COLOR_PASS | choices.some_of(&[F::ENCODE_SRGB, F::PEELS_BEHIND, F::PEELS_IN_FRONT, F::PRECISE_DEPTH]);
        let color =
            (color, choices.some_of(&[F::SMOOTH_CUTOUT, F::ALPHA_TO_COVERAGE, F::SHADER_ANISOTROPY, F::TRANSMISSION]));
        let (always, offered) = choices.one_of(&[
            color,
            color,
            color,
            color,
            (F::DEPTH_PASS, F::DITHERED_SHADOW),
            (F::PEEL_PASS | F::PEELS_BEHIND, F::NONE),
            (F::SURFACES_PASS | F::FACE_NORMALS, F::HALF_COVERED),
            (F::SURFACES_PASS | F::IDS, F::NONE),
            (F::DATA_DEPTH | F::DEPTH_AS_BITS | F::DATA_NORMALS | F::NORMALS_AS_BITS, F::NONE),
            (F::DATA_NORMALS | F::DATA_IDS | F::IDS, F::NONE),
        ]);
        let lighting = choices.lighting()
            | choices.one_of(&[
                F::NONE,
                F::VISIBILITY,
                F::VISIBILITY | F::GATHERED,
                F::VISIBILITY | F::GATHERED | F::GATHERED_KEY,
            ]);
        let style = PassStyle {
            shading: choices.one_of(&[
                Shading::Lit,
                Shading::Lit,
                Shading::Flat,
                Shading::Unlit,
                Shading::Normals,
                Shading::Depth,
            ]),
            always: always | choices.some_of(&[F::ORTHOGRAPHIC]),
            lighting: lighting.when(always.has(F::COLOR_PASS)),
            offered,
            clipping: F::NONE,
            max_textures: 16,
        };
        let stroke = choices.one_of(&[
            F::NONE,
            F::NONE,
            F::NONE,
            F::STROKE,
            F::STROKE | F::WIDE_LINES,
            F::STROKE | F::WIDE_POINTS,
            F::STROKE | F::WIDE_POINTS | F::PACKED_POINTS,
            F::STROKE | F::PACKED_POINTS,
        ]);
        let attributes = choices.some_of(&[F::NORMALS, F::TANGENTS, F::UV0, F::UV1, F::COLORS]) | stroke;
        let morphs =
            F::MORPHED | choices.some_of(&[F::MORPHED_NORMALS, F::MORPHED_TANGENTS, F::MORPHED_COLORS, F::MORPHED_UVS]);
        let traits = choices.some_of(&[F::SKINNED, F::EIGHT_JOINTS, morphs, F::TWO_SIDED, F::HIGHLIGHTED, F::ANCHORED])
            | choices.one_of(&[F::NONE, F::CLIP_DISTANCES, F::CLIP_BY_DISCARD])
            | (stroke & F::STROKE);
        let footprint = choices.some_of(&[F::ROUND_POINTS, F::POINTS_IN_UNITS, F::SNAPPED_POINTS]);
        let traits = traits | footprint.when(stroke.has(F::WIDE_POINTS));
        let unpacked = (F::POSED | F::TANGENTS | F::UV0 | F::UV1).when(stroke.has(F::PACKED_POINTS));
        let (attributes, traits) = (attributes.without(unpacked), traits.without(unpacked));
        let Variant { shader, images, .. } = Variant::choose(&style, &material, attributes, traits);
        validated(&shader);
        let others = shader.source().inputs.len() + shader.features.vertex_tables().map_or(0, |_| 2);
        assert_eq!(others, other_textures(shader.features));
        assert!(others + images.len() <= 16);
    }
}

#[test]
fn every_shader_that_covers_a_rectangle_validates() {
    let mut choices = choices();
    let switches = [
        F::ENCODE_SRGB,
        F::DECODE_SRGB,
        F::SKIP_EMPTY,
        F::FIRST_LEVEL,
        F::GROUND,
        F::TRACED,
        F::GATHERED,
        F::HIGHLIGHTED,
        F::SPREAD_POINTS,
        F::ROUND_POINTS,
        F::EYE_DOME,
    ];
    for (name, _) in FILES.iter().filter(|file| file.1.contains("#include passes/cover")) {
        for _ in 0..12 {
            validated(&ShaderKey::new(name, choices.lighting() | choices.some_of(&switches) | F::COLOR_PASS));
        }
    }
}

#[test]
fn the_lenss_shaders_validate() {
    validated(&ShaderKey::new("lens/color", F::ENCODE_SRGB));
    let all = F::DATA_DEPTH | F::DATA_NORMALS | F::DATA_IDS;
    for outputs in [F::DATA_DEPTH, F::DATA_NORMALS, F::DATA_IDS, all | F::DEPTH_AS_BITS | F::NORMALS_AS_BITS] {
        validated(&ShaderKey::new("lens/data", outputs));
    }
}

#[test]
fn custom_code_may_use_the_engines_private_names_and_build_a_surface() {
    let source = "var<private> lobes: f32;
        fn visibility() -> f32 { return lobes; }
        fn shade(s: Surface) -> vec4f {
            let own = Surface(s.object_position, s.world_position, s.eye_position, s.normal, s.uv, s.base_color, 0.0, 1.0, 1.0, vec3f());
            return vec4f(lit(own) * frame.viewport_size.x * frame.clip_planes[0].x, visibility());
        }";
    assert_eq!(CustomShader::new(source).err(), None);
}
