//! Products of the short columns that hold functions at a batch of points.
//!
//! They read the columns where they lie: a general matrix product would spend as long copying them as multiplying.

use pulp::{Arch, Simd, WithSimd};

/// Columns of one length, each `stride` further on than the last.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    /// Starts with the first column.
    pub data: &'a [f64],
    /// The length of a column.
    pub length: usize,
    /// The distance from one column to the next.
    pub stride: usize,
    /// The number of columns.
    pub count: usize,
}

impl<'a> Columns<'a> {
    #[inline(always)]
    fn get(&self, column: usize) -> &'a [f64] {
        &self.data[column * self.stride..][..self.length]
    }
}

/// In independent sums, which the compiler can keep in vectors.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b[..a.len()].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    a_rest.iter().zip(b_rest).fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// Adds `left[i] . right[j]` to `sums[i + j * stride]`.
pub fn add_inner_products(left: Columns, right: Columns, sums: &mut [f64], stride: usize) {
    assert_eq!(left.length, right.length, "the columns must be equally long");
    Arch::new().dispatch(InnerProducts { left, right, sums, stride });
}

struct InnerProducts<'a> {
    left: Columns<'a>,
    right: Columns<'a>,
    sums: &'a mut [f64],
    stride: usize,
}

impl WithSimd for InnerProducts<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // Tiles of twelve sums and their operands fit in the sixteen registers of AVX2.
        for j in (0..self.right.count).step_by(4) {
            match self.right.count - j {
                1 => self.strip::<S, 4, 1>(simd, j),
                2 => self.strip::<S, 4, 2>(simd, j),
                3 => self.strip::<S, 3, 3>(simd, j),
                _ => self.strip::<S, 3, 4>(simd, j),
            }
        }
    }
}

impl InnerProducts<'_> {
    /// All left columns, `I` at a time, with the `J` right ones from `j` on.
    #[inline(always)]
    fn strip<S: Simd, const I: usize, const J: usize>(&mut self, simd: S, j: usize) {
        let whole = self.left.count - self.left.count % I;
        for i in (0..whole).step_by(I) {
            self.tile::<S, I, J>(simd, i, j);
        }
        for i in whole..self.left.count {
            self.tile::<S, 1, J>(simd, i, j);
        }
    }

    #[inline(always)]
    fn tile<S: Simd, const I: usize, const J: usize>(&mut self, simd: S, first_i: usize, first_j: usize) {
        let steps = self.left.length / S::F64_LANES;
        let (mut left, mut right) = ([&[][..]; I], [&[][..]; J]);
        (0..I).for_each(|i| left[i] = &S::as_simd_f64s(self.left.get(first_i + i)).0[..steps]);
        (0..J).for_each(|j| right[j] = &S::as_simd_f64s(self.right.get(first_j + j)).0[..steps]);
        let mut tile = [[simd.splat_f64s(0.0); I]; J];
        for step in 0..steps {
            for (sums, right) in tile.iter_mut().zip(right) {
                for (sum, left) in sums.iter_mut().zip(left) {
                    *sum = simd.mul_add_e_f64s(left[step], right[step], *sum);
                }
            }
        }
        let done = steps * S::F64_LANES;
        if done < self.left.length {
            for (j, sums) in tile.iter_mut().enumerate() {
                let right = simd.partial_load_f64s(&self.right.get(first_j + j)[done..]);
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum =
                        simd.mul_add_e_f64s(simd.partial_load_f64s(&self.left.get(first_i + i)[done..]), right, *sum);
                }
            }
        }
        for (j, tile) in tile.into_iter().enumerate() {
            for (sum, lanes) in self.sums[first_i + (first_j + j) * self.stride..][..I].iter_mut().zip(tile) {
                *sum += simd.reduce_sum_f64s(lanes);
            }
        }
    }
}

/// Adds each column times its factor to `sum`. A column whose factor is zero is not read.
pub fn add_combination(sum: &mut [f64], columns: Columns, factors: &[f64]) {
    const BLOCK: usize = 48;
    #[inline(always)]
    fn add_blocks<const N: usize>(sum: &mut [f64], from: usize, columns: Columns, factors: &[f64]) -> usize {
        let mut at = from;
        for block in sum[from..].as_chunks_mut::<N>().0 {
            let mut total = *block;
            for (k, &factor) in factors.iter().enumerate().filter(|(_, factor)| **factor != 0.0) {
                let entries = &columns.data[k * columns.stride + at..][..N];
                for (total, entry) in total.iter_mut().zip(entries) {
                    *total += factor * entry;
                }
            }
            (*block, at) = (total, at + N);
        }
        at
    }
    let (sum, factors) = (&mut sum[..columns.length], &factors[..columns.count]);
    crate::vectorized(
        #[inline(always)]
        || {
            let done = add_blocks::<BLOCK>(sum, 0, columns, factors);
            let done = add_blocks::<{ crate::LINE }>(sum, done, columns, factors);
            add_blocks::<1>(sum, done, columns, factors);
        },
    );
}
