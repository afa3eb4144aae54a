//! One radial rule for a whole range of powers.
//!
//! With t = -ln r, the rule is the Gauss rule of the measure r^lowest dr in the variable u = (1 + t / 3)^-gamma - 1.
//! Near r = 1 that variable is like r, which suits the polynomial. Near r = 0 it spreads the powers' decay evenly.

use crate::error::{require, require_tolerance};
use crate::measure::Measure;
use crate::{Error, Rule, gauss_legendre};
use num_complex::Complex64;
use std::collections::BTreeMap;
use std::sync::{PoisonError, RwLock};

/// No point lies deeper than r = exp(-230), just above 1e-100, so that r^-3 does not overflow.
const DEEPEST: f64 = 230.0;
const KNEE: f64 = 3.0;
const ROUNDING: f64 = 4e-14;
const MOST_CACHED: usize = 4096;

/// A rule for the plain integral over [0, 1] of r^s P(r), for every s from `lowest` to `lowest + 8` at once.
///
/// P is any polynomial of this degree that is bounded by 1. The integrand may also hold ln r, ln² r, or r^(i e) with
/// |e| up to 0.4 and up to s + 1. The error is at most `tolerance` times the integral of the factor beside P, plus
/// at most 5e-14 from rounding. The weights are positive, the points ascend, and rules are cached.
///
/// No point is below 1e-100. What lies under that is exact for s = `lowest`, but other powers can lose about
/// 1e-100^(s + 1) (s + 1) / (lowest + 1), which matters only if s is below -0.85.
///
/// # Errors
/// If `lowest` is not in (-1, 100], `degree` is above 200, or `tolerance` is not between 0 and 1.
pub fn mixed_power_radial(lowest: f64, degree: usize, tolerance: f64) -> Result<Rule<1>, Error> {
    static RULES: RwLock<BTreeMap<(u64, usize, u64), Rule<1>>> = RwLock::new(BTreeMap::new());
    require(lowest > -1.0 && lowest <= 100.0, || format!("the lowest power is {lowest}; it must be in (-1, 100]"))?;
    require(degree <= 200, || format!("the degree is {degree}; it must be at most 200"))?;
    require_tolerance(tolerance)?;
    let key = (lowest.to_bits(), degree, tolerance.to_bits());
    if let Some(rule) = RULES.read().unwrap_or_else(PoisonError::into_inner).get(&key) {
        return Ok(rule.clone());
    }
    let rule = build(lowest + 1.0, degree, tolerance.clamp(1e-15, 1e-3));
    let mut rules = RULES.write().unwrap_or_else(PoisonError::into_inner);
    if rules.len() == MOST_CACHED {
        rules.clear();
    }
    rules.insert(key, rule.clone());
    Ok(rule)
}

/// In t the measure is exp(-rate t) dt. `gamma` and the first `n` are fitted guesses; the probes decide.
fn build(rate: f64, degree: usize, tolerance: f64) -> Rule<1> {
    let digits = -tolerance.log10();
    let gamma = (0.12 + 0.5 * rate + 0.02 * degree as f64).min(1.6) * (12.0 / digits).sqrt();
    let ease = rate.clamp(0.15, 4.0);
    let per_degree = 0.68 + 0.01 * digits / ease.sqrt();
    let mut n = ((2.0 + 1.45 * digits) / ease.powf(0.3) + per_degree * degree as f64) as usize;
    let fine = fine_rule(rate, digits, n + 8);
    let probes = Probes { rate, degree };
    let exact = probes.integrals(&fine);
    let mut measure = Measure::new(fine.iter().map(|&(t, w)| ((-gamma * (t / KNEE).ln_1p()).exp_m1(), w)));
    let mut attempt = |n: usize| {
        let to_depth = |(u, w): (f64, f64)| ((KNEE * (-u.ln_1p() / gamma).exp_m1()).min(DEEPEST), w);
        let rule: Vec<_> = measure.gauss(n).into_iter().map(to_depth).collect();
        let allowed = f64::max(0.4 * tolerance, ROUNDING);
        let close = |(a, b): (&Complex64, &Complex64)| (a - b).norm_sqr() <= allowed * allowed;
        probes.integrals(&rule).iter().zip(&exact).all(close).then_some(rule)
    };
    let limit = 2 * n + 8;
    let rule = loop {
        match attempt(n) {
            Some(rule) => break rule,
            None if n < limit => n += 1 + n / 20,
            None => break fine.into_iter().rev().collect(),
        }
    };
    rule.into_iter().map(|(t, w)| ([(-t).exp()], w * ((rate - 1.0) * t).exp())).collect()
}

/// Growing Gauss panels in t, and one last atom for the tail.
fn fine_rule(rate: f64, digits: f64, per_panel: usize) -> Vec<(f64, f64)> {
    let end = ((2.31 * digits + 12.0) / rate).min(DEEPEST);
    let (mut atoms, mut from) = (Vec::new(), 0.0);
    while from < end {
        let to = f64::min(end, 4.0 * from + 1.0);
        atoms.extend(gauss_legendre(per_panel).iter().map(|([x], w)| {
            let t = from + (to - from) * x;
            (t, w * (to - from) * (-rate * t).exp())
        }));
        from = to;
    }
    atoms.push((end, (-rate * end).exp() / rate));
    atoms
}

/// The hardest members of the promised family, each scaled to a size of 1.
struct Probes {
    rate: f64,
    degree: usize,
}

impl Probes {
    fn integrals(&self, rule: &[(f64, f64)]) -> Vec<Complex64> {
        let shifts: Vec<f64> = [8.0, 4.0, 2.0, 1.0]
            .into_iter()
            .chain(
                std::iter::successors(Some(0.5), |shift| Some(0.5 * shift))
                    .take_while(|s| *s > 0.2 * self.rate.max(0.05)),
            )
            .chain([0.0])
            .collect();
        let mut sums = vec![Complex64::ZERO; 6 * shifts.len()];
        for &(t, w) in rule {
            // The Chebyshev polynomial of the full degree, by 2r - 1 = cos(2 asin(sqrt(1 - r))).
            let chebyshev = (2.0 * self.degree as f64 * (-(-t).exp_m1()).sqrt().asin()).cos();
            let fastest = Complex64::cis(0.4 * t);
            for (shift, sums) in shifts.iter().zip(sums.chunks_exact_mut(6)) {
                let decay = self.rate + shift;
                let power = w * decay * (-shift * t).exp();
                let turn = if decay < 0.4 { Complex64::cis(decay * t) } else { fastest };
                let factors = [power.into(), turn * power, (0.5 * (decay * t).powi(2) * power).into()];
                for (factor, sums) in factors.into_iter().zip(sums.chunks_exact_mut(2)) {
                    sums[0] += factor;
                    sums[1] += factor * chebyshev;
                }
            }
        }
        sums
    }
}
