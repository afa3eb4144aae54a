//! Elementary functions without branches or calls, so that a loop over points becomes vector code.
//!
//! Each reduces its argument and sums a Taylor series, and is right to a few units in the last place.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, LOG2_E, PI, SQRT_2};

/// Adding this rounds a number to an integer, and leaves that integer in the lowest bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;
const MANTISSA_BITS: u32 = 52;
const EXPONENT_BIAS: u64 = 1023;

/// A constant as a short part, whose multiples are exact, and the rest. `beyond` is what rounding took from `value`.
const fn split(value: f64, beyond: f64) -> [f64; 2] {
    let short = f64::from_bits(value.to_bits() >> 24 << 24);
    [short, (value - short) + beyond]
}

const LOG_TWO: [f64; 2] = split(LN_2, 2.319_046_813_846_299_6e-17);
const QUARTER_TURN: [f64; 2] = split(FRAC_PI_2, 6.123_233_995_736_766e-17);

/// 1 / first!, 1 / (first + step)!, and so on.
const fn inverse_factorials<const N: usize>(first: usize, step: usize) -> [f64; N] {
    let (mut terms, mut factorial, mut n, mut k) = ([0.0; N], 1.0, 1, 0);
    while k < N {
        while n < first + k * step {
            n += 1;
            factorial *= n as f64;
        }
        terms[k] = 1.0 / factorial;
        k += 1;
    }
    terms
}

/// 1 / 3, 1 / 5, and so on.
const INVERSE_ODDS: [f64; 10] = {
    let (mut terms, mut k) = ([0.0; 10], 0);
    while k < terms.len() {
        terms[k] = 1.0 / (2 * k + 3) as f64;
        k += 1;
    }
    terms
};

/// A polynomial with an even number of terms. Taking them in pairs halves the chain of dependent steps.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, terms: [f64; N]) -> f64 {
    let mut sum = terms[N - 2] + terms[N - 1] * x;
    for k in (0..N / 2 - 1).rev() {
        sum = sum * (x * x) + (terms[2 * k] + terms[2 * k + 1] * x);
    }
    sum
}

/// e^x. It is 0 below -708, and infinite above 709.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let shifted = x * LOG2_E + ROUNDER;
    let doublings = shifted - ROUNDER;
    let r = (x - doublings * LOG_TWO[0]) - doublings * LOG_TWO[1];
    let scale = f64::from_bits(shifted.to_bits().wrapping_add(EXPONENT_BIAS) << MANTISSA_BITS);
    let value = (1.0 + (r + r * r * polynomial(r, const { inverse_factorials::<12>(2, 1) }))) * scale;
    let value = if x < -708.0 { 0.0 } else { value };
    if x > 709.0 { f64::INFINITY } else { value }
}

/// The natural logarithm of a positive normal number.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    // x = 2^k m, with m between the roots of 1/2 and of 2.
    let biased = x.to_bits().wrapping_add(2f64.to_bits() - SQRT_2.to_bits()) >> MANTISSA_BITS;
    let m = f64::from_bits(x.to_bits().wrapping_sub(biased.wrapping_sub(EXPONENT_BIAS) << MANTISSA_BITS));
    let k = f64::from_bits(ROUNDER.to_bits() | biased) - (ROUNDER + EXPONENT_BIAS as f64);
    // ln m = 2 artanh s.
    let s = (m - 1.0) / (m + 1.0);
    k * LOG_TWO[0] + (2.0 * s + (2.0 * s * s * s * polynomial(s * s, INVERSE_ODDS) + k * LOG_TWO[1]))
}

/// The sine and the cosine of an angle of up to a million radians, each to round-off against 1.
#[inline(always)]
pub fn sin_cos(x: f64) -> (f64, f64) {
    let shifted = x * FRAC_2_PI + ROUNDER;
    let (turns, quadrant) = (shifted - ROUNDER, shifted.to_bits());
    let r = (x - turns * QUARTER_TURN[0]) - turns * QUARTER_TURN[1];
    let minus_square = -(r * r);
    let sin = r + r * minus_square * polynomial(minus_square, const { inverse_factorials::<8>(3, 2) });
    let cos = 1.0 + minus_square * polynomial(minus_square, const { inverse_factorials::<8>(2, 2) });
    let (sin, cos) = if quadrant & 1 == 0 { (sin, cos) } else { (cos, -sin) };
    if quadrant & 2 == 0 { (sin, cos) } else { (-sin, -cos) }
}

/// The angle of the point (x, y), from -pi to pi. It is 0 at the origin.
#[inline(always)]
pub fn atan2(y: f64, x: f64) -> f64 {
    const TAN_PI_8: f64 = 0.414_213_562_373_095_03;
    let steep = y.abs() > x.abs();
    let (low, high) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    // Measured from the nearest multiple of pi / 8, the tangent is below 0.2.
    let (slope, base) = if low > 0.199 * high { (TAN_PI_8, FRAC_PI_8) } else { (0.0, 0.0) };
    let (slope, base) = if low > 0.668 * high { (1.0, FRAC_PI_4) } else { (slope, base) };
    let t = (low - slope * high) / if high == 0.0 { 1.0 } else { high + slope * low };
    let angle = base + (t - t * t * t * polynomial(-(t * t), INVERSE_ODDS));
    let angle = if steep { FRAC_PI_2 - angle } else { angle };
    (if x < 0.0 { PI - angle } else { angle }).copysign(y)
}
