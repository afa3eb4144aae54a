//! The functions at the end of a loaded line inside the body.
//!
//! A load spread along the ray y = 0, x > 0 gives x ln r - y θ in diffusion, where θ runs from 0 to 2π. Kelvin's
//! solution adds y ln r in elasticity, and a load that varies adds the same terms times x and y. All are continuous
//! across the ray.

use crate::samples::set_entry;
use crate::{Basis, CutOff, Dof, Local, Points, Requirements, Samples};
use pufem_mesh::{Matrix, Point};
use std::f64::consts::TAU;

/// The powers of x and y that multiply θ, and those that multiply ln r.
const WITH_ANGLE: [[i32; 2]; 3] = [[0, 1], [1, 1], [0, 2]];
const WITH_LOGARITHM: [[i32; 2]; 5] = [[1, 0], [0, 1], [2, 0], [1, 1], [0, 2]];

/// Those functions under a cut-off function whose corner starts on the line.
pub struct LineEnd {
    cut_off: CutOff,
    components: usize,
    /// From an offset to x and y, in which the material is isotropic and the cut-off function is about 1 wide.
    frame: Matrix,
    /// Each function's powers of x and y, and whether they multiply ln r.
    terms: Vec<([i32; 2], bool)>,
}

impl LineEnd {
    /// The functions up to a degree. Of several lines that end at one point, only one needs the `logarithms`.
    pub fn new(cut_off: CutOff, components: usize, length: f64, degree: usize, logarithms: bool) -> Self {
        let wedge = &cut_off.corner().wedge;
        let metric =
            Matrix::from(wedge.sectors[0].medium.metrics().next().expect("every medium has a term")).transpose();
        let along = metric * Point::new(wedge.start.cos(), wedge.start.sin());
        let frame = Matrix::new(along.x, along.y, -along.y, along.x) * metric / (along.norm_squared() * length);
        let mut terms: Vec<_> = WITH_ANGLE.map(|powers| (powers, false)).into();
        if logarithms {
            terms.extend(WITH_LOGARITHM.map(|powers| (powers, true)));
        }
        terms.retain(|([i, j], _)| (i + j) as usize <= degree);
        Self { cut_off, components, frame, terms }
    }
}

impl Basis for LineEnd {
    fn dofs(&self, dofs: &mut Vec<Dof>) {
        let dof = Dof { at: self.cut_off.corner().at.into(), degree: 1, redundant: true, ..Dof::default() };
        dofs.extend(std::iter::repeat_n(dof, self.terms.len() * self.components));
    }

    fn subcells(&self) -> Option<&[usize]> {
        Some(self.cut_off.subcells())
    }

    fn list(&self, subcell: usize, first: u32, local: &mut Local) {
        if self.cut_off.covers(subcell) {
            (0..self.terms.len())
                .for_each(|k| local.push_scalar(first + (k * self.components) as u32, self.components, 1.0));
        }
    }

    fn require(&self, subcell: usize, requirements: &mut Requirements) {
        if self.cut_off.covers(subcell) {
            requirements.singular.extend(self.cut_off.singularities(subcell, 1.0));
        }
    }

    fn sample(&self, subcell: usize, points: &Points, samples: &mut Samples) {
        if !self.cut_off.covers(subcell) {
            return;
        }
        let (_, columns) = samples.grow(self.terms.len());
        let apex = self.cut_off.corner().at;
        // On the ray itself, the subcell decides between 0 and 2π.
        let inside = self.frame * (self.cut_off.domain().subcells().geometry(subcell).center() - apex);
        let bearing = inside.y.atan2(inside.x).rem_euclid(TAU);
        for (i, (weight, weight_slope)) in self.cut_off.weight(subcell).each(points).into_iter().enumerate() {
            let z = self.frame * points.seen_from(apex, i);
            let square = z.norm_squared().max(f64::MIN_POSITIVE);
            let angle = (bearing + inside.perp(&z).atan2(inside.dot(&z)), Point::new(-z.y, z.x) / square);
            let logarithm = (0.5 * square.ln(), z / square);
            for (k, &([m, n], is_logarithmic)) in self.terms.iter().enumerate() {
                let (factor, factor_slope) = if is_logarithmic { logarithm } else { angle };
                let power = |base: f64, exponent: i32| base.powi(exponent.max(0));
                let monomial = power(z.x, m) * power(z.y, n);
                let monomial_slope = Point::new(
                    f64::from(m) * power(z.x, m - 1) * power(z.y, n),
                    f64::from(n) * power(z.x, m) * power(z.y, n - 1),
                );
                let slope = self.frame.tr_mul(&(monomial_slope * factor + factor_slope * monomial));
                let value = monomial * factor;
                set_entry(columns, points.len(), k, i, weight * value, slope * weight + weight_slope * value);
            }
        }
    }
}
