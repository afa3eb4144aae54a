//! Partial Cholesky factorisation of a front that fits in cache, where library calls would cost more than the work.

use pulp::Simd;

/// Columns are eliminated this many at a time, and the side of the square is a multiple of it.
pub const BLOCK: usize = 4;

/// Zeroes every entry of the square that `eliminate` reads.
#[inline(always)]
pub fn clear(square: &mut [f64], side: usize) {
    if side <= 48 {
        return square.fill(0.0);
    }
    for column in 0..side {
        square[column * side + column / BLOCK * BLOCK..(column + 1) * side].fill(0.0);
    }
}

/// Replaces the first `pivots` columns of the lower triangle by those of the factor, and the rest by their Schur
/// complement. A pivot that is not positive leaves zero or NaN on the diagonal.
#[inline(always)]
pub fn eliminate<S: Simd>(simd: S, square: &mut [f64], side: usize, pivots: usize) {
    const { assert!(BLOCK.is_multiple_of(S::F64_LANES)) };
    let vectors = side / S::F64_LANES;
    for first in (0..side).step_by(BLOCK) {
        let (done, rest) = square.split_at_mut(first * side);
        let (done, block) = (&done[..first.min(pivots) * side], &mut rest[..BLOCK * side]);
        let (columns, mut row) = (S::as_mut_simd_f64s(block).0, first / S::F64_LANES);
        while !done.is_empty() && row < vectors {
            row += match vectors - row {
                1 => subtract_products::<S, 1>(simd, columns, done, side, first, row),
                2 | 4 => subtract_products::<S, 2>(simd, columns, done, side, first, row),
                _ => subtract_products::<S, 3>(simd, columns, done, side, first, row),
            };
        }
        if first < pivots {
            factorise_block(simd, block, side, first, pivots - first);
        }
    }
}

/// Subtracts the contribution of the finished columns from `ROWS` vectors of each column of a block, in registers.
#[inline(always)]
fn subtract_products<S: Simd, const ROWS: usize>(
    simd: S,
    block: &mut [S::f64s],
    mut done: &[f64],
    side: usize,
    first: usize,
    row: usize,
) -> usize {
    let vectors = side / S::F64_LANES;
    let mut tile = [[simd.splat_f64s(0.0); ROWS]; BLOCK];
    for (j, sums) in tile.iter_mut().enumerate() {
        sums.copy_from_slice(&block[j * vectors + row..][..ROWS]);
    }
    while let Some((column, rest)) = done.split_at_checked(side) {
        let (entries, factors) = (&S::as_simd_f64s(column).0[row..][..ROWS], &column[first..][..BLOCK]);
        for j in 0..BLOCK {
            let factor = simd.splat_f64s(factors[j]);
            for i in 0..ROWS {
                tile[j][i] = simd.negate_mul_add_e_f64s(entries[i], factor, tile[j][i]);
            }
        }
        done = rest;
    }
    for (j, sums) in tile.iter().enumerate() {
        block[j * vectors + row..][..ROWS].copy_from_slice(sums);
    }
    ROWS
}

/// Eliminates up to `pivots` columns of a block from the rest of that block.
#[inline(always)]
fn factorise_block<S: Simd>(simd: S, block: &mut [f64], side: usize, first: usize, pivots: usize) {
    let mut corner = [[0.0; BLOCK]; BLOCK];
    for (j, column) in corner.iter_mut().enumerate() {
        column.copy_from_slice(&block[j * side + first..][..BLOCK]);
    }
    // With these values a column that is no pivot is left unscaled and changes no other.
    let (mut scales, mut factors) = ([1.0; BLOCK], [[0.0; BLOCK]; BLOCK]);
    for j in 0..BLOCK {
        if j < pivots {
            let root = corner[j][j].sqrt();
            scales[j] = 1.0 / root;
            for i in j + 1..BLOCK {
                factors[j][i] = corner[j][i] * scales[j];
                corner[j][i] = factors[j][i];
                for k in j + 1..=i {
                    corner[k][i] -= factors[j][i] * factors[j][k];
                }
            }
            corner[j][j] = root;
        }
    }
    let (columns, vectors) = (S::as_mut_simd_f64s(block).0, side / S::F64_LANES);
    for row in (first + BLOCK) / S::F64_LANES..vectors {
        let mut entries = [simd.splat_f64s(0.0); BLOCK];
        for j in 0..BLOCK {
            let mut entry = columns[j * vectors + row];
            for k in 0..j {
                entry = simd.negate_mul_add_e_f64s(entries[k], simd.splat_f64s(factors[k][j]), entry);
            }
            entries[j] = simd.mul_f64s(entry, simd.splat_f64s(scales[j]));
            columns[j * vectors + row] = entries[j];
        }
    }
    for (j, column) in corner.iter().enumerate() {
        block[j * side + first..][..BLOCK].copy_from_slice(column);
    }
}
