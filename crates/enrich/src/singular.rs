//! A corner's singular functions, with one unknown each.

use crate::samples::set_product;
use crate::{Basis, CutOff, Dof, Local, Points, Requirements, Samples};
use pufem_lanes::{ROW, vectorized};
use pufem_mesh::Point;
use pufem_wedge::Jet;
use std::sync::Arc;

/// Each function of a corner or a crack tip, times its cut-off function.
///
/// The weight is 1 around the apex, so what the polynomials must supply there is smooth.
pub struct CornerEnrichment {
    cut_off: Arc<CutOff>,
    functions: pufem_wedge::Functions,
    components: usize,
    /// Offsets are divided by this, so that logarithms and powers stay near 1 in any units.
    length: f64,
    /// The exponent above which functions count as being of a high degree, and that degree.
    last_terms: (f64, u8),
}

impl CornerEnrichment {
    /// The functions under a conforming cut-off function of about this width.
    pub fn new(cut_off: Arc<CutOff>, functions: pufem_wedge::Functions, components: usize, length: f64) -> Self {
        Self { cut_off, functions, components, length, last_terms: (f64::INFINITY, 1) }
    }

    /// Gives the functions above an exponent a polynomial degree. Where the series alone must carry the solution, as
    /// it does the opening in a tip's cell, a solve of lower degree then shows what its last terms are worth.
    pub fn with_last_terms(self, exponent: f64, degree: u8) -> Self {
        Self { last_terms: (exponent, degree), ..self }
    }

    pub(crate) fn cut_off(&self) -> &CutOff {
        &self.cut_off
    }

    /// The value of each column without the weight, continued from a subcell of its support to a point.
    pub(crate) fn values_at(&self, subcell: usize, point: Point) -> Vec<f64> {
        let offset = (point - self.cut_off.corner().at) / self.length;
        let jets = self.functions.at(self.cut_off.sector(subcell), offset.into(), self.cut_off.angle(subcell, offset));
        jets.iter().flat_map(|jet| &jet.value[..self.components]).copied().collect()
    }
}

/// The lowest real part of the functions' exponents.
pub(crate) fn lowest_exponent(functions: &pufem_wedge::Functions) -> f64 {
    (0..functions.len()).map(|i| functions.exponent(i).re).fold(f64::INFINITY, f64::min)
}

impl Basis for CornerEnrichment {
    fn dofs(&self, dofs: &mut Vec<Dof>) {
        let dof = Dof { at: self.cut_off.corner().at.into(), degree: 1, redundant: true, ..Dof::default() };
        let is_last = |i: usize| self.functions.exponent(i).re > self.last_terms.0;
        let degree = |i: usize| if is_last(i) { self.last_terms.1 } else { 1 };
        dofs.extend((0..self.functions.len()).map(|i| Dof { degree: degree(i), ..dof }));
    }

    fn subcells(&self) -> Option<&[usize]> {
        Some(self.cut_off.subcells())
    }

    fn list(&self, subcell: usize, first: u32, local: &mut Local) {
        if self.cut_off.covers(subcell) {
            (first..first + self.functions.len() as u32).for_each(|id| local.push_vector(id, self.components));
        }
    }

    fn require(&self, subcell: usize, requirements: &mut Requirements) {
        if self.cut_off.covers(subcell) {
            requirements.singular.extend(self.cut_off.singularities(subcell, lowest_exponent(&self.functions)));
        }
    }

    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        if !self.cut_off.covers(subcell) {
            return;
        }
        let (sector, weight, n) = (self.cut_off.sector(subcell), self.cut_off.weight(subcell), points.len());
        let (_, columns) = samples.grow(self.functions.len() * self.components);
        let (mut jets, bend) = (vec![Jet::ZERO; self.functions.len()], self.cut_off.corner().bend(sector));
        let scale = self.length.recip();
        vectorized(
            #[inline(always)]
            || {
                for first in (0..n).step_by(ROW) {
                    let mut places = self.cut_off.places(subcell, points, first);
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
