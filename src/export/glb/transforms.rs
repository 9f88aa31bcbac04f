//! Any affine matrix as glTF's translations, rotations and scales. A node there cannot shear, but two together can.

use glam::{DMat3, DQuat, DVec3};

/// A linear map as `outer × scale × inner`: its singular value decomposition.
pub(super) struct Decomposition {
    pub(super) outer: DQuat,
    pub(super) scale: DVec3,
    /// `None` unless the map shears.
    pub(super) inner: Option<DQuat>,
}

/// Axes at a smaller cosine than this are perpendicular but for rounding to `f32`.
const ROUNDING: f64 = 1e-6;

/// By one-sided Jacobi rotations, which turn pairs of columns until all are perpendicular.
pub(super) fn decompose(linear: DMat3) -> Decomposition {
    const PAIRS: [(usize, usize); 3] = [(0, 1), (0, 2), (1, 2)];
    /// Convergence is quadratic, and takes about five.
    const SWEEPS: usize = 12;
    let cosine = |matrix: &DMat3, (a, b): (usize, usize)| {
        matrix.col(a).normalize_or_zero().dot(matrix.col(b).normalize_or_zero())
    };
    let is_sheared = PAIRS.iter().any(|&pair| cosine(&linear, pair).abs() > ROUNDING);
    let (mut columns, mut turned) = (linear, DMat3::IDENTITY);
    for (a, b) in PAIRS.into_iter().cycle().take(if is_sheared { SWEEPS * PAIRS.len() } else { 0 }) {
        let (one, other) = (columns.col(a), columns.col(b));
        let angle = (2.0 * one.dot(other)).atan2(one.length_squared() - other.length_squared()) / 2.0;
        let (sin, cos) = if angle.is_finite() { angle.sin_cos() } else { (0.0, 1.0) };
        for matrix in [&mut columns, &mut turned] {
            let (one, other) = (matrix.col(a), matrix.col(b));
            (*matrix.col_mut(a), *matrix.col_mut(b)) = (one * cos + other * sin, other * cos - one * sin);
        }
    }
    let axes = nearest_axes(columns);
    Decomposition {
        outer: DQuat::from_mat3(&axes).normalize(),
        scale: [0, 1, 2].map(|at| axes.col(at).dot(columns.col(at))).into(),
        inner: is_sheared.then(|| DQuat::from_mat3(&turned.transpose()).normalize()),
    }
}

/// A rotation whose axes lie along perpendicular columns, any of which may be zero. The longest are trusted most.
fn nearest_axes(columns: DMat3) -> DMat3 {
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| columns.col(b).length_squared().total_cmp(&columns.col(a).length_squared()));
    let [first, second, third] = order;
    let mut axes = DMat3::IDENTITY;
    let longest = columns.col(first).normalize_or(axes.col(first));
    let next = columns.col(second).reject_from_normalized(longest);
    let is_lost = next.length() <= f64::EPSILON * columns.col(first).length();
    *axes.col_mut(first) = longest;
    *axes.col_mut(second) = next.try_normalize().filter(|_| !is_lost).unwrap_or(longest.any_orthonormal_vector());
    *axes.col_mut(third) = axes.col((third + 1) % 3).cross(axes.col((third + 2) % 3));
    axes
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        /// Small whole numbers make many matrices that mirror, flatten or have equal singular values.
        #[test]
        fn the_factors_multiply_back_to_the_matrix(entries in prop::array::uniform9(-2i32..=2)) {
            let matrix = DMat3::from_cols_array(&entries.map(f64::from));
            let Decomposition { outer, scale, inner } = decompose(matrix);
            let product = DMat3::from_quat(outer) * DMat3::from_diagonal(scale) * DMat3::from_quat(inner.unwrap_or_default());
            prop_assert!(product.abs_diff_eq(matrix, 1e-9), "{product} is not {matrix}");
        }
    }
}
