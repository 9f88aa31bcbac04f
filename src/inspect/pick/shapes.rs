//! The geometry that rays are tested against, with its bounding hierarchy.

use std::collections::HashMap;

use glam::{DAffine3, DMat3};

use crate::inspect::section_cap;
use crate::scene::{Instance, Mesh};
use crate::viewing::Plane;
use crate::visibility::bvh::{Box3, Bvh};

/// A mesh that needs no more deforming, under a transform that can be inverted.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) world_from_mesh: DAffine3,
}

impl<'a> Shape<'a> {
    /// The hierarchy over the mesh's primitives.
    pub(super) fn hierarchy(&self) -> &'a Bvh {
        struct Primitives(Bvh);
        let (positions, indices, corners) =
            (self.mesh.positions(), self.mesh.indices(), self.mesh.topology().corners());
        let bounds =
            |item: usize| Box3::around(indices[item * corners..][..corners].iter().map(|&at| positions[at as usize]));
        &self.mesh.derived(|| Primitives(Bvh::build(indices.len() / corners, 8, bounds))).0
    }
}

/// The meshes made for one state of a scene, by instance.
#[derive(Default)]
pub(super) struct Shapes {
    deformed: HashMap<u32, Mesh>,
    planes: Vec<Plane>,
    caps: HashMap<u32, Option<Mesh>>,
}

impl Shapes {
    pub(super) fn cut_by(&mut self, planes: &[Plane]) {
        if self.planes != planes {
            self.planes = planes.to_vec();
            self.caps.clear();
        }
    }

    /// What an instance draws. Its primitives and vertices are numbered as in the instance's own mesh.
    pub(super) fn body<'a>(&'a mut self, instance: Instance<'a>) -> Shape<'a> {
        let (world_from_mesh, flattening) = split_flattening(instance.world_from_positions());
        if instance.pose().is_none() && flattening.is_none() {
            return Shape { mesh: instance.mesh(), world_from_mesh };
        }
        let deform = || {
            let (mesh, flattening) = (instance.mesh(), flattening.unwrap_or(DMat3::IDENTITY));
            let positions = instance.positions();
            let positions = positions.iter().map(|position| (flattening * position.as_dvec3()).as_vec3());
            Mesh::new(mesh.topology(), positions, mesh.indices()).unwrap_or_default()
        };
        Shape { mesh: self.deformed.entry(instance.index).or_insert_with(deform), world_from_mesh }
    }

    pub(super) fn cap(&mut self, instance: Instance<'_>) -> Option<Shape<'_>> {
        let (world_from_mesh, None) = split_flattening(instance.world_from_positions()) else { return None };
        let cap = self.caps.entry(instance.index).or_insert_with(|| section_cap(instance, &self.planes));
        Some(Shape { mesh: cap.as_ref()?, world_from_mesh })
    }
}

/// A ray cannot be carried back through a transform that flattens, so such a one is applied to the vertices instead.
fn split_flattening(transform: DAffine3) -> (DAffine3, Option<DMat3>) {
    let linear = transform.matrix3;
    let longest = (0..3).map(|axis| linear.col(axis).abs().max_element()).fold(0.0, f64::max);
    match (linear / longest).determinant().abs() > 1e-12 {
        true => (transform, None),
        false => (DAffine3::from_translation(transform.translation), Some(linear)),
    }
}
