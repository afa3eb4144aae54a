//! Rules along the rays from a corner, for integrands that hold a dual function.

use pufem_quad::{Rule, finite_part_weights, gauss_legendre};
use pufem_wedge::{Complex64, Functions};

/// By dual and by point of a ray, the factor that turns a Gauss weight into that of a finite part.
pub(super) type Factors = Vec<Vec<Complex64>>;

pub(super) struct Ray {
    pub rule: Rule<1>,
    /// For integrands that are smooth but for r^-lambda, and but for r^(-lambda - 1). None if they are integrable.
    pub factors: Option<[Factors; 2]>,
}

impl Ray {
    /// Hadamard's finite part, by `n` points.
    pub fn finite_part(duals: &Functions, n: usize) -> Self {
        let rule = gauss_legendre(n);
        let factors = |power: Complex64| {
            let wanted = finite_part_weights(n, [power.re, power.im]).into_iter().zip(rule.iter());
            wanted.map(|([re, im], ([t], w))| Complex64::new(re, im) / ((power * t.ln()).exp() * w)).collect()
        };
        let factors = [0.0, 1.0].map(|less| (0..duals.len()).map(|j| factors(duals.exponent(j) - less)).collect());
        Self { rule: rule.clone(), factors: Some(factors) }
    }

    /// Gauss panels that shrink towards the apex, for any mix of mild powers. They stop before round-off in the field,
    /// times a dual, could outgrow the integrand.
    pub fn graded(tolerance: f64) -> Self {
        let gauss = gauss_legendre((2.0 - tolerance.log10()) as usize);
        let ends = (0..=16).map(|k| [if k == 16 { 0.0 } else { 0.25f64.powi(k + 1) }, 0.25f64.powi(k)]);
        let panel = |[a, b]: [f64; 2]| gauss.iter().map(move |([t], w)| ([a + (b - a) * t], w * (b - a)));
        Self { rule: ends.flat_map(panel).collect(), factors: None }
    }
}
