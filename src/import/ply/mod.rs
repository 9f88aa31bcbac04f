//! Stanford PLY, as text or binary in either byte order.

mod assemble;
mod header;
mod tables;
mod values;

use super::context::Context;
use super::error::{Fault, Place};
use super::source::{Source, Stream};
use crate::scene::Scene;
use header::{Encoding, Header};
use tables::Tables;
use values::{Binary, Text};

pub(super) fn read(source: &Source, context: &Context) -> Result<Scene, Fault> {
    let report = |share: f32| context.progress(0.6 * share);
    let mut stream = Stream::new(source, &report);
    let header = Header::read(&mut stream).map_err(|fault| fault.at(Place::Line(stream.line_number())))?;
    header.check_counts(stream.remaining())?;
    let tables = match header.encoding {
        Encoding::Text => Tables::read(&header, &mut Text::new(stream), context)?,
        Encoding::LittleEndian => Tables::read(&header, &mut Binary::<false>::new(stream), context)?,
        Encoding::BigEndian => Tables::read(&header, &mut Binary::<true>::new(stream), context)?,
    };
    assemble::scene(tables, &header.textures, context)
}
