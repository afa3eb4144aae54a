//! Hadamard finite parts by product integration.

use crate::gauss_legendre;
use num_complex::Complex64;

/// Weights at the points of [`gauss_legendre`]`(n)` for the finite part of the integral of t^`power` g(t) on [0, 1].
///
/// The power and the weights are complex, as `[re, im]`. The rule is exact if g is a polynomial of degree below `n`.
/// A monomial t^-1 (to 1e-9 in the power) has the finite part 0. Below a power of -1 the weights alternate and grow
/// like n^(-2 power - 2), and rounding errors in g grow with them, so keep `n` small.
pub fn finite_part_weights(n: usize, power: [f64; 2]) -> Vec<[f64; 2]> {
    let power = Complex64::new(power[0], power[1]);
    let moments: Vec<_> = (0..n).map(|k| legendre_moment(k, power)).collect();
    let weight = |([t], w): ([f64; 1], f64)| {
        let (mut previous, mut value, mut sum) = (0.0, 1.0, Complex64::ZERO);
        for (k, moment) in moments.iter().enumerate() {
            let k = k as f64;
            sum += moment * ((2.0 * k + 1.0) * value * w);
            (previous, value) = (value, ((2.0 * k + 1.0) * (2.0 * t - 1.0) * value - k * previous) / (k + 1.0));
        }
        [sum.re, sum.im]
    };
    gauss_legendre(n).iter().map(weight).collect()
}

/// The integral of t^p P_k(2t - 1) is p (p - 1) ... (p - k + 1) / ((p + 1) ... (p + k + 1)). At a pole the finite part
/// is the constant term of the Laurent series: the derivative of the other factors.
fn legendre_moment(k: usize, power: Complex64) -> Complex64 {
    let (mut value, mut derivative, mut pole) = (Complex64::ONE, Complex64::ZERO, false);
    for j in 0..=k {
        if j < k {
            let factor = power - j as f64;
            (value, derivative) = (value * factor, derivative * factor + value);
        }
        let divisor = power + (j + 1) as f64;
        if divisor.norm_sqr() < 1e-18 {
            pole = true;
        } else {
            value /= divisor;
            derivative = (derivative - value) / divisor;
        }
    }
    if pole { derivative } else { value }
}
