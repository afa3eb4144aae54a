//! Points and weights.

use crate::vector::{determinant, step, sub};

/// A quadrature rule in `D` dimensions: the integral of f is the sum of `weights[i] * f(points[i])`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rule<const D: usize> {
    /// Where the integrand is evaluated.
    pub points: Vec<[f64; D]>,
    /// One weight for each point.
    pub weights: Vec<f64>,
}

impl<const D: usize> Rule<D> {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// Each point with its weight.
    pub fn iter(&self) -> impl Iterator<Item = ([f64; D], f64)> + Clone + '_ {
        self.points.iter().copied().zip(self.weights.iter().copied())
    }

    /// Applies the rule to `f`, with compensated summation.
    pub fn integrate(&self, mut f: impl FnMut([f64; D]) -> f64) -> f64 {
        compensated_sum(self.iter().map(|(point, weight)| weight * f(point)))
    }
}

impl<const D: usize> FromIterator<([f64; D], f64)> for Rule<D> {
    fn from_iter<I: IntoIterator<Item = ([f64; D], f64)>>(pairs: I) -> Self {
        let (points, weights) = pairs.into_iter().unzip();
        Self { points, weights }
    }
}

/// A rule under the affine map that takes the origin and the unit vectors to `frame`, measured from `origin`.
pub(crate) fn mapped<const D: usize>(
    rule: &Rule<D>,
    frame: &[[f64; D]],
    origin: [f64; D],
) -> impl Iterator<Item = ([f64; D], f64)> {
    let (start, scale) = (sub(frame[0], origin), determinant(frame).abs());
    let edges: [[f64; D]; D] = std::array::from_fn(|i| sub(frame[i + 1], frame[0]));
    rule.iter().map(move |(p, w)| (step(start, 1.0, (0..D).fold([0.0; D], |x, i| step(x, p[i], edges[i]))), w * scale))
}

/// The rounded sum and its rounding error (Knuth).
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

pub(crate) fn compensated_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let (sum, lost) = terms.fold((0.0, 0.0), |(sum, lost), term| {
        let (sum, error) = two_sum(sum, term);
        (sum, lost + error)
    });
    if sum.is_finite() { sum + lost } else { sum }
}
