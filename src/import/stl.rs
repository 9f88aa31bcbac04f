//! STL, as text or binary. The normals in the file are not used: many programs write them wrong or not at all.

use glam::{DVec3, Vec3};

use super::context::Context;
use super::error::{Fault, Place, quoted};
use super::format::{is_binary, stl_triangle_count};
use super::geometry::{self, CREASE_ANGLE, linear_of_byte};
use super::source::{Source, Stream};
use super::{limits, text};
use crate::scene::{Color, Material, Mesh, Node, Scene, Smoothing, Topology, Triangulator, Welder};

const HEADER: usize = 84;
const FACET: usize = 50;

pub(super) fn read(source: &Source, context: &Context) -> Result<Scene, Fault> {
    let head = source.head(1024)?;
    let has_binary_length = stl_triangle_count(&head).is_some_and(|count| 84 + 50 * count == source.len());
    let holds = |word: &[u8]| text::words(&head).any(|other| other.eq_ignore_ascii_case(word));
    let is_text = !has_binary_length && (!is_binary(&head) || (holds(b"facet") && holds(b"vertex")));
    let report = |share: f32| context.progress(0.7 * share);
    let mut stream = Stream::new(source, &report);
    let mut solids = Solids { scene: Scene::new(), plain: None, context };
    match is_text {
        true => read_text(&mut stream, &mut solids).map_err(|fault| fault.at(Place::Line(stream.line_number())))?,
        false => read_binary(&mut stream, &mut solids)?,
    }
    Ok(solids.scene)
}

struct Solids<'a> {
    scene: Scene,
    /// The material that all solids without colours share.
    plain: Option<crate::scene::MaterialId>,
    context: &'a Context<'a>,
}

impl Solids<'_> {
    /// Adds a mesh whose equal vertices are one. `colors` has one for all of it, one for each triangle, or none.
    fn add(&mut self, name: &str, mesh: Mesh, colors: &[[u8; 3]]) -> Result<(), Fault> {
        if mesh.faces().is_empty() {
            return Ok(());
        }
        let cosine = CREASE_ANGLE.cos() as f32;
        let mut mesh = mesh.smoothed(Smoothing { is_welded: true, least_cosine: |_, _| cosine });
        let color = |[r, g, b]: [u8; 3]| Color::linear(linear_of_byte(r), linear_of_byte(g), linear_of_byte(b));
        let material = match colors {
            [] => *self.plain.get_or_insert_with(|| self.scene.add_material(geometry::plain_material(&mesh))),
            [first, rest @ ..] if rest.iter().all(|other| other == first) => {
                self.scene.add_material(Material::new(color(*first)).with_double_sided(true))
            }
            _ => {
                let (split, at_vertex) = mesh.split_by_corner(|corner| colors[corner / 3]);
                mesh = split.with_colors(at_vertex.into_iter().map(color))?;
                self.scene.add_material(geometry::plain_material(&mesh))
            }
        };
        let mesh = self.scene.add_mesh(mesh);
        self.scene.add(Node::new(if name.is_empty() { &self.context.stem } else { name }).with_mesh(mesh, material))?;
        Ok(())
    }
}

fn read_binary(stream: &mut Stream, solids: &mut Solids) -> Result<(), Fault> {
    // Files that were joined end to end hold several solids.
    while stream.remaining() > 0 {
        let (start, after_header) = (stream.offset(), stream.remaining().saturating_sub(HEADER as u64));
        let header = stream.take(if start == 0 { HEADER } else { HEADER.min(stream.remaining() as usize) })?.to_vec();
        let (mut count, room) = (stl_triangle_count(&header).unwrap_or(0), after_header / FACET as u64);
        if start > 0 && !(1..=room).contains(&count) {
            solids.context.warn(format_args!("the bytes from offset {start} on, after the last triangle, are ignored"));
            break;
        }
        if count > room {
            let cause = format!("the file is cut off: its header promises {count} triangles, but it holds {room}");
            return Err(Fault::invalid(cause).at(Place::Offset(HEADER as u64 + after_header)));
        }
        if count == 0 && after_header % FACET as u64 == 0 {
            // A program that writes to a pipe cannot go back to fill in the count.
            count = room;
        }
        limits::TRIANGLES.check(count)?;
        let (mesh, attributes) = read_facets(stream, count as usize)?;
        solids.add("", mesh, &facet_colors(&header, &attributes))?;
    }
    Ok(())
}

fn read_facets(stream: &mut Stream, count: usize) -> Result<(Mesh, Vec<u16>), Fault> {
    let (mut indices, mut attributes) = (limits::with_room(3 * count)?, limits::with_room(count)?);
    let (mut positions, mut welder) = (Vec::new(), Welder::with_capacity(count / 2 + 8));
    for _ in 0..count {
        let offset = stream.offset();
        let facet = stream.take(FACET)?;
        for corner in facet[12..48].as_chunks::<4>().0.as_chunks::<3>().0 {
            // Adding zero turns −0 into 0.
            let position = Vec3::from(corner.map(f32::from_le_bytes)) + 0.0;
            if !position.is_finite() {
                return Err(not_finite(position.into()).at(Place::Offset(offset)));
            }
            indices.push(welder.number(position.to_array().map(f32::to_bits), || positions.push(position)));
        }
        attributes.push(u16::from_le_bytes([facet[48], facet[49]]));
    }
    Ok((geometry::mesh_from_f32(Topology::Triangles, positions, indices)?, attributes))
}

fn not_finite(position: DVec3) -> Fault {
    Fault::invalid(format!("the vertex {position} is not finite"))
}

/// The sRGB colours that facets carry in five bits a channel, or none.
///
/// Materialise Magics writes `COLOR=` and a default in the header, and clears the top bit of a facet with its own
/// colour, red lowest. VisCAM and SolidView set that bit instead, and put blue lowest.
fn facet_colors(header: &[u8], attributes: &[u16]) -> Vec<[u8; 3]> {
    const GREY: [u8; 3] = [203; 3];
    const TOP_BIT: u16 = 0x8000;
    let channels = |bits: u16, shifts: [u16; 3]| shifts.map(|shift| ((bits >> shift & 31) * 255 / 31) as u8);
    let default = header[..80].windows(9).find_map(|bytes| bytes.strip_prefix(b"COLOR=")?.first_chunk().copied());
    match default {
        // Other programs copy the header's form and leave the facets at zero, or at spaces.
        Some(default) if attributes.iter().all(|&bits| bits == 0 || bits == 0x2020) => vec![default],
        Some(default) => attributes
            .iter()
            .map(|&bits| if bits & TOP_BIT == 0 { channels(bits, [0, 5, 10]) } else { default })
            .collect(),
        None if attributes.iter().all(|&bits| bits & TOP_BIT == 0) => Vec::new(),
        None => {
            attributes.iter().map(|&bits| if bits & TOP_BIT == 0 { GREY } else { channels(bits, [10, 5, 0]) }).collect()
        }
    }
}

/// One solid of a text file, as far as it has been read.
struct TextSolid {
    name: String,
    welder: Welder<[u64; 3]>,
    positions: Vec<DVec3>,
    indices: Vec<u32>,
    /// The vertices of the facet that is open.
    facet: Option<Vec<u32>>,
}

impl TextSolid {
    fn new(name: &[u8]) -> Self {
        let (name, welder) = (text::name(name), Welder::with_capacity(0));
        Self { name, welder, positions: Vec::new(), indices: Vec::new(), facet: None }
    }

    fn add_vertex(&mut self, position: DVec3) -> Result<(), Fault> {
        if !position.as_vec3().is_finite() {
            return Err(not_finite(position));
        }
        let key = (position + 0.0).to_array().map(f64::to_bits);
        let facet = self.facet.get_or_insert_default();
        facet.push(self.welder.number(key, || self.positions.push(position)));
        limits::CORNERS.check(facet.len() as u64)
    }

    fn close_facet(&mut self, triangulator: &mut Triangulator) -> Result<(), Fault> {
        let Some(facet) = self.facet.take() else { return Ok(()) };
        if facet.len() < 3 {
            return Err(Fault::invalid(format!("a facet has {} vertices, but needs 3", facet.len())));
        }
        let corners = triangulator.cut(facet.len(), |corner| self.positions[facet[corner] as usize]);
        self.indices.extend(corners.iter().map(|&corner| facet[corner as usize]));
        limits::TRIANGLES.check(self.indices.len() as u64 / 3)
    }

    fn finish(self, solids: &mut Solids) -> Result<(), Fault> {
        if self.facet.is_some() {
            return Err(Fault::invalid("the solid is cut off in the middle of a facet"));
        }
        drop(self.welder);
        solids.add(&self.name, geometry::mesh_from_f64(Topology::Triangles, self.positions, self.indices)?, &[])
    }
}

fn read_text(stream: &mut Stream, solids: &mut Solids) -> Result<(), Fault> {
    let (mut solid, mut triangulator) = (TextSolid::new(b""), Triangulator::default());
    // Line ends mean nothing within a facet, so a vertex may be open from one line to the next.
    let (mut vertex, mut missing, mut in_normal) = (DVec3::ZERO, 0, false);
    while stream.advance()? {
        let mut rest = stream.line();
        while !rest.is_empty() {
            let word;
            (word, rest) = text::split_word(rest);
            let is = |keyword: &[u8]| word.eq_ignore_ascii_case(keyword);
            let starts = |keyword: &[u8]| word.get(..keyword.len()).is_some_and(|it| it.eq_ignore_ascii_case(keyword));
            if missing > 0 {
                vertex[3 - missing] = text::number(word)?;
                missing -= 1;
                if missing == 0 {
                    solid.add_vertex(vertex)?;
                }
            } else if is(b"vertex") {
                (missing, in_normal) = (3, false);
            } else if is(b"endloop") || is(b"endfacet") {
                solid.close_facet(&mut triangulator)?;
            } else if is(b"facet") {
                solid.close_facet(&mut triangulator)?;
                (solid.facet, in_normal) = (Some(Vec::with_capacity(3)), true);
            } else if in_normal || is(b"outer") || is(b"loop") {
                // The normal is not used, so it may be anything.
            } else if is(b"end") {
                let what;
                (what, rest) = text::split_word(rest);
                solid.close_facet(&mut triangulator)?;
                if what.eq_ignore_ascii_case(b"solid") {
                    rest = b"";
                    std::mem::replace(&mut solid, TextSolid::new(b"")).finish(solids)?;
                }
            } else if starts(b"solid") || starts(b"endsolid") {
                // The name is the rest of the line, unless the whole solid is on this one.
                let (name, more) = rest.split_at(memchr::memmem::find(rest, b"facet normal").unwrap_or(rest.len()));
                rest = more;
                let name = if starts(b"solid") { text::trimmed(name) } else { b"" };
                std::mem::replace(&mut solid, TextSolid::new(name)).finish(solids)?;
            } else if is(b"color") || starts(b"#") || starts(b";") {
                rest = b"";
            } else {
                return Err(Fault::invalid(format!("{} is not one of STL's keywords", quoted(word))));
            }
        }
    }
    if !solid.indices.is_empty() {
        solids.context.warn("the file ends without 'endsolid': it may be cut off");
    }
    solid.finish(solids)
}
