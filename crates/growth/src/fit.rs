//! K and the direction of each tip between solves: a polynomial through some samples.
//!
//! K depends most on the tip's own advance, and on those of tips near it. A weighted sum of them is its *way*, and the
//! polynomial is one in a coordinate of that. So a solve for tips that are a little out of step still says what a tip
//! meets on its way. The coordinate is logarithmic towards the crack's mouth and towards an obstacle ahead, where K
//! behaves like a power of the distance.

use crate::drive::Intensity;
use crate::march::{Crack, Driving, State};
use std::sync::Arc;

/// The weight of the fastest tip's advance in every way, by which that of a tip at rest still moves on.
const COMMON: f64 = 0.15;
/// K is interpolated by its logarithm unless it has fallen below this share of its largest, and may pass through zero.
const FALLEN: f64 = 0.7;
/// An extrapolation comes no nearer to an obstacle than this share of the way that was left.
const NEAREST: f64 = 0.1;

/// What a solve says.
#[derive(Clone)]
pub(crate) struct Sample {
    /// The tips as they were solved for.
    pub state: State,
    pub driving: Vec<Driving>,
    /// By tip: the distance from what lies ahead.
    pub gaps: Vec<f64>,
    /// By tip: T / K; zero if it has kept straight.
    pub biaxiality: Vec<f64>,
    /// The relative error of K, and that of the rates from the classes of a spectrum.
    pub noise: f64,
    pub class_error: f64,
}

/// The values of a quantity at the samples.
struct Values {
    /// The last value. The others are kept as differences from it, or as logarithms of their ratios to it.
    last: f64,
    others: Vec<f64>,
    is_logarithmic: bool,
}

impl Values {
    fn plain(values: Vec<f64>) -> Self {
        let last = values[values.len() - 1];
        Self { last, others: values.iter().map(|value| value - last).collect(), is_logarithmic: false }
    }

    fn of_k(values: Vec<f64>) -> Self {
        let last = values[values.len() - 1];
        if !values.iter().all(|value| value * last > 0.0 && FALLEN * value.abs() <= last.abs()) {
            return Self::plain(values);
        }
        Self { last, others: values.iter().map(|value| (value / last).ln()).collect(), is_logarithmic: true }
    }

    fn at(&self, weights: &[f64]) -> f64 {
        let change: f64 = weights.iter().zip(&self.others).map(|(weight, value)| weight * value).sum();
        if self.is_logarithmic { self.last * change.exp() } else { self.last + change }
    }
}

/// The variable of a tip's polynomials.
struct Coordinate {
    /// Of each tip's advance in the way.
    weights: Vec<f64>,
    /// The weighted sum at the start of the leg.
    origin: f64,
    /// The way over which the crack grows by its first length.
    scale: f64,
    /// The way at the last sample, and how much further the obstacle is.
    last: f64,
    left: f64,
    /// Past a kink, everything changes like the root of the way.
    is_kinked: bool,
}

impl Coordinate {
    fn way(&self, advance: impl Fn(usize) -> f64) -> f64 {
        self.weights.iter().enumerate().map(|(tip, weight)| weight * advance(tip)).sum::<f64>() - self.origin
    }

    fn way_of(&self, sample: &Sample) -> f64 {
        self.way(|tip| sample.state.tips[tip].advance)
    }

    fn at(&self, way: f64) -> f64 {
        let relative = way.max(0.0) / self.scale;
        let from_mouth = if self.is_kinked { relative.sqrt().asinh() } else { relative.ln_1p() };
        from_mouth - (1.0 + (self.last - way) / self.left).max(NEAREST).ln()
    }
}

/// What stays the same along a leg.
#[derive(Clone, Copy)]
pub(crate) struct Outline<'a> {
    pub start: &'a Sample,
    pub cracks: &'a [Crack],
    pub is_kinked: bool,
}

impl Outline<'_> {
    fn coordinate(&self, tip: usize, samples: &[Arc<Sample>]) -> Coordinate {
        let (before, last) = (&samples[samples.len().saturating_sub(2)], &samples[samples.len() - 1]);
        let length_at = |sample: &Sample| self.cracks[tip].length(tip, |tip| sample.state.tips[tip].advance);
        let moves = last.state.tips.iter().zip(&before.state.tips).map(|(to, from)| (to.advance - from.advance).abs());
        let fastest_share = moves.clone().fold(0.0, f64::max) / moves.sum::<f64>();
        let common = if fastest_share.is_nan() { 1.0 } else { COMMON * fastest_share };
        let weight = |other: usize| {
            let distance = (last.state.tips[other].at - last.state.tips[tip].at).norm();
            // What its partner does is mostly in the length of the crack.
            let nearness =
                if self.cracks[tip].partner == Some(other) { 0.0 } else { (length_at(last) / distance).powi(2) };
            (nearness + common).min(1.0)
        };
        let weights = (0..self.cracks.len()).map(weight).collect();
        let is_kinked = self.is_kinked;
        let mut coordinate = Coordinate { weights, origin: 0.0, scale: 0.0, last: 0.0, left: f64::INFINITY, is_kinked };
        if !samples.windows(2).all(|pair| coordinate.way_of(&pair[1]) > coordinate.way_of(&pair[0])) {
            coordinate.weights.fill(1.0);
        }
        coordinate.origin = coordinate.way_of(self.start);
        coordinate.last = coordinate.way_of(last);
        let way_per_length = coordinate.last / (length_at(last) - length_at(self.start));
        coordinate.scale = length_at(self.start) * if way_per_length > 0.0 { way_per_length.min(10.0) } else { 1.0 };
        let closed = before.gaps[tip] - last.gaps[tip];
        if closed > 0.0 && closed.is_finite() {
            // The gap also shrinks when something else becomes the nearest obstacle.
            coordinate.left = last.gaps[tip] * ((coordinate.last - coordinate.way_of(before)) / closed).max(1.0);
        }
        coordinate
    }

    /// The polynomials through some samples.
    pub fn fit(&self, samples: &[Arc<Sample>]) -> Fit {
        let of_tip = |tip: usize| {
            let coordinate = self.coordinate(tip, samples);
            let values = |value: fn(&Driving) -> f64| samples.iter().map(|own| value(&own.driving[tip])).collect();
            Polynomials {
                nodes: samples.iter().map(|sample| coordinate.at(coordinate.way_of(sample))).collect(),
                coordinate,
                steady: Values::of_k(values(|own| own.stress.steady)),
                cyclic: Values::of_k(values(|own| own.stress.cyclic)),
                heading: Values::plain(values(|own| own.heading)),
            }
        };
        Fit((0..self.cracks.len()).map(of_tip).collect())
    }
}

struct Polynomials {
    coordinate: Coordinate,
    nodes: Vec<f64>,
    steady: Values,
    cyclic: Values,
    heading: Values,
}

/// The polynomials of each tip.
pub(crate) struct Fit(Vec<Polynomials>);

impl Fit {
    /// What drives each tip when `advance` gives that of each.
    pub fn at(&self, advance: impl Fn(usize) -> f64) -> Vec<Driving> {
        let of_tip = |Polynomials { coordinate, nodes, steady, cyclic, heading }: &Polynomials| {
            let at = coordinate.at(coordinate.way(&advance));
            let lagrange = |j: usize| {
                let others = nodes.iter().enumerate().filter(|&(k, _)| k != j);
                others.map(|(_, node)| (at - node) / (nodes[j] - node)).product()
            };
            let weights: Vec<f64> = (0..nodes.len()).map(lagrange).collect();
            let stress = Intensity { steady: steady.at(&weights), cyclic: cyclic.at(&weights) };
            Driving { stress, heading: heading.at(&weights) }
        };
        self.0.iter().map(of_tip).collect()
    }
}
