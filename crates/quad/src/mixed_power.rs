//! One radial rule for a whole range of powers.

use crate::error::require;
use crate::{Error, Rule, gauss_legendre};

/// A rule for the plain integral over [0, 1] of r^s P(r), for every s from `lowest` to `lowest + 8` at once.
///
/// # Errors
/// If `lowest` is not above -1 or `tolerance` is not between 0 and 1.
pub fn mixed_power_radial(lowest: f64, degree: usize, tolerance: f64) -> Result<Rule<1>, Error> {
    require(lowest > -1.0 && lowest.is_finite(), || format!("the lowest power is {lowest}; it must be above -1"))?;
    require(tolerance > 0.0 && tolerance < 1.0, || format!("the tolerance is {tolerance}; it must be in (0, 1)"))?;
    let (rate, digits) = (lowest + 1.0, -tolerance.max(1e-16).log10());
    let end = ((2.31 * digits + 8.0) / rate).min(230.0);
    let (mut pairs, mut from, mut n) = (Vec::new(), 0.0, digits as usize + 4 + degree);
    while from < end {
        let to = f64::min(end, 3.0 * from + 2.0).min(from + 20.0);
        for ([x], w) in gauss_legendre(n).iter() {
            let r = (-from - (to - from) * x).exp();
            pairs.push(([r], w * (to - from) * r));
        }
        n = digits as usize + 3 + if from == 0.0 { degree / 2 } else { 0 };
        from = to;
    }
    pairs.push(([(-end).exp()], (-end).exp() / rate));
    Ok(pairs.into_iter().rev().collect())
}
