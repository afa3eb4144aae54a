//! The rule on one panel, with the null rules that estimate its error.

use crate::measure::Measure;
use crate::{Error, gauss_jacobi};
use std::array::from_fn;

pub(super) const GAUSS: usize = 16;
/// The Gauss nodes, and then a sentinel close to each end. Sentinels add nothing to the value. They catch a jump or a
/// layer between the outermost node and the end, which the nodes alone would never see.
pub(super) const SAMPLES: usize = GAUSS + 2;
pub(super) const SENTINEL_GAP: f64 = 1e-6;

pub(super) struct Stencil {
    pub(super) nodes: [f64; SAMPLES],
    /// The Gauss weights, and for a sentinel the weight of the gap that it watches.
    pub(super) weights: [f64; SAMPLES],
    /// The two highest coefficients of the interpolant, and how far it misses each sentinel.
    pub(super) nulls: [[f64; SAMPLES]; 4],
}

impl Stencil {
    /// For the plain integral over [0, 1] of t^`power` times a smooth function.
    pub(super) fn new(power: Option<f64>) -> Result<Self, Error> {
        let exponent = power.unwrap_or(0.0);
        let gauss = gauss_jacobi(GAUSS, exponent)?;
        let node = |i: usize| gauss.points[i][0];
        // Very near a singular point, r has lost its digits.
        let sentinels = [if power.is_some() { 0.25 * node(0) } else { SENTINEL_GAP }, 1.0 - SENTINEL_GAP];
        let nodes: [f64; SAMPLES] = from_fn(|i| if i < GAUSS { node(i) } else { sentinels[i - GAUSS] });
        let gaps = [0.5 * gauss.weights[0], 0.5 * gauss.weights[GAUSS - 1]];
        let masses: [f64; SAMPLES] = from_fn(|i| if i < GAUSS { gauss.weights[i] } else { gaps[i - GAUSS] });

        let mut nulls = [[0.0; SAMPLES]; 4];
        let mut measure = Measure::new(gauss.iter().map(|([t], w)| (t, w)));
        for degree in 1..GAUSS {
            for (i, value) in measure.advance().iter().enumerate() {
                nulls[degree % 2][i] = value * (masses[i] / (exponent + 1.0)).sqrt();
            }
        }
        for (end, sentinel) in sentinels.into_iter().enumerate() {
            let lagrange = |i: usize| -> f64 {
                (0..GAUSS).filter(|&j| j != i).map(|j| (sentinel - node(j)) / (node(i) - node(j))).product()
            };
            nulls[2 + end] =
                from_fn(|i| gaps[end] * if i < GAUSS { lagrange(i) } else { -f64::from(i == GAUSS + end) });
        }
        let plain = |row: [f64; SAMPLES]| from_fn(|i| row[i] * nodes[i].powf(-exponent));
        Ok(Self { nodes, weights: plain(masses), nulls: nulls.map(plain) })
    }
}
