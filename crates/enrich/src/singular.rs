//! A corner's singular functions, with one unknown each.

use crate::samples::set_product;
use crate::{Demands, Functions, Local, Points, Reach, Role, Samples};
use pufem_lanes::{ROW, vectorized};
use pufem_mesh::Point;
use pufem_wedge::Jet;
use std::sync::Arc;

/// Each function of a corner or a crack tip, times the weight of its reach.
///
/// The weight is 1 around the apex, so what the polynomials must supply there is smooth.
pub struct CornerEnrichment {
    reach: Arc<Reach>,
    functions: pufem_wedge::Functions,
    components: usize,
    /// Offsets are divided by this, so that logarithms and powers stay near 1 in any units.
    length: f64,
    /// The exponent above which functions count as being of a high degree, and that degree.
    last_terms: (f64, u8),
}

impl CornerEnrichment {
    /// The functions on a conforming reach of about this length.
    pub fn new(reach: Arc<Reach>, functions: pufem_wedge::Functions, components: usize, length: f64) -> Self {
        Self { reach, functions, components, length, last_terms: (f64::INFINITY, 1) }
    }

    /// Gives the functions above an exponent a polynomial degree. Where the series alone must carry the solution, as
    /// it does the opening in a tip's cell, a solve of lower degree then shows what its last terms are worth.
    pub fn with_last_terms(self, exponent: f64, degree: u8) -> Self {
        Self { last_terms: (exponent, degree), ..self }
    }

    pub(crate) fn reach(&self) -> &Reach {
        &self.reach
    }

    /// The value of each column without the weight, continued from a piece in reach to a point.
    pub(crate) fn values_at(&self, piece: usize, point: Point) -> Vec<f64> {
        let offset = (point - self.reach.corner().at) / self.length;
        let jets = self.functions.at(self.reach.sector(piece), offset.into(), self.reach.angle(piece, offset));
        jets.iter().flat_map(|jet| &jet.value[..self.components]).copied().collect()
    }
}

/// The lowest real part of the functions' exponents.
pub(crate) fn lowest_exponent(functions: &pufem_wedge::Functions) -> f64 {
    (0..functions.len()).map(|i| functions.exponent(i).re).fold(f64::INFINITY, f64::min)
}

impl Functions for CornerEnrichment {
    fn roles(&self, roles: &mut Vec<Role>) {
        let role = Role { at: self.reach.corner().at.into(), degree: 1, redundant: true, ..Role::default() };
        let is_last = |i: usize| self.functions.exponent(i).re > self.last_terms.0;
        let degree = |i: usize| if is_last(i) { self.last_terms.1 } else { 1 };
        roles.extend((0..self.functions.len()).map(|i| Role { degree: degree(i), ..role }));
    }

    fn pieces(&self) -> Option<&[usize]> {
        Some(self.reach.pieces())
    }

    fn list(&self, piece: usize, first: u32, local: &mut Local) {
        if self.reach.covers(piece) {
            (first..first + self.functions.len() as u32).for_each(|id| local.push_vector(id, self.components));
        }
    }

    fn demand(&self, piece: usize, demands: &mut Demands) {
        if self.reach.covers(piece) {
            demands.singular.push(self.reach.singularity(piece, lowest_exponent(&self.functions)));
        }
    }

    fn sample(&self, piece: usize, points: &Points, samples: &mut Samples) {
        if !self.reach.covers(piece) {
            return;
        }
        let (sector, weight, n) = (self.reach.sector(piece), self.reach.weight(piece), points.len());
        let (_, columns) = samples.grow(self.functions.len() * self.components);
        let (mut jets, bend) = (vec![Jet::ZERO; self.functions.len()], self.reach.corner().bend(sector));
        let scale = self.length.recip();
        vectorized(
            #[inline(always)]
            || {
                for first in (0..n).step_by(ROW) {
                    let mut places = self.reach.places(piece, points, first);
                    let jacobians = bend.straighten(&mut places);
                    places.offsets.as_flattened_mut().iter_mut().for_each(|offset| *offset *= scale);
                    self.functions.evaluate(sector, &places, &mut jets);
                    let (weight, mut columns) = (weight.row(points, first), columns.chunks_exact_mut(3 * n));
                    for jet in &mut jets {
                        for (c, column) in (0..self.components).zip(&mut columns) {
                            let gradient = &mut jet.gradient[c];
                            gradient.as_flattened_mut().iter_mut().for_each(|slope| *slope *= scale);
                            for (i, jacobian) in jacobians.iter().flatten().enumerate() {
                                let turned = jacobian.tr_mul(&Point::new(gradient[0][i], gradient[1][i]));
                                (gradient[0][i], gradient[1][i]) = (turned.x, turned.y);
                            }
                            set_product(column, first, &weight, &jet.value[c], gradient);
                        }
                    }
                }
            },
        );
    }
}
