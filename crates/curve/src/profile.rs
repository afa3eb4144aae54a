//! Smooth curves as polynomials over a chord.

use crate::Point;
use crate::plane::{add, from_frame, scaled, sub, to_frame};
use std::f64::consts::PI;
use std::sync::Arc;

/// The highest order of a cell's map.
pub(crate) const DEGREE: usize = 10;

/// Part of the graph of a polynomial h(u), where h(0) = h(1) = 0, scaled and turned to run from (0, 0) to (1, 0).
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// The coefficients of the Chebyshev polynomials of 2u - 1.
    series: Arc<[f64; DEGREE + 1]>,
    /// The values of u at the start and the end.
    range: [f64; 2],
    /// The point of the graph at the start, and the vector from there to the end.
    start: Point,
    chord: Point,
}

impl Profile {
    /// The places u in [0, 1] at which heights are interpolated: Chebyshev's extreme points.
    pub(crate) fn node(k: usize) -> f64 {
        (0.5 * PI * k as f64 / DEGREE as f64).sin().powi(2)
    }

    /// The polynomial with these heights at the nodes.
    pub(crate) fn through(heights: [f64; DEGREE + 1]) -> Self {
        let coefficient = |j: usize| {
            let term = |k: usize| heights[k] * (PI * (j * (DEGREE - k)) as f64 / DEGREE as f64).cos();
            let weight = if j == 0 || j == DEGREE { 1.0 } else { 2.0 };
            weight * (1..DEGREE).map(term).sum::<f64>() / DEGREE as f64
        };
        Self {
            series: Arc::new(std::array::from_fn(coefficient)),
            range: [0.0, 1.0],
            start: [0.0; 2],
            chord: [1.0, 0.0],
        }
    }

    /// h(u) and its slope, by Clenshaw's recurrence.
    pub(crate) fn height(&self, u: f64) -> [f64; 2] {
        let x = 2.0 * u - 1.0;
        let mut sums = [0.0; 2];
        let mut slopes = [0.0; 2];
        for coefficient in self.series[1..].iter().rev() {
            slopes = [2.0 * (sums[0] + x * slopes[0]) - slopes[1], slopes[0]];
            sums = [coefficient + 2.0 * x * sums[0] - sums[1], sums[0]];
        }
        [self.series[0] + x * sums[0] - sums[1], 2.0 * (sums[0] + x * slopes[0] - slopes[1])]
    }

    fn abscissa(&self, t: f64) -> f64 {
        self.range[0] + t * (self.range[1] - self.range[0])
    }

    pub(crate) fn place(&self, t: f64) -> Point {
        let u = self.abscissa(t);
        to_frame(self.chord, sub([u, self.height(u)[0]], self.start))
    }

    pub(crate) fn velocity(&self, t: f64) -> Point {
        to_frame(self.chord, scaled([1.0, self.height(self.abscissa(t))[1]], self.range[1] - self.range[0]))
    }

    pub(crate) fn part(&self, from: f64, to: f64) -> Self {
        let range = [from, to].map(|t| self.abscissa(t));
        let [start, end] = range.map(|u| [u, self.height(u)[0]]);
        Self { series: self.series.clone(), range, start, chord: sub(end, start) }
    }

    /// The parameter straight below or above a point of the graph's frame, the point's height over the graph, positive
    /// on the left, and that height's gradient. Beyond its ends the graph goes on along its tangents.
    pub(crate) fn locate(&self, point: Point) -> (f64, f64, Point) {
        let [u, v] = add(self.start, from_frame(self.chord, point));
        let within = u.clamp(0.0, 1.0);
        let [height, slope] = self.height(within);
        let span = self.range[1] - self.range[0];
        let length = crate::plane::norm(self.chord);
        let offset = span.signum() * (v - height - slope * (u - within)) / length;
        ((u - self.range[0]) / span, offset, scaled(to_frame(self.chord, [-slope, 1.0]), span.signum() * length))
    }
}
