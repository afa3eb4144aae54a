//! The radial part of a cone's rule, along the ray from the apex to a point of the base.

use super::cone::Cone;
use crate::measure::Measure;
use crate::vector::{norm, step};
use crate::{Error, Rule, gauss_jacobi, gauss_legendre};

/// Gauss rules in t for the weight t^(D - 1) / r^alpha, where r is the distance from the singular point.
pub(super) struct Rays<const D: usize> {
    alpha: f64,
    degree: usize,
    jacobi: Rule<1>,
    offset: [f64; D],
    /// A typical r, which keeps powers in range.
    scale: f64,
}

impl<const D: usize> Rays<D> {
    pub(super) fn new(cone: &Cone<D>, alpha: f64, degree: usize) -> Result<Self, Error> {
        let jacobi = gauss_jacobi(degree / 2 + 1, (D - 1) as f64 - alpha)?;
        Ok(Self { alpha, degree, jacobi, offset: cone.offset, scale: norm(cone.offset) + norm(cone.base[0]) })
    }

    /// Nodes t and weights for the integral of t^(D - 1) f, where f holds the 1 / r^alpha.
    pub(super) fn rule(&self, end: [f64; D]) -> Vec<(f64, f64)> {
        if self.offset == [0.0; D] {
            return self.jacobi.iter().map(|([t], w)| (t, w * t.powf(self.alpha))).collect();
        }
        let nodes = Measure::new(self.fine(end)).gauss(self.jacobi.len());
        nodes.into_iter().map(|(t, w)| (t, w / self.kernel(end, t))).collect()
    }

    /// The weight's moments of the lowest and the highest degree, up to factors that all rays share.
    pub(super) fn moments(&self, end: [f64; D]) -> [f64; 2] {
        if self.offset == [0.0; D] {
            return [self.kernel(end, 1.0); 2];
        }
        self.fine(end).fold([0.0; 2], |[low, high], (t, w)| [low + w, high + w * t.powi(self.degree as i32)])
    }

    fn kernel(&self, end: [f64; D], t: f64) -> f64 {
        (norm(step(self.offset, t, end)) / self.scale).powf(-self.alpha)
    }

    /// The weight on Gauss panels that grow from the size of the offset.
    fn fine(&self, end: [f64; D]) -> impl Iterator<Item = (f64, f64)> {
        let first = (0.5 * norm(self.offset) / norm(end)).clamp(f64::MIN_POSITIVE, 1.0);
        let panels =
            std::iter::successors(Some((0.0, first)), |&(_, to)| (to < 1.0).then(|| (to, f64::min(4.0 * to, 1.0))));
        panels.flat_map(move |(from, to)| {
            gauss_legendre(18 + self.jacobi.len()).iter().map(move |([x], w)| {
                let t = from + (to - from) * x;
                (t, w * (to - from) * t.powi(D as i32 - 1) * self.kernel(end, t))
            })
        })
    }
}
