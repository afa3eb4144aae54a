//! Integrals that are linear in a corner's dual functions.

use super::ray::Ray;
use pufem_enrich::{CutOff, Points};
use pufem_lanes::{ROW, Row, dot, vectorized, window};
use pufem_mesh::{Matrix, Point};
use pufem_wedge::{Functions, Jet};

/// For each of some fields, what multiplies a dual's value and gradient at each point of a batch.
#[derive(Clone)]
pub(super) struct Terms {
    rows: usize,
    components: usize,
    /// By field, and then by row of points.
    factors: Vec<Jet<Row>>,
}

impl Terms {
    pub fn new(points: &Points, fields: usize, components: usize) -> Self {
        let rows = points.len().div_ceil(ROW);
        Self { rows, components, factors: vec![Jet::ZERO; rows * fields] }
    }

    #[inline]
    pub fn add(&mut self, field: usize, point: usize, by_value: Point, by_gradient: Matrix) {
        let (Jet { value, gradient }, i) = (&mut self.factors[field * self.rows + point / ROW], point % ROW);
        for c in 0..self.components.min(2) {
            value[c][i] += by_value[c];
            gradient[c][0][i] += by_gradient[(c, 0)];
            gradient[c][1][i] += by_gradient[(c, 1)];
        }
    }
}

/// The duals of a corner under one rule.
pub(super) struct Duals<'a> {
    functions: &'a Functions,
    cut_off: &'a CutOff,
    /// The rule along the rays, if the points lie on such.
    ray: Option<&'a Ray>,
    jets: Vec<Jet<Row>>,
}

impl<'a> Duals<'a> {
    pub fn new(functions: &'a Functions, cut_off: &'a CutOff, ray: Option<&'a Ray>) -> Self {
        Self { functions, cut_off, ray, jets: vec![Jet::ZERO; functions.len()] }
    }

    /// Adds the integrals of a batch that starts at point `first` of its rule, by field and by dual. The duals are
    /// those that the subcell `of` sees.
    pub fn add_work(&mut self, of: usize, points: &Points, first: usize, terms: &Terms, sums: &mut [Vec<f64>]) {
        let (sector, factors) = (self.cut_off.sector(of), self.ray.and_then(|ray| ray.factors.as_ref()));
        let oscillates = factors.is_some() && (0..self.jets.len()).any(|j| self.functions.exponent(j).im != 0.0);
        vectorized(
            #[inline(always)]
            || {
                for row in 0..terms.rows {
                    let places = self.cut_off.places(of, points, row * ROW);
                    let weights: Row = window(&points.weights, row * ROW);
                    // The real part of a complex factor times a complex dual.
                    for part in 0..=usize::from(oscillates) {
                        match part {
                            0 => self.functions.evaluate(sector, &places, &mut self.jets),
                            _ => self.functions.evaluate_imaginary(sector, &places, &mut self.jets),
                        }
                        for (j, dual) in self.jets.iter().enumerate() {
                            let mut weights = [weights; 2];
                            for (weights, factors) in weights.iter_mut().zip(factors.into_iter().flatten()) {
                                let mut along = (first + row * ROW) % factors[j].len();
                                for weight in weights {
                                    *weight *= if part == 0 { factors[j][along].re } else { -factors[j][along].im };
                                    along = if along + 1 == factors[j].len() { 0 } else { along + 1 };
                                }
                            }
                            for (field, sums) in sums.iter_mut().enumerate() {
                                sums[j] +=
                                    work(&terms.factors[field * terms.rows + row], dual, terms.components, &weights);
                            }
                        }
                    }
                }
            },
        );
    }
}

/// The weights are those of the value's terms, and of the gradient's.
#[inline(always)]
fn work(terms: &Jet<Row>, dual: &Jet<Row>, components: usize, weights: &[Row; 2]) -> f64 {
    let [mut by_value, mut by_gradient] = [[0.0; ROW]; 2];
    for c in 0..components.min(2) {
        let ([x, y], [dx, dy]) = (&terms.gradient[c], &dual.gradient[c]);
        for i in 0..ROW {
            by_value[i] += terms.value[c][i] * dual.value[c][i];
            by_gradient[i] += x[i] * dx[i] + y[i] * dy[i];
        }
    }
    dot(&by_value, &weights[0]) + dot(&by_gradient, &weights[1])
}
