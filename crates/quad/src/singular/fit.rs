//! Finding the fewest angular points that meet a tolerance on one cone.

use super::cone::{Cone, fan};
use super::patch::{Patch, blend};
use super::ray::Rays;
use crate::rule::two_sum;
use crate::vector::{cross, cycle, distance, norm, sub};

const MOST_POINTS: usize = 240;

/// A patch with its numbers of points along and across.
pub(super) type Choice<const D: usize> = (Patch<D>, [usize; 2]);

/// The cheapest cover of the cone's base, and its largest relative error on the probes.
///
/// The base cut at its feet and graded converges quickly for every geometry, so it gives the reference. The whole
/// base, plain or graded, replaces it where that is cheaper.
pub(super) fn cheapest<const D: usize>(
    cone: &Cone<D>,
    rays: &Rays<D>,
    degree: usize,
    tolerance: f64,
) -> (Vec<Choice<D>>, f64) {
    let probes = Probes { base: &cone.base, rays, degree };
    let patches: Vec<_> = fan(&cone.base).iter().map(|piece| Patch::new(piece, true)).collect();
    let start = degree / 2 + 6;
    let rough: Vec<_> = patches.iter().map(|patch| probes.integrals(patch, [start; 2])).collect();
    let sizes = total(&rough);
    let error = |a: &[f64], b: &[f64]| (0..a.len()).map(|i| ((a[i] - b[i]) / sizes[i]).abs()).fold(0.0, f64::max);
    let allowed = f64::max(0.4 * tolerance, f64::EPSILON * (12 + degree) as f64);
    let share = f64::max(allowed / patches.len() as f64, f64::EPSILON * (8 + degree) as f64);

    let (mut best, mut best_error, mut doubt, mut references) = (Vec::new(), 0.0, 0.0, Vec::new());
    for (patch, mut reference) in patches.into_iter().zip(rough) {
        let (mut n, mut change) = (start, f64::INFINITY);
        while change > share && n < MOST_POINTS {
            n = (n + n / 2).min(MOST_POINTS);
            let finer = probes.integrals(&patch, [n; 2]);
            change = error(&finer, &reference);
            reference = finer;
        }
        doubt += if change > share { change } else { 0.0 };
        let error_with = |counts| error(&probes.integrals(&patch, counts), &reference);
        let counts = fewest::<D>(n, |counts| error_with(counts) <= share);
        best_error += error_with(counts);
        best.push((patch, counts));
        references.push(reference);
    }

    let reference = total(&references);
    for patch in [false, true].map(|graded| Patch::whole(&cone.base, graded)) {
        let cost: usize = best.iter().map(|(_, [along, across])| along * across).sum();
        let most = if D == 2 { cost } else { cost.isqrt() + 1 }.min(MOST_POINTS);
        let error_with = |counts| error(&probes.integrals(&patch, counts), &reference);
        if error_with([most; 2]) <= allowed {
            let counts = fewest::<D>(most, |counts| error_with(counts) <= allowed);
            if counts[0] * counts[1] < cost {
                (best, best_error) = (vec![(patch, counts)], error_with(counts));
            }
        }
    }
    (best, best_error + doubt)
}

/// Small counts that pass, given that `most` in each direction does.
fn fewest<const D: usize>(most: usize, passes: impl Fn([usize; 2]) -> bool) -> [usize; 2] {
    let bisect = |mut good: usize, counts: &dyn Fn(usize) -> [usize; 2]| {
        let mut bad = 0;
        while good - bad > 1 {
            let middle = (good + bad) / 2;
            *(if passes(counts(middle)) { &mut good } else { &mut bad }) = middle;
        }
        good
    };
    let both = bisect(most, &|n| [n, n]);
    if D == 2 {
        return [both, 1];
    }
    let along = bisect(both, &|n| [n, both]);
    [along, bisect(both, &|n| [along, n])]
}

fn total(parts: &[Vec<f64>]) -> Vec<f64> {
    (0..parts[0].len()).map(|i| parts.iter().map(|part| part[i]).sum()).collect()
}

/// The test integrands: the rays' moments times a^k b^(degree - k), where a and b are the distances from neighbouring
/// sides of the base. They are positive, turn with the shape, and peak where a Gauss rule sees least.
struct Probes<'a, const D: usize> {
    base: &'a [[f64; D]],
    rays: &'a Rays<D>,
    degree: usize,
}

impl<const D: usize> Probes<'_, D> {
    /// The distances from the sides, each scaled to at most 1 on the base.
    fn sides(&self, point: [f64; D]) -> [f64; 4] {
        let mut sides = [0.0; 4];
        for (side, (a, b)) in sides.iter_mut().zip(cycle(self.base)) {
            let gap = |x: [f64; D]| if D == 2 { distance(x, a) } else { norm(cross(sub(b, a), sub(x, a))) };
            *side = gap(point) / self.base.iter().map(|&vertex| gap(vertex)).fold(0.0, f64::max);
        }
        sides
    }

    fn integrals(&self, patch: &Patch<D>, counts: [usize; 2]) -> Vec<f64> {
        let corner_sides = patch.corners.map(|corner| self.sides(corner));
        let (pairs, terms) = (if D == 2 { 1 } else { self.base.len() }, self.degree + 1);
        let mut sums = vec![(0.0, 0.0); 2 * pairs * terms];
        for (place, weight) in patch.nodes(counts) {
            let (sides, moments) = (blend(corner_sides, place), self.rays.moments(blend(patch.corners, place)));
            let products = cycle(&sides[..self.base.len()])
                .flat_map(|(a, b)| (0..terms).map(move |k| a.powi(k as i32) * b.powi((self.degree - k) as i32)));
            for (sums, product) in sums.chunks_exact_mut(2).zip(products) {
                for ((sum, lost), moment) in sums.iter_mut().zip(moments) {
                    let (rounded, error) = two_sum(*sum, weight * product * moment);
                    (*sum, *lost) = (rounded, *lost + error);
                }
            }
        }
        sums.into_iter().map(|(sum, lost)| sum + lost).collect()
    }
}
