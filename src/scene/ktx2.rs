//! Basis Universal textures to pixels, or to the blocks that a GPU samples.

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::BlockFormat;

/// The first levels of a KTX2 file in a block format, or else as RGBA. `None` if its codec does not lead there.
pub(super) fn transcode(file: &[u8], format: Option<BlockFormat>, max_levels: u32) -> Option<Vec<Vec<u8>>> {
    let target = match format {
        None => TargetFormat::Rgba32,
        Some(BlockFormat::Bc7) => TargetFormat::Bc7Rgba,
        Some(BlockFormat::Astc4x4) => TargetFormat::Astc4x4Rgba,
        Some(BlockFormat::Etc2Rgba) => TargetFormat::Etc2Rgba,
    };
    let transcoder = Transcoder::new(file).ok()?;
    let levels = 0..transcoder.level_count().min(max_levels);
    levels.map(|level| transcoder.transcode(level, target, DecodeFlags::NONE).ok()).collect()
}

#[cfg(test)]
mod tests {
    use crate::scene::{BlockFormat, Texture};

    /// Each has levels of 24x16, 12x8 and 6x4 pixels. The second is yellow and the third cyan.
    const FILES: [&[u8]; 2] = [
        include_bytes!("../../tests/data/quarters-etc1s.ktx2"),
        include_bytes!("../../tests/data/quarters-uastc.ktx2"),
    ];

    #[test]
    fn every_stored_level_is_given_as_pixels_and_as_blocks() {
        let lengths = |levels: &[Vec<u8>]| levels.iter().map(Vec::len).collect::<Vec<_>>();
        for file in FILES {
            let texture = Texture::of_ktx2(24, 16, file);
            let levels = texture.stored_levels().unwrap();
            assert_eq!((lengths(&levels), &*levels[0]), (vec![4 * 24 * 16, 4 * 12 * 8, 4 * 6 * 4], texture.rgba()));
            for (level, color) in levels[1..].iter().zip([[255, 255, 0, 255], [0, 255, 255, 255]]) {
                assert!(level.iter().zip(color.iter().cycle()).all(|(found, &expected)| found.abs_diff(expected) <= 8));
            }
            for format in [BlockFormat::Bc7, BlockFormat::Astc4x4, BlockFormat::Etc2Rgba] {
                assert_eq!(lengths(&texture.compressed(format).unwrap()), [16 * 6 * 4, 16 * 3 * 2, 16 * 2]);
            }
        }
        assert_eq!(Texture::from_fn(4, 4, |_, _| [0; 4]).stored_levels(), None);
    }
}
