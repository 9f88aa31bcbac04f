//! The Point Cloud Library's PCD, as text, binary or compressed.

mod header;
mod lzf;

use glam::DVec3;

use super::cloud::Cloud;
use super::context::Context;
use super::error::{Fault, Place};
use super::source::{Source, Stream};
use super::{colors, text};
use crate::scene::{Color, Scene};
use header::{Encoding, Field, Header, Kind};

pub(super) fn read(source: &Source, context: &Context) -> Result<Scene, Fault> {
    let report = |share: f32| context.progress(0.9 * share);
    let mut stream = Stream::new(source, &report);
    let header = Header::read(&mut stream).and_then(|header| Ok((Fields::of(&header)?, header)));
    let (fields, header) = header.map_err(|fault| fault.at(Place::Line(stream.line_number())))?;
    let mut cloud = match header.encoding {
        _ if header.points == 0 => Ok(Cloud::default()),
        Encoding::Text => {
            read_text(&mut stream, &header, &fields).map_err(|fault| fault.at(Place::Line(stream.line_number())))
        }
        Encoding::Binary => read_binary(&mut stream, &header, &fields),
        Encoding::Compressed => read_compressed(&mut stream, &header, &fields),
    }
    .map_err(|fault| fault.at(Place::Offset(stream.offset())))?;
    let scale = if fields.packed.is_some() { 255.0 } else { colors::full_scale(colors::channels(&cloud.colors), true) };
    colors::linearize(&mut cloud.colors, scale.recip(), 0.0);
    cloud.into_scene(context)
}

/// One point's values.
trait Point {
    fn number(&self, field: Field) -> Result<f64, Fault>;
    /// The bits of a field of four bytes.
    fn bits(&self, field: Field) -> Result<u32, Fault>;
}

/// The words of a line, of which there are enough.
struct TextPoint<'a>(Vec<&'a [u8]>);

impl Point for TextPoint<'_> {
    fn number(&self, field: Field) -> Result<f64, Fault> {
        text::number(self.0[field.column])
    }

    /// PCL once printed a colour's bits as a float, and now prints them as an integer whatever the field's type.
    fn bits(&self, field: Field) -> Result<u32, Fault> {
        let as_float = || Ok((self.number(field)? as f32).to_bits());
        text::integer(self.0[field.column]).map_or_else(as_float, |whole| Ok(whole as u32))
    }
}

/// The bytes from each field's value on, least significant first.
struct BinaryPoint<F>(F);

impl<'a, F: Fn(Field) -> &'a [u8]> Point for BinaryPoint<F> {
    #[inline]
    fn number(&self, field: Field) -> Result<f64, Fault> {
        let bits = self.0(field)[..field.size].iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
        let unused = 64 - 8 * field.size;
        Ok(match (field.kind, field.size) {
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
            (Kind::Unsigned, _) => bits as f64,
            (Kind::Signed, _) => ((bits << unused) as i64 >> unused) as f64,
        })
    }

    #[inline]
    fn bits(&self, field: Field) -> Result<u32, Fault> {
        Ok(self.number(Field { kind: Kind::Unsigned, ..field })? as u32)
    }
}

/// The fields that are read.
struct Fields {
    position: [Field; 3],
    normal: Option<[Field; 3]>,
    /// A colour as `0xAARRGGBB`. Its alpha is seldom filled in, and PCL's own viewer ignores it.
    packed: Option<Field>,
    color: Option<[Field; 3]>,
}

impl Fields {
    fn of(header: &Header) -> Result<Self, Fault> {
        let position = header.find(["x", "y", "z"]);
        let packed = header.find(["rgb"]).or(header.find(["rgba"])).map(|[field]| field);
        Ok(Self {
            position: position.ok_or_else(|| Fault::invalid("the points lack one of the fields x, y and z"))?,
            normal: header.find(["normal_x", "normal_y", "normal_z"]).or(header.find(["nx", "ny", "nz"])),
            packed: packed.filter(|field| field.size == 4),
            color: header.find(["r", "g", "b"]).or(header.find(["red", "green", "blue"])),
        })
    }

    #[inline]
    fn add(&self, point: &impl Point, cloud: &mut Cloud, place: impl FnOnce() -> Place) -> Result<(), Fault> {
        let get =
            |[x, y, z]: [Field; 3]| Ok::<_, Fault>(DVec3::new(point.number(x)?, point.number(y)?, point.number(z)?));
        let position = get(self.position)?;
        // This is how the format marks a pixel that a depth camera did not see, so it calls for no warning.
        if position.is_nan() {
            return Ok(());
        }
        let color = match self.packed {
            Some(field) => Some(point.bits(field)?.to_be_bytes().map(f32::from)).map(|[_, r, g, b]| [r, g, b]),
            None => self.color.map(get).transpose()?.map(|color| color.as_vec3().to_array()),
        };
        let normal = self.normal.map(get).transpose()?.map(|normal| normal.as_vec3());
        cloud.push(position, normal, color.map(|[r, g, b]| Color::linear(r, g, b)), place)
    }
}

fn cut_off(header: &Header, held: u64) -> Fault {
    Fault::invalid(format!("the file is cut off: its header promises {} points, but it holds {held}", header.points))
}

fn read_text(stream: &mut Stream, header: &Header, fields: &Fields) -> Result<Cloud, Fault> {
    let (mut cloud, mut held) = (Cloud::with_room(header.points.min(stream.remaining() / 6))?, 0);
    while held < header.points {
        stream.advance()?.then_some(()).ok_or_else(|| cut_off(header, held))?;
        if matches!(stream.line(), [] | [b'#', ..]) {
            continue;
        }
        let point = TextPoint(text::words(stream.line()).take(header.columns).collect());
        if point.0.len() < header.columns {
            let (found, columns) = (point.0.len(), header.columns);
            return Err(Fault::invalid(format!("the line has {found} values, but the header gives it {columns}")));
        }
        fields.add(&point, &mut cloud, || Place::Line(stream.line_number()))?;
        held += 1;
    }
    Ok(cloud)
}

fn read_binary(stream: &mut Stream, header: &Header, fields: &Fields) -> Result<Cloud, Fault> {
    let held = stream.remaining() / header.stride as u64;
    if held < header.points {
        return Err(cut_off(header, held).at(Place::Offset(stream.offset() + stream.remaining())));
    }
    let mut cloud = Cloud::with_room(header.points)?;
    for _ in 0..header.points {
        let offset = stream.offset();
        let bytes = stream.take(header.stride)?;
        fields.add(&BinaryPoint(|field: Field| &bytes[field.offset..]), &mut cloud, || Place::Offset(offset))?;
    }
    Ok(cloud)
}

fn read_compressed(stream: &mut Stream, header: &Header, fields: &Fields) -> Result<Cloud, Fault> {
    let mut next_size = || Ok::<_, Fault>(u32::from_le(bytemuck::pod_read_unaligned(stream.take(4)?)));
    let (packed, size) = (u64::from(next_size()?), next_size()?);
    let needed = header.points.saturating_mul(header.stride as u64);
    if u64::from(size) != needed {
        return Err(Fault::invalid(format!("the data unpacks to {size} bytes, but the header's points need {needed}")));
    }
    if packed > stream.remaining() {
        return Err(Fault::invalid(format!("the file is cut off: it should hold {packed} bytes of compressed data")));
    }
    let (bytes, points) = (lzf::unpack(stream, packed, size as usize)?, header.points as usize);
    let mut cloud = Cloud::with_room(header.points)?;
    for at in 0..points {
        let point = BinaryPoint(|field: Field| &bytes[field.offset * points + at * field.size * field.count..]);
        fields.add(&point, &mut cloud, || Place::Item(format!("point {at}")))?;
    }
    Ok(cloud)
}
