//! KTX2 files of Basis Universal textures. They are checked here, and transcoded when they are needed.

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};

use crate::import::error::Fault;
use crate::import::limits::{self, Budget};
use crate::scene::Texture;

const HEADER_BYTES: usize = 80;
const LEVEL_ENTRY_BYTES: usize = 24;
const ZSTANDARD: u32 = 2;
/// UASTC and ASTC take this many bytes for a block, which is at least 4x4 texels.
const BLOCK_BYTES: u64 = 16;

fn broken(cause: impl std::fmt::Display) -> Fault {
    Fault::invalid(format!("the KTX2 image is broken: {cause}"))
}

fn unread(what: impl std::fmt::Display) -> Fault {
    Fault::unsupported(format!("{what} is not read: encode it as a flat image in ETC1S or UASTC, as `ktx create` can"))
}

/// The width and height, once the header is known to point only within the file. The transcoder trusts its offsets
/// and sizes, and gives no reason for a refusal.
fn checked_size(file: &[u8]) -> Result<[u32; 2], Fault> {
    if file.len() < HEADER_BYTES {
        return Err(broken("it ends within its header"));
    }
    let word = |at: usize| u32::from_le(bytemuck::pod_read_unaligned(&file[at..at + 4]));
    let long = |at: usize| u64::from_le(bytemuck::pod_read_unaligned(&file[at..at + 8]));
    let [width, height, depth, layers, faces, levels, scheme] = [20, 24, 28, 32, 36, 40, 44].map(word);
    if width == 0 || height == 0 {
        return Err(broken(format!("its size is {width}x{height}")));
    }
    if depth > 0 || layers > 1 || faces != 1 {
        return Err(unread("a KTX2 volume, array or cube map"));
    }
    if levels == 0 || levels > width.max(height).ilog2() + 1 {
        return Err(broken(format!("it has {levels} mipmap levels for {width}x{height} pixels")));
    }
    let require_within = |what: &str, offset: u64, length: u64| match offset.saturating_add(length) {
        end if end <= file.len() as u64 => Ok(()),
        end => Err(broken(format!("its {what} ends at byte {end}, but the file has {}", file.len()))),
    };
    require_within("list of levels", HEADER_BYTES as u64, u64::from(levels) * LEVEL_ENTRY_BYTES as u64)?;
    require_within("format descriptor", word(48).into(), word(52).into())?;
    require_within("metadata", word(56).into(), word(60).into())?;
    require_within("codebook", long(64), long(72))?;
    if !word(60).is_multiple_of(4) {
        return Err(broken("its metadata is not padded to 4 bytes"));
    }
    for level in 0..levels {
        let [offset, length, unpacked] =
            [0, 8, 16].map(|at| long(HEADER_BYTES + level as usize * LEVEL_ENTRY_BYTES + at));
        require_within(&format!("level {level}"), offset, length)?;
        let blocks: u64 = [width, height].map(|side| u64::from((side >> level).max(1).div_ceil(4))).iter().product();
        if scheme == ZSTANDARD && unpacked > blocks * BLOCK_BYTES {
            return Err(broken(format!("its level {level} claims {unpacked} bytes for {blocks} blocks")));
        }
    }
    Ok([width, height])
}

pub(super) fn decode(file: &[u8], pixels: &Budget) -> Result<Texture, Fault> {
    let [width, height] = checked_size(file)?;
    super::check_size(width, height, pixels)?;
    let transcoder =
        Transcoder::new(file).map_err(|_| match u32::from_le(bytemuck::pod_read_unaligned(&file[12..16])) {
            0 => broken("its format descriptor or codebook cannot be decoded"),
            format => unread(format_args!("a KTX2 image in Vulkan's format {format}")),
        })?;
    // The quickest target that reads all of a level.
    let target = match transcoder.source_format() {
        _ if transcoder.is_video() => return Err(unread("a KTX2 video")),
        SourceFormat::Etc1s => TargetFormat::Etc2Rgba,
        SourceFormat::UastcLdr => TargetFormat::Astc4x4Rgba,
        other => return Err(unread(format_args!("a KTX2 image in {other:?}"))),
    };
    let mut blocks = limits::zeroed(width.div_ceil(4) as usize * height.div_ceil(4) as usize * BLOCK_BYTES as usize)?;
    for level in 0..transcoder.level_count() {
        let result = transcoder.transcode_into(level, target, DecodeFlags::NONE, &mut blocks);
        result.map_err(|_| broken(format!("its level {level} cannot be decoded")))?;
    }
    Ok(Texture::of_ktx2(width, height, file))
}
