//! A PLY's elements as tables.

use glam::{DVec3, Vec2, Vec3};

use super::header::{Element, Header, Scalar};
use super::values::Values;
use crate::import::cloud::Cloud;
use crate::import::context::Context;
use crate::import::error::{Fault, Place};
use crate::import::geometry::strip_triangles;
use crate::import::{colors, limits};
use crate::scene::Color;

/// What the file lacks is an empty table.
#[derive(Default)]
pub(super) struct Tables {
    /// The vertices of a file that has nothing else to draw. The other tables are then empty.
    pub(super) cloud: Option<Cloud>,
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

/// Which of an element's properties are its colour.
struct Colors {
    rgb: Option<[usize; 3]>,
    alpha: Option<usize>,
    /// Whether they are the constant terms of a Gaussian splat's spherical harmonics.
    is_splat: bool,
}

impl Colors {
    fn of(element: &Element) -> Self {
        let names = [["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]];
        let (plain, splat) = (find_all(element, &names), find_all(element, &[["f_dc_0", "f_dc_1", "f_dc_2"]]));
        let (rgb, alpha) = (plain.or(splat), element.find(&["alpha", "a", "diffuse_alpha"], false));
        Self { rgb, alpha, is_splat: rgb != plain }
    }

    /// An item's colour, as it is stored.
    #[inline]
    fn stored(&self, item: &Item) -> Option<Color> {
        let [r, g, b] = item.get(self.rgb?);
        Some([r, g, b, self.alpha.map_or(1.0, |alpha| item.scalars[alpha])].map(|it| it as f32).into())
    }

    /// Turns all of the stored colours into linear light. The type does not always tell their range.
    fn finish(&self, stored: &mut [Color], element: &Element, context: &Context) {
        const CONSTANT_HARMONIC: f32 = 0.282_094_8;
        let Some([red, ..]) = self.rgb else { return };
        let is_float = |property: usize| element.properties[property].value.is_float();
        let (scale, offset) = match element.properties[red].value {
            _ if self.is_splat => (CONSTANT_HARMONIC, 0.5),
            Scalar::U8 | Scalar::I8 => (255f32.recip(), 0.0),
            _ => (colors::full_scale(colors::channels(stored), is_float(red)).recip(), 0.0),
        };
        colors::linearize(stored, scale, offset);
        let Some(alpha) = self.alpha else { return };
        let opaque = colors::full_scale(stored.iter().map(|color| color.a), is_float(alpha));
        // It takes three vertices to make a face clear.
        if colors::settle_alpha(stored, opaque, if element.is_vertices() { 3 } else { 1 }) {
            context.warn("alpha values that look like data or strays, not like opacity, are ignored");
        }
    }
}

/// The logit of an opacity of 0.05. A point is drawn opaque, so a fainter splat would hide what it barely tints.
const FAINTEST_SPLAT: f64 = -2.944;

impl Tables {
    pub(super) fn read(header: &Header, values: &mut impl Values, context: &Context) -> Result<Self, Fault> {
        let first = |is_it: &dyn Fn(&Element) -> bool| header.elements.iter().position(is_it);
        let vertex_element =
            first(&Element::is_vertices).ok_or_else(|| Fault::invalid("it has no element 'vertex'"))?;
        let face_element =
            first(&|element| matches!(&*element.name, "face" | "faces" | "polygon") && element.count > 0);
        let vertices = header.elements[vertex_element].count;
        let is_drawn = |element: &Element| matches!(&*element.name, "tristrips" | "edge") && element.count > 0;
        let is_cloud = face_element.is_none() && first(&is_drawn).is_none();
        let mut tables = Self { cloud: is_cloud.then(|| Cloud::with_room(vertices)).transpose()?, ..Self::default() };
        for (at, element) in header.elements.iter().enumerate() {
            let read = match &*element.name {
                _ if element.count == 0 => Ok(()),
                _ if at == vertex_element => tables.read_vertices(element, values, context),
                _ if Some(at) == face_element => tables.read_faces(element, values, vertices, context),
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
        let colors = Colors::of(element);
        if colors.is_splat {
            context.warn("Gaussian splats are shown as coloured points, but for those too faint to see");
        }
        if let Some(cloud) = &mut self.cloud {
            let is_splat = colors.is_splat || find_all(element, &[["scale_0", "rot_0"]]).is_some();
            let opacity = element.find(&["opacity"], false).filter(|_| is_splat);
            // The normals of splats are all zero.
            let normal = normal.filter(|_| !colors.is_splat);
            for_each_item(element, values, |item, values| {
                if opacity.is_some_and(|opacity| item.scalars[opacity] < FAINTEST_SPLAT) {
                    return Ok(());
                }
                let normal = normal.map(|normal| DVec3::from(item.get(normal)).as_vec3());
                cloud.push(item.get(position).into(), normal, colors.stored(item), || values.place())
            })?;
            colors.finish(&mut cloud.colors, element, context);
            return Ok(());
        }
        (self.positions, self.normals) = (table(element, true)?, table(element, normal.is_some())?);
        (self.uvs, self.colors) = (table(element, uv.is_some())?, table(element, colors.rgb.is_some())?);
        for_each_item(element, values, |item, values| {
            let position = DVec3::from(item.get(position));
            if !position.as_vec3().is_finite() {
                self.first_hole.get_or_insert_with(|| values.place());
            }
            self.positions.push(position);
            self.normals.extend(normal.map(|normal| DVec3::from(item.get(normal)).as_vec3()));
            self.uvs.extend(uv.map(|uv| flipped(item.get(uv))));
            self.colors.extend(colors.stored(item));
            Ok(())
        })?;
        colors.finish(&mut self.colors, element, context);
        Ok(())
    }

    fn index_list(element: &Element) -> Result<usize, Fault> {
        let any_list = || element.properties.iter().position(|it| it.length.is_some() && it.name != "texcoord");
        let list = element.find(&["vertex_indices", "vertex_index"], true).or_else(any_list);
        list.ok_or_else(|| Fault::invalid("the element lacks the list 'vertex_indices'"))
    }

    fn read_faces(
        &mut self,
        element: &Element,
        values: &mut impl Values,
        vertices: u64,
        context: &Context,
    ) -> Result<(), Fault> {
        let (indices, uvs) = (Self::index_list(element)?, element.find(&["texcoord"], true));
        let texture = element.find(&["texnumber"], false);
        let colors = Colors::of(element);
        self.face_colors = table(element, colors.rgb.is_some())?;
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
            self.face_colors.extend(colors.stored(item));
            Ok(())
        })?;
        colors.finish(&mut self.face_colors, element, context);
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
