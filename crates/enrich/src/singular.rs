//! A corner's singular functions, with one unknown each.

use crate::samples::set_entry;
use crate::{Demands, Functions, Local, Points, Reach, Role, Samples};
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
        let mut jets = vec![Jet::default(); self.functions.len()];
        if offset != Point::zeros() {
            self.functions.evaluate(
                self.reach.sector(piece),
                offset.into(),
                self.reach.angles(piece)(offset),
                &mut jets,
            );
        }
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
        let (sector, angle_of) = (self.reach.sector(piece), self.reach.angles(piece));
        let (_, columns) = samples.grow(self.functions.len() * self.components);
        let (mut jets, bend) = (vec![Jet::default(); self.functions.len()], self.reach.corner().bend(sector));
        for (i, (weight, slope)) in self.reach.weights(piece, points).enumerate() {
            let offset = points.seen_from(self.reach.corner().at, i);
            let (offset, angle, jacobian) = bend.straighten(offset, angle_of(offset));
            self.functions.evaluate(sector, (offset / self.length).into(), angle, &mut jets);
            let chain = jacobian.transpose() * (weight / self.length);
            for (f, jet) in jets.iter().enumerate() {
                for c in 0..self.components {
                    let gradient = chain * Point::from(jet.gradient[c]) + slope * jet.value[c];
                    set_entry(columns, points.len(), f * self.components + c, i, weight * jet.value[c], gradient);
                }
            }
        }
    }
}
