//! Small dense kernels for the inner loops, where allocation and general-purpose pivoting would dominate.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

pub(crate) type Matrix = DMatrix<Complex64>;
pub(crate) type Vector = DVector<Complex64>;

/// The logarithm of a product that may itself overflow.
pub(crate) fn log_product(factors: impl Iterator<Item = Complex64>) -> Complex64 {
    let (mut product, mut scale) = (Complex64::ONE, 0.0);
    for factor in factors {
        product *= factor;
        let size = product.l1_norm();
        if size > 1e50 || (size < 1e-50 && size > 0.0) {
            product /= size;
            scale += size.ln();
        }
    }
    Complex64::new(0.5 * product.norm_sqr().ln() + scale, product.arg())
}

/// Reduces the leading square of `a` to a triangle by column operations, which carry any further rows along, and
/// returns the logarithm of its determinant. Each column is one equation. Zeros are skipped, as the matrices are
/// banded.
pub(crate) fn eliminate(a: &mut Matrix) -> Complex64 {
    let (length, n) = a.shape();
    let data = a.as_mut_slice();
    log_product((0..n).map(|k| {
        let size = |j: usize| data[j * length + k].l1_norm();
        let best = (k + 1..n).fold(k, |best, j| if size(j) > size(best) { j } else { best });
        let (head, rest) = data.split_at_mut((k + 1) * length);
        let pivot = &mut head[k * length + k..];
        if best != k {
            pivot.swap_with_slice(&mut rest[(best - k - 1) * length + k..(best - k) * length]);
        }
        let inverse = pivot[0].inv();
        for equation in rest.chunks_exact_mut(length).filter(|equation| equation[k] != Complex64::ZERO) {
            let factor = equation[k] * inverse;
            equation[k + 1..].iter_mut().zip(&pivot[1..]).for_each(|(entry, above)| *entry -= factor * above);
        }
        if best == k { pivot[0] } else { -pivot[0] }
    }))
}

/// The inverse of the matrix whose rows are the columns of `equations`, and the logarithm of its determinant.
pub(crate) fn invert(equations: &Matrix) -> (Matrix, Complex64) {
    let n = equations.ncols();
    let mut a = Matrix::zeros(2 * n, n);
    a.rows_mut(0, n).copy_from(equations);
    a.rows_mut(n, n).fill_diagonal(Complex64::ONE);
    let log_determinant = eliminate(&mut a);
    for k in (0..n).rev() {
        let (head, solved) = a.as_mut_slice().split_at_mut(2 * n * (k + 1));
        let (equation, sides) = head[2 * n * k..].split_at_mut(n);
        for (factor, known) in equation[k + 1..].iter().zip(solved.chunks_exact(2 * n)) {
            if *factor != Complex64::ZERO {
                sides.iter_mut().zip(&known[n..]).for_each(|(side, x)| *side -= factor * x);
            }
        }
        let inverse = equation[k].inv();
        sides.iter_mut().for_each(|side| *side *= inverse);
    }
    (a.rows(n, n).transpose(), log_determinant)
}

/// Pivoted Gram-Schmidt: at most `most` orthonormal combinations of the columns, stopping when what is left of them is
/// below `floor`. Only the first `measured` rows count in inner products; the others follow.
pub(crate) fn orthonormal(mut a: Matrix, measured: usize, most: usize, floor: f64) -> Matrix {
    let mut rank = 0;
    while rank < most.min(a.ncols()) {
        let sizes = (rank..a.ncols()).map(|j| (j, a.column(j).rows(0, measured).norm_squared()));
        let Some((best, _)) = sizes.filter(|s| s.1 > floor * floor).max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        a.swap_columns(rank, best);
        // Projecting the pivot a second time keeps the basis orthogonal after heavy cancellation.
        (0..rank).for_each(|j| project_out(&mut a, measured, j, rank));
        let size = a.column(rank).rows(0, measured).norm();
        a.column_mut(rank).unscale_mut(size);
        (rank + 1..a.ncols()).for_each(|j| project_out(&mut a, measured, rank, j));
        rank += 1;
    }
    a.columns(0, rank).into_owned()
}

fn project_out(a: &mut Matrix, measured: usize, unit: usize, from: usize) {
    let (unit, mut from) = a.columns_range_pair_mut(unit, from);
    let overlap = unit.rows(0, measured).dotc(&from.rows(0, measured));
    from.axpy(-overlap, &unit, Complex64::ONE);
}

/// An orthonormal basis of the null space of `a`, whose rank is taken to be at most `rank` and to end at `floor`.
pub(crate) fn null_space(a: &Matrix, rank: usize, floor: f64) -> Matrix {
    let n = a.ncols();
    let rows = orthonormal(a.adjoint(), n, rank, floor);
    orthonormal(Matrix::identity(n, n) - &rows * rows.adjoint(), n, n - rows.ncols(), 0.0)
}

/// The shortest `x` that brings `a x` closest to `b`, where directions of `a` below `floor` count as null.
pub(crate) fn least_squares(a: &Matrix, b: &Matrix, floor: f64) -> Option<Matrix> {
    let rows = orthonormal(a.adjoint(), a.ncols(), a.nrows(), floor);
    if rows.ncols() == 0 {
        return Some(Matrix::zeros(a.ncols(), b.ncols()));
    }
    let (q, r) = (a * &rows).qr().unpack();
    Some(rows * r.solve_upper_triangular(&q.ad_mul(b))?)
}
