//! Values and gradients of scalar functions at a batch of points.

use crate::{Local, Unknown};
use pufem_lanes::{Columns, ROW, Row, add_combination, reserve_aligned, store};
use pufem_mesh::{Matrix, Point};

/// A field at a point. A scalar field has only the first component and the first row.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// The value.
    pub value: Point,
    /// Row `c` is the gradient of component `c`.
    pub gradient: Matrix,
}

impl State {
    /// A field with this value everywhere.
    #[inline]
    pub fn uniform(value: Point) -> Self {
        Self { value, gradient: Matrix::zeros() }
    }

    /// The sum of the products of the values and of the gradients.
    #[inline]
    pub fn dot(&self, other: &Self) -> f64 {
        self.value.dot(&other.value) + self.gradient.dot(&other.gradient)
    }

    /// The affine field that has this state at the origin, at another point.
    #[inline]
    pub fn continued_to(&self, at: Point) -> Self {
        Self { value: self.value + self.gradient * at, ..*self }
    }
}

impl std::ops::Add for State {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, gradient: self.gradient + other.gradient }
    }
}

impl std::ops::Sub for State {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, gradient: self.gradient - other.gradient }
    }
}

impl std::ops::Mul<f64> for State {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { value: self.value * factor, gradient: self.gradient * factor }
    }
}

/// One column per function: its values at all points, then its x derivatives, then its y derivatives.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    data: Vec<f64>,
    /// Where in `data` the first column starts.
    start: usize,
    points: usize,
    columns: usize,
}

impl Samples {
    pub(crate) fn start(&mut self, points: usize) {
        (self.points, self.columns) = (points, 0);
    }

    /// Makes room for more columns, whose every entry the caller must set. Returns the old columns and the new.
    pub(crate) fn grow(&mut self, columns: usize) -> (&[f64], &mut [f64]) {
        let kept = self.start..self.start + 3 * self.points * self.columns;
        self.columns += columns;
        self.start = reserve_aligned(&mut self.data, 3 * self.points * self.columns);
        if self.start != kept.start {
            self.data.copy_within(kept, self.start);
        }
        self.split_at(self.columns - columns)
    }

    /// The columns before this one, and the rest.
    pub(crate) fn split_at(&mut self, column: usize) -> (&[f64], &mut [f64]) {
        let (old, new) =
            self.data[self.start..][..3 * self.points * self.columns].split_at_mut(3 * self.points * column);
        (old, new)
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The first `count` columns: their values (part 0), x derivatives (1) and y derivatives (2), as far as `parts` go.
    #[inline]
    pub fn parts(&self, parts: std::ops::Range<usize>, count: usize) -> Columns<'_> {
        let (data, n) = (&self.data[self.start..], self.points);
        Columns { data: &data[parts.start * n..], length: parts.len() * n, stride: 3 * n, count }
    }

    /// A column's values, x derivatives and y derivatives.
    #[inline(always)]
    pub fn column(&self, column: usize) -> [&[f64]; 3] {
        let (n, data) = (self.points, &self.data[self.start + 3 * column * self.points..]);
        [&data[..n], &data[n..][..n], &data[2 * n..][..n]]
    }

    /// The field with these coefficients, given by unknown, at each point.
    pub fn field(&self, local: &Local, coefficient: impl Fn(usize) -> f64) -> Vec<State> {
        let n = self.points;
        let (mut states, mut sum, mut factors) = (vec![State::default(); n], Vec::new(), Vec::new());
        for c in (0..2).filter(|&c| local.unknowns.iter().any(|unknown| unknown.weights[c] != 0.0)) {
            for (list, length) in [(&mut sum, 3 * n), (&mut factors, self.columns)] {
                list.clear();
                list.resize(length, 0.0);
            }
            for Unknown { id, columns, weights } in &local.unknowns {
                factors[usize::from(columns[c])] += weights[c] * coefficient(*id as usize);
            }
            add_combination(&mut sum, self.parts(0..3, self.columns), &factors);
            for (i, State { value, gradient }) in states.iter_mut().enumerate() {
                (value[c], gradient[(c, 0)], gradient[(c, 1)]) = (sum[i], sum[n + i], sum[2 * n + i]);
            }
        }
        states
    }
}

/// Sets point `i` of a column to a function's value and gradient.
#[inline]
pub(crate) fn set_entry(columns: &mut [f64], points: usize, column: usize, i: usize, value: f64, gradient: Point) {
    let at = 3 * points * column + i;
    (columns[at], columns[at + points], columns[at + 2 * points]) = (value, gradient.x, gradient.y);
}

/// Sets a column's points from `first` on to the product of a weight and a function, each with its two derivatives.
#[inline(always)]
pub(crate) fn set_product(column: &mut [f64], first: usize, weight: &[Row; 3], value: &Row, gradient: &[Row; 2]) {
    let mut product = [[0.0; ROW]; 3];
    for i in 0..ROW {
        product[0][i] = weight[0][i] * value[i];
        product[1][i] = weight[0][i] * gradient[0][i] + weight[1][i] * value[i];
        product[2][i] = weight[0][i] * gradient[1][i] + weight[2][i] * value[i];
    }
    let n = column.len() / 3;
    for (part, row) in product.into_iter().enumerate() {
        store(&mut column[part * n..][first..n], row);
    }
}
