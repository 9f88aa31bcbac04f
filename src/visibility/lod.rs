//! Simpler stand-ins for a mesh, and how far each departs from it.

use crate::scene::Mesh;

/// A simplified mesh that uses some of the original's vertices.
pub(crate) struct Level {
    pub(crate) indices: Vec<u32>,
    /// How far it may lie from the original, in the mesh's own units.
    pub(crate) error: f32,
}

/// Levels 1 and up, each with at most half the triangles of the one before. Worked out on first use.
pub(crate) fn levels_of_detail(mesh: &Mesh) -> &[Level] {
    mesh.derived(|| simplify(mesh)).as_slice()
}

#[cfg(all(feature = "lod", not(target_arch = "wasm32")))]
fn simplify(mesh: &Mesh) -> Vec<Level> {
    use meshopt::SimplifyOptions;

    const MAX_LEVELS: usize = 7;
    const MIN_INDICES: usize = 3 * 64;
    /// The simplifier reports a mean distance to the old faces' planes; the greatest distance is larger.
    const GREATEST_PER_MEAN: f32 = 2.0;
    let mut levels: Vec<Level> = Vec::new();
    let Ok(vertices) = meshopt::VertexDataAdapter::new(bytemuck::cast_slice(mesh.positions()), 12, 0) else {
        return levels;
    };
    while levels.len() < MAX_LEVELS {
        let (finer, error_so_far) =
            levels.last().map_or((mesh.faces().as_flattened(), 0.0), |last| (&last.indices, last.error));
        if finer.len() < MIN_INDICES {
            break;
        }
        let mut error = 0.0;
        let indices = meshopt::simplify(
            finer,
            &vertices,
            finer.len() / 3,
            f32::MAX,
            SimplifyOptions::ErrorAbsolute,
            Some(&mut error),
        );
        if indices.is_empty() || indices.len() > finer.len() / 2 {
            break;
        }
        levels.push(Level { indices, error: error_so_far + error * GREATEST_PER_MEAN });
    }
    levels
}

/// The simplifier is C++, which does not build for a browser.
#[cfg(any(not(feature = "lod"), target_arch = "wasm32"))]
fn simplify(_: &Mesh) -> Vec<Level> {
    Vec::new()
}
