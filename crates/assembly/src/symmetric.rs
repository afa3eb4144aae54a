//! An element's symmetric matrix, of which half is stored. Kept elements are the largest thing beside the factor.

use pufem_lanes::{dot, vectorized};

/// The upper triangle by columns, without gaps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symmetric(Vec<f64>);

impl Symmetric {
    /// Where a column starts.
    #[inline(always)]
    pub fn start(column: usize) -> usize {
        column * (column + 1) / 2
    }

    /// Changes the size. Every column must then be set.
    pub fn resize(&mut self, size: usize) {
        self.0.resize(Self::start(size), 0.0);
    }

    /// A column from the top down to its diagonal.
    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut self.0[Self::start(column)..][..=column]
    }

    /// The entry in a row and a column, in either order.
    #[inline(always)]
    pub fn at(&self, i: usize, j: usize) -> f64 {
        self.0[(Self::start(j) + i).max(Self::start(i) + j)]
    }

    /// The whole matrix, by columns.
    pub fn unpacked(&self, size: usize) -> impl Iterator<Item = f64> {
        (0..size).flat_map(move |j| (0..size).map(move |i| self.at(i, j)))
    }

    /// Takes the upper triangle of a whole matrix.
    pub fn pack(&mut self, whole: &[f64], size: usize) {
        self.0.clear();
        whole.chunks(size).enumerate().for_each(|(j, column)| self.0.extend_from_slice(&column[..=j]));
    }

    /// Writes the matrix times a vector.
    pub fn multiply(&self, vector: &[f64], product: &mut [f64]) {
        vectorized(
            #[inline(always)]
            || {
                for (j, &value) in vector.iter().enumerate() {
                    let column = &self.0[Self::start(j)..][..=j];
                    product[..j].iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * value);
                    product[j] = dot(column, vector);
                }
            },
        );
    }
}
