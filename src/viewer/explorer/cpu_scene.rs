//! A scene as plain lists of vertices that can be clipped and bent on the CPU.

use std::collections::HashMap;

use clipspace::glam::{DMat4, DVec3, Vec2, Vec3, Vec4};
use clipspace::scene::{Instance, Topology};
use clipspace::{Aabb, Material, Scene};

/// More than this could not be clipped in every frame, so a larger model is thinned.
const MAX_PRIMITIVES: usize = 60_000;

#[derive(Clone, Copy)]
pub struct Vertex {
    pub world: DVec3,
    /// In world space; zero if the mesh has none.
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: Vec4,
    /// An index into [`CpuScene::objects`].
    pub object: u32,
}

/// All that has one material and one kind of primitive.
pub struct Batch {
    pub material: Material,
    pub topology: Topology,
    pub has_normals: bool,
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
}

pub struct Object {
    pub name: String,
    pub world_from_object: DMat4,
    pub object_from_world: DMat4,
    /// In object space.
    pub bounds: Aabb,
}

#[derive(Default)]
pub struct CpuScene {
    pub objects: Vec<Object>,
    pub batches: Vec<Batch>,
    pub is_thinned: bool,
}

impl CpuScene {
    pub fn of(scene: &Scene) -> Self {
        let primitives =
            |instance: Instance<'_>| instance.mesh().indices().len() / instance.mesh().topology().corners();
        if scene.instances().map(primitives).sum::<usize>() <= MAX_PRIMITIVES {
            return Self::gathered(scene, None);
        }
        // Vertex clustering (Rossignac and Borrel, 1993) leaves about two triangles in each cell that a surface crosses.
        let longest = scene.loose_bounds().size().max_element();
        let mut cell = (2.0 * scene.area() / MAX_PRIMITIVES as f64).sqrt().max(longest / 300.0);
        loop {
            let cpu_scene = Self::gathered(scene, Some(cell));
            let excess = cpu_scene.primitive_count() as f64 / MAX_PRIMITIVES as f64;
            if excess <= 1.5 || !(cell > 0.0 && cell < longest) {
                return cpu_scene;
            }
            cell *= excess.sqrt().max(1.5);
        }
    }

    fn primitive_count(&self) -> usize {
        self.batches.iter().map(|batch| batch.indices.len() / batch.topology.corners()).sum()
    }

    pub fn vertices(&self) -> impl Iterator<Item = &Vertex> {
        self.batches.iter().flat_map(|batch| &batch.vertices)
    }

    /// With `cell`, the first vertex in each cell of that size stands for all the others there.
    fn gathered(scene: &Scene, cell: Option<f64>) -> Self {
        let mut cpu_scene = Self { is_thinned: cell.is_some(), ..Self::default() };
        let mut batch_of = HashMap::new();
        for instance in scene.instances() {
            let (mesh, world_from_object) = (instance.mesh(), instance.world_from_object());
            let Some(object_from_world) = world_from_object.try_inverse().filter(DMat4::is_finite) else { continue };
            let (topology, has_normals) = (mesh.topology(), !mesh.normals().is_empty());
            let batch = *batch_of.entry((instance.part().material, topology, has_normals)).or_insert_with(|| {
                let material = plain(instance.material());
                cpu_scene.batches.push(Batch {
                    material,
                    topology,
                    has_normals,
                    vertices: Vec::new(),
                    indices: Vec::new(),
                });
                cpu_scene.batches.len() - 1
            });
            if cpu_scene.batches[batch].add(instance, cpu_scene.objects.len() as u32, object_from_world, cell) {
                let name = instance.node().and_then(|node| scene.name(node).ok()).unwrap_or("robot arm");
                let name = if name.is_empty() { "model".into() } else { name.chars().take(40).collect() };
                cpu_scene.objects.push(Object { name, world_from_object, object_from_world, bounds: mesh.bounds() });
            }
        }
        cpu_scene
    }
}

impl Batch {
    /// Tells whether anything of the instance was kept.
    fn add(&mut self, instance: Instance<'_>, object: u32, object_from_world: DMat4, cell: Option<f64>) -> bool {
        let (mesh, positions, before) = (instance.mesh(), instance.world_positions(), self.indices.len());
        let mut first_in_cell: HashMap<[i64; 3], usize> = HashMap::new();
        let stand_in = |(index, position): (usize, &DVec3)| {
            cell.map_or(index, |cell| {
                *first_in_cell.entry((position / cell).floor().to_array().map(|k| k as i64)).or_insert(index)
            })
        };
        let stand_ins: Vec<usize> = positions.iter().enumerate().map(stand_in).collect();
        let normal_matrix = object_from_world.transpose().as_mat4();
        let uvs = mesh.uvs(instance.material().base_color_map.as_ref().map_or(0, |map| map.uv_set.into()));
        let (mut added, is_mirrored) = (vec![u32::MAX; positions.len()], instance.is_mirrored());
        for primitive in mesh.indices().chunks(self.topology.corners()) {
            let corners = primitive.iter().map(|&index| stand_ins[index as usize]);
            let has_collapsed = match primitive {
                [point] => stand_ins[*point as usize] != *point as usize,
                _ => corners.clone().zip(corners.clone().cycle().skip(1)).any(|(from, to)| from == to),
            };
            if has_collapsed {
                continue;
            }
            let first = self.indices.len();
            for index in corners {
                if added[index] == u32::MAX {
                    added[index] = self.vertices.len() as u32;
                    let normal = mesh.normals().get(index).copied().unwrap_or_default();
                    self.vertices.push(Vertex {
                        world: positions[index],
                        normal: normal_matrix.transform_vector3(normal).normalize_or_zero(),
                        uv: uvs.get(index).copied().unwrap_or_default(),
                        color: mesh.colors().get(index).map_or(Vec4::ONE, |&color| color.into()),
                        object,
                    });
                }
                self.indices.push(added[index]);
            }
            if is_mirrored {
                self.indices[first..].reverse();
            }
        }
        self.indices.len() > before
    }
}

/// A material that needs no tangents and one set of UVs, and shows the inside of what is cut open.
fn plain(material: &Material) -> Material {
    let mut plain = material.clone().with_double_sided(true);
    (plain.normal_map, plain.occlusion_map) = (None, None);
    for map in
        [&mut plain.base_color_map, &mut plain.metallic_roughness_map, &mut plain.emissive_map].into_iter().flatten()
    {
        map.uv_set = 0;
    }
    plain
}

#[cfg(test)]
mod tests {
    use clipspace::{Color, Mesh, Node};

    use super::*;

    #[test]
    fn a_large_model_is_thinned_to_vertices_of_its_own() {
        let mut scene = Scene::new();
        scene.add_object(Node::new("ball"), Mesh::sphere(2.0, 400), Color::WHITE).unwrap();
        let cpu_scene = CpuScene::of(&scene);
        assert!((MAX_PRIMITIVES / 4..=MAX_PRIMITIVES * 3 / 2).contains(&cpu_scene.primitive_count()));
        assert!(cpu_scene.vertices().all(|vertex| (vertex.world.length() - 2.0).abs() < 1e-5));
    }
}
