//! Values and gradients of scalar functions at a batch of points.

use crate::Local;
use pufem_mesh::{Matrix, Point};

/// A field at a point. In diffusion only the first component and the first row count.
#[derive(Clone, Copy, Debug, Default)]
pub struct State {
    /// The value.
    pub value: Point,
    /// Row `c` is the gradient of component `c`.
    pub gradient: Matrix,
}

/// One column per function: its values at all points, then its x derivatives, then its y derivatives.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    data: Vec<f64>,
    points: usize,
    columns: usize,
}

impl Samples {
    pub(crate) fn start(&mut self, points: usize) {
        (self.points, self.columns) = (points, 0);
    }

    /// Makes room for more columns, whose every entry the caller must set. Returns the old columns and the new.
    pub(crate) fn grow(&mut self, columns: usize) -> (&[f64], &mut [f64]) {
        self.columns += columns;
        let end = 3 * self.points * self.columns;
        if self.data.len() < end {
            self.data.resize(end, 0.0);
        }
        self.split_at(self.columns - columns)
    }

    /// The columns before this one, and the rest.
    pub(crate) fn split_at(&mut self, column: usize) -> (&[f64], &mut [f64]) {
        let (old, new) = self.data[..3 * self.points * self.columns].split_at_mut(3 * self.points * column);
        (old, new)
    }

    /// The number of points.
    #[inline]
    pub fn points(&self) -> usize {
        self.points
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// All columns, one after another.
    #[inline]
    pub fn data(&self) -> &[f64] {
        &self.data[..3 * self.points * self.columns]
    }

    /// A column's values, x derivatives and y derivatives.
    #[inline]
    pub fn column(&self, column: usize) -> [&[f64]; 3] {
        [0, 1, 2].map(|part| &self.data[(3 * column + part) * self.points..][..self.points])
    }

    /// The field with these coefficients, given by unknown, at each point.
    pub fn field(&self, local: &Local, coefficient: impl Fn(usize) -> f64) -> Vec<State> {
        let n = self.points;
        let mut sums = [vec![0.0; 3 * n], vec![0.0; 3 * n]];
        for unknown in &local.unknowns {
            for (component, sum) in sums.iter_mut().enumerate() {
                let factor = unknown.weights[component] * coefficient(unknown.id as usize);
                if factor != 0.0 {
                    let column = &self.data[3 * n * usize::from(unknown.columns[component])..];
                    add_multiple(sum, factor, column);
                }
            }
        }
        let [u, v] = &sums;
        let state = |i| State {
            value: Point::new(u[i], v[i]),
            gradient: Matrix::new(u[n + i], u[2 * n + i], v[n + i], v[2 * n + i]),
        };
        (0..n).map(state).collect()
    }
}

/// Sets point `i` of a column to a function's value and gradient.
#[inline]
pub(crate) fn set_entry(columns: &mut [f64], points: usize, column: usize, i: usize, value: f64, gradient: Point) {
    let at = 3 * points * column + i;
    (columns[at], columns[at + points], columns[at + 2 * points]) = (value, gradient.x, gradient.y);
}

/// `sum += factor * column`, as far as both reach.
pub(crate) fn add_multiple(sum: &mut [f64], factor: f64, column: &[f64]) {
    pufem_mesh::vectorized(
        #[inline(always)]
        || {
            for (sum, entry) in sum.iter_mut().zip(column) {
                *sum += factor * entry;
            }
        },
    );
}
