use clipspace::Texture;
use serde_json::json;

use super::fixtures::*;
use super::gltf_builder::*;

/// Both are from Basis Universal's own encoder, and have two more levels: one yellow and one cyan.
pub const ETC1S: &[u8] = include_bytes!("../../data/quarters-etc1s.ktx2");
pub const UASTC_ZSTD: &[u8] = include_bytes!("../../data/quarters-uastc.ktx2");

/// Asserts that a texture is the 24x16 picture of four quarters that the files in `tests/data` were made from.
#[track_caller]
pub fn assert_quarters(texture: &Texture, last_alpha: u8, tolerance: u8) {
    assert_eq!((texture.width(), texture.height()), (24, 16));
    let colors = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [200, 160, 120, last_alpha]];
    for ([column, row], expected) in [[3, 2], [20, 2], [3, 13], [20, 13]].into_iter().zip(colors) {
        let found = texture.rgba().as_chunks::<4>().0[24 * row + column];
        assert!(found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= tolerance), "{found:?} is not {expected:?}");
    }
}

#[test]
fn both_codecs_give_their_pixels() {
    for (file, tolerance) in [(ETC1S, 8), (UASTC_ZSTD, 1)] {
        let model = Gltf::with_image("KHR_texture_basisu", file).read();
        assert_quarters(&first(&model).1.base_color_map.as_ref().unwrap().texture, 128, tolerance);
        assert_eq!(model.warnings, [""; 0]);
    }
}

#[test]
fn its_pixels_can_be_changed_without_touching_a_clones() {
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
fn the_fallback_serves_when_it_is_broken() {
    let mut file = Gltf::with_image("KHR_texture_basisu", &ETC1S[..200]);
    let fallback = file.texture(&[[1, 2, 3, 255]]);
    file.json["textures"][0]["source"] = json!(fallback);
    let model = file.read();
    assert_eq!(first(&model).1.base_color_map.as_ref().unwrap().texture.rgba(), [1, 2, 3, 255]);
    assert_warns(&model, &["images[0]", "KTX2 image is broken"]);
}
