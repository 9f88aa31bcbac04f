//! Point clouds as tables of text: XYZ, Leica's PTS, and their kin with commas or a header.

mod columns;
mod row;

use glam::DVec3;

use super::cloud::Cloud;
use super::context::Context;
use super::error::{Fault, Place};
use super::source::{Source, Stream};
use super::{colors, text};
use crate::scene::{Color, Scene};
use columns::Columns;
use row::Line;

pub(super) fn read(source: &Source, context: &Context) -> Result<Scene, Fault> {
    let columns = Columns::of(source, context)?;
    let report = |share: f32| context.progress(0.9 * share);
    let mut stream = Stream::new(source, &report);
    let mut cloud = read_rows(&mut stream, &columns, context).map_err(|it| it.at(Place::Line(stream.line_number())))?;
    let scale = colors::full_scale(colors::channels(&cloud.colors), true);
    colors::linearize(&mut cloud.colors, scale.recip(), 0.0);
    cloud.into_scene(context)
}

fn read_rows(stream: &mut Stream, columns: &Columns, context: &Context) -> Result<Cloud, Fault> {
    let (mut cloud, mut values) = (Cloud::default(), vec![0.0; columns.is_used.len()]);
    let (mut promised, mut rows) = (0u64, 0u64);
    while stream.advance()? {
        let number = stream.line_number();
        match Line::of(stream.line()) {
            Line::Count(count) => promised = promised.saturating_add(count),
            // Files that were joined repeat their header.
            Line::Fields(line) if number >= columns.first_line && line != columns.header => {
                let mut fields = columns.separator.fields(line);
                for (at, (value, &is_used)) in values.iter_mut().zip(&columns.is_used).enumerate() {
                    let field = fields.next().ok_or_else(|| too_few_values(at, columns))?;
                    *value = if is_used { text::number(field)? } else { 0.0 };
                }
                let get = |three: [usize; 3]| DVec3::from(three.map(|column| values[column]));
                let color = columns.color.map(|color| Color::from(get(color).as_vec3().extend(1.0).to_array()));
                let normal = columns.normal.map(|normal| get(normal).as_vec3());
                cloud.push(get(columns.position), normal, color, || Place::Line(number))?;
                rows += 1;
            }
            _ => {}
        }
    }
    if rows < promised {
        context.warn(format_args!("the file may be cut off: it promises {promised} points, but holds {rows}"));
    }
    Ok(cloud)
}

#[cold]
fn too_few_values(found: usize, columns: &Columns) -> Fault {
    Fault::invalid(format!("the line has {found} values, but a point needs {}", columns.is_used.len()))
}
