//! A PLY's elements as tables.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::header::{Element, Header, Scalar};
use super::values::Values;
use crate::import::context::Context;
use crate::import::error::{Fault, Place};
use crate::import::geometry::{linear_of, strip_triangles};
use crate::import::limits;
use crate::scene::Color;

/// What the file lacks is an empty table.
#[derive(Default)]
pub(super) struct Tables {
    pub(super) positions: Vec<DVec3>,
    pub(super) normals: Vec<Vec3>,
    pub(super) uvs: Vec<Vec2>,
    pub(super) colors: Vec<Color>,
    /// Where the first position is that is not finite.
    pub(super) first_hole: Option<Place>,
    /// The vertices of all faces, one face after another.
    pub(super) corners: Vec<u32>,
    pub(super) corner_uvs: Vec<Vec2>,
    pub(super) face_sizes: Vec<u32>,
    pub(super) face_colors: Vec<Color>,
    /// For each face, the number of its image.
    pub(super) face_textures: Vec<u32>,
    pub(super) strips: Vec<u32>,
    pub(super) edges: Vec<u32>,
}

/// One vertex, face or other item.
struct Item<'a> {
    element: &'a Element,
    /// By property, its value.
    scalars: Vec<f64>,
    /// By property, its list.
    lists: Vec<Vec<f64>>,
}

impl Item<'_> {
    #[inline]
    fn get<const N: usize>(&self, properties: [usize; N]) -> [f64; N] {
        properties.map(|property| self.scalars[property])
    }

    #[inline]
    fn read(&mut self, values: &mut impl Values) -> Result<(), Fault> {
        values.begin_item()?;
        for (at, property) in self.element.properties.iter().enumerate() {
            let Some(length) = property.length else {
                self.scalars[at] = values.next(property.value)?;
                continue;
            };
            let (length, list) = (values.next(length)?, &mut self.lists[at]);
            if length as u32 as f64 != length {
                return Err(Fault::invalid(format!("a list cannot have {length} values")));
            }
            list.clear();
            for _ in 0..length as u32 {
                list.push(values.next(property.value)?);
            }
        }
        values.end_item()
    }
}

/// Reads all of an element's items.
fn for_each_item<V: Values>(
    element: &Element,
    values: &mut V,
    mut take: impl FnMut(&Item, &V) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let properties = element.properties.len();
    let mut item = Item { element, scalars: vec![0.0; properties], lists: vec![Vec::new(); properties] };
    for _ in 0..if properties == 0 { 0 } else { element.count } {
        item.read(values).and_then(|()| take(&item, values)).map_err(|fault| fault.at(values.place()))?;
    }
    Ok(())
}

/// The properties of the first of some sets of names that the element has in full.
fn find_all<const N: usize>(element: &Element, sets: &[[&str; N]]) -> Option<[usize; N]> {
    sets.iter().find_map(|names| {
        let found = names.map(|name| element.find(&[name], false));
        found.iter().all(Option::is_some).then(|| found.map(Option::unwrap_or_default))
    })
}

fn table<T>(element: &Element, is_present: bool) -> Result<Vec<T>, Fault> {
    limits::with_room(if is_present { element.count as usize } else { 0 })
}

fn flipped([u, v]: [f64; 2]) -> Vec2 {
    Vec2::new(u as f32, (1.0 - v) as f32)
}

#[inline]
fn vertex_index(value: f64, vertices: u64) -> Result<u32, Fault> {
    match value as u32 {
        index if f64::from(index) == value && u64::from(index) < vertices => Ok(index),
        _ => Err(Fault::invalid(format!("there is no vertex {value}: the file has {vertices}, counted from 0"))),
    }
}

/// An element's colours, as they are stored until all have been seen.
struct Colors {
    rgb: Option<[usize; 3]>,
    alpha: Option<usize>,
    /// Whether they are the constant terms of a Gaussian splat's spherical harmonics.
    is_splat: bool,
    stored: Vec<Color>,
}

impl Colors {
    fn of(element: &Element) -> Result<Self, Fault> {
        let names = [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
        let (plain, splat) = (find_all(element, &names), find_all(element, &[["f_dc_0", "f_dc_1", "f_dc_2"]]));
        let (rgb, alpha) = (plain.or(splat), element.find(&["alpha", "a", "diffuse_alpha"], false));
        Ok(Self { rgb, alpha, is_splat: rgb != plain, stored: table(element, rgb.is_some())? })
    }

    #[inline]
    fn push(&mut self, item: &Item) {
        if let Some([r, g, b]) = self.rgb.map(|rgb| item.get(rgb)) {
            self.stored.push([r, g, b, self.alpha.map_or(0.0, |alpha| item.scalars[alpha])].map(|it| it as f32).into());
        }
    }

    /// The colours in linear light. The type does not always tell their range, so the largest value has a say.
    fn finish(mut self, element: &Element) -> Vec<Color> {
        const CONSTANT_HARMONIC: f32 = 0.282_094_8;
        let largest = self.stored.iter().fold(Vec4::ZERO, |largest, &color| largest.max(color.into()));
        let full_scale = |property: usize, largest: f32| match element.properties[property].value {
            scalar if scalar.is_float() && largest < 2.0 => 1f32,
            Scalar::U8 | Scalar::I8 => 255.0,
            _ => {
                if largest < 256.0 {
                    255.0
                } else {
                    65_535.0
                }
            }
        };
        let (scale, offset) = match self.rgb {
            Some([red, ..]) if !self.is_splat => (full_scale(red, largest.truncate().max_element()).recip(), 0.0),
            _ => (CONSTANT_HARMONIC, 0.5),
        };
        // An alpha that is zero throughout was never filled in.
        let opaque = self.alpha.filter(|_| largest.w > 0.0).map(|alpha| full_scale(alpha, largest.w));
        for color in &mut self.stored {
            let [r, g, b] = [color.r, color.g, color.b].map(|value| linear_of(value * scale + offset));
            let alpha = opaque.map(|opaque| color.a / opaque).filter(|alpha| *alpha < 1.0);
            *color = Color { r, g, b, a: alpha.map_or(1.0, |alpha| alpha.max(0.0)) };
        }
        self.stored
    }
}

impl Tables {
    pub(super) fn read(header: &Header, values: &mut impl Values, context: &Context) -> Result<Self, Fault> {
        let first = |is_it: &dyn Fn(&Element) -> bool| header.elements.iter().position(is_it);
        let vertex_element =
            first(&Element::is_vertices).ok_or_else(|| Fault::invalid("it has no element 'vertex'"))?;
        let face_element =
            first(&|element| matches!(&*element.name, "face" | "faces" | "polygon") && element.count > 0);
        let vertices = header.elements[vertex_element].count;
        let mut tables = Self::default();
        for (at, element) in header.elements.iter().enumerate() {
            let read = match &*element.name {
                _ if element.count == 0 => Ok(()),
                _ if at == vertex_element => tables.read_vertices(element, values, context),
                _ if Some(at) == face_element => tables.read_faces(element, values, vertices),
                "tristrips" => tables.read_strips(element, values, vertices),
                "edge" => tables.read_edges(element, values, vertices),
                _ => for_each_item(element, values, |_, _| Ok(())),
            };
            read.map_err(|fault| fault.at(Place::Line(element.line)))?;
        }
        Ok(tables)
    }

    fn read_vertices(&mut self, element: &Element, values: &mut impl Values, context: &Context) -> Result<(), Fault> {
        let position = find_all(element, &[["x", "y", "z"]]);
        let position = position.ok_or_else(|| Fault::invalid("the vertices lack one of the properties x, y and z"))?;
        let normal = find_all(element, &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]);
        let uv = find_all(element, &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]]);
        let mut colors = Colors::of(element)?;
        if colors.is_splat {
            context.warn("Gaussian splats are shown as coloured points");
        }
        (self.positions, self.normals) = (table(element, true)?, table(element, normal.is_some())?);
        self.uvs = table(element, uv.is_some())?;
        for_each_item(element, values, |item, values| {
            let position = DVec3::from(item.get(position));
            if !position.as_vec3().is_finite() {
                self.first_hole.get_or_insert_with(|| values.place());
            }
            self.positions.push(position);
            self.normals.extend(normal.map(|normal| DVec3::from(item.get(normal)).as_vec3()));
            self.uvs.extend(uv.map(|uv| flipped(item.get(uv))));
            colors.push(item);
            Ok(())
        })?;
        self.colors = colors.finish(element);
        Ok(())
    }

    fn index_list(element: &Element) -> Result<usize, Fault> {
        let any_list = || element.properties.iter().position(|it| it.length.is_some() && it.name != "texcoord");
        let list = element.find(&["vertex_indices", "vertex_index"], true).or_else(any_list);
        list.ok_or_else(|| Fault::invalid("the element lacks the list 'vertex_indices'"))
    }

    fn read_faces(&mut self, element: &Element, values: &mut impl Values, vertices: u64) -> Result<(), Fault> {
        let (indices, uvs) = (Self::index_list(element)?, element.find(&["texcoord"], true));
        let texture = element.find(&["texnumber"], false);
        let mut colors = Colors::of(element)?;
        (self.face_sizes, self.corners) = (table(element, true)?, limits::with_room(3 * element.count as usize)?);
        for_each_item(element, values, |item, _| {
            let corners = &item.lists[indices];
            limits::CORNERS.check(corners.len() as u64)?;
            limits::TRIANGLES.check(self.corners.len() as u64 / 3)?;
            for &corner in corners {
                self.corners.push(vertex_index(corner, vertices)?);
            }
            self.face_sizes.push(corners.len() as u32);
            if let Some(uvs) = uvs {
                self.corner_uvs.extend(item.lists[uvs].as_chunks().0.iter().copied().map(flipped));
                self.corner_uvs.resize(self.corners.len(), Vec2::ZERO);
            }
            // MeshLab gives a face with no image the number −1.
            self.face_textures.extend(texture.map(|texture| item.scalars[texture] as i32 as u32));
            colors.push(item);
            Ok(())
        })?;
        self.face_colors = colors.finish(element);
        Ok(())
    }

    fn read_strips(&mut self, element: &Element, values: &mut impl Values, vertices: u64) -> Result<(), Fault> {
        let indices = Self::index_list(element)?;
        for_each_item(element, values, |item, _| {
            for strip in item.lists[indices].split(|&index| index == -1.0 || index == f64::from(u32::MAX)) {
                let strip: Vec<u32> =
                    strip.iter().map(|&index| vertex_index(index, vertices)).collect::<Result<_, _>>()?;
                // A repeated vertex only joins two strips, or turns one.
                self.strips.extend(strip_triangles(&strip).filter(|[a, b, c]| a != b && b != c && c != a).flatten());
            }
            Ok(())
        })
    }

    fn read_edges(&mut self, element: &Element, values: &mut impl Values, vertices: u64) -> Result<(), Fault> {
        let (pair, list) = (find_all(element, &[["vertex1", "vertex2"]]), Self::index_list(element).ok());
        for_each_item(element, values, |item, _| {
            let pair = pair.map(|pair| item.get(pair));
            let path = pair.as_ref().map(|pair| &pair[..]).or(list.map(|list| &item.lists[list][..]));
            for &end in path.unwrap_or_default().windows(2).flatten() {
                self.edges.push(vertex_index(end, vertices)?);
            }
            Ok(())
        })
    }
}
