//! Turning any smooth parametric curve into a chain of profiles.

use crate::plane::{Bounds, distance, norm, sub, to_frame};
use crate::profile::DEGREE;
use crate::{Bend, Curve, Point, Profile, root};
use std::f64::consts::PI;

/// How far a profile may be from the curve, in lengths of its chord. Its direction is then right to about 1e-8.
const ACCURACY: f64 = 1e-10;
/// The most that a span turns, as for an edge of the mesh.
const MAX_TURNING: f64 = PI / 6.0;
/// Where the curvature is infinite no polynomial converges. A nearly straight span there is good enough once it is this
/// short and this accurate, relative to the whole curve.
const ROUGH_LENGTH: f64 = 1e-3;
const ROUGH_ACCURACY: f64 = 1e-8;
const ROUGH_TURNING: f64 = 0.05;
/// A span this short, relative to the whole curve, is a corner.
const CORNER: f64 = 1e-8;
/// The samples by which a span is first judged, and the whole curve is measured.
const SAMPLES: usize = 16;

/// Why a curve cannot be followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FollowFault {
    /// It has no finite point at this parameter.
    Undefined(f64),
    /// It jumps at this parameter.
    Jumps(f64),
    /// It needs more spans than are allowed.
    TooIntricate,
}

/// The chain of at most `limit` curves that follows `at` through the parameters `knots`, between which it is smooth.
///
/// Spans that are straight or circular come out as such. Those of no length are left out.
pub fn follow(at: impl Fn(f64) -> Point, knots: &[f64], limit: usize) -> Result<Vec<Curve>, FollowFault> {
    let mut samples = Vec::new();
    for pair in knots.windows(2) {
        samples.extend(sample(&at, [pair[0], pair[1]])?.map(|sample| sample.1));
    }
    let bounds = Bounds::around(samples, 0.0);
    let noise = 8.0 * f64::EPSILON * (norm(bounds.low) + norm(bounds.high));
    let follower = Follower { at, size: bounds.diagonal(), noise };
    let mut chain: Vec<Curve> = Vec::new();
    let mut pending: Vec<[f64; 2]> = knots.windows(2).rev().map(|pair| [pair[0], pair[1]]).collect();
    // Each span costs a bounded number of trials, but for those that are left out.
    let mut trials = knots.len().saturating_add(limit.saturating_mul(4));
    while let Some([from, to]) = pending.pop() {
        trials = trials.checked_sub(1).filter(|_| chain.len() < limit).ok_or(FollowFault::TooIntricate)?;
        let samples = sample(&follower.at, [from, to])?;
        let end = samples[SAMPLES].1;
        if Bounds::around(samples.map(|sample| sample.1), 0.0).diagonal() <= CORNER * follower.size + noise {
            if let Some(last) = chain.last_mut() {
                last.end = end;
            }
        } else if let Some(bend) = follower.fit(&samples) {
            chain.push(Curve {
                start: chain.last().map_or_else(|| (follower.at)(knots[0]), |last| last.end),
                end,
                bend,
            });
        } else {
            let middle = 0.5 * (from + to);
            if middle == from || middle == to || (to - from).abs() < 1e-30 * (knots[knots.len() - 1] - knots[0]).abs() {
                return Err(FollowFault::Jumps(middle));
            }
            pending.extend([[middle, to], [from, middle]]);
        }
    }
    Ok(chain)
}

type Samples = [(f64, Point); SAMPLES + 1];

/// Parameters and points across a range. They are uneven, so that no periodic curve looks straight.
fn sample(at: impl Fn(f64) -> Point, [from, to]: [f64; 2]) -> Result<Samples, FollowFault> {
    let samples: Samples = std::array::from_fn(|k| {
        let share = (k as f64 + 0.2 * (k as f64).sin()) / SAMPLES as f64;
        let t = if k == SAMPLES { to } else { from + share * (to - from) };
        (t, at(t))
    });
    match samples.iter().find(|(_, point)| !point.iter().all(|x| x.is_finite())) {
        Some(&(t, _)) => Err(FollowFault::Undefined(t)),
        None => Ok(samples),
    }
}

struct Follower<F> {
    at: F,
    size: f64,
    /// The round-off in a point.
    noise: f64,
}

impl<F: Fn(f64) -> Point> Follower<F> {
    /// The bend of a span, if one is accurate.
    fn fit(&self, samples: &Samples) -> Option<Bend> {
        let start = samples[0].1;
        let chord = sub(samples[SAMPLES].1, start);
        let length = distance(samples[SAMPLES].1, start);
        let local = |point: Point| to_frame(chord, sub(point, start));
        let points = samples.map(|sample| local(sample.1));
        // The span must be a graph over its chord. The comparison also fails if there is no chord.
        let advances =
            |pair: &[Point]| (pair[1][1] - pair[0][1]).abs() <= pair[1][0] - pair[0][0] + 2.0 * self.noise / length;
        if !points.windows(2).all(advances) {
            return None;
        }
        let height = |u: f64| {
            let k = points.partition_point(|point| point[0] < u).clamp(1, SAMPLES);
            let [before, after] = [k - 1, k].map(|k| (samples[k].0, points[k][0] - u));
            local((self.at)(root(|t| local((self.at)(t))[0] - u, before, after)))
        };
        let inner: [Point; DEGREE - 1] = std::array::from_fn(|k| height(Profile::node(k + 1)));
        // A jump along the chord leaves a node without a point.
        if !(1..DEGREE).all(|k| (inner[k - 1][0] - Profile::node(k)).abs() < 1e-6) {
            return None;
        }
        let error =
            |bend: &Bend| points.iter().chain(&inner).map(|&point| bend.locate(point).1.abs()).fold(0.0, f64::max);
        let exact = 1e-3 * ACCURACY + self.noise / length;
        let circular = Bend::arc(-4.0 * (2.0 * inner[DEGREE / 2 - 1][1]).atan());
        if let Some(simple) = [Bend::Straight, circular].into_iter().find(|bend| error(bend) <= exact) {
            return Some(simple);
        }
        let heights = std::array::from_fn(|k| if k == 0 || k == DEGREE { 0.0 } else { inner[k - 1][1] });
        let bend = Bend::Profile(Profile::through(heights));
        let turning = bend.turning();
        let error = error(&bend);
        let is_rough = error > 1e3 * ACCURACY && length < ROUGH_LENGTH * self.size && turning < ROUGH_TURNING;
        let allowed = if is_rough { ROUGH_ACCURACY * self.size / length } else { ACCURACY };
        (turning <= MAX_TURNING && error <= allowed + self.noise / length).then_some(bend)
    }
}
