//! The scene of the outside view: the model at one moment of its morph, split by the view volume.

use clipspace::glam::{DMat4, DQuat, DVec3, DVec4, Mat3, Vec2, Vec3, Vec4};
use clipspace::scene::{MeshError, Topology};
use clipspace::viewing::{clip, transform};
use clipspace::{Color, Material, Mesh, Node, Scene, View};

use super::cpu_scene::{Batch, CpuScene, Vertex};
use super::morph::{Moment, ease};
use crate::viewer::theme;

/// Which kinds of geometry are set apart.
#[derive(Clone, Copy, PartialEq)]
pub struct Shows {
    pub cuts: bool,
    pub dropped: bool,
}

/// What the view volume made of the triangles.
#[derive(Clone, Copy, Default, Debug, PartialEq)]
pub struct Census {
    pub inside: usize,
    pub cut: usize,
    /// The triangles that the cut ones became.
    pub pieces: usize,
    pub dropped: usize,
}

/// A vertex in clip space, with its homogeneous place in the outside view, its normal, UV and colour.
type Corner = (DVec4, (DVec4, (Vec3, (Vec2, Vec4))));

#[derive(Default)]
pub struct Outside {
    pub scene: Scene,
    pub census: Census,
    /// For each object, what takes its vertices from the world to where they are shown, and turns its normals.
    matrices: Vec<(DMat4, Mat3)>,
}

/// One mesh in the making.
#[derive(Default)]
struct Heap {
    corners: Vec<Corner>,
    indices: Vec<u32>,
    /// Where each of the batch's vertices is, once it has been used.
    places: Vec<Option<u32>>,
}

impl Heap {
    fn add_whole(&mut self, corners: &[Corner], primitive: &[u32]) {
        self.places.resize(corners.len(), None);
        for &index in primitive {
            self.indices.push(*self.places[index as usize].get_or_insert_with(|| {
                self.corners.push(corners[index as usize]);
                self.corners.len() as u32 - 1
            }));
        }
    }

    fn add_fan(&mut self, polygon: &[Corner]) {
        let first = self.corners.len() as u32;
        self.corners.extend(polygon);
        self.indices.extend((2..polygon.len() as u32).flat_map(|k| [first, first + k - 1, first + k]));
    }

    fn positions(&self) -> impl Iterator<Item = Vec3> {
        self.corners.iter().map(|(_, (place, _))| (place.truncate() / place.w).as_vec3())
    }

    fn mesh(&self, batch: &Batch) -> Result<Mesh, MeshError> {
        let attributes = self.corners.iter().map(|(_, (_, attributes))| attributes);
        let mut mesh = Mesh::new(batch.topology, self.positions(), self.indices.clone())?;
        if batch.has_normals {
            mesh.set_normals(attributes.clone().map(|(normal, _)| normal.normalize_or(Vec3::Y)))?;
        }
        mesh.with_uvs(0, attributes.clone().map(|(_, (uv, _))| *uv))?
            .with_colors(attributes.map(|(_, (_, color))| color.to_array()))
    }
}

impl Outside {
    /// `followed` is the object that stands alone in object space.
    pub fn new(cpu_scene: &CpuScene, view: &View, moment: &Moment, followed: u32, shows: Shows) -> Self {
        let t = ease(moment.position);
        let matrices = (0..).zip(&cpu_scene.objects).map(|(index, object)| {
            if t == 1.0 {
                return (moment.shown_from_world, Mat3::from_quat(moment.turn.as_quat()));
            }
            // All objects have their own space about the same origin, so the others grow as they leave it.
            let size = transform::scale([if index == followed { 1.0 } else { ease(t * 1.5 - 0.3) }; 3]);
            let moved = transform::interpolate(DMat4::IDENTITY, object.world_from_object, t);
            let turn = (moved * object.object_from_world).to_scale_rotation_translation().1;
            let turn = if turn.is_finite() { turn.normalize() } else { DQuat::IDENTITY };
            (
                moment.shown_from_world * moved * size * object.object_from_world,
                Mat3::from_quat((moment.turn * turn).as_quat()),
            )
        });
        let mut outside = Self { matrices: matrices.collect(), ..Self::default() };
        cpu_scene.batches.iter().for_each(|batch| outside.add(batch, view, moment.position, shows));
        outside
    }

    /// Where a vertex is shown, unless it lies behind the eye and the divide has begun.
    pub fn place(&self, object: u32, world: DVec3) -> Option<DVec3> {
        let place = self.matrices.get(object as usize)?.0 * world.extend(1.0);
        (place.w > 0.0).then(|| place.truncate() / place.w)
    }

    fn add(&mut self, batch: &Batch, view: &View, position: f64, shows: Shows) {
        let clip_from_world = view.clip_from_world();
        let corner = |vertex: &Vertex| {
            let ((matrix, turn), world) = (self.matrices[vertex.object as usize], vertex.world.extend(1.0));
            (clip_from_world * world, (matrix * world, (turn * vertex.normal, (vertex.uv, vertex.color))))
        };
        let corners: Vec<Corner> = batch.vertices.iter().map(corner).collect();
        let codes: Vec<u8> = corners.iter().map(|corner| outcode(corner.0)).collect();
        // What is dropped fades as the divide begins, well before that could throw it through infinity.
        let is_clipping = position > 0.8;
        let ghost = if shows.dropped { 0.13 * (1.0 - ease((position - 3.0) / 0.2)) } else { 0.0 };

        let [mut inside, mut pieces, mut dropped] = <[Heap; 3]>::default();
        for primitive in batch.indices.chunks(batch.topology.corners()) {
            let codes = primitive.iter().map(|&index| codes[index as usize]);
            let (any, all) = codes.fold((0, u8::MAX), |(any, all), code| (any | code, all & code));
            let mut polygon = Vec::new();
            if any != 0 && all == 0 && primitive.len() == 3 {
                polygon.extend(primitive.iter().map(|&index| corners[index as usize]));
                for side in clip::VIEW_VOLUME {
                    dropped.add_fan(&clip::polygon(&polygon, &[-side]));
                    polygon = clip::polygon(&polygon, &[side]);
                }
                pieces.add_fan(&polygon);
            } else if any != 0 {
                dropped.add_whole(&corners, primitive);
            }
            if any == 0 || !is_clipping {
                inside.add_whole(&corners, primitive);
            }
            match polygon.len() {
                _ if any == 0 => self.census.inside += 1,
                0 => self.census.dropped += 1,
                corners => {
                    (self.census.cut, self.census.pieces) = (self.census.cut + 1, self.census.pieces + corners - 2)
                }
            }
        }

        self.put(inside.mesh(batch), batch.material.clone());
        if !is_clipping {
            return;
        }
        let mut tinted = batch.material.clone();
        if shows.cuts {
            (tinted.emissive, tinted.emissive_map) = (Color::linear(0.2, 0.085, 0.0), None);
            let edges =
                pieces.indices.chunks(3).flat_map(|face| [face[0], face[1], face[1], face[2], face[2], face[0]]);
            let lines = Mesh::new(Topology::Lines, pieces.positions(), edges.collect::<Vec<_>>());
            self.put(lines, Material::unlit(theme::in_scene(theme::AMBER)));
        }
        self.put(pieces.mesh(batch), tinted);
        if ghost > 0.0 {
            let material = Material::unlit(Color::hex(0xb4c2d6).with_alpha(ghost as f32)).with_double_sided(true);
            self.put(dropped.mesh(batch), material);
        }
    }

    /// A mesh fails only where coordinates overflow, and then there is nothing to show.
    fn put(&mut self, mesh: Result<Mesh, MeshError>, material: Material) {
        if let Some(mesh) = mesh.ok().filter(|mesh| !mesh.indices().is_empty()) {
            _ = self.scene.add_object(Node::new(""), mesh, material);
        }
    }
}

/// A bit for each side of the view volume that a point of clip space is outside of.
fn outcode(point: DVec4) -> u8 {
    let (position, w) = (point.truncate(), DVec3::splat(point.w));
    (position.cmplt(-w).bitmask() | position.cmpgt(w).bitmask() << 3) as u8
}

#[cfg(test)]
mod tests {
    use clipspace::{Aabb, Camera, Lens, UpAxis, Viewport};

    use super::super::morph::Morph;
    use super::*;

    #[test]
    fn a_triangle_with_one_corner_outside_becomes_two_pieces_that_end_at_the_cube() {
        let triangle = |x: f32| [[x, 0.0, -2.0], [x + 1.0, 0.0, -2.0], [x, 0.5, -2.0]];
        let mesh = Mesh::triangles([-0.8, 0.5, 3.0].into_iter().flat_map(triangle), [[0, 1, 2], [3, 4, 5], [6, 7, 8]]);
        let mut scene = Scene::new();
        scene.add_object(Node::new("three"), mesh.unwrap(), Color::WHITE).unwrap();
        let lens = Lens::Frustum { left: -0.5, right: 0.5, bottom: -0.5, top: 0.5, distance: 1.0 };
        let camera = Camera::default().with_lens(lens).unwrap().with_range(1.0, 4.0).unwrap();
        let view = camera.view(Viewport::new(1, 1), Aabb::EMPTY);
        let moment =
            Morph { camera: &camera, view: &view, up: UpAxis::Y, object: scene.bounds(), is_textbook: false }.at(4.0);

        let outside = Outside::new(&CpuScene::of(&scene), &view, &moment, 0, Shows { cuts: true, dropped: true });
        assert_eq!(outside.census, Census { inside: 1, cut: 1, pieces: 2, dropped: 1 });
        // The cube is shown with its corners one unit from the origin.
        assert!((outside.scene.bounds().max.x - 3f64.sqrt().recip()).abs() < 1e-6);
    }
}
