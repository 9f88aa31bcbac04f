//! Quickly ruling out the faces that can have no twin, which in most models is all of them.
//!
//! At each corner of a twin, faces point in opposite directions. So directions are gathered by place, in a hash table
//! whose collisions only add suspects.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use glam::{IVec3, Mat3A, Vec3, Vec3A};

use super::Surface;
use crate::parallel;

/// The side of a cell, in tolerances. Few vertices are then so near a wall that they belong to two.
const CELL: f32 = 256.0;
const JOB: usize = 8 * parallel::CHUNK;

/// Bits for +x, +y and +z, and above them for −x, −y and −z. Threads only ever add bits, so their order is no matter.
#[derive(Default)]
struct Directions(AtomicU8);

impl Directions {
    /// The axes that a normal leans along. Nearly opposite normals have opposite bits for at least one.
    #[inline]
    fn bits(normal: Vec3A) -> u8 {
        let least = Vec3A::splat(0.5 * normal.abs().max_element());
        (normal.cmpgt(least).bitmask() | normal.cmplt(-least).bitmask() << 3) as u8
    }

    #[inline]
    fn add(&self, bits: u8) {
        if self.0.load(Relaxed) & bits != bits {
            self.0.fetch_or(bits, Relaxed);
        }
    }

    /// A bit for each axis along which there are both directions.
    #[inline]
    fn opposed(&self) -> u8 {
        let bits = self.0.load(Relaxed);
        bits & bits >> 3
    }
}

struct Grid {
    cells: Vec<Directions>,
    cells_per_unit: f32,
}

impl Grid {
    /// Visits the cells within a tolerance of a position.
    #[inline]
    fn around(&self, position: Vec3, mut visit: impl FnMut(&Directions)) {
        // The odd offset keeps round coordinates off the walls, and the large one makes truncation round down.
        let scaled = Vec3A::from(position) * self.cells_per_unit + 8192.37;
        let [low, high] = [-1.0, 1.0].map(|side| (scaled + side / CELL).as_ivec3());
        let mut visit = |cell: IVec3| {
            let key = (cell.x as u64) << 40 ^ (cell.y as u64) << 20 ^ cell.z as u64;
            visit(&self.cells[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & (self.cells.len() - 1)]);
        };
        visit(low);
        if low != high {
            (1..8).for_each(|k| visit(IVec3::select(glam::BVec3::new(k & 1 != 0, k & 2 != 0, k & 4 != 0), high, low)));
        }
    }
}

/// For each surface, the faces that may have a twin whose corners lie within `tolerance` of their own.
pub(super) fn find(surfaces: &[Surface<'_>], tolerance: f32) -> Vec<Vec<u32>> {
    let table = |length: usize| std::iter::repeat_with(Directions::default).take(length).collect::<Vec<_>>();
    let by_vertex: Vec<Vec<Directions>> =
        surfaces.iter().map(|one| table(one.instance.mesh().vertex_count())).collect();
    let vertices: usize = by_vertex.iter().map(Vec::len).sum();
    let grid = Grid { cells: table((2 * vertices).next_power_of_two()), cells_per_unit: (CELL * tolerance).recip() };
    // Stretches of each surface's faces or vertices, for threads to share.
    let in_parallel = |count: &dyn Fn(usize) -> usize, work: &(dyn Fn(usize, std::ops::Range<usize>) + Sync)| {
        let stretches = |surface: usize| {
            let count = count(surface);
            (0..count).step_by(JOB).map(move |start| (surface, start..count.min(start + JOB)))
        };
        let jobs: Vec<_> = (0..surfaces.len()).flat_map(stretches).collect();
        parallel::for_each(jobs.into_iter(), |(surface, range)| work(surface, range));
    };

    in_parallel(&|surface| surfaces[surface].instance.mesh().faces().len(), &|surface, range| {
        let (mesh, linear) = (surfaces[surface].instance.mesh(), surfaces[surface].middle_from_mesh.matrix3);
        let (positions, directions) = (mesh.positions(), &by_vertex[surface][..]);
        let [x, y, z] = [linear.x_axis, linear.y_axis, linear.z_axis].map(|axis| axis.as_vec3a());
        let front = if surfaces[surface].instance.is_mirrored() { -1.0 } else { 1.0 };
        let cofactors = Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y)) * front;
        for face in &mesh.faces()[range] {
            let [a, b, c] = [0, 1, 2].map(|corner| Vec3A::from(positions[face[corner] as usize]));
            let bits = Directions::bits(cofactors * (b - a).cross(c - a));
            face.iter().for_each(|&vertex| directions[vertex as usize].add(bits));
        }
    });
    in_parallel(&|surface| by_vertex[surface].len(), &|surface, range| {
        for vertex in range {
            let bits = by_vertex[surface][vertex].0.load(Relaxed);
            grid.around(surfaces[surface].position(vertex), |cell| cell.add(bits));
        }
    });
    in_parallel(&|surface| by_vertex[surface].len(), &|surface, range| {
        for vertex in range {
            let mut bits = 0;
            grid.around(surfaces[surface].position(vertex), |cell| bits |= cell.0.load(Relaxed));
            by_vertex[surface][vertex].0.store(bits, Relaxed);
        }
    });
    let suspects = |(surface, directions): (&Surface<'_>, &Vec<Directions>)| {
        let is_suspect = |face: &[u32; 3]| face.iter().all(|&vertex| directions[vertex as usize].opposed() != 0);
        (0..)
            .zip(surface.instance.mesh().faces())
            .filter(|(_, face)| is_suspect(face))
            .map(|(index, _)| index)
            .collect()
    };
    surfaces.iter().zip(&by_vertex).map(suspects).collect()
}
