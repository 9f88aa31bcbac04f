//! OpenEXR, read block by block straight into the image.

use std::io::Cursor;

use exr::block::reader::ChunksReader;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header;
use half::f16;

use super::{LinearImage, check_size};
use crate::import::error::Fault;
use crate::import::limits::{self, Budget};

impl From<exr::error::Error> for Fault {
    fn from(error: exr::error::Error) -> Self {
        match error {
            exr::error::Error::NotSupported(_) => Self::unsupported(format!("this OpenEXR is not read: {error}")),
            _ => Self::invalid(format!("the image is broken: {error}")),
        }
    }
}

/// Which of a part's channels hold the picture.
struct Channels {
    rgb: [usize; 3],
    alpha: Option<usize>,
}

impl Channels {
    /// The unnamed layer if there is one, else Blender's finished picture, else the first that has colour or grey.
    fn of(header: &Header) -> Option<Self> {
        let names: Vec<String> = header.channels.list.iter().map(|it| it.name.to_string().to_lowercase()).collect();
        let combined = names.iter().find_map(|name| name.strip_suffix('r').filter(|it| it.ends_with("combined.")));
        let first = names.iter().find_map(|name| name.strip_suffix('r').filter(|it| it.ends_with('.')));
        let in_layer = |layer: &str| {
            let find = |channel: &str| names.iter().position(|name| name.strip_prefix(layer) == Some(channel));
            let color = || Some([find("r")?, find("g")?, find("b")?]);
            let grey = || find("y").or((names.len() == 1).then_some(0)).map(|channel| [channel; 3]);
            let rgb = color().or_else(grey)?;
            Some(Self { rgb, alpha: find("a").filter(|&alpha| alpha != rgb[0]) })
        };
        [Some(""), combined, first].into_iter().flatten().find_map(in_layer)
    }
}

/// The display window of the first part that holds a picture. Where there is no data, it is black.
pub(super) fn decode(bytes: &[u8], pixels: &Budget) -> Result<LinearImage, Fault> {
    let reader = exr::block::read(Cursor::new(bytes), false)?;
    let mut flat = reader.headers().iter().enumerate().filter(|(_, header)| !header.deep);
    let (part, header, channels) = flat
        .find_map(|(part, header)| Some((part, header.clone(), Channels::of(header)?)))
        .ok_or_else(|| Fault::unsupported("it has no channels R, G and B, nor Y"))?;
    let (shown, stored) = (header.shared_attributes.display_window, header.data_window());
    let side = |pixels: usize| u32::try_from(pixels).unwrap_or(u32::MAX);
    let (width, height) = (side(shown.size.0), side(shown.size.1));
    let count = check_size(width, height, pixels)?;
    limits::IMAGE_PIXELS.check((stored.size.0 as u64).saturating_mul(stored.size.1 as u64))?;
    limits::IMAGE_BLOCK_BYTES.check(header.max_block_byte_size() as u64)?;

    let alpha = limits::zeroed(if channels.alpha.is_some() { count } else { 0 })?;
    let mut image = LinearImage { width, height, rgb: limits::zeroed(count)?, alpha };
    let left = i64::from(stored.position.0) - i64::from(shown.position.0);
    let top = i64::from(stored.position.1) - i64::from(shown.position.1);
    let blocks =
        reader.filter_chunks(false, |_, tile, block| block.layer == part && tile.is_largest_resolution_level())?;
    blocks.decompress_sequential(false, |_, block| {
        if block.index.layer != part {
            return Ok(());
        }
        for line in block.lines(&header.channels) {
            let (channel, start) = (line.location.channel, line.location.position);
            let (row, kind) = (top + start.1 as i64, header.channels.list[channel].sample_type);
            let is_wanted = channels.rgb.contains(&channel) || channels.alpha == Some(channel);
            if !is_wanted || !(0..height.into()).contains(&row) {
                continue;
            }
            let samples = (left + start.0 as i64..).zip(line.value.chunks_exact(kind.bytes_per_sample()));
            for (column, sample) in samples.filter(|(column, _)| (0..width.into()).contains(column)) {
                let (at, value) = ((row * i64::from(width) + column) as usize, value_of(sample, kind));
                if channels.alpha == Some(channel) {
                    image.alpha[at] = value;
                }
                (0..3).filter(|&k| channels.rgb[k] == channel).for_each(|k| image.rgb[at][k] = value);
            }
        }
        Ok(())
    })?;
    Ok(image)
}

fn value_of(sample: &[u8], kind: SampleType) -> f32 {
    match kind {
        SampleType::F16 => bytemuck::pod_read_unaligned::<f16>(sample).into(),
        SampleType::F32 => bytemuck::pod_read_unaligned(sample),
        SampleType::U32 => bytemuck::pod_read_unaligned::<u32>(sample) as f32,
    }
}
