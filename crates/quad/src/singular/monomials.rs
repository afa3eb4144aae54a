//! Comparing two rules for a singular point.

use crate::Rule;
use crate::rule::compensated_sum;
use crate::vector::{largest, lattice, norm};

/// The largest difference between two rules on m / r^`alpha`, over the monomials m up to this degree.
///
/// Each difference is relative to the reference's integral of |m| / r^alpha. The singular point is the origin.
pub fn monomial_error<const D: usize>(rule: &Rule<D>, reference: &Rule<D>, alpha: f64, degree: usize) -> f64 {
    let scale = reference.points.iter().map(|&point| largest(point)).fold(0.0, f64::max);
    let weighted = |rule: &Rule<D>| -> Rule<D> {
        rule.iter()
            .map(|(point, w)| (point.map(|x| x / scale), w))
            .map(|(x, w)| (x, w * norm(x).powf(-alpha)))
            .collect()
    };
    let (rule, reference) = (weighted(rule), weighted(reference));
    lattice::<D>(degree + 1)
        .filter(|powers| powers.iter().sum::<usize>() <= degree)
        .map(|powers| {
            let monomial = |x: [f64; D]| (0..D).map(|i| x[i].powi(powers[i] as i32)).product::<f64>();
            let size = compensated_sum(reference.iter().map(|(x, w)| (w * monomial(x)).abs()));
            (rule.integrate(monomial) - reference.integrate(monomial)).abs() / size.max(f64::MIN_POSITIVE)
        })
        .fold(0.0, |worst, error| if error.is_nan() { f64::INFINITY } else { error.max(worst) })
}
