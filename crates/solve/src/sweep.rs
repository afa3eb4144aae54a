//! Substitution with the columns of one front, compiled for each instruction set.

use crate::tree::Front;
use pulp::{Simd, WithSimd};

/// The right-hand sides that are solved together: a row of them fills a cache line.
pub const BATCH: usize = 8;
/// Partial sums of a batch, enough to hide the latency of an addition.
const PARTIAL_SUMS: usize = 4;

/// One pass over a front's columns, for `N` right-hand sides.
pub struct Sweep<'a, const FORWARD: bool, const N: usize> {
    pub front: &'a Front,
    pub values: &'a [f64],
    /// One entry for each row of the front.
    pub vector: &'a mut [[f64; N]],
}

impl<const FORWARD: bool, const N: usize> WithSimd for Sweep<'_, FORWARD, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (storage, pivots) = (self.front.storage(), self.front.pivots.len());
        for step in 0..pivots {
            let j = if FORWARD { step } else { pivots - 1 - step };
            let (diagonal, column) = storage.column(self.values, j).split_at(1);
            let (unknown, below) = self.vector[j..].split_at_mut(1);
            let inverse = 1.0 / diagonal[0];
            if N == 1 {
                single::<S, FORWARD>(simd, inverse, column, &mut unknown[0][0], below.as_flattened_mut());
            } else {
                batch::<S, FORWARD, N>(simd, inverse, column, &mut unknown[0], below);
            }
        }
    }
}

/// One column for one right-hand side. A vector holds consecutive rows.
#[inline(always)]
fn single<S: Simd, const FORWARD: bool>(simd: S, inverse: f64, column: &[f64], unknown: &mut f64, below: &mut [f64]) {
    // Vectors are counted from the last row, so that they stay the same from one column to the next.
    let odd = column.len() % S::F64_LANES;
    let ((column_head, column), (below_head, below)) = (column.split_at(odd), below.split_at_mut(odd));
    let pairs = S::as_simd_f64s(column).0.iter().zip(S::as_mut_simd_f64s(below).0);
    if FORWARD {
        *unknown *= inverse;
        column_head.iter().zip(below_head).for_each(|(entry, row)| *row -= entry * *unknown);
        let solved = simd.splat_f64s(*unknown);
        for (entry, row) in pairs {
            *row = simd.negate_mul_add_e_f64s(*entry, solved, *row);
        }
    } else {
        let mut sums = [simd.splat_f64s(0.0); 2];
        for (entry, row) in pairs.rev() {
            sums = [sums[1], simd.mul_add_e_f64s(*entry, *row, sums[0])];
        }
        let head: f64 = column_head.iter().zip(below_head).map(|(entry, row)| entry * *row).sum();
        *unknown = (*unknown - simd.reduce_sum_f64s(simd.add_f64s(sums[0], sums[1])) - head) * inverse;
    }
}

/// One column for several right-hand sides. A vector holds those of one row.
#[inline(always)]
fn batch<S: Simd, const FORWARD: bool, const N: usize>(
    simd: S,
    inverse: f64,
    column: &[f64],
    unknown: &mut [f64; N],
    below: &mut [[f64; N]],
) {
    if FORWARD {
        let solved = unknown.map(|value| value * inverse);
        *unknown = solved;
        for (&entry, row) in column.iter().zip(below) {
            subtract_multiple(simd, row, entry, &solved);
        }
    } else {
        let (entries, last_entries) = column.as_chunks::<PARTIAL_SUMS>();
        let (rows, last_rows) = below.as_chunks::<PARTIAL_SUMS>();
        let mut sums = [[0.0; N]; PARTIAL_SUMS];
        for (&entry, row) in last_entries.iter().zip(last_rows) {
            subtract_multiple(simd, &mut sums[0], entry, row);
        }
        // From the last row up, so that the row just solved is needed last.
        for (entries, rows) in entries.iter().zip(rows).rev() {
            for k in 0..PARTIAL_SUMS {
                subtract_multiple(simd, &mut sums[k], entries[k], &rows[k]);
            }
        }
        for (lane, value) in unknown.iter_mut().enumerate() {
            *value = sums.iter().rev().fold(*value, |total, sum| total + sum[lane]) * inverse;
        }
    }
}

/// `target ← target − factor × source`
#[inline(always)]
fn subtract_multiple<S: Simd, const N: usize>(simd: S, target: &mut [f64; N], factor: f64, source: &[f64; N]) {
    assert!(N.is_multiple_of(S::F64_LANES), "a batch must be whole vectors");
    let factor = simd.splat_f64s(factor);
    for (target, source) in S::as_mut_simd_f64s(target).0.iter_mut().zip(S::as_simd_f64s(source).0) {
        *target = simd.negate_mul_add_e_f64s(factor, *source, *target);
    }
}
