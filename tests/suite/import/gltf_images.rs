//! KTX2 and AVIF.

use clipspace::Texture;
use serde_json::json;

use super::fixtures::*;
use super::gltf_builder::*;

/// Both are from Basis Universal's own encoder, and have two more levels: one yellow and one cyan.
pub const ETC1S: &[u8] = include_bytes!("../../data/quarters-etc1s.ktx2");
pub const UASTC_ZSTD: &[u8] = include_bytes!("../../data/quarters-uastc.ktx2");
/// From libavif.
pub const AVIF: &[u8] = include_bytes!("../../data/quarters-444.avif");

/// Asserts that a texture is the 24x16 picture of four quarters that the files in `tests/data` were made from.
#[track_caller]
fn assert_quarters(texture: &Texture, last_alpha: u8, tolerance: u8) {
    assert_eq!((texture.width(), texture.height()), (24, 16));
    let colors = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [200, 160, 120, last_alpha]];
    for ([column, row], expected) in [[3, 2], [20, 2], [3, 13], [20, 13]].into_iter().zip(colors) {
        let found = texture.rgba().as_chunks::<4>().0[24 * row + column];
        assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= tolerance), "{found:?} is not {expected:?}");
    }
}

#[track_caller]
fn assert_read(extension: &str, file: &[u8], last_alpha: u8, tolerance: u8) {
    let model = Gltf::with_image(extension, file).read();
    assert_quarters(&first(&model).1.base_color_map.as_ref().unwrap().texture, last_alpha, tolerance);
    assert_eq!(model.warnings, [""; 0]);
}

#[test]
fn both_basis_codecs_give_their_pixels() {
    assert_read("KHR_texture_basisu", ETC1S, 128, 8);
    assert_read("KHR_texture_basisu", UASTC_ZSTD, 128, 1);
}

#[test]
#[cfg(feature = "avif")]
fn avif_gives_its_pixels() {
    assert_read("EXT_texture_avif", AVIF, 128, 3);
    // This one has shared chroma, the limited range and no alpha.
    assert_read("EXT_texture_avif", include_bytes!("../../data/quarters-420.avif"), 255, 3);
    assert!(Texture::decode(&AVIF[..AVIF.len() - 9], "a").unwrap_err().to_string().contains("AVIF image is broken"));
}

#[test]
#[cfg(not(feature = "avif"))]
fn a_build_without_avif_says_how_to_convert_it() {
    assert_refused("a.glb", Gltf::with_image("EXT_texture_avif", AVIF).glb(), &["feature `avif`", "gltf-transform"]);
}

#[test]
fn transcoded_pixels_can_be_changed_without_touching_a_clones() {
    let texture = Texture::decode(UASTC_ZSTD, "a.ktx2").unwrap();
    let mut changed = texture.clone();
    changed.rgba_mut()[0] = 7;
    assert_eq!((changed.rgba()[0], texture.rgba()[0], &changed.rgba()[1..]), (7, 255, &texture.rgba()[1..]));
}

#[test]
fn a_broken_file_is_refused_when_it_is_read() {
    let with = |at: usize, value: u32| [&UASTC_ZSTD[..at], &value.to_le_bytes(), &UASTC_ZSTD[at + 4..]].concat();
    let cases = [
        (ETC1S[..50].to_vec(), "ends within its header"),
        (ETC1S[..ETC1S.len() - 1].to_vec(), "level 0 ends at byte"),
        (with(12, 37), "Vulkan's format 37"),
        (with(20, 100_000), "past the limit"),
        (with(36, 6), "cube map"),
        (with(40, 9), "9 mipmap levels"),
        (with(96, u32::MAX), "claims 4294967295 bytes"),
        (with(20, 64), "level 0 cannot be decoded"),
    ];
    for (file, words) in cases {
        let message = Texture::decode(&file, "a.ktx2").unwrap_err().to_string();
        assert!(message.starts_with("a.ktx2: ") && message.contains(words), "{words}: {message}");
    }
}

#[test]
fn the_fallback_serves_when_the_better_image_is_broken() {
    let mut file = Gltf::with_image("KHR_texture_basisu", &ETC1S[..200]);
    let fallback = file.texture(&[[1, 2, 3, 255]]);
    file.json["textures"][0]["source"] = json!(fallback);
    let model = file.read();
    assert_eq!(first(&model).1.base_color_map.as_ref().unwrap().texture.rgba(), [1, 2, 3, 255]);
    assert_warns(&model, &["images[0]", "KTX2 image is broken"]);
}
