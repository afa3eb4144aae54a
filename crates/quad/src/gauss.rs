//! Gauss rules on [0, 1], and their products.

use crate::cache::Cache;
use crate::error::require;
use crate::rule::two_sum;
use crate::tridiagonal::spectrum;
use crate::vector::lattice;
use crate::{Error, Rule};
use std::f64::consts::PI;

/// The `n`-point Gauss-Legendre rule on [0, 1], ascending, exact to degree 2n - 1. It is empty for n = 0.
///
/// Each rule is built once. Up to n = 128 a lookup takes no lock.
pub fn gauss_legendre(n: usize) -> &'static Rule<1> {
    static RULES: Cache<1> = Cache::new();
    RULES.get(n, legendre_rule)
}

/// Newton's method from Tricomi's estimates, on the lower half of the nodes.
fn legendre_rule(n: usize) -> Rule<1> {
    let order = n as f64;
    let estimate = |i: usize| {
        let angle = PI * (i as f64 + 0.75) / (order + 0.5);
        (0.5 * angle).sin().powi(2) + angle.cos() * (order - 1.0) / (16.0 * order.powi(3))
    };
    // Newton's step, and (1 - x^2) P'(x) at x = 1 - 2t, which is stationary at a root.
    let newton = |t: f64, (value, previous): (f64, f64)| {
        let slope = order * (previous - (1.0 - 2.0 * t) * value);
        (2.0 * t * (1.0 - t) * value / slope, slope)
    };
    let mut nodes: Vec<f64> = (0..n.div_ceil(2)).map(estimate).collect();
    // Three cheap steps leave a single costly one.
    for _ in 0..3 {
        let pairs = rough_legendre_pairs(n, &nodes);
        nodes.iter_mut().zip(pairs).for_each(|(t, pair)| *t += newton(*t, pair).0);
    }
    let mut rule = Rule { points: vec![[0.5]; n], weights: vec![0.0; n] };
    let mut unsettled: Vec<_> = nodes.into_iter().enumerate().collect();
    while !unsettled.is_empty() {
        let pairs = legendre_pairs(n, unsettled.iter().map(|&(_, t)| t));
        for ((i, t), pair) in std::mem::take(&mut unsettled).into_iter().zip(pairs) {
            let (step, slope) = newton(t, pair);
            let t = t + step;
            if step.abs() > 1e-12 * t {
                unsettled.push((i, t));
                continue;
            }
            let weight = 4.0 * t * (1.0 - t) / (slope * slope);
            (rule.points[i], rule.points[n - 1 - i]) = ([t], [1.0 - t]);
            (rule.weights[i], rule.weights[n - 1 - i]) = (weight, weight);
        }
    }
    rule
}

/// P_n and P_(n-1) at 1 - 2t for each t.
fn rough_legendre_pairs(n: usize, places: &[f64]) -> Vec<(f64, f64)> {
    let mut pairs = vec![(1.0, 0.0); places.len()];
    for k in (0..n).map(|k| k as f64) {
        let share = k / (k + 1.0);
        for ((value, previous), t) in pairs.iter_mut().zip(places) {
            (*value, *previous) = ((1.0 + share) * (1.0 - 2.0 * t) * *value - share * *previous, *value);
        }
    }
    pairs
}

/// As [`rough_legendre_pairs`], but the recurrence carries its rounding errors along, so the roots are right to
/// the last bit. Each step waits long for the one before, so all places advance together.
fn legendre_pairs(n: usize, places: impl Iterator<Item = f64>) -> Vec<(f64, f64)> {
    type Wide = (f64, f64);
    let times = |(high, low): Wide, factor: f64| (high * factor, high.mul_add(factor, -high * factor) + low * factor);
    let plus = |a: Wide, b: Wide| {
        let (sum, error) = two_sum(a.0, b.0);
        two_sum(sum, error + a.1 + b.1)
    };
    let mut states: Vec<(f64, Wide, Wide)> = places.map(|t| (t, (0.0, 0.0), (1.0, 0.0))).collect();
    for k in (0..n).map(|k| k as f64) {
        for (t, previous, value) in &mut states {
            let current = times(plus(*value, times(*value, -2.0 * *t)), 2.0 * k + 1.0);
            let (high, low) = plus(current, times(*previous, -k));
            let quotient = high / (k + 1.0);
            (*previous, *value) = (*value, (quotient, ((-quotient).mul_add(k + 1.0, high) + low) / (k + 1.0)));
        }
    }
    states.into_iter().map(|(_, previous, value)| (value.0 + value.1, previous.0 + previous.1)).collect()
}

/// The product of `n`-point Gauss rules on [0, 1]^D. It is exact to degree 2n - 1 in each variable.
pub fn tensor<const D: usize>(n: usize) -> Rule<D> {
    let line = gauss_legendre(n);
    lattice::<D>(n)
        .map(|index| (index.map(|i| line.points[i][0]), index.iter().map(|&i| line.weights[i]).product()))
        .collect()
}

/// The `n`-point Gauss rule for the weight t^`power` on [0, 1], ascending.
///
/// The sum of w g(t) is the integral of t^power g(t), exactly if g is a polynomial of degree 2n - 1.
///
/// # Errors
/// If `n` is 0, `power` is not in (-1, 100], or both are so large that the recurrence underflows. It never does up to
/// n = 1000.
pub fn gauss_jacobi(n: usize, power: f64) -> Result<Rule<1>, Error> {
    require(n > 0, || "a Gauss rule needs at least one point".into())?;
    require(power > -1.0 && power <= 100.0, || format!("the power is {power}; it must be above -1 and at most 100"))?;
    // The Jacobi matrix in factored form, which fixes even the smallest node to full relative accuracy.
    let shifted = power + 1.0;
    let q = |k: f64| (k + shifted).powi(2) / ((2.0 * k + shifted) * (2.0 * k + 1.0 + shifted));
    let e = |k: f64| if k == 0.0 { 0.0 } else { k * k / ((2.0 * k - 1.0 + shifted) * (2.0 * k + shifted)) };
    let factors: Vec<_> = (0..n).map(|k| k as f64).map(|k| (q(k), e(k), e(k + 1.0))).collect();
    let last_norm = factors.iter().fold(1.0 / shifted, |norm, (q, _, next)| norm * next / q);
    require(last_norm > 1e-300, || format!("{n} points with the power {power} underflow; use at most 1000"))?;
    let diagonal: Vec<_> = factors.iter().map(|(q, e, _)| q + e).collect();
    let coupling: Vec<_> = factors.iter().map(|(q, _, next)| (q * next).sqrt()).collect();
    // Newton's step and the Christoffel weight, from the polynomials that are 1 at t = 0 and their differences.
    let examine = |t: f64| {
        let (mut value, mut change, mut slope, mut slope_change) = (1.0, 0.0, 0.0, 0.0);
        let (mut squares, mut norm) = (0.0, 1.0 / shifted);
        for (q, e, next) in &factors {
            squares += value * value / norm;
            norm *= next / q;
            slope_change = (e * slope_change - t * slope - value) / q;
            change = (e * change - t * value) / q;
            value += change;
            slope += slope_change;
        }
        (value / slope, 1.0 / squares)
    };
    let polish = |t: f64| t - examine(t).0;
    let nodes = spectrum(&diagonal, &coupling).into_iter().map(|(t, _)| polish(polish(t)));
    Ok(nodes.map(|t| ([t], examine(t).1)).collect())
}

/// The generalized Duffy rule for the plain integral over r in [0, 1]: r = u^`beta`, with `n` Gauss points in u.
///
/// # Errors
/// If `n` is 0, or `beta` is not positive or so large that a point underflows.
pub fn duffy_radial(beta: f64, n: usize) -> Result<Rule<1>, Error> {
    require(n > 0, || "a Duffy rule needs at least one point".into())?;
    require(beta > 0.0 && beta.is_finite(), || format!("beta is {beta}; it must be a positive number"))?;
    let rule: Rule<1> =
        gauss_legendre(n).iter().map(|([u], w)| ([u.powf(beta)], w * beta * u.powf(beta - 1.0))).collect();
    require(rule.points[0][0].is_normal(), || format!("with beta = {beta} a point underflows; use a smaller beta"))?;
    Ok(rule)
}
