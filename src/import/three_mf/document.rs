//! One model part of the package: its objects and its build. Lengths are in millimetres from here on.

use std::collections::HashMap;

use glam::{DAffine3, DMat4, DVec3};

use super::properties::Properties;
use super::xml::{Element, Xml, index, list, number};
use crate::import::context::Context;
use crate::import::error::{Fault, quoted};
use crate::import::limits;

/// The extensions that a file may require, each as a word of its namespace.
const EXTENSIONS: [&str; 4] = ["core", "material", "production", "trianglesets"];

#[derive(Default)]
pub(super) struct Document {
    pub(super) objects: HashMap<u32, Object>,
    pub(super) properties: Properties,
    pub(super) build: Vec<Component>,
}

#[derive(Default)]
pub(super) struct Object {
    pub(super) name: String,
    pub(super) positions: Vec<DVec3>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// The paint of each triangle up to the last that has its own.
    pub(super) paints: Vec<Option<Paint>>,
    /// The paint of the rest.
    pub(super) paint: Option<Paint>,
    pub(super) components: Vec<Component>,
}

/// A group of properties, and the entry in it for each corner of a triangle.
#[derive(Clone, Copy)]
pub(super) struct Paint {
    pub(super) group: u32,
    pub(super) entries: [u32; 3],
}

/// A use of an object, by another or by the build.
#[derive(Clone)]
pub(super) struct Component {
    /// The part that holds the object, or empty for this one.
    pub(super) path: String,
    pub(super) object: u32,
    pub(super) parent_from_object: DMat4,
}

impl Document {
    pub(super) fn read(xml: &mut Xml, model: &Element, context: &Context) -> Result<Self, Fault> {
        if model.name() != b"model" {
            return Err(Fault::invalid(format!("its root is {}, not 'model'", quoted(model.name()))));
        }
        check_extensions(model)?;
        let unit = millimetres_in(&model.text("unit")?)?;
        let mut document = Self::default();
        while let Some(section) = xml.child(model)? {
            match section.name() {
                b"resources" => document.read_resources(xml, &section, unit, context)?,
                b"build" => document.build = xml.children(&section, "item", |item| Component::read(item, unit))?,
                _ => {}
            }
        }
        Ok(document)
    }

    fn read_resources(&mut self, xml: &mut Xml, all: &Element, unit: f64, context: &Context) -> Result<(), Fault> {
        while let Some(resource) = xml.child(all)? {
            if resource.name() == b"object" {
                let [id] = resource.required(["id"], index)?;
                self.objects.insert(id, Object::read(xml, &resource, unit, context)?);
            } else {
                self.properties.read(xml, &resource)?;
            }
        }
        Ok(())
    }
}

fn check_extensions(model: &Element) -> Result<(), Fault> {
    // Each prefix is declared once, so a longer list only repeats itself.
    for prefix in model.text("requiredextensions")?.split_ascii_whitespace().take(64) {
        let namespace = model.text(prefix)?;
        if !namespace.split('/').any(|word| EXTENSIONS.contains(&word)) {
            let name = quoted(if namespace.is_empty() { prefix } else { &namespace });
            return Err(Fault::unsupported(format!("it requires the 3MF extension {name}, which is not read")));
        }
    }
    Ok(())
}

fn millimetres_in(unit: &str) -> Result<f64, Fault> {
    Ok(match unit {
        "micron" => 0.001,
        "millimeter" | "" => 1.0,
        "centimeter" => 10.0,
        "inch" => 25.4,
        "foot" => 304.8,
        "meter" => 1000.0,
        _ => return Err(Fault::invalid(format!("{} is not one of 3MF's units", quoted(unit)))),
    })
}

impl Component {
    fn read(element: &Element, unit: f64) -> Result<Self, Fault> {
        // Rows for a row vector are columns for a column vector.
        let mut transform = match &list(&element.text("transform")?, number)?[..] {
            [] => DAffine3::IDENTITY,
            twelve if twelve.len() == 12 => DAffine3::from_cols_slice(twelve),
            other => return Err(Fault::invalid(format!("a transform has {} numbers, but needs 12", other.len()))),
        };
        transform.translation *= unit;
        let [object] = element.required(["objectid"], index)?;
        Ok(Self { path: element.text("path")?, object, parent_from_object: transform.into() })
    }
}

impl Object {
    fn read(xml: &mut Xml, element: &Element, unit: f64, context: &Context) -> Result<Self, Fault> {
        let [group, entry] = element.values(["pid", "pindex"], index)?;
        let paint = group.map(|group| Paint { group, entries: [entry.unwrap_or(0); 3] });
        let mut object = Self { name: element.text("name")?, paint, ..Self::default() };
        while let Some(child) = xml.child(element)? {
            match child.name() {
                b"mesh" => object.read_mesh(xml, &child, unit, context)?,
                b"components" => {
                    object.components = xml.children(&child, "component", |it| Component::read(it, unit))?
                }
                _ => {}
            }
        }
        Ok(object)
    }

    fn read_mesh(&mut self, xml: &mut Xml, mesh: &Element, unit: f64, context: &Context) -> Result<(), Fault> {
        while let Some(table) = xml.child(mesh)? {
            match table.name() {
                b"vertices" => {
                    let read = |vertex: &Element| Ok(unit * DVec3::from(vertex.required(["x", "y", "z"], number)?));
                    self.positions.append(&mut xml.children(&table, "vertex", read)?);
                    limits::VERTICES.check(self.positions.len() as u64)?;
                }
                b"triangles" => _ = xml.children(&table, "triangle", |triangle| self.add_triangle(triangle))?,
                b"beamlattice" => context.warn("beam lattices are left out"),
                _ => {}
            }
        }
        Ok(())
    }

    fn add_triangle(&mut self, triangle: &Element) -> Result<(), Fault> {
        let names = ["v1", "v2", "v3", "pid", "p1", "p2", "p3"];
        let values @ [.., group, first, second, third] = triangle.values(names, index)?;
        let mut corners = [0; 3];
        for (at, corner) in corners.iter_mut().enumerate() {
            *corner = values[at].ok_or_else(|| triangle.lacks(names[at]))?;
            if *corner as usize >= self.positions.len() {
                let count = self.positions.len();
                return Err(Fault::invalid(format!(
                    "there is no vertex {corner}: the mesh has {count}, counted from 0"
                )));
            }
        }
        if let Some((group, first)) = group.or(self.paint.map(|paint| paint.group)).zip(first) {
            self.paints.resize(self.triangles.len(), self.paint);
            let entries = [first, second.unwrap_or(first), third.unwrap_or(first)];
            limits::push(&mut self.paints, Some(Paint { group, entries }))?;
        }
        limits::TRIANGLES.check(self.triangles.len() as u64 + 1)?;
        limits::push(&mut self.triangles, corners)
    }
}
