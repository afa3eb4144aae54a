//! Partial Cholesky factorisation of a front that fits in cache, where library calls would cost more than the work.

use pulp::{Arch, Simd, WithSimd};

/// Columns are eliminated this many at a time, and the side of the square is a multiple of it.
pub const BLOCK: usize = 4;
/// The most rows of a front that is factorised here.
pub const MAX_SIDE: usize = 180;

/// The widest vector instructions of this processor that fit a block.
pub fn instructions() -> Arch {
    match Arch::new() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Arch::V4(wide) => Arch::V3(*wide),
        narrow => narrow,
    }
}

/// A dense symmetric matrix whose first unknowns are to be eliminated. Its memory serves one matrix after another.
#[derive(Default)]
pub struct Square {
    values: Vec<f64>,
    size: usize,
    side: usize,
}

impl Square {
    /// Starts a matrix of this size. Every column must then be set.
    pub fn start(&mut self, size: usize) {
        (self.size, self.side) = (size, size.next_multiple_of(BLOCK));
        self.values.clear();
        self.values.resize(self.side * self.side, 0.0);
    }

    /// A column from its diagonal down.
    #[inline]
    pub fn column(&mut self, column: usize) -> &mut [f64] {
        &mut self.values[column * self.side..][column..self.size]
    }

    /// Makes the first columns those of the Cholesky factor, and the rest the Schur complement. The error is a column
    /// whose pivot is not positive.
    pub fn eliminate(&mut self, pivots: usize) -> Result<(), usize> {
        struct Elimination<'a>(&'a mut Square, usize);
        impl WithSimd for Elimination<'_> {
            type Output = ();
            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                eliminate(simd, &mut self.0.values, self.0.side, self.1, self.0.side);
            }
        }
        instructions().dispatch(Elimination(self, pivots));
        (0..pivots).find(|&j| !self.column(j)[0].is_normal()).map_or(Ok(()), Err)
    }
}

/// Replaces the first `pivots` columns of the lower triangle by those of the factor, and subtracts their products
/// from the other columns. Blocks from column `filled` on are overwritten, as if they had been zero.
/// A pivot that is not positive leaves zero or NaN on the diagonal.
#[inline(always)]
pub fn eliminate<S: Simd>(simd: S, square: &mut [f64], side: usize, pivots: usize, filled: usize) {
    assert!(BLOCK.is_multiple_of(S::F64_LANES), "the vectors must be those of `instructions`");
    for first in (0..side).step_by(BLOCK) {
        let (done, rest) = square.split_at_mut(first * side);
        let (done, block) = (&done[..first.min(pivots) * side], &mut rest[..BLOCK * side]);
        let (columns, keep) = (S::as_mut_simd_f64s(block).0, first < filled);
        let (mut row, vectors) = (first / S::F64_LANES, side / S::F64_LANES);
        // Three vectors at a time would not fit in the sixteen registers of AVX2.
        while row + 2 <= vectors {
            store(simd, columns, row, keep, products::<S, 2>(simd, done, side, first, row));
            row += 2;
        }
        if row < vectors {
            store(simd, columns, row, keep, products::<S, 1>(simd, done, side, first, row));
        }
        if first < pivots {
            factorise_block(simd, block, side, first, pivots - first);
        }
    }
}

/// Minus the contribution of the finished columns to `ROWS` vectors of each column of a block.
#[inline(always)]
fn products<S: Simd, const ROWS: usize>(
    simd: S,
    mut done: &[f64],
    side: usize,
    first: usize,
    row: usize,
) -> [[S::f64s; ROWS]; BLOCK] {
    let mut tile = [[simd.splat_f64s(0.0); ROWS]; BLOCK];
    while let Some((column, rest)) = done.split_at_checked(side) {
        let (entries, factors) = (&S::as_simd_f64s(column).0[row..row + ROWS], &column[first..first + BLOCK]);
        for j in 0..BLOCK {
            let factor = simd.splat_f64s(factors[j]);
            for i in 0..ROWS {
                tile[j][i] = simd.negate_mul_add_e_f64s(entries[i], factor, tile[j][i]);
            }
        }
        done = rest;
    }
    tile
}

#[inline(always)]
fn store<S: Simd, const ROWS: usize>(
    simd: S,
    block: &mut [S::f64s],
    row: usize,
    add: bool,
    tile: [[S::f64s; ROWS]; BLOCK],
) {
    let vectors = block.len() / BLOCK;
    for (j, sums) in tile.into_iter().enumerate() {
        for (entry, sum) in block[j * vectors + row..][..ROWS].iter_mut().zip(sums) {
            *entry = if add { simd.add_f64s(*entry, sum) } else { sum };
        }
    }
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
